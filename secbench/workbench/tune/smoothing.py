"""An instance's measure over a grid of parameters, with most of the noise taken out.

Near its peak the measure is flat, so the best of the raw estimates is mostly luck. A quadratic
through all of them finds the peak far better. Where it fits badly, as at a cliff, the raw
estimates count instead.
"""

from itertools import combinations_with_replacement
from math import log, sqrt

import numpy as np

from secbench.analysis.intervals import Floats
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case
from secbench.workbench.tune.ranges import Choice

_NO_LIMIT = 1e100  # the score of an instance on which the measure has no value


def smoothed(points: Floats, values: Floats, errors: Floats) -> Floats:
    """Return `values` drawn towards a quadratic in `points`, as far as their `errors` explain.

    All three have a row for each point. Each column of `values` is a curve of its own.
    """
    spans = np.ptp(points, axis=0)
    scaled = (points - points.mean(axis=0)) / np.where(spans > 0, spans, 1)
    factors = [np.ones(len(points)), *scaled.T]
    terms = np.column_stack([a * b for a, b in combinations_with_replacement(factors, 2)])
    coefficients, _, rank, _ = np.linalg.lstsq(terms, values, rcond=None)
    residuals = values - terms @ coefficients
    misfit = (residuals**2).sum(axis=0) / np.maximum((errors**2).mean(axis=0), 1e-18)
    freedom = len(points) - rank
    by_chance = freedom + sqrt(2 * freedom)
    explained = np.minimum(by_chance / np.maximum(misfit, 1e-18), 1)
    return np.asarray(values - explained * residuals)


def least_curve(points: Floats | None, values: Floats, errors: Floats) -> Floats:
    """Return the least of several curves, such as those of the optimum's elements.

    With `points`, they are smoothed first. The least of many equal curves is too low by their
    noise. So each is raised by that much, and their average, which the least cannot exceed, is a
    further candidate.
    """
    curves = values if points is None else smoothed(points, values, errors)
    raised = curves + errors.mean(axis=0) * sqrt(2 * log(values.shape[1]))
    return np.asarray(np.minimum(raised.min(axis=1), curves.mean(axis=1)))


def curve_of(row: list[Case], measure: str, grid: list[Choice] | None = None) -> Floats:
    """Return one instance's score at each choice, and below it the standard error.

    A choice at which a part has no value counts as the worst that was seen.
    """
    seen = [scores.parts(case, measure) for case in row]
    if not (names := list(dict.fromkeys(name for parts in seen for name in parts))):
        return np.array([np.full(len(row), _NO_LIMIT), np.zeros(len(row))])
    worst = min(each for parts in seen for each in parts.values())
    table = np.array([[parts.get(name, worst) for name in names] for parts in seen])
    values, errors = table[:, :, 0], table[:, :, 1]
    if row[0].n > scores.LARGE:  # its groups are measured so unequally that one must stand for all
        # The choices meet the same deals, so their mean is hardly surer than one of them.
        place = np.argmin(values.mean(axis=0) + 3 * errors.mean(axis=0))
        values, errors = values[:, [place]], errors[:, [place]]
    points = None if grid is None else np.array(grid, dtype=float)
    return np.array([least_curve(points, values, errors), np.full(len(row), errors.mean())])
