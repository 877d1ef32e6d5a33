"""The dual of any matroid."""

from array import array
from collections.abc import Iterable, Sequence

import secbench
from secbench_matroids.direct_sum import DirectSum
from secbench_matroids.structures import rank_counters
from secbench_matroids.structures.dual_set import DualSet
from secbench_matroids.truncation import TruncatedMatroid

# A step of a DualSet is several steps of the set below, so a stack of them takes exponential time.
_MOST_STACKED_SETS = 2


@secbench.matroid("dual")
class DualMatroid(secbench.Matroid):
    """A set is independent if the other elements span `of`. A graph's dual is cographic.

    >>> from secbench_matroids.graphic import GraphicMatroid
    >>> DualMatroid(of=GraphicMatroid([(0, 1), (1, 2), (0, 2)])).is_independent([0, 1])
    False
    """

    def __init__(self, of: secbench.Matroid) -> None:
        super().__init__(of.n)
        self._of = of
        self._basis = _scan(of, range(of.n), of.n)
        self._index_order = array("d", range(of.n))
        self._stacked = (
            _stacked_duals(of._of) if type(of) is DualMatroid else 1 + _stacked_duals(of)
        )

    def is_independent(self, elements: Sequence[int]) -> bool:
        taken, rank = set(elements), len(self._basis)
        others = (e for e in range(self.n) if e not in taken)
        return len(taken) <= self.n - rank and len(_scan(self._of, others, rank)) == rank

    def independent_set(self) -> secbench.IndependentSet:
        if type(self._of) is DualMatroid:
            return self._of._of.independent_set()
        if self._stacked > _MOST_STACKED_SETS:
            return rank_counters.CountedSet(self._counter(full=False))
        return DualSet(self._of, self._basis, self._index_order)

    def element_name(self, e: int) -> str:
        return self._of.element_name(e)

    def _counter(self, full: bool) -> rank_counters.RankCounter:
        others = _counter_of(self._of, not full)
        return rank_counters.DualCounter(others, self.n, full, self.n - len(self._basis))


def _stacked_duals(matroid: secbench.Matroid) -> int:
    """Return the most duals that lie one within another here, less the pairs that cancel."""
    if type(matroid) is DualMatroid:  # a subclass may have other independent sets
        return matroid._stacked
    if type(matroid) is TruncatedMatroid:
        return _stacked_duals(matroid._of)
    if type(matroid) is DirectSum:
        return max(map(_stacked_duals, matroid._parts), default=0)
    return 0


def _counter_of(matroid: secbench.Matroid, full: bool) -> rank_counters.RankCounter:
    if type(matroid) is DualMatroid:
        return matroid._counter(full)
    if type(matroid) is TruncatedMatroid:
        return rank_counters.TruncationCounter(_counter_of(matroid._of, full), matroid._most)
    if type(matroid) is DirectSum:
        parts = [_counter_of(part, full) for part in matroid._parts]
        return rank_counters.SumCounter(parts, matroid._locate)
    return rank_counters.BasisCounter(matroid, full)


def _scan(matroid: secbench.Matroid, elements: Iterable[int], most: int) -> list[int]:
    """Return a maximal independent subset, stopping early at `most` elements."""
    inner = matroid.independent_set()
    kept: list[int] = []
    for e in elements:
        if len(kept) == most:
            break
        if inner.can_add(e):
            inner.add(e)
            kept.append(e)
    return kept
