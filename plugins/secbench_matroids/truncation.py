"""The truncation of any matroid."""

from collections.abc import Sequence
from typing import Annotated

from annotated_types import Ge

import secbench


@secbench.matroid("truncation")
class TruncatedMatroid(secbench.Matroid):
    """The independent sets of `of` that have at most `rank` elements.

    >>> from secbench_matroids.graphic import GraphicMatroid
    >>> TruncatedMatroid(of=GraphicMatroid([(0, 1), (1, 2)]), rank=1).is_independent([0, 1])
    False
    """

    def __init__(self, of: secbench.Matroid, rank: Annotated[int, Ge(0)]) -> None:
        super().__init__(of.n)
        if rank < 0:
            raise secbench.InputError(f"rank is {rank}. Use 0 or more.")
        self._of = of
        self._most = rank

    def is_independent(self, elements: Sequence[int]) -> bool:
        return len(elements) <= self._most and self._of.is_independent(elements)

    def independent_set(self) -> secbench.IndependentSet:
        return _Capped(self._of.independent_set(), self._most)

    def element_name(self, e: int) -> str:
        return self._of.element_name(e)


class _Capped(secbench.IndependentSet):
    def __init__(self, inner: secbench.IndependentSet, most: int) -> None:
        super().__init__()
        self._inner = inner
        self._most = most
        self._members: set[int] = set()

    def can_add(self, e: int) -> bool:
        return len(self._members) < self._most and self._inner.can_add(e)

    def add(self, e: int) -> None:
        self._inner.add(e)
        self._members.add(e)

    def remove(self, e: int) -> None:
        self._inner.remove(e)
        self._members.remove(e)

    def circuit(self, e: int) -> list[int]:
        return list(self._members) if self._inner.can_add(e) else self._inner.circuit(e)
