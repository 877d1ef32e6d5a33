"""The branches of Lachish's algorithm that can occur in practice."""

from collections import defaultdict
from math import frexp, ldexp

import secbench
from secbench_algorithms.general.buckets import take_first_from


@secbench.algorithm("best-bucket", needs=["weights"])
def best_bucket(game: secbench.Game) -> None:
    """Partial: take one heavy element, or fill up from the sample's best power of two.

    Source: Lachish, arXiv:1403.7343v4, without the two branches that need a rank above 2^4000, and
    without the test that a bucket is large enough.
    """
    sample = [f for f in game.sample(0.5) if game.weight(f) > 0 and game.is_independent([f])]
    if game.rng.random() < 0.5:
        take_first_from(game, max(map(game.weight, sample), default=0.0))
    elif sample:
        buckets = defaultdict(list)
        for f in sample:
            buckets[power_of_two(game.weight(f))].append(f)
        best = max(buckets, key=lambda power: (power * len(game.basis(buckets[power])), power))
        for e in game:
            if best <= game.weight(e) < 2 * best and game.can_accept(e):
                game.accept(e)


def power_of_two(weight: float) -> float:
    """Round a positive weight down to a power of two."""
    return ldexp(0.5, frexp(weight)[1])
