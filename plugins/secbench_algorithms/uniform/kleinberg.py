"""The recursive algorithm for choosing k elements."""

from math import exp, sqrt

import secbench
from secbench_algorithms.weight_order import beats


@secbench.in_random_order
def share(instance: secbench.Instance) -> secbench.Guarantee | None:
    """Above rank 25, at least 1 − 5/√rank of the weight."""
    return secbench.Guarantee(weight=1 - 5 / sqrt(instance.rank)) if instance.rank > 25 else None


@secbench.algorithm("kleinberg", guarantee=share, needs=["rank"], families=["uniform"])
def kleinberg(game: secbench.Game) -> None:
    """Choose k/2 in the first half by recursion, then take what beats that half's (k/2)-th best.

    Source: Kleinberg (2005). The rule was not compared with the paper's text.
    """
    if game.rank == 0:
        return
    # The recursion, from the inside out. The call at depth d ends at time 2^−d with ⌊k/2^d⌋ taken.
    depth = game.rank.bit_length() - 1
    best, place, taken = list(game.basis(game.sample(2**-depth * exp(-1)))), 1, 0
    for e in game:
        while game.time > 2**-depth:
            best, place, depth = list(game.basis(range(e))), game.rank >> depth, depth - 1
        if taken < game.rank >> depth and beats(game, e, best, place):
            game.accept(e)
            taken += 1
