"""Confidence bounds. Each takes `tail`, the chance of missing on one side."""

from functools import lru_cache
from math import log
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainccinv, betaincinv, rel_entr

Floats: TypeAlias = NDArray[np.float64]


def clopper_pearson(successes: ArrayLike, trials: int, tail: float) -> tuple[Floats, Floats]:
    """Return exact bounds on the probability behind each count."""
    k, position = np.unique(successes, return_inverse=True)  # large cells repeat their counts
    low, high = np.reshape([count_bounds(count, trials, tail) for count in k.tolist()], (-1, 2)).T
    return low[position], high[position]


@lru_cache(maxsize=2**16)  # and so do large grids
def count_bounds(k: float, trials: float, tail: float) -> tuple[float, float]:
    """Return the Clopper–Pearson bounds for one count."""
    low = betaincinv(k, trials - k + 1, tail) if k else 0.0
    high = betainccinv(k + 1, trials - k, tail) if k < trials else 1.0
    return float(low), float(high)


def mean_interval(total: float, squares: float, trials: int, tail: float) -> tuple[float, float]:
    """Return bounds on the mean of a share in [0, 1], from the sums of it and of its square.

    The lower bound adds a trial with share 0 and the upper one a trial with share 1, which allows
    for outcomes too rare to have been seen. Each is a quantile of the beta law that has the mean
    and variance of the Bayesian bootstrap. For shares of 0 and 1 alone, this is Clopper–Pearson.
    """
    return ratio_interval(total, trials, squares, total, trials, trials, tail)


def ratio_interval(
    a: float, b: float, aa: float, ab: float, bb: float, trials: int, tail: float
) -> tuple[float, float]:
    """Return bounds on E[a] / E[b] for 0 ≤ a ≤ b ≤ 1, from the sums of a, b and their products.

    This is `mean_interval`, where the added trial has b = 1.
    """

    def bound(extra: float) -> float:
        mean = (a + extra) / (b + 1)
        if not 1e-12 < mean < 1 - 1e-12:
            return float(round(mean))
        most = mean * (1 - mean)
        errors = aa + extra - 2 * mean * (ab + extra) + mean**2 * (bb + 1)
        variance = min(max(errors * (trials + 1) / (b + 1) ** 2, _ROUNDING), most * (trials + 1))
        size = most / variance * (trials + 2) - 1
        return float((betainccinv if extra else betaincinv)(mean * size, (1 - mean) * size, tail))

    return min(bound(0.0), a / b), max(bound(1.0), a / b)


_ROUNDING = 2.0**-32  # a tally holds squares to this precision
_STAKES = 0.9 * 2.0 ** -np.arange(14)  # the shares of its wealth that each bettor stakes


def rules_out(claim: float, total: float, squares: float, trials: int, tail: float) -> bool:
    """Say whether shares in [0, 1] with these sums are too far from having the mean `claim`.

    This holds its error rate for any distribution and any number of trials. Half of `tail` goes to
    Hoeffding's inequality. The other half goes to bets against the claim, which win quickly where
    the shares scatter little: if it is true, no mixture of bets is expected to gain.
    """
    mean = min(total / trials, 1.0)
    if abs(mean - claim) < 1e-9:
        return False
    if trials * (rel_entr(mean, claim) + rel_entr(1 - mean, 1 - claim)) > log(2 / tail):
        return True
    # A trial pays y ≥ −1 for each unit staked, and log(1 + s y) ≥ s y + (s + log(1 − s)) y².
    most_lost = 1 - claim if mean < claim else claim
    paid = trials * abs(mean - claim) / most_lost
    squared = max(squares + trials * _ROUNDING - 2 * claim * total + trials * claim**2, 0.0)
    wealth = _STAKES * paid + (_STAKES + np.log1p(-_STAKES)) * squared / most_lost**2
    return bool(np.logaddexp.reduce(wealth) - log(len(_STAKES)) > log(2 / tail))
