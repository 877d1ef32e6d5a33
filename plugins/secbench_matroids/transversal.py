"""Transversal matroids."""

from array import array
from collections.abc import Sequence

import secbench
from secbench_matroids import reshaping
from secbench_matroids.structures.matching import Bipartite, Matching


@secbench.matroid("transversal")
class TransversalMatroid(secbench.Matroid):
    """A set is independent if its elements can be matched to distinct neighbours.

    `neighbours` holds a list of vertex labels for each element. `game.structure(e)` is the sorted
    tuple of e's neighbours, numbered in order of first appearance.

    >>> TransversalMatroid([["a"], ["a"], ["a", "b"]]).is_independent([0, 2])
    True
    """

    def __init__(self, neighbours: Sequence[Sequence[int | str]]) -> None:
        super().__init__(len(neighbours))
        number: dict[int | str, int] = {}
        self._start = array("i", [0])
        self._vertex = array("i")
        for e, labels in enumerate(neighbours):
            if isinstance(labels, str):
                raise secbench.InputError(f"element {e} has the neighbours {labels!r}. Use a list.")
            self._vertex.extend(sorted({number.setdefault(label, len(number)) for label in labels}))
            self._start.append(len(self._vertex))
        self._graph = Bipartite(self._start, self._vertex, len(number))

    def is_independent(self, elements: Sequence[int]) -> bool:
        # This shares nothing with Matching, whose answers the referee checks against it.
        owner: dict[int, int] = {}
        return all(self._augment(e, owner) for e in elements)

    reshaped = reshaping.transversal

    def independent_set(self) -> secbench.IndependentSet:
        return Matching(self._graph)

    def structure(self, e: int) -> tuple[int, ...]:
        return tuple(self._vertex[self._start[e] : self._start[e + 1]])

    def _augment(self, e: int, owner: dict[int, int]) -> bool:
        previous = dict.fromkeys(self.structure(e), -1)
        queue = list(previous)
        for vertex in queue:
            if vertex not in owner:
                while previous[vertex] >= 0:
                    owner[vertex] = owner[previous[vertex]]
                    vertex = previous[vertex]
                owner[vertex] = e
                return True
            for other in self.structure(owner[vertex]):
                if other not in previous:
                    previous[other] = vertex
                    queue.append(other)
        return False
