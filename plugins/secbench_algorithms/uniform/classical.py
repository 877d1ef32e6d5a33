"""The classical rule for hiring one secretary."""

from fractions import Fraction
from functools import cache
from math import fsum
from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_algorithms.claims import is_single_choice


@cache
def cutoff(n: int, fraction: float | None) -> int:
    """Return how many arrivals to reject."""
    if fraction is not None:
        return int(Fraction(str(fraction)) * n)  # in floats, 0.29 * 100 falls short of 29
    # Rejecting one fewer is no worse while 1/k + … + 1/(n − 1) is at most 1.
    k, tail = max(n - 1, 0), 0.0
    while k > 0 and (tail := tail + 1 / k) <= 1:
        k -= 1
    return k


@secbench.in_random_order
def success(instance: secbench.Instance, fraction: float | None) -> secbench.Guarantee | None:
    """On rank one, (k/n)(1/k + … + 1/(n − 1)), above 1/e at the best k; exact without loops."""
    if instance.rank != 1:
        return None
    n, k = instance.n, cutoff(instance.n, fraction)
    chance = k / n * fsum(1 / j for j in range(k, n)) if k else 1 / n
    return secbench.Guarantee(probability=chance, exact=is_single_choice(instance))


@secbench.algorithm("classical", guarantee=success)
def classical(
    game: secbench.Game, fraction: Annotated[float, Interval(ge=0, le=1)] | None = None
) -> None:
    """Reject the first k arrivals, then take the first that beats all before it, and stop.

    Source: Lindley (1961) and Dynkin (1963).
    """
    k = cutoff(game.n, fraction)
    best = None
    for e in game:
        if (best is None or game.heavier(e, best)) and game.can_accept(e):
            if e >= k:
                game.accept(e)
                return
            best = e
