"""Matchings of a bipartite graph, one side of which arrives vertex by vertex."""

from collections.abc import Hashable, Sequence
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_matroids import reshaping
from secbench_matroids.constraints.assignment import Assignment
from secbench_matroids.constraints.exact import SEARCHED_IN_FULL
from secbench_matroids.constraints.matching import DisjointEdges
from secbench_matroids.graphic import Edge, GraphicMatroid, Network

MOST_PAIRS = 16_000_000  # of an arriving and a waiting vertex: the entries of the solver's matrix


@secbench.constraint("bipartite-matching")
class BipartiteMatching(DisjointEdges):
    """Edges from arriving vertices to waiting ones; no two accepted ones may share a vertex.

    An arriving vertex's edges are a batch. The two sides may use the same names. In a networkx
    graph, the arriving vertices are the tails, or those whose attribute "bipartite" is 0.
    `game.structure(e)` is e's waiting vertex, numbered in order of first appearance.

    >>> BipartiteMatching([("ann", "car"), ("bob", "car"), ("ann", "van")]).batches()
    [[0, 2], [1]]
    """

    def __init__(self, edges: Sequence[Edge] | Network, weight_column: str | None = None) -> None:
        graph = GraphicMatroid(edges, weight_column)
        pairs = _oriented(edges) if isinstance(edges, Network) else [edge[:2] for edge in edges]
        arriving, waiting = (_numbered([pair[side] for pair in pairs]) for side in (0, 1))
        sizes = [max(side, default=-1) + 1 for side in (arriving, waiting)]
        if sizes[0] * sizes[1] > MOST_PAIRS:
            raise secbench.InputError(
                f"the graph has {sizes[0]:,} × {sizes[1]:,} vertices, and the limit for an exact"
                f" optimum is {MOST_PAIRS:,} pairs. Use a smaller graph."
            )
        # The waiting vertices have the first numbers.
        super().__init__(graph, [(sizes[1] + u, v) for u, v in zip(arriving, waiting, strict=True)])
        self._pairs = pairs
        self._assignment = Assignment(arriving, waiting)

    def structure(self, e: int) -> int:
        return self.ends[e][1]

    def element_name(self, e: int) -> str:
        return "{}–{}".format(*self._pairs[e])

    def batches(self) -> list[list[int]]:
        batches: dict[int, list[int]] = {}
        for e, (arriving, _) in enumerate(self.ends):
            batches.setdefault(arriving, []).append(e)
        return list(batches.values())

    def optimum(self, weights: NDArray[np.float64]) -> list[int]:
        weights = np.ascontiguousarray(weights, dtype=np.float64)
        best = self._assignment.solve(weights, SEARCHED_IN_FULL)
        if best is not None:
            return best
        if np.count_nonzero(weights) <= SEARCHED_IN_FULL:
            return list(super().optimum(weights))
        # The weights lie so far apart that scipy would not see the light ones.
        rest, taken, covered = weights.copy(), [], set[int]()
        by_weight = np.argsort(-weights, kind="stable")
        for place, e in enumerate(by_weight.tolist()):
            # It is in every optimum if it outweighs the two edges that it could displace.
            if covered.isdisjoint(self.ends[e]):
                if weights[e] <= weights[by_weight[place + 1 : place + 3]].sum():
                    break
                taken.append(e)
                covered.update(self.ends[e])
        rest[[not covered.isdisjoint(ends) for ends in self.ends]] = 0
        best = self._assignment.solve(rest, 0)
        return taken + (self._by_blossoms(rest) if best is None else best)

    def reshaped(
        self, elements: reshaping.Elements, rng: Random, renumber: bool
    ) -> reshaping.Arguments:
        edges = [list(self.ends[e]) for e in elements if e is not None] or [[0, 0]]
        fresh = [1 + max(edge[side] for edge in edges) for side in (0, 1)]
        kept, listed = iter(edges), []
        for e in elements:
            if e is None:
                new = [rng.choice([rng.choice(edges)[side], fresh[side]]) for side in (0, 1)]
                fresh = [max(fresh[side], new[side] + 1) for side in (0, 1)]
            listed.append(new if e is None else next(kept))
        return {"edges": listed}


def _numbered(labels: Sequence[Hashable]) -> list[int]:
    number: dict[Hashable, int] = {}
    return [number.setdefault(label, len(number)) for label in labels]


def _oriented(graph: Any) -> list[tuple[Hashable, Hashable]]:
    """Return a networkx graph's edges with the arriving end first."""
    pairs = [(u, v) for u, v, _ in graph.edges(data=True)]
    if graph.is_directed():
        return pairs
    side = dict(graph.nodes(data="bipartite"))
    if any({side[u], side[v]} != {0, 1} for u, v in pairs):
        raise secbench.InputError(
            "the graph does not say which side arrives. Give each arriving vertex the attribute"
            " bipartite=0 and each waiting one bipartite=1, or give a directed graph."
        )
    return [(v, u) if side[u] else (u, v) for u, v in pairs]
