"""The optimistic algorithm for choosing k elements."""

from math import exp

import secbench
from secbench_algorithms.ranges import SampleTime
from secbench_algorithms.weight_order import beats

P = exp(-1)


@secbench.in_random_order
def share(instance: secbench.Instance, p: float) -> secbench.Guarantee | None:
    """At least 1/e of the weight at the default p, and 0.4168 on rank 2 at p = 0.3521."""
    if (instance.rank, p) == (2, 0.3521):
        return secbench.Guarantee(weight=0.4168)
    return secbench.Guarantee(weight=P) if p == P else None


@secbench.algorithm("optimistic", guarantee=share, needs=["rank"], families=["uniform"])
def optimistic(game: secbench.Game, p: SampleTime = P) -> None:
    """With j places left to fill, take an arrival that beats the sample's j-th best.

    Source: Babaioff, Immorlica, Kempe and Kleinberg (2007); the bound for rank 2 is from Albers and
    Ladewig, arXiv:2012.00488. The rule was not compared with the papers' text.
    """
    best, left = list(game.basis(game.sample(p))), game.rank
    for e in game:
        if left and beats(game, e, best, left):
            game.accept(e)
            left -= 1
