"""The incremental structure of a truncation."""

import secbench
from secbench_matroids.structures.block_heaps import BlockHeaps, Blocks


class TruncatedSet(secbench.IndependentSet):
    """The same members in the original matroid's set and in a uniform matroid's.

    The spares are cut in two by scan order. The early ones are spanned in the original, whose set
    has them as its spares. The late ones, which may lack only room, are the uniform set's spares.
    """

    def __init__(self, of: secbench.Matroid, one_block: Blocks) -> None:
        super().__init__()
        self._inner = of.independent_set()
        self._uniform = BlockHeaps(one_block)
        self._early = BlockHeaps(one_block)  # serves only as a heap of the early spares
        self._is_started = False

    def can_add(self, e: int) -> bool:
        self._start()
        return self._uniform.can_add(e) and self._inner.can_add(e)

    def add(self, e: int) -> None:
        self._start()
        self._inner.add(e)
        self._uniform.add(e)

    def remove(self, e: int) -> None:
        self._inner.remove(e)
        self._uniform.remove(e)

    def circuit(self, e: int) -> list[int]:
        self._start()
        return self._uniform.circuit(e) if self._inner.can_add(e) else self._inner.circuit(e)

    def last_on_circuit(self, e: int) -> int:
        self._start()
        last = self._inner.last_on_circuit(e)
        return self._uniform.last_on_circuit(e) if last < 0 else last

    def add_spare(self, e: int) -> None:
        self._start()
        if self._is_late(e):
            self._uniform.add_spare(e)
        elif self._inner.can_add(e):
            # If e was a member until now, the early spares after it may have depended on it.
            while (last := self._early.last_member(e)) >= 0 and self.before(e, last):
                self._remove_early(last)
                self._uniform.add_spare(last)
            self._uniform.add_spare(e)
        else:
            self._add_early(e)

    def remove_spare(self, e: int) -> None:
        if self._is_late(e):
            self._uniform.remove_spare(e)
        else:
            self._remove_early(e)

    def replacement(self, removed: int) -> int:
        if (first := self._inner.replacement(removed)) >= 0:
            return first
        while (first := self._uniform.first_spare(removed)) >= 0 and not self._inner.can_add(first):
            self._uniform.remove_spare(first)
            self._add_early(first)
        return first

    def _start(self) -> None:
        """Pass the scan order on at first use, when it is known."""
        if not self._is_started:
            self._is_started = True
            for inner in (self._inner, self._uniform, self._early):
                self.share_order(inner)

    def _is_late(self, e: int) -> bool:
        first = self._uniform.first_spare(e)
        return first == e or (first >= 0 and self.before(first, e))

    def _add_early(self, e: int) -> None:
        self._inner.add_spare(e)
        self._early.add(e)

    def _remove_early(self, e: int) -> None:
        self._inner.remove_spare(e)
        self._early.remove(e)
