"""Uniform matroids."""

from array import array
from collections.abc import Sequence
from random import Random
from typing import Annotated

from annotated_types import Ge, Interval

import secbench
from secbench_matroids import reshaping
from secbench_matroids.structures.block_heaps import BlockHeaps, Blocks


@secbench.matroid("uniform")
class UniformMatroid(secbench.Matroid):
    """Any `rank` of the n elements are independent.

    >>> UniformMatroid(5, rank=2).is_independent([0, 1, 2])
    False
    """

    def __init__(
        self,
        n: Annotated[int, Interval(ge=0, le=secbench.MAX_ELEMENTS)],
        rank: Annotated[int, Ge(0)],
    ) -> None:
        super().__init__(n)
        if rank < 0:
            raise secbench.InputError(f"rank is {rank}. Use 0 or more.")
        self.rank = min(rank, n)
        self._blocks = Blocks(array("i", [0]) * n, [self.rank])

    def is_independent(self, elements: Sequence[int]) -> bool:
        return len(elements) <= self.rank

    def reshaped(
        self, elements: reshaping.Elements, rng: Random, renumber: bool
    ) -> reshaping.Arguments:
        return reshaping.uniform(elements, self.rank)

    def independent_set(self) -> secbench.IndependentSet:
        return BlockHeaps(self._blocks)
