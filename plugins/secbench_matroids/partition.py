"""Partition matroids."""

from array import array
from collections import Counter
from collections.abc import Sequence
from numbers import Integral
from typing import Annotated

from pydantic import BeforeValidator

import secbench
from secbench_matroids import reshaping
from secbench_matroids.structures.block_heaps import BlockHeaps, Blocks


def _not_listed_by_block(blocks: object) -> object:
    """Refuse lists of elements, which would otherwise pass for an axis of several matroids."""
    if isinstance(blocks, list) and all(isinstance(block, list) for block in blocks):
        entries = [entry for block in blocks for entry in block]
        is_flat = all(isinstance(entry, int | str) for entry in entries)
        if entries and is_flat and len(set(entries)) == len(entries):
            raise secbench.InputError(
                "this seems to list the elements of each block, but blocks takes the block of each"
                " element. For two blocks of three, write blocks = [0, 0, 0, 1, 1, 1]. If you mean"
                " a matroid for each list, give each list an [[instances]] table of its own."
            )
    return blocks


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
        self,
        blocks: Annotated[Sequence[int | str], BeforeValidator(_not_listed_by_block)],
        capacity: int | list[int] | dict[str, int] = 1,
    ) -> None:
        _not_listed_by_block(blocks)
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
