"""The direct sum of any matroids."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

import secbench


@secbench.matroid("direct-sum")
class DirectSum(secbench.Matroid):
    """The `parts` side by side, numbered one after another; each constrains its own elements.

    >>> from secbench_matroids.uniform import UniformMatroid
    >>> DirectSum([UniformMatroid(2, 1), UniformMatroid(2, 1)]).is_independent([1, 2])
    True
    """

    def __init__(self, parts: list[secbench.Matroid]) -> None:
        self._parts = list(parts)
        self._offsets = list(accumulate((part.n for part in parts), initial=0))
        super().__init__(self._offsets[-1])

    def is_independent(self, elements: Sequence[int]) -> bool:
        shares = defaultdict(list)
        for e in elements:
            part, own = _locate(self._offsets, e)
            shares[part].append(own)
        return all(self._parts[part].is_independent(share) for part, share in shares.items())

    def independent_set(self) -> secbench.IndependentSet:
        return _SideBySide([part.independent_set() for part in self._parts], self._offsets)

    def element_name(self, e: int) -> str:
        part, own = _locate(self._offsets, e)
        return f"{self._parts[part].element_name(own)} (part {part + 1})"


def _locate(offsets: list[int], e: int) -> tuple[int, int]:
    """Return e's part, and its number there."""
    part = bisect_right(offsets, e) - 1
    return part, e - offsets[part]


class _SideBySide(secbench.IndependentSet):
    def __init__(self, sets: list[secbench.IndependentSet], offsets: list[int]) -> None:
        super().__init__()
        self._sets = sets
        self._offsets = offsets

    def can_add(self, e: int) -> bool:
        part, own = _locate(self._offsets, e)
        return self._sets[part].can_add(own)

    def add(self, e: int) -> None:
        part, own = _locate(self._offsets, e)
        self._sets[part].add(own)

    def remove(self, e: int) -> None:
        part, own = _locate(self._offsets, e)
        self._sets[part].remove(own)

    def circuit(self, e: int) -> list[int]:
        part, own = _locate(self._offsets, e)
        return [self._offsets[part] + member for member in self._sets[part].circuit(own)]
