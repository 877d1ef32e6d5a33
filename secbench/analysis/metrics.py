"""A user's metric as a measure: its mean, or that of its worst key, with a 95% interval."""

import re
from fractions import Fraction
from functools import lru_cache, partial
from math import inf, isfinite, isnan, nan, sqrt

import numpy as np

from secbench.analysis.intervals import mean_interval
from secbench.analysis.least import cautious, pooled_least
from secbench.analysis.measure import TAIL, Batches, Bounds, Estimate, Measure, Words
from secbench.analysis.measures import BUILT_IN, COSTS
from secbench.analysis.tails import lacks_variance
from secbench.engine.tally import KeySums, MetricTally, Tally
from secbench.model.instance import Instance
from secbench.model.metric import Better

_interval = lru_cache(maxsize=2**15)(mean_interval)  # many keys have the same counts


@lru_cache(maxsize=4096)
def metric_measure(
    column: str, better: Better = "higher", bounds: Bounds = (-inf, inf), is_keyed: bool = False
) -> Measure:
    """Return the measure in the column "metric.<name>"."""
    name = column.removeprefix("metric.")
    words = Words(f"Mean of “{name}”", f"mean of the metric “{name}”")
    if is_keyed:
        which = "least" if better == "higher" else "greatest"
        words = Words(
            f"{words.label}, worst key", f"{words.definition} for its worst key (the {which})"
        )
    return Measure(
        column,
        name,
        words,
        better,
        bounds,
        estimator=partial(_estimate, column),
        batches=partial(_batches, column),
        error=partial(_error_of_worst, column),
        claim_kind=column,
        is_keyed=is_keyed,
    )


def measure_in(tally: Tally, name: str) -> Measure:
    """Return the measure of this name. A metric has its direction and bounds in this cell."""
    if metric := tally.metrics.get(name):
        return metric_measure(name, metric.better, metric.bounds, metric.mappings > 0)
    return BUILT_IN.get(name) or COSTS.get(name) or metric_measure(name)


def metric_mean(tally: Tally, column: str, stages: int = 1) -> Estimate:
    """Estimate a metric's mean over the trials that it counts or, with keys, the worst key's."""
    return worst_key(tally, column, stages)[0]


def worst_key(tally: Tally, column: str, stages: int = 1) -> tuple[Estimate, str]:
    """Return the estimate for a metric's worst key, and the key that is most surely so bad."""
    if not (metric := tally.metrics.get(column)) or not metric.keys:
        return Estimate(), ""
    estimate, key = _worst_counted(metric, stages)
    if metric.uncounted and not isnan(estimate.low):  # such a key may be as bad as any can be
        end = {"low": metric.bounds[0]} if metric.better == "higher" else {"high": metric.bounds[1]}
        estimate = estimate._replace(**end)
    return estimate, key


def _worst_counted(metric: MetricTally, stages: int) -> tuple[Estimate, str]:
    means = key_means(metric, stages)
    keys, sign = list(means), 1 if metric.better == "higher" else -1
    if len(keys) == 1:
        return means[keys[0]], keys[0]
    values, lows, _ = np.array([mean.times(sign) for mean in means.values()]).T
    if np.isnan(lows).any():  # a key may have no mean at all
        return means[keys[values.argmin()]]._replace(low=nan, high=nan), keys[values.argmin()]
    errors = np.array([_error(metric.keys[key], metric.bounds) for key in keys])
    # Rare keys' errors rise with their means, so weighing by precision would favour the low ones.
    # The square keeps keys that few trials hold from lifting one that is known well.
    trials = np.array([metric.keys[key].trials for key in keys], dtype=float)
    value, surest = pooled_least(values, errors, trials**2)
    # The lower bound fails only if it fails for the worst key; the upper, if it does for any.
    joint = key_means(metric, stages * len(keys)).values()
    low, high = float(lows.min()), min(mean.times(sign).high for mean in joint)
    return Estimate(max(low, min(value, high)), low, high).times(sign), keys[surest]


def key_means(metric: MetricTally, stages: int = 1) -> dict[str, Estimate]:
    """Return each key's mean, with numbers in their order and then text in the alphabet's."""
    keys = sorted(metric.keys, key=_natural)
    return {key: key_mean(metric.keys[key], metric.bounds, TAIL / stages) for key in keys}


