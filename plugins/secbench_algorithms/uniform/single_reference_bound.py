"""The guarantee of single-reference, and the parameters that make it greatest."""

from bisect import bisect
from functools import cache
from math import log

import numpy as np


def share_of_weight(k: int, place: int, p: float) -> float:
    """Return the mean chance of the k best elements, in the limit of many elements.

    Let N count the later arrivals that beat the reference; it is negative binomial. Given N, that
    mean is min(N, k) / max(k, N + place − 1).

    >>> round(share_of_weight(10, 3, 0.216), 4)
    0.566
    """
    from scipy.special import betainc, gammaln

    n = np.arange(1, k)
    ways = gammaln(n + place) - gammaln(n + 1) - gammaln(place)
    chances = np.exp(ways + place * log(p) + n * log(1 - p))
    below_k = np.sum(chances * n / np.maximum(k, n + place - 1))
    # What remains is E[1/(N + place − 1); N ≥ k], which has a closed form.
    if place == 1:
        rest = -p * log(p) - float(np.sum(chances / n))
    else:
        rest = p / (place - 1) * float(betainc(k, place - 1, 1 - p))
    return float(below_k + k * max(rest, 0))


@cache
def best_parameters(k: int, place: int | None, p: float | None) -> tuple[int, float]:
    """Return (place, p), with the best value for rank k instead of each None.

    >>> best_parameters(10, None, None)
    (3, 0.216)
    """
    if place is None:

        def is_past_the_peak(place: int) -> bool:
            here, further = (best_parameters(k, r, p) for r in (place, place + 1))
            return share_of_weight(k, *further) <= share_of_weight(k, *here)

        place = 1 + bisect(range(1, k), False, key=is_past_the_peak)
    if p is None:
        from scipy.optimize import minimize_scalar

        best = minimize_scalar(
            lambda p: -share_of_weight(k, place, p), bounds=(1e-4, 0.9999), options={"xatol": 1e-7}
        )
        p = round(float(best.x), 4)  # so that rounding errors cannot change a seeded count
    return place, p
