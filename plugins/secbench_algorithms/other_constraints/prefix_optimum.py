"""The rule that follows the optimum of all that has arrived."""

from fractions import Fraction
from functools import lru_cache

import secbench
from secbench_algorithms.ranges import SampleTime


@lru_cache(maxsize=64)
def bounds(n: int, d: int) -> tuple[float, ...]:
    """Return B(n, s, d) = (1/n) Σ_{t>s} Π_{s<j<t} max(0, 1 − d/j) for each s < n."""
    sums = [1.0] * n
    for s in range(n - 2, -1, -1):
        sums[s] += max(0.0, 1 - d / (s + 1)) * sums[s + 1]
    return tuple(total / n for total in sums)


@lru_cache(maxsize=64)
def skipped(n: int, d: int, fraction: float | None = None) -> int:
    """Return how many of n arrivals to reject: by default the fewest that make B greatest."""
    if fraction is not None:
        return int(Fraction(str(fraction)) * n)
    greatest = max(bounds(n, d), default=0.0) * (1 - 1e-12)  # exact ties may differ in floats
    return next((s for s, bound in enumerate(bounds(n, d)) if bound >= greatest), 0)


@secbench.in_random_order
def share(instance: secbench.Instance, fraction: float | None) -> secbench.Guarantee | None:
    """B(n, s, d) of the weight: above 1/e for arriving vertices, and 1/4 for arriving edges."""
    if instance.is_matroid or not instance.n:
        return None
    n, d = instance.batch_count, 2 if instance.constraint.family == "matching" else 1
    return secbench.Guarantee(weight=bounds(n, d)[skipped(n, d, fraction)])


@secbench.algorithm(
    "prefix-optimum",
    guarantee=share,
    needs=["weights", "structure"],
    families=["bipartite-matching", "matching"],
)
def prefix_optimum(game: secbench.Game, fraction: SampleTime | None = None) -> None:
    """Reject the first s arrivals, then take an edge if the best matching so far holds it.

    That matching is of all arrived edges, whether or not they were rejected or can still be taken.

    Source: Kesselheim, Radke, Tönnis and Vöcking (2013), from a summary of the rule. Its bound
    for each n was derived for secbench.
    """
    arrived: list[int] = []
    for place, batch in enumerate(game.batches()):
        if place == 0:
            d = 2 if isinstance(game.structure(batch[0]), tuple) else 1  # contested vertices
            s = skipped(game.batch_count, d, fraction)
        arrived += batch
        if place >= s and any(map(game.can_accept, batch)):  # or else nothing need be solved
            newest = max(game.optimum(arrived), default=-1)
            if newest in batch and game.can_accept(newest):
                game.accept(newest)
