"""The direct sum of any matroids."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

import secbench
from secbench_matroids.structures.sum_set import SumSet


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
        self._part_of = array("i", (i for i, part in enumerate(parts) for _ in range(part.n)))

    def is_independent(self, elements: Sequence[int]) -> bool:
        shares = defaultdict(list)
        for e in elements:
            part, own = self._locate(e)
            shares[part].append(own)
        return all(self._parts[part].is_independent(share) for part, share in shares.items())

    def independent_set(self) -> secbench.IndependentSet:
        return SumSet(self._parts, self._part_of, self._offsets)

    def element_name(self, e: int) -> str:
        part, own = self._locate(e)
        return f"{self._parts[part].element_name(own)} (part {part + 1})"

    def _locate(self, e: int) -> tuple[int, int]:
        """Return e's part, and its number there."""
        part = self._part_of[e]
        return part, e - self._offsets[part]
