"""The least of several means, estimated without the low bias of the least of their estimates.

The even trials pick the least and the odd trials measure it, and then the other way round.
"""

from typing import NamedTuple

import numpy as np

from secbench.analysis.intervals import Floats

_NOISE = 1.5  # standard errors within which the pick is not told apart from the average
_CLEARLY_ABOVE = 2.0  # standard errors; among equal candidates, this lowers the average by 0.06


class Pick(NamedTuple):
    """The least mean that one half of the trials saw, and what the other half measured there."""

    seen: float
    measured: float


def pick(ranks: Floats, measured: Floats) -> Pick:
    """Pick the candidates of the least rank, all of them if they tie."""
    least = ranks.min()
    return Pick(float(least), float(measured[ranks == least].mean()))


def least_mean(measured: float, average: float, error: float) -> float:
    """Return an estimate of the least mean that is never above the contenders' average.

    `measured` is what the halves measured at each other's picks, with the standard error `error`.
    Where all candidates are equal, cutting it off at the average would leave only its low errors.
    So a value that is within noise of the average is replaced by the average, from either side.
    """
    return measured if measured < average - _NOISE * error else average


def contenders_average(values: Floats, errors: Floats, trials: Floats) -> float:
    """Return the average of the candidates, without those that lie clearly above the rest."""
    while True:
        average = float(np.average(values, weights=trials))
        margins = _CLEARLY_ABOVE * errors * np.sqrt(1 - trials / trials.sum())
        kept = ~(values > np.maximum(average + margins, values.min()))
        if kept.all():
            return average
        values, errors, trials = values[kept], errors[kept], trials[kept]


def share_error(share: Floats | float, trials: Floats | float) -> Floats:
    """Return the standard error of a probability, which is not zero even at the shares 0 and 1."""
    smoothed = (np.clip(share, 0, 1) * trials + 0.5) / (trials + 1)
    return np.asarray(np.sqrt(smoothed * (1 - smoothed) / trials))
