"""The orientation of the greedy forest, which the graphic algorithms share."""

from collections.abc import Iterator
from random import Random

import secbench


def improving_edges(game: secbench.Game, p: float) -> Iterator[tuple[int, int, int, list[int]]]:
    """Sample p, then yield (edge, tail, head, roots) for each edge that improves all before it.

    The root of a tree of Greedy(arrived) is its lowest vertex. Once the edge is added, its tail is
    the end nearer the root. `roots` holds the roots of its ends from before it was added.
    """
    greedy = game.basis(game.sample(p))
    forest = RootedForest()
    for e in greedy:
        forest.link(*game.structure(e))
    for e in game:
        partner = greedy.partner(e)
        if greedy.add(e):
            if partner is not None:
                forest.cut(*game.structure(partner))
            tail, head, root, other_root = forest.link(*game.structure(e))
            yield e, tail, head, [root, other_root] if partner is None else [root]


class RootedForest:
    """Trees that hang from their lowest vertices. A step costs the length of a path to the top."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def cut(self, u: int, v: int) -> None:
        """Remove an edge. The next `link` must join the two parts again."""
        del self._parent[u if self._parent.get(u) == v else v]

    def link(self, u: int, v: int) -> tuple[int, int, int, int]:
        """Join two trees. Return the edge's tail and head, and the former tops on their sides."""
        parent = self._parent
        top_u, top_v = u, v
        while top_u in parent:
            top_u = parent[top_u]
        while top_v in parent:
            top_v = parent[top_v]
        if top_v < top_u:
            u, v, top_u, top_v = v, u, top_v, top_u
        above, below = u, v
        while below != top_v:  # turn round the path from the head to its former top
            parent[below], above, below = above, below, parent[below]
        parent[below] = above
        return u, v, top_u, top_v


class Ghosts:
    """Stands in for the worthless edges with which the papers pad a graph.

    In the limit, such an edge hits each root at rate 1/t from time p on.
    """

    def __init__(self, rng: Random, p: float) -> None:
        self._rng, self._p = rng, p
        self._first_hit: dict[int, float] = {}

    def haunted(self, roots: list[int], time: float) -> list[int]:
        """Return those of these roots that have been hit by this time."""
        for root in roots:
            if root not in self._first_hit:
                self._first_hit[root] = self._p / (1 - self._rng.random())
        return [root for root in roots if self._first_hit[root] < time]
