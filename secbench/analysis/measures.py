"""A cell's measures, each with its 95% interval."""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from secbench.analysis.intervals import Floats, clopper_pearson, count_bounds, mean_interval
from secbench.engine.tally import Tally
from secbench.model.instance import Instance, optimum_weight, weights_of

TAIL = 0.025
_FIRST_STAGE = 1000


class Estimate(NamedTuple):
    value: float = nan
    low: float = nan
    high: float = nan


def stages(trials: int, precision: float | None) -> list[int]:
    """Return the counts at which a cell may stop. Error rates are divided among these looks."""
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


def weight_fraction(instance: Instance, tally: Tally, looks: int = 1) -> Estimate:
    if not instance.optimum.size:
        return Estimate()
    total = weight_total(instance, tally)
    bounds = mean_interval(total, tally.weight_squares, tally.trials, TAIL / looks)
    return Estimate(total / tally.trials, *bounds)


def competitive_ratio(fraction: Estimate) -> Estimate:
    return Estimate(*(1 / x if x else inf for x in (fraction.value, fraction.high, fraction.low)))


def element_intervals(tally: Tally, looks: int = 1) -> tuple[Floats, Floats]:
    return clopper_pearson(tally.accepted, tally.trials, TAIL / looks)


def min_probability(instance: Instance, tally: Tally, looks: int = 1) -> Estimate:
    """Estimate the least acceptance probability in the optimum.

    The least of many noisy estimates is too low, so each half of the trials picks the worst
    elements and the other half measures them.
    """
    size, trials = instance.optimum.size, tally.trials
    if not size:
        return Estimate()
    even, odd = tally.halves[:, instance.optimum]
    least = int((even + odd).min())
    value = least / trials
    if trials > 1:
        value = float(odd[even == even.min()].mean() + even[odd == odd.min()].mean()) / trials
    # The lower bound fails only if it fails for the worst element; the upper, if it does for any.
    low = count_bounds(least, trials, TAIL / looks)[0]
    high = count_bounds(least, trials, TAIL / looks / size)[1]
    return Estimate(value, min(low, value), max(high, value))


def widest_interval(instance: Instance, tally: Tally, looks: int) -> float:
    """Return the greatest width among a cell's intervals on shares and probabilities."""
    low, high = element_intervals(tally, looks)
    estimates = (weight_fraction(instance, tally, looks), min_probability(instance, tally, looks))
    widths = [estimate.high - estimate.low for estimate in estimates if instance.optimum.size]
    return max([float((high - low).max(initial=0.0)), *widths])