def key_mean(sums: KeySums, bounds: Bounds, tail: float = TAIL) -> Estimate:
    """Estimate a mean. The interval is blank if the values seem to have no variance."""
    value = float(sums.total / sums.trials)
    low, high = _reach(sums, bounds)
    if not isfinite(high - low):
        return Estimate(value)
    if low == high:
        return Estimate(value, value, value)
    shares = _interval(*share_sums(sums, (low, high)), sums.trials, tail)
    lower, upper = (low + share * (high - low) for share in shares)
    return Estimate(value, min(lower, value), max(upper, value))  # against rounding alone


def widest_mean(tally: Tally, stages: int) -> float:
    """Return the greatest width among the intervals of a cell's metrics and of their keys."""
    means = [
        mean for metric in tally.metrics.values() for mean in key_means(metric, stages).values()
    ]
    means += [metric_mean(tally, column, stages) for column in tally.metrics]
    # A metric that has counted no trial yet may still do so.
    widths = [inf if isnan(mean.low) else mean.high - mean.low for mean in means]
    return max(widths, default=0.0)


def share_sums(sums: KeySums, bounds: Bounds) -> tuple[float, float]:
    """Return the sums of some values and of their squares, with the bounds moved to 0 and 1."""
    if bounds == (0, 1):
        return float(sums.total), float(sums.squares)
    low, width = Fraction(bounds[0]), Fraction(bounds[1]) - Fraction(bounds[0])
    moved = sums.squares - 2 * low * sums.total + sums.trials * low**2
    return float((sums.total - sums.trials * low) / width), float(moved / width**2)


def _reach(sums: KeySums, bounds: Bounds) -> Bounds:
    """Return how far a value too rare to have been seen is taken to lie at most.

    On a side with no bound, that is twice as far from the mean as the furthest value seen, on
    either side. If all values were the same, it is their size, and at least 1. If they seem to
    have no variance, there is no such limit.
    """
    sides = [(sign, side) for sign, side in ((1, sums.above), (-1, sums.below)) if side]
    if not sides or any(lacks_variance(side, sums.trials) for _, side in sides):
        return bounds
    mean = float(sums.total / sums.trials)
    gaps = [abs(sign * side[0] - mean) for sign, side in sides]
    gaps += [abs(bound - mean) / 2 for bound in bounds if isfinite(bound)]
    reach = 2 * max(gaps) or max(abs(mean), 1.0)
    low, high = bounds
    return low if isfinite(low) else mean - reach, high if isfinite(high) else mean + reach


def _error(sums: KeySums, bounds: Bounds) -> float:
    """Return a mean's standard error. If all values were the same, the next might not have been."""
    low, high = _reach(sums, bounds)
    if low == high or not isfinite(high - low):
        return high - low
    total, squares = share_sums(sums, (low, high))
    scatter = max(squares - total**2 / sums.trials, 0.0)
    return (high - low) * float(
        cautious(sqrt(scatter if scatter > 1e-12 * total else 1) / sums.trials, sums.trials)
    )


def _estimate(column: str, instance: Instance, tally: Tally, stages: int) -> Estimate:
    return metric_mean(tally, column, stages)


def _error_of_worst(column: str, instance: Instance, tally: Tally) -> float:
    estimate, key = worst_key(tally, column)
    if isnan(estimate.low):
        return nan
    return _error(tally.metrics[column].keys[key], tally.metrics[column].bounds)


def _batches(column: str, instance: Instance, tally: Tally) -> Batches | None:
    if not (metric := tally.metrics.get(column)) or not metric.numbers:
        return None
    totals, sizes = (tally.sums[f"batch {part} of {column}"] for part in ("totals", "trials"))
    means = [
        total / size if size else nan for total, size in zip(totals, sizes.tolist(), strict=True)
    ]
    low, high = _reach(metric.keys[""], metric.bounds)
    return Batches(np.array(means, dtype=float), sizes, high - low)


@lru_cache(maxsize=2**15)
def _natural(key: str) -> tuple[float, list[str | int], str]:
    number = float(key) if re.fullmatch(r"-?\d+(\.\d+)?(e[+-]\d+)?", key, re.ASCII) else inf
    parts = re.split(r"([0-9]{1,18})", key)
    return number, [int(part) if n % 2 else part for n, part in enumerate(parts)], key
