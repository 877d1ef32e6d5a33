"""The rank of a changing set in a tower of duals, truncations and sums.

A change at one level is a single change at the level below, so its cost is linear in the height.
"""

from array import array
from collections.abc import Callable, Sequence
from typing import Protocol

import secbench


class RankCounter(Protocol):
    """A set of elements, which starts empty or full, and its rank."""

    rank: int

    def toggle(self, e: int) -> int:
        """Put e into the set or take it out, and return the change in rank."""


class BasisCounter:
    """Counts the greedy basis of the set, in the order of the elements' numbers."""

    def __init__(self, matroid: secbench.Matroid, full: bool) -> None:
        self.rank = 0
        self._members: set[int] = set()
        self._spares: set[int] = set()
        self._set = matroid.independent_set()
        secbench.IndependentSet().share_reverse_order(self._set, array("d", range(matroid.n)))
        for e in range(matroid.n if full else 0):
            self.toggle(e)

    def toggle(self, e: int) -> int:
        before = self.rank
        if e in self._spares:
            self._unpark(e)
        elif e in self._members:
            self._leave(e)
            if (replacement := self._set.replacement(e)) >= 0:
                self._unpark(replacement)
                self._enter(replacement)
        elif (last := self._set.last_on_circuit(e)) < 0:
            self._enter(e)
        elif e < last:
            self._leave(last)
            self._enter(e)
            self._park(last)
        else:
            self._park(e)
        self.rank = len(self._members)
        return self.rank - before

    def _enter(self, e: int) -> None:
        self._set.add(e)
        self._members.add(e)

    def _leave(self, e: int) -> None:
        self._set.remove(e)
        self._members.remove(e)

    def _park(self, e: int) -> None:
        self._set.add_spare(e)
        self._spares.add(e)

    def _unpark(self, e: int) -> None:
        self._set.remove_spare(e)
        self._spares.remove(e)


class DualCounter:
    """r*(X) = |X| + r(E − X) − r(E), from a counter of the other elements in the original."""

    def __init__(self, others: RankCounter, n: int, full: bool, full_rank: int) -> None:
        self.rank = full_rank if full else 0
        self._others = others
        self._inside = bytearray([full]) * n

    def toggle(self, e: int) -> int:
        self._inside[e] ^= 1
        change = (1 if self._inside[e] else -1) + self._others.toggle(e)
        self.rank += change
        return change


class TruncationCounter:
    """The original's rank, up to a limit."""

    def __init__(self, inner: RankCounter, most: int) -> None:
        self.rank = min(inner.rank, most)
        self._inner, self._most = inner, most

    def toggle(self, e: int) -> int:
        self._inner.toggle(e)
        before, self.rank = self.rank, min(self._inner.rank, self._most)
        return self.rank - before


class SumCounter:
    """The sum of the parts' ranks. `locate` gives an element's part, and its number there."""

    def __init__(
        self, parts: Sequence[RankCounter], locate: Callable[[int], tuple[int, int]]
    ) -> None:
        self.rank = sum(part.rank for part in parts)
        self._parts, self._locate = parts, locate

    def toggle(self, e: int) -> int:
        part, own = self._locate(e)
        change = self._parts[part].toggle(own)
        self.rank += change
        return change


class CountedSet(secbench.IndependentSet):
    """The incremental structure over a counter that starts empty."""

    def __init__(self, counter: RankCounter) -> None:
        super().__init__()
        self._toggle = counter.toggle
        self._members: set[int] = set()

    def can_add(self, e: int) -> bool:
        self._toggle(e)
        return self._toggle(e) < 0

    def add(self, e: int) -> None:
        self._toggle(e)
        self._members.add(e)

    def remove(self, e: int) -> None:
        self._toggle(e)
        self._members.remove(e)

    def circuit(self, e: int) -> list[int]:
        self._toggle(e)
        circuit = []
        for member in self._members:
            if self._toggle(member) == 0:  # the others and e span it
                circuit.append(member)
            self._toggle(member)
        self._toggle(e)
        return circuit
