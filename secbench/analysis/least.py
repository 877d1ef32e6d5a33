"""The least of several means, estimated without the low bias of the least of their estimates.

`pooled_least` serves for instances and for a metric's keys. The elements of an optimum all have
the same trials, so there the even trials pick the least and the odd ones measure it, and then the
other way round.
"""

from math import log10
from typing import NamedTuple

import numpy as np

from secbench.analysis.intervals import Floats

_NOISE = 1.5  # standard errors within which the pick is not told apart from the average
_CLEARLY_ABOVE = 2.0  # standard errors; among equal candidates, this lowers the average by 0.06
# In standard errors. A wider pool errs upwards where one mean is a little below the rest, and a
# narrower one errs downwards where all are equal. docs/worst-case.md has the measured bias.
_LEVEL_WITH = 1.8
_SURELY_BELOW = 2.5


class Pick(NamedTuple):
    """The least mean that one half of the trials saw, and what the other half measured there."""

    seen: float
    measured: float


def pick(ranks: Floats, measured: Floats) -> Pick:
    """Pick the candidates of the least rank, all of them if they tie."""
    least = ranks.min()
    return Pick(float(least), float(measured[ranks == least].mean()))


def least_mean(measured: float, average: float, error: float, candidates: int) -> float:
    """Return an estimate of the least mean that is never above the contenders' average.

    `measured` is what the halves measured at each other's picks, with the standard error `error`.
    Where all candidates are equal, cutting it off at the average would leave only its low errors.
    So a value that is within noise of the average is replaced by the average, from either side.
    Among many candidates a pick is seldom the worst, so it must be further off to be believed.
    """
    noise = max(_NOISE, log10(candidates))
    return measured if measured < average - noise * error else average


def contenders_average(values: Floats, errors: Floats) -> float:
    """Return the average of the candidates, without those that lie clearly above the rest."""
    while True:
        average = float(values.mean())
        margins = _CLEARLY_ABOVE * errors * np.sqrt(1 - 1 / len(values))
        kept = ~(values > np.maximum(average + margins, values.min()))
        if kept.all():
            return average
        values, errors = values[kept], errors[kept]


def share_error(share: Floats | float, trials: Floats | float) -> Floats:
    """Return the standard error of a probability, which is not zero even at the shares 0 and 1."""
    smoothed = (np.clip(share, 0, 1) * trials + 0.5) / (trials + 1)
    return np.asarray(np.sqrt(smoothed * (1 - smoothed) / trials))


def pooled_least(
    values: Floats, errors: Floats, weights: Floats | None = None
) -> tuple[float, int]:
    """Return the least of some means without selection bias, and the one most surely that low.

    That one is pooled with each other that the trials do not show to lie above the pool, and the
    pool's average has these `weights`, by default the precisions. So an estimate counts as far as
    it can be trusted, however few or many trials are behind it.
    """
    errors = np.maximum(errors, 1e-12 * (np.abs(values).max() or 1.0))
    weights = (errors.min() / errors) ** 2 if weights is None else weights
    surest = int(np.argmin(values + _SURELY_BELOW * errors))
    least, pooled = float(values[surest]), np.zeros(len(values), dtype=bool)
    while (joining := ~pooled & (values <= least + _LEVEL_WITH * errors)).any():
        pooled |= joining
        excess = np.average(values[pooled] - values[surest], weights=weights[pooled])
        least = float(values[surest] + excess)  # so that equal values give just that value
    return least, surest


def cautious(errors: Floats | float, trials: Floats | float) -> Floats:
    """Return standard errors widened for having been estimated from so few trials."""
    return np.asarray(errors * np.sqrt(1 + 9 / trials))
