# cython: wraparound=False
"""The incremental structure of uniform and partition matroids: O(log n) a step."""

from array import array
from collections.abc import Sequence
from typing import Any

import secbench


class Blocks:
    """Each element's block, and each block's capacity and stretch in an array of all elements."""

    def __init__(self, block_of: Sequence[int], capacities: Sequence[int]) -> None:
        self._arguments = (block_of, capacities)
        self.n = len(block_of)
        self.count = len(capacities)
        self.block_of = array("i", block_of)
        self.index_order = array("d", range(self.n))  # the scan order until the engine sets one
        self.capacity = array("i", capacities)
        self.start = array("i", [0]) * (self.count + 1)
        for e in range(self.n):
            self.start[self.block_of[e] + 1] += 1
        for block in range(self.count):
            self.start[block + 1] += self.start[block]

    def __reduce__(self) -> tuple[Any, ...]:
        return Blocks, self._arguments


class BlockHeaps(secbench.IndependentSet):
    """Two heaps a block: its members with the last on top, and its spares with the first on top.

    Heap 2b holds the members of block b and grows up from the start of the block's stretch. Heap
    2b + 1 holds its spares and grows down from the end.
    """

    def __init__(self, blocks: Blocks) -> None:
        super().__init__()
        self._blocks = blocks
        self.scan_keys = self._blocks.index_order
        self._sizes = array("i", [0]) * (2 * self._blocks.count)
        # A set that only grows, like the accepted one, needs counts alone. So the heaps wait.
        self._waiting: list[int] | None = []

    def can_add(self, e: int) -> bool:
        block = self._block(e)
        return self._sizes[2 * block] < self._blocks.capacity[block]

    def add(self, e: int) -> None:
        if self._waiting is None:
            self._push(2 * self._block(e), e)
        else:
            self._sizes[2 * self._block(e)] += 1
            self._waiting.append(e)

    def remove(self, e: int) -> None:
        self._pull(self._heap(e, 0), e)

    def circuit(self, e: int) -> list[int]:
        heap = self._heap(e, 0)
        return [self._slots[self._slot(heap, i)] for i in range(self._sizes[heap])]

    def last_on_circuit(self, e: int) -> int:
        if self.can_add(e):
            return -1
        last = self.last_member(e)
        return e if last < 0 else last

    def last_member(self, e: int) -> int:
        """Return the last member in e's block, or -1."""
        return self._top(self._heap(e, 0))

    def first_spare(self, e: int) -> int:
        """Return the first spare in e's block, or -1."""
        return self._top(self._heap(e, 1))

    def add_spare(self, e: int) -> None:
        self._push(self._heap(e, 1), e)

    def remove_spare(self, e: int) -> None:
        self._pull(self._heap(e, 1), e)

    def replacement(self, removed: int) -> int:
        return self.first_spare(removed)

    def _top(self, heap: int) -> int:
        return self._slots[self._slot(heap, 0)] if self._sizes[heap] else -1

    def _block(self, e: int) -> int:
        return self._blocks.block_of[e] if self._blocks.count > 1 else 0

    def _heap(self, e: int, of_spares: int) -> int:
        """Return the number of a heap of e's block, and build the heaps if they are still due."""
        if self._waiting is not None:
            waiting, self._waiting = self._waiting, None
            self._slots = array("i", [0]) * self._blocks.n
            # A slot's key, signed so that the least is on top. Kept here, it spares a cache miss.
            self._depths = array("d", [0.0]) * self._blocks.n
            self._index_of = array("i", [0]) * self._blocks.n
            self._sizes = array("i", [0]) * (2 * self._blocks.count)
            for member in reversed(waiting):  # after a greedy scan, this order needs no sifting
                self.add(member)
        return 2 * self._block(e) + of_spares

    def _slot(self, heap: int, i: int) -> int:
        if heap & 1:
            return self._blocks.start[(heap >> 1) + 1] - 1 - i
        return self._blocks.start[heap >> 1] + i

    def _push(self, heap: int, e: int) -> None:
        self._sizes[heap] += 1
        key = self.scan_keys[e]
        self._settle(heap, self._sizes[heap] - 1, e, key if heap & 1 else -key)

    def _pull(self, heap: int, e: int) -> None:
        self._sizes[heap] -= 1
        end = self._slot(heap, self._sizes[heap])
        if self._slots[end] != e:
            self._settle(heap, self._index_of[e], self._slots[end], self._depths[end])

    def _settle(self, heap: int, i: int, e: int, depth: float) -> None:
        """Put e into the hole at index i, and move it up or down to where it belongs."""
        top, step, size = self._slot(heap, 0), -1 if heap & 1 else 1, self._sizes[heap]
        while i > 0:
            other = top + step * ((i - 1) >> 1)
            if depth > self._depths[other] or (
                depth == self._depths[other] and self._wins_tie(heap, self._slots[other], e)
            ):
                break
            self._put(top + step * i, i, self._slots[other], self._depths[other])
            i = (i - 1) >> 1
        while 2 * i + 1 < size:
            child = 2 * i + 1
            other = top + step * child
            if child + 1 < size:
                if self._depths[other + step] == self._depths[other]:
                    child += self._wins_tie(heap, self._slots[other + step], self._slots[other])
                else:
                    child += self._depths[other + step] < self._depths[other]
                other = top + step * child
            if depth < self._depths[other] or (
                depth == self._depths[other] and self._wins_tie(heap, e, self._slots[other])
            ):
                break
            self._put(top + step * i, i, self._slots[other], self._depths[other])
            i = child
        self._put(top + step * i, i, e, depth)

    def _wins_tie(self, heap: int, a: int, b: int) -> bool:
        return self.before(a, b) if heap & 1 else self.before(b, a)

    def _put(self, slot: int, i: int, e: int, depth: float) -> None:
        self._slots[slot] = e
        self._depths[slot] = depth
        self._index_of[e] = i
