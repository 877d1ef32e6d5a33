"""Graphic matroids."""

import warnings
from array import array
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from numbers import Real
from typing import Any, Protocol, TypeAlias, runtime_checkable

import secbench
from secbench_matroids import reshaping
from secbench_matroids.structures.forest import Forest, Graph

Edge: TypeAlias = tuple[Hashable, Hashable] | tuple[Hashable, Hashable, float]


@runtime_checkable
class Network(Protocol):
    """A networkx graph, without the cost of importing networkx."""

    def edges(self, data: str | bool) -> Iterable[tuple[Hashable, Hashable, Any]]: ...


@secbench.matroid("graphic")
class GraphicMatroid(secbench.Matroid):
    """The edges of a graph; a set is independent if it has no cycle.

    `edges` holds pairs of vertex labels, or triples that end in a weight, or is a networkx graph,
    whose attribute `weight_column` ("weight") then counts. Loops and parallel edges are allowed.
    `game.structure(e)` is the pair of e's ends, numbered in order of first appearance.

    >>> GraphicMatroid([("a", "b"), ("b", "c"), ("a", "c")]).is_independent([0, 1, 2])
    False
    """

    _unused: Sequence[str] = ()  # a graph's attributes that might have been meant as its weights

    def __init__(self, edges: Sequence[Edge] | Network, weight_column: str | None = None) -> None:
        self._weights: list[float | None] = []
        if isinstance(edges, Network):
            rows = list(edges.edges(data=weight_column or "weight"))
            self._weights = [_number(weight) if weight_column else weight for _, _, weight in rows]
            if weight_column != "none" and all(weight is None for weight in self._weights):
                self._unused = _numeric_attributes(edges)
                if weight_column and rows:
                    choices = ", ".join(f'"{name}"' for name in [*self._unused, "none"])
                    raise secbench.InputError(
                        f'no edge has the attribute "{weight_column}". As weight_column, choose'
                        f" from: {choices}."
                    )
            edges = [(u, v) for u, v, _ in rows]
        elif weight_column is not None:
            raise secbench.InputError(
                "weight_column names an attribute of a networkx graph. Give the graph itself as"
                " edges, or remove the key."
            )
        elif set(map(len, edges)) - {2}:
            for e, edge in enumerate(edges):
                if len(edge) not in (2, 3):
                    raise secbench.InputError(
                        f"edge {e} is {edge!r}. Give its two ends, and then its weight if any."
                    )
            self._weights = [edge[2] if len(edge) == 3 else None for edge in edges]
            edges = [edge[:2] for edge in edges]
            if _are_keys(edges, self._weights):
                raise secbench.InputError(
                    "the third numbers only count parallel edges, as the keys of a networkx"
                    " multigraph do. Give the graph itself, or pairs of ends beside weights."
                )
        super().__init__(len(edges))
        number: dict[Hashable, int] = {}
        ends = (number.setdefault(label, len(number)) for edge in edges for label in edge)
        self._ends = array("i", ends)
        self._labels = list(number)
        self._graph = Graph(self._ends, len(number))

    def is_independent(self, elements: Sequence[int]) -> bool:
        leader: dict[int, int] = {}

        def find(vertex: int) -> int:
            while vertex in leader:
                above = leader[vertex]
                leader[vertex] = vertex = leader.get(above, above)
            return vertex

        for e in elements:
            u, v = find(self._ends[2 * e]), find(self._ends[2 * e + 1])
            if u == v:
                return False
            leader[u] = v
        return True

    reshaped = reshaping.graphic

    def independent_set(self) -> secbench.IndependentSet:
        return Forest(self._graph)

    def structure(self, e: int) -> tuple[int, int]:
        return self._ends[2 * e], self._ends[2 * e + 1]

    def own_weights(self) -> list[float] | None:
        given = [weight for weight in self._weights if weight is not None]
        if 0 < len(given) < self.n:
            edge = self.element_name(self._weights.index(None))
            raise secbench.InputError(f"the edge {edge} has none. Give every edge a weight.")
        if self._unused:
            choices = " or ".join(f'weight_column = "{name}"' for name in self._unused[:8])
            warnings.warn(
                f'the edges have no attribute "weight", so weights are drawn. Give {choices} to use'
                ' the graph\'s numbers, or confirm with weight_column = "none".',
                RuntimeWarning,
                stacklevel=2,
            )
        return given or None

    def element_name(self, e: int) -> str:
        u, v = self.structure(e)
        return f"{self._labels[u]}–{self._labels[v]}"


def _numeric_attributes(graph: Network) -> list[str]:
    values = (item for _, _, attributes in graph.edges(data=True) for item in attributes.items())
    return list(
        dict.fromkeys(str(name) for name, value in values if isinstance(_number(value), Real))
    )


def _number(value: Any) -> Any:
    """Graphs that were read from files often hold their numbers as text."""
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value


def _are_keys(edges: Sequence[Edge], thirds: Sequence[float | None]) -> bool:
    seen: Counter[Edge] = Counter()
    for edge, third in zip(edges, thirds, strict=True):
        if third != seen[edge]:
            return False
        seen[edge] += 1
    return True
