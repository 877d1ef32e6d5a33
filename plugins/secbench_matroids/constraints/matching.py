"""Matchings of a graph whose edges arrive one by one."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_matroids import reshaping
from secbench_matroids.constraints.covered import Covered
from secbench_matroids.constraints.exact import SEARCHED_IN_FULL, whole_numbers
from secbench_matroids.graphic import Edge, GraphicMatroid, Network

MOST_EDGES = 5000  # networkx's solver takes some seconds for so many


class DisjointEdges(secbench.Constraint):
    """Sets of edges of which no two share a vertex. `ends` has each edge's two vertex numbers."""

    def __init__(self, graph: GraphicMatroid, ends: Sequence[tuple[int, int]]) -> None:
        super().__init__(len(ends))
        self._graph, self.ends = graph, ends
        self._flat = array("i", [vertex for pair in ends for vertex in pair])
        self._vertices = max(self._flat, default=-1) + 1

    def is_independent(self, elements: Sequence[int]) -> bool:
        ends = self.ends
        return len({vertex for e in elements for vertex in ends[e]}) == 2 * len(elements)

    def independent_set(self) -> secbench.IndependentSet:
        return Covered(self._flat, self._vertices)

    def own_weights(self) -> list[float] | None:
        return self._graph.own_weights()

    def element_name(self, e: int) -> str:
        return self._graph.element_name(e)

    def _by_blossoms(self, weights: NDArray[np.float64]) -> list[int]:
        """Solve exactly, since networkx does not round whole numbers."""
        import networkx  # slow to load

        live = np.flatnonzero(weights).tolist()
        graph: networkx.Graph[int] = networkx.Graph()
        for whole, e in zip(whole_numbers(weights[live].tolist()), live, strict=True):
            u, v = self.ends[e]
            if u != v and whole > graph.get_edge_data(u, v, {"weight": 0})["weight"]:
                graph.add_edge(u, v, weight=whole, element=e)
        return [graph.edges[pair]["element"] for pair in networkx.max_weight_matching(graph)]


@secbench.constraint("matching")
class Matching(DisjointEdges):
    """The edges of a graph, which arrive one by one; no two accepted ones may share a vertex.

    `edges` is as for `graphic`. `game.structure(e)` is the pair of e's ends.

    >>> Matching([("a", "b"), ("b", "c"), ("c", "d")]).optimum(np.array([2.0, 3.0, 2.0]))
    [0, 2]
    """

    def __init__(self, edges: Sequence[Edge] | Network, weight_column: str | None = None) -> None:
        graph = GraphicMatroid(edges, weight_column)
        if graph.n > MOST_EDGES:
            raise secbench.InputError(
                f"a matching has at most {MOST_EDGES:,} edges, not {graph.n:,}, since its optimum"
                " is found exactly. Use a smaller graph, or bipartite-matching."
            )
        super().__init__(graph, [graph.structure(e) for e in range(graph.n)])

    reshaped = reshaping.graphic

    def structure(self, e: int) -> tuple[int, int]:
        return self.ends[e]

    def optimum(self, weights: NDArray[np.float64]) -> list[int]:
        weights = np.asarray(weights, dtype=np.float64)
        if np.count_nonzero(weights) <= SEARCHED_IN_FULL:
            return list(super().optimum(weights))
        return self._by_blossoms(weights)
