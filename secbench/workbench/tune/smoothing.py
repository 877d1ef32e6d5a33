"""An instance's measure over a grid of parameters, with most of the noise taken out.

Near its peak the measure is flat, so the best of the raw estimates is mostly luck. A quadratic
through all of them finds the peak far better. Where it fits badly, as at a cliff, the raw
estimates count instead.
"""

from itertools import combinations_with_replacement
from math import log, sqrt

import numpy as np

from secbench.analysis.intervals import Floats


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


def least_curve(points: Floats, values: Floats, errors: Floats) -> Floats:
    """Return the least of several smoothed curves, such as those of the optimum's elements.

    The least of many equal curves is too low by their noise. So each is first raised by that much,
    and their average, which the least cannot exceed, is a further candidate.
    """
    curves = smoothed(points, values, errors)
    raised = curves + errors.mean(axis=0) * sqrt(2 * log(values.shape[1]))
    return np.asarray(np.minimum(raised.min(axis=1), curves.mean(axis=1)))
