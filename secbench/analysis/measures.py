"""A cell's measures, each with its 95% interval."""

from math import inf, isnan, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from secbench.analysis import varying
from secbench.analysis.intervals import (
    Floats,
    clopper_pearson,
    count_bounds,
    mean_interval,
    ratio_interval,
)
from secbench.analysis.least import Pick, contenders_average, least_mean, pick, share_error
from secbench.engine.tally import Tally
from secbench.model.instance import Instance, optimum_weight, weights_of

MEASURES = ("weight_fraction", "competitive_ratio", "min_probability")
SIDES = ("", "_low", "_high")  # the endings of an estimate's columns
TAIL = 0.025
_FIRST_STAGE = 1000
_IMPLAUSIBLE = 0.1  # an estimate is cut off where an element's count rules it out at this level
_CAUTION = 3  # standard errors that are added to a place's share before the worst is picked


class Estimate(NamedTuple):
    value: float = nan
    low: float = nan
    high: float = nan


def stages(trials: int, precision: float | None) -> list[int]:
    """Return the counts at which a cell may stop. Error rates are divided among them."""
    goals = []
    goal = _FIRST_STAGE
    while precision is not None and goal < trials:
        goals.append(goal)
        goal *= 2
    return [*goals, trials]


def weight_total(instance: Instance, tally: Tally) -> float:
    """Return the sum over trials of the accepted share of the optimum's weight."""
    taken = tally.accepted > 0
    shares = weights_of(instance)[taken] / optimum_weight(instance)
    return min(float(np.sum(tally.accepted[taken] * shares)), tally.trials)


def weight_fraction(instance: Instance, tally: Tally, stages: int = 1) -> Estimate:
    if not optimum_size(instance, tally):
        return Estimate()
    if tally.weights_vary:
        gained, best = varying.totals(tally)
        value, sums = float(gained / best), varying.ratio_sums(tally)
        low, high = ratio_interval(*sums, tally.trials, TAIL / stages) if sums else (0.0, 1.0)
        return Estimate(value, min(low, value), max(high, value))  # against rounding alone
    total = weight_total(instance, tally)
    bounds = mean_interval(total, tally.weight_squares, tally.trials, TAIL / stages)
    return Estimate(total / tally.trials, *bounds)


def competitive_ratio(fraction: Estimate) -> Estimate:
    return Estimate(*(1 / x if x else inf for x in (fraction.value, fraction.high, fraction.low)))


def element_intervals(tally: Tally, stages: int = 1) -> tuple[Floats, Floats]:
    return clopper_pearson(tally.accepted, tally.trials, TAIL / stages)


def optimum_size(instance: Instance, tally: Tally) -> int:
    """Return how many elements the optimum has or, where weights vary, the most that it had."""
    if tally.weights_vary:
        return int(np.count_nonzero(tally.in_halves("place trials").sum(axis=0)))
    return instance.optimum.size


def optimum_halves(instance: Instance, tally: Tally) -> NDArray[np.int64]:
    """Return the acceptances at each place of the optimum, in the even and in the odd trials."""
    if tally.weights_vary:
        return tally.in_halves("place accepted")[:, : optimum_size(instance, tally)]
    return tally.halves[:, instance.optimum]


def place_trials(instance: Instance, tally: Tally) -> NDArray[np.int64]:
    """Return in how many even and odd trials the optimum had each place; zeros shorten it."""
    size = optimum_size(instance, tally)
    if tally.weights_vary:
        return tally.in_halves("place trials")[:, :size]
    return np.array([[(tally.trials + 1) // 2], [tally.trials // 2]]).repeat(size, axis=1)


def element_picks(instance: Instance, tally: Tally) -> tuple[Pick, Pick]:
    """Return the optimum's worst element as the even trials pick it, and as the odd ones do."""
    counts, trials = optimum_halves(instance, tally), place_trials(instance, tally)
    whole = counts.sum(axis=0) / trials.sum(axis=0)  # stands in for a half that has no trial
    even, odd = np.where(trials > 0, counts / np.maximum(trials, 1), whole)
    if (trials.sum(axis=0) == tally.trials).all():
        return pick(even, odd), pick(odd, even)
    return _cautious_pick(even, odd, trials[0]), _cautious_pick(odd, even, trials[1])


def _cautious_pick(seen: Floats, measured: Floats, trials: NDArray[np.int64]) -> Pick:
    """Pick by upper bounds, or a place that few trials' optimum had would win by chance."""
    worst = np.argmin(seen + _CAUTION * share_error(seen, np.maximum(trials, 1.0)))
    return Pick(float(seen[worst]), float(measured[worst]))


def min_probability(instance: Instance, tally: Tally, stages: int = 1) -> Estimate:
    """Estimate the least acceptance probability in the optimum.

    The true value is at most the optimum's average and, on fixed weights, the weight fraction. So
    are the estimate and, bound for bound, its interval.
    """
    size, trials, tail = optimum_size(instance, tally), tally.trials, TAIL / stages
    if not size:
        return Estimate()
    counts = optimum_halves(instance, tally).sum(axis=0)
    if ((chances := place_trials(instance, tally).sum(axis=0)) < trials).any():
        return _least_of_uneven(counts, chances, element_picks(instance, tally), tail)
    least, total = int(counts.min()), float(counts.sum()) / size
    value = least / trials
    low, high = count_bounds(least, trials, tail)
    if size > 1:
        by_even, by_odd = element_picks(instance, tally)
        measured = (by_even.measured * (trials // 2) + by_odd.measured * -(-trials // 2)) / trials
        shares = counts / trials
        average = contenders_average(shares, share_error(shares, trials), np.ones(size))
        value = least_mean(
            measured, min(average, total / trials), float(share_error(measured, trials))
        )
        value = min(value, count_bounds(least, trials, _IMPLAUSIBLE / size)[1])
        # The lower bound fails only if it fails for the worst element. The upper one fails if it
        # does for any element or for their average, so these share its risk.
        tail /= size + 1
        average_high = mean_interval(total, tally.optimum_squares, trials, tail)[1]
        high = min(count_bounds(least, trials, tail)[1], average_high)
    if tally.weights_vary:  # a rule may be likelier to accept when the weights are small
        return Estimate(min(max(value, low), high), low, high)
    fraction = weight_fraction(instance, tally, stages)
    return Estimate(min(value, fraction.value), min(low, fraction.low), min(high, fraction.high))


def _least_of_uneven(
    counts: NDArray[np.int64], chances: NDArray[np.int64], picks: tuple[Pick, Pick], tail: float
) -> Estimate:
    """Estimate the least probability over places that only some trials' optimum has."""
    places = list(zip(counts.tolist(), chances.tolist(), strict=True))
    low = min(count_bounds(*place, tail)[0] for place in places)
    high = min(count_bounds(*place, tail / len(places))[1] for place in places)
    measured = (picks[0].measured + picks[1].measured) / 2 if len(places) > 1 else counts / chances
    return Estimate(float(np.clip(measured, low, high).item()), low, high)


def widest_interval(instance: Instance, tally: Tally, stages: int) -> float:
    """Return the greatest width among a cell's intervals on shares and probabilities."""
    low, high = element_intervals(tally, stages)
    estimates = (weight_fraction(instance, tally, stages), min_probability(instance, tally, stages))
    widths = [estimate.high - estimate.low for estimate in estimates if not isnan(estimate.value)]
    return max([float((high - low).max(initial=0.0)), *widths])
