"""Laminar matroids."""

from array import array
from collections import Counter
from collections.abc import Sequence
from numbers import Integral
from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_matroids import reshaping
from secbench_matroids.structures.nested_counts import NestedCounts, SetTree
from secbench_matroids.subsets import check_subsets, in_braces


@secbench.matroid("laminar")
class LaminarMatroid(secbench.Matroid):
    """Nested or disjoint sets of elements, each with a capacity that a set must keep to.

    `capacities` is one number, or one for each set. An element in no set is never constrained.
    `game.structure(e)` holds (set number, capacity) for the sets around e, innermost first.

    >>> LaminarMatroid(4, sets=[[0, 1], [0, 1, 2, 3]], capacities=[1, 2]).is_independent([0, 1])
    False
    """

    def __init__(
        self,
        n: Annotated[int, Interval(ge=0, le=secbench.MAX_ELEMENTS)],
        sets: Sequence[Sequence[int]],
        capacities: int | list[int],
    ) -> None:
        super().__init__(n)
        if isinstance(capacities, int | Integral):
            capacities = [int(capacities)] * len(sets)
        if len(capacities) != len(sets):
            raise secbench.InputError(
                f"{len(capacities)} capacities for {len(sets)} sets."
                " Give one number, or one for each set."
            )
        check_subsets(sets, n, "set")
        for number, capacity in enumerate(capacities, 1):
            if capacity < 0:
                raise secbench.InputError(f"set {number} has capacity {capacity}. Use 0 or more.")
        self._capacities = list(capacities)
        self._innermost = array("i", [-1]) * n
        self._parent = array("i", [-1]) * len(sets)
        for s in sorted(range(len(sets)), key=lambda s: -len(sets[s])):
            self._nest(s, sets)
        self._tree = SetTree(self._innermost, self._parent, [min(c, n) for c in capacities])

    def is_independent(self, elements: Sequence[int]) -> bool:
        used = Counter([s for e in elements for s in self._around(e)])
        return all(count <= self._capacities[s] for s, count in used.items())

    reshaped = reshaping.laminar

    def independent_set(self) -> secbench.IndependentSet:
        return NestedCounts(self._tree)

    def structure(self, e: int) -> tuple[tuple[int, int], ...]:
        return tuple((s, self._capacities[s]) for s in self._around(e))

    def _around(self, e: int) -> list[int]:
        chain, s = [], self._innermost[e]
        while s >= 0:
            chain.append(s)
            s = self._parent[s]
        return chain

    def _nest(self, s: int, sets: Sequence[Sequence[int]]) -> None:
        """Hang a set under the sets placed so far, none of which is smaller."""
        homes = {self._innermost[e] for e in sets[s]}
        if len(homes) > 1:
            # The smallest of them cannot hold all of s. Of equal sizes, the later is the inner.
            other = min(homes - {-1}, key=lambda home: (len(sets[home]), -home))
            a, b = sorted((s, other))
            raise secbench.InputError(
                f"set {a + 1} {in_braces(sets[a])} and set {b + 1} {in_braces(sets[b])} cross:"
                f" they share {in_braces(set(sets[a]) & set(sets[b]))}, and neither holds the"
                " other. Make them nested or disjoint."
            )
        self._parent[s] = homes.pop() if homes else -1
        for e in sets[s]:
            self._innermost[e] = s
