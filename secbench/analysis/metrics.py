"""A metric's mean, with its 95% interval."""

from fractions import Fraction
from math import isfinite, nan
from typing import TypeAlias

from secbench.analysis.intervals import mean_interval
from secbench.analysis.measures import TAIL, Estimate
from secbench.analysis.tails import lacks_variance
from secbench.engine.tally import Tally

Bounds: TypeAlias = tuple[float, float]


def metric_mean(tally: Tally, column: str, bounds: Bounds, stages: int = 1) -> Estimate:
    """Estimate a metric's mean. The interval is blank if its values seem to have no variance."""
    if column not in tally.sums:
        return Estimate()
    value = float(sum(tally.sums[column]) / tally.trials)
    open_sides = [tally.largest[sign + column] for sign in "+-" if sign + column in tally.largest]
    low, high = _reach(tally, column, bounds, value)
    if not isfinite(high - low) or any(lacks_variance(side, tally.trials) for side in open_sides):
        return Estimate(value)
    shares = mean_interval(*share_sums(tally, column, (low, high)), tally.trials, TAIL / stages)
    lower, upper = (low + share * (high - low) for share in shares)
    return Estimate(value, min(lower, value), max(upper, value))  # against rounding alone


def half_means(tally: Tally, column: str) -> list[float]:
    """Return a metric's mean over the even trials, and over the odd ones."""
    if column not in tally.sums:
        return [nan, nan]
    even, odd = tally.sums[column]
    mean = float(even / ((tally.trials + 1) // 2))
    return [mean, float(odd / (tally.trials // 2)) if tally.trials > 1 else mean]


def share_sums(tally: Tally, column: str, bounds: Bounds) -> tuple[float, float]:
    """Return the sums of a metric and of its square, with its bounds moved to 0 and 1."""
    low, width = Fraction(bounds[0]), Fraction(bounds[1]) - Fraction(bounds[0])
    total, squares = sum(tally.sums[column]), tally.sums[f"squares of {column}"][0]
    moved = squares - 2 * low * total + tally.trials * low**2
    return float((total - tally.trials * low) / width), float(moved / width**2)


def _reach(tally: Tally, column: str, bounds: Bounds, mean: float) -> Bounds:
    """Return how far a value too rare to have been seen is taken to lie at most.

    On a side with no bound, that is twice as far from the mean as the furthest value seen, on
    either side. If all values were the same, it is their size, and at least 1.
    """
    extremes = [(1, tally.largest.get(f"+{column}")), (-1, tally.largest.get(f"-{column}"))]
    gaps = [abs(sign * largest[0] - mean) for sign, largest in extremes if largest]
    gaps += [abs(bound - mean) / 2 for bound in bounds if isfinite(bound)]
    reach = 2 * max(gaps) or max(abs(mean), 1.0)
    low, high = bounds
    return low if isfinite(low) else mean - reach, high if isfinite(high) else mean + reach
