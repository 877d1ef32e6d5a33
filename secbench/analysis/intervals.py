"""Confidence bounds. Each takes `tail`, the chance of missing on one side."""

from functools import lru_cache
from math import log, sqrt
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
def count_bounds(k: int, trials: int, tail: float) -> tuple[float, float]:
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


def rules_out(claim: float, total: float, squares: float, trials: int, tail: float) -> bool:
    """Say whether shares in [0, 1] with these sums are too far from having the mean `claim`.

    This holds its error rate for any distribution and any number of trials: half of `tail` goes
    to Hoeffding's inequality, and half to Maurer and Pontil's empirical Bernstein inequality.
    """
    mean = min(total / trials, 1.0)
    if abs(mean - claim) < 1e-9:
        return False
    if trials * (rel_entr(mean, claim) + rel_entr(1 - mean, 1 - claim)) > log(2 / tail):
        return True
    if trials < 2:
        return False
    variance = (max(squares / trials - mean**2, 0.0) + _ROUNDING) * trials / (trials - 1)
    level = log(4 / tail)
    return abs(mean - claim) > sqrt(2 * variance * level / trials) + 7 * level / (3 * (trials - 1))
