"""Partition matroids."""

from array import array
from collections import Counter
from collections.abc import Sequence
from numbers import Integral

import secbench
from secbench_matroids import reshaping
from secbench_matroids.block_heaps import BlockHeaps, Blocks


@secbench.matroid("partition")
class PartitionMatroid(secbench.Matroid):
    """Each element lies in one block, and a set holds at most `capacity` from each block.

    `capacity` is one number, a table by block, or a list. A list is indexed by the blocks if they
    are numbers 0, 1, 2, …, and otherwise follows the blocks' sorted order.
    `game.structure(e)` is (block number, capacity).

    >>> PartitionMatroid(["a", "a", "b"], capacity=1).is_independent([0, 2])
    True
    """

    def __init__(
        self, blocks: Sequence[int | str], capacity: int | list[int] | dict[str, int] = 1
    ) -> None:
        super().__init__(len(blocks))
        limits = _capacity_by_block(list(dict.fromkeys(blocks)), capacity)
        for block, limit in limits.items():
            if limit < 0:
                raise secbench.InputError(f"block {block!r} has capacity {limit}. Use 0 or more.")
        number = {block: i for i, block in enumerate(limits)}
        self._block_of = array("i", [number[block] for block in blocks])
        self._capacities = list(limits.values())
        self._blocks = Blocks(self._block_of, [min(c, self.n) for c in self._capacities])

    def is_independent(self, elements: Sequence[int]) -> bool:
        used = Counter([self._block_of[e] for e in elements])
        return all(count <= self._capacities[block] for block, count in used.items())

    reshaped = reshaping.partition

    def independent_set(self) -> secbench.IndependentSet:
        return BlockHeaps(self._blocks)

    def structure(self, e: int) -> tuple[int, int]:
        return self._block_of[e], self._capacities[self._block_of[e]]


def _capacity_by_block(
    blocks: list[int | str], capacity: int | list[int] | dict[str, int]
) -> dict[int | str, int]:
    if isinstance(capacity, int | Integral):
        return dict.fromkeys(blocks, int(capacity))
    if isinstance(capacity, dict):
        named = {str(block): limit for block, limit in capacity.items()}
        if odd := sorted(named.keys() ^ {str(block) for block in blocks}):
            raise secbench.InputError(
                f'capacity and blocks differ in "{odd[0]}". Give one capacity for each block.'
            )
        return {block: named[str(block)] for block in blocks}
    if all(not isinstance(block, str) and 0 <= block < len(capacity) for block in blocks):
        return dict(enumerate(capacity))
    if len(capacity) != len(blocks):
        raise secbench.InputError(
            f"capacity has {len(capacity)} numbers for {len(blocks)} blocks."
            " Give one number, or one for each block."
        )
    ordered = sorted(blocks, key=lambda block: (isinstance(block, str), block))
    return dict(zip(ordered, capacity, strict=True))
