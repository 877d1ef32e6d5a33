"""The orientation algorithm for graphic matroids.

Source: Soto, Turkieltaub and Verdugo, "Strong Algorithms for the Ordinal Matroid Secretary
Problem" (2021).
"""

from collections import defaultdict

import secbench


@secbench.algorithm(
    "graphic-orientation",
    guarantee=secbench.Guarantee(probability=0.25),
    needs=["structure"],
    families=["graphic"],
)
def graphic_orientation(game: secbench.Game) -> None:
    """Accept an improving edge if neither of its ends is the head of an accepted edge."""
    arrived = game.basis(game.sample(0.5))
    heads: set[int] = set()
    for e in game:
        if arrived.add(e) and heads.isdisjoint(game.structure(e)):
            game.accept(e)
            heads.add(head(game.structure(e), [game.structure(f) for f in arrived if f != e]))


def head(edge: tuple[int, int], other_edges: list[tuple[int, int]]) -> int:
    """Return the end of a forest's edge that lies away from the lowest vertex of its tree."""
    neighbours = defaultdict(list)
    for u, v in other_edges:
        neighbours[u].append(v)
        neighbours[v].append(u)

    def lowest_on_the_side_of(end: int) -> int:
        side, waiting = {end}, [end]
        while waiting:
            new = [vertex for vertex in neighbours[waiting.pop()] if vertex not in side]
            side.update(new)
            waiting += new
        return min(side)

    return max(edge, key=lowest_on_the_side_of)
