"""The chance that full-information takes the best element."""

from functools import cache

import numpy as np

import secbench

LIMIT = 0.580164  # the chance falls to just above this as n grows
MOST_EXACT = 1000  # the exact sum has n²/2 terms


@cache
def threshold(to_come: int) -> float:
    """Return the least quantile at which to stop with this many arrivals to come, 1 or more.

    >>> round(threshold(2), 5)
    0.6899
    """
    from scipy.optimize import brentq

    j = np.arange(1, to_come + 1)
    return float(brentq(lambda b: float(np.sum((b**-j - 1) / j)) - 1, 1 - 0.9 / to_come, 1))


def chance_of_the_best(n: int) -> secbench.Guarantee:
    """Return the exact chance, or for large n its limit as a lower bound."""
    if n > MOST_EXACT:
        return secbench.Guarantee(metric="best", mean=LIMIT)
    k = np.arange(n)
    total = 1 + sum(float(np.sum(threshold(n - r) ** k[r:] / k[r:])) for r in range(1, n))
    return secbench.Guarantee(metric="best", mean=total / n, exact=True)
