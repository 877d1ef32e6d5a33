"""The dual of any matroid."""

from collections.abc import Iterable, Sequence

import secbench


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

    def is_independent(self, elements: Sequence[int]) -> bool:
        taken, rank = set(elements), len(self._basis)
        others = (e for e in range(self.n) if e not in taken)
        return len(taken) <= self.n - rank and len(_scan(self._of, others, rank)) == rank

    def independent_set(self) -> secbench.IndependentSet:
        return _AvoidingBasis(self._of, self._basis)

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


class _AvoidingBasis(secbench.IndependentSet):
    """Keeps a basis of the original matroid that avoids the members."""

    def __init__(self, of: secbench.Matroid, basis: list[int]) -> None:
        super().__init__()
        self._inner = of.independent_set()
        for e in basis:
            self._inner.add(e)
        self._members: set[int] = set()
        self._idle = set(range(of.n)).difference(basis)  # neither members nor in the basis

    def can_add(self, e: int) -> bool:
        if e in self._idle:
            return True
        # Where another element can take e's place in the basis, it does so now.
        self._inner.remove(e)
        substitute = next(filter(self._inner.can_add, self._idle), e)
        self._inner.add(substitute)
        self._idle.add(e)
        self._idle.remove(substitute)
        return substitute != e

    def add(self, e: int) -> None:
        self.can_add(e)
        self._idle.remove(e)
        self._members.add(e)

    def remove(self, e: int) -> None:
        self._members.remove(e)
        self._idle.add(e)

    def circuit(self, e: int) -> list[int]:
        self._inner.remove(e)
        crossing = list(filter(self._inner.can_add, self._members))
        self._inner.add(e)
        return crossing
