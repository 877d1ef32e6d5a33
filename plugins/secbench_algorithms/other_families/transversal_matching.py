"""The matching algorithm for transversal matroids."""

from math import exp

import secbench
from secbench_algorithms.other_families.matched_basis import MatchedBasis
from secbench_algorithms.other_families.matched_basis import match as match  # a released name

P = exp(-1)


@secbench.algorithm(
    "transversal-matching",
    guarantee=secbench.in_random_order(secbench.Guarantee(probability=P)),
    needs=["structure"],
    families=["transversal"],
)
def transversal_matching(game: secbench.Game) -> None:
    """Accept an improving element if its vertex in the greedy basis's matching is still unused.

    Source: Kesselheim, Radke, Tönnis and Vöcking (2013); the guarantee for each element is from
    Soto, Turkieltaub and Verdugo (2021).
    """
    arrived = MatchedBasis(game, game.sample(P), game.structure)
    used: set[int] = set()
    for e in game:
        if arrived.add(e) and not used.issuperset(game.structure(e)):
            vertex = arrived.vertex_of(e)
            if vertex not in used:
                game.accept(e)
                used.add(vertex)
