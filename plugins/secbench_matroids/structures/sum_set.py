"""The incremental structure of a direct sum."""

from collections.abc import Sequence

import secbench


class SumSet(secbench.IndependentSet):
    """A set for each part, made when the part is first used. Part i starts at offsets[i]."""

    def __init__(
        self, parts: list[secbench.Matroid], part_of: Sequence[int], offsets: list[int]
    ) -> None:
        super().__init__()
        self._parts, self._part_of, self._offsets = parts, part_of, offsets
        self._sets: list[secbench.IndependentSet | None] = [None] * len(parts)

    def can_add(self, e: int) -> bool:
        return self._set(e).can_add(e - self._first(e))

    def add(self, e: int) -> None:
        self._set(e).add(e - self._first(e))

    def remove(self, e: int) -> None:
        self._set(e).remove(e - self._first(e))

    def circuit(self, e: int) -> list[int]:
        first = self._first(e)
        return [first + member for member in self._set(e).circuit(e - first)]

    def last_on_circuit(self, e: int) -> int:
        first = self._first(e)
        last = self._set(e).last_on_circuit(e - first)
        return -1 if last < 0 else first + last

    def add_spare(self, e: int) -> None:
        self._set(e).add_spare(e - self._first(e))

    def remove_spare(self, e: int) -> None:
        self._set(e).remove_spare(e - self._first(e))

    def replacement(self, removed: int) -> int:
        first = self._first(removed)
        found = self._set(removed).replacement(removed - first)
        return -1 if found < 0 else first + found

    def _first(self, e: int) -> int:
        return self._offsets[self._part_of[e]]

    def _set(self, e: int) -> secbench.IndependentSet:
        part = self._part_of[e]
        inner = self._sets[part]
        if inner is None:
            inner = self._sets[part] = self._parts[part].independent_set()
            self.share_order(inner, self._offsets[part], self._offsets[part + 1])
        return inner
