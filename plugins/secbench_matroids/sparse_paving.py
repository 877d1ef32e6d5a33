"""Sparse paving matroids, which the generators of that name build."""

from collections.abc import Iterable, Sequence

import secbench


@secbench.matroid("sparse-paving")
class SparsePavingMatroid(secbench.Matroid):
    """A uniform matroid in which some sets of `rank` elements are circuits instead of bases.

    The caller sees to it that any two of these circuits differ in two elements or more.
    """

    def __init__(self, n: int, rank: int, circuits: Iterable[Iterable[int]]) -> None:
        super().__init__(n)
        self.rank = rank
        self._circuits = {tuple(sorted(circuit)) for circuit in circuits}

    def is_independent(self, elements: Sequence[int]) -> bool:
        if len(elements) != self.rank:
            return len(elements) < self.rank
        return tuple(sorted(elements)) not in self._circuits
