"""The truncation of any matroid."""

from array import array
from collections.abc import Sequence
from typing import Annotated

from annotated_types import Ge

import secbench
from secbench_matroids.structures.block_heaps import Blocks
from secbench_matroids.structures.truncated_set import TruncatedSet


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
        self._one_block = Blocks(array("i", [0]) * of.n, [min(rank, of.n)])

    def is_independent(self, elements: Sequence[int]) -> bool:
        return len(elements) <= self._most and self._of.is_independent(elements)

    def independent_set(self) -> secbench.IndependentSet:
        return TruncatedSet(self._of, self._one_block)

    def element_name(self, e: int) -> str:
        return self._of.element_name(e)
