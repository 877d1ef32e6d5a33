"""The dual of any matroid."""

from array import array
from collections.abc import Iterable, Sequence

import secbench
from secbench_matroids.dual_set import DualSet


@secbench.matroid("dual")
class DualMatroid(secbench.Matroid):
    """A set is independent if the other elements span `of`. A graph's dual is cographic.

    >>> from secbench_matroids.graphic import GraphicMatroid
    >>> DualMatroid(of=GraphicMatroid([(0, 1), (1, 2), (0, 2)])).is_independent([0, 1])
    False
    """

    def __init__(self, of: secbench.Matroid) -> None:
        super().__init__(of.n)
        self._of = of
        self._basis = _scan(of, range(of.n), of.n)
        self._index_order = array("d", range(of.n))

    def is_independent(self, elements: Sequence[int]) -> bool:
        taken, rank = set(elements), len(self._basis)
        others = (e for e in range(self.n) if e not in taken)
        return len(taken) <= self.n - rank and len(_scan(self._of, others, rank)) == rank

    def independent_set(self) -> secbench.IndependentSet:
        return DualSet(self._of, self._basis, self._index_order)

    def element_name(self, e: int) -> str:
        return self._of.element_name(e)


def _scan(matroid: secbench.Matroid, elements: Iterable[int], most: int) -> list[int]:
    """Return a maximal independent subset, stopping early at `most` elements."""
    inner = matroid.independent_set()
    kept: list[int] = []
    for e in elements:
        if len(kept) == most:
            break
        if inner.can_add(e):
            inner.add(e)
            kept.append(e)
    return kept
