"""The matching algorithm for transversal matroids.

Source: Kesselheim, Radke, Tönnis and Vöcking (2013); the guarantee for each element is from Soto,
Turkieltaub and Verdugo (2021).
"""

from collections.abc import Sequence
from math import exp

import secbench

P = exp(-1)


@secbench.algorithm(
    "transversal-matching",
    guarantee=secbench.Guarantee(probability=P),
    needs=["structure"],
    families=["transversal"],
)
def transversal_matching(game: secbench.Game) -> None:
    """Accept an improving element if its vertex in the greedy basis's matching is still unused."""
    arrived = game.basis(game.sample(P))
    used: set[int] = set()
    for e in game:
        if arrived.add(e) and not used.issuperset(game.structure(e)):
            members = list(arrived)  # in weight order, which knows nothing of arrival order
            vertex = match([game.structure(f) for f in members])[members.index(e)]
            if vertex not in used:
                game.accept(e)
                used.add(vertex)


def match(neighbours: Sequence[Sequence[int]]) -> dict[int, int]:
    """Match the elements 0, 1, 2, … in turn along shortest augmenting paths. All must fit."""
    vertex_of: dict[int, int] = {}
    owner: dict[int, int] = {}
    for root in range(len(neighbours)):
        reached_from = dict.fromkeys(neighbours[root], root)
        queue = list(reached_from)
        for vertex in queue:
            if vertex not in owner:
                break
            for other in neighbours[owner[vertex]]:
                if other not in reached_from:
                    reached_from[other] = owner[vertex]
                    queue.append(other)
        while vertex >= 0:
            owner[vertex] = element = reached_from[vertex]
            vertex_of[element], vertex = vertex, vertex_of.get(element, -1)
    return vertex_of
