"""A matching that changes one edge at a time, as the vertices that it covers."""

from collections.abc import Sequence

import secbench


class Covered(secbench.IndependentSet):
    """`ends` has the two vertices of each edge, end to end."""

    def __init__(self, ends: Sequence[int], vertices: int) -> None:
        secbench.IndependentSet.__init__(self)
        self._ends = ends
        self._is_covered = bytearray(vertices)

    def can_add(self, e: int) -> bool:
        u, v = self._ends[2 * e], self._ends[2 * e + 1]
        return u != v and not self._is_covered[u] and not self._is_covered[v]

    def add(self, e: int) -> None:
        self._is_covered[self._ends[2 * e]] = self._is_covered[self._ends[2 * e + 1]] = 1

    def remove(self, e: int) -> None:
        self._is_covered[self._ends[2 * e]] = self._is_covered[self._ends[2 * e + 1]] = 0
