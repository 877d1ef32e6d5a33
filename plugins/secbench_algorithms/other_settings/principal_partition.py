"""The principal minors of a matroid, found exactly.

The density of a set is its size over its rank. The first principal minor is the largest densest
set; the next is the same in what remains once that is contracted, and so on.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from heapq import heappop, heappush
from math import inf
from typing import Any, NamedTuple, Protocol

import secbench

MOST_ELEMENTS = 3000  # time and memory can grow as the square of this


class KeyedSet(Protocol):
    """An independent set with a key for each member, such as `game.matroid.basis()`."""

    def add(self, e: Any, key: float) -> object: ...

    def remove(self, e: Any) -> object: ...

    def last_on_circuit(self, e: Any) -> Any:
        """Return the member of the greatest key on e's circuit, or None if e fits."""


class Minor(NamedTuple):
    """Some elements, after the contraction of the independent set `contracted`."""

    elements: list[Any]
    basis: list[Any]
    contracted: list[Any]


def principal_partition(non_loops: Sequence[Any], new_set: Callable[[], KeyedSet]) -> list[Minor]:
    """Return the principal minors, densest first."""
    minors: list[Minor] = []
    contracted: list[Any] = []
    waiting = [list(non_loops)] if non_loops else []
    while waiting:
        elements = waiting.pop()
        minor = Minor(elements, _fill(new_set(), contracted, elements, len(elements)), contracted)
        if dense := _dense_part(minor, new_set):
            waiting += [[e for e in elements if e not in dense], sorted(dense)]
            continue
        contracted = contracted + minor.basis
        if minors and _sparsity(last := minors[-1]) == _sparsity(minor):  # a tie split them
            minors[-1] = Minor(last.elements + elements, last.basis + minor.basis, last.contracted)
        else:
            minors.append(minor)
    return minors


def is_uniformly_dense(matroid: secbench.Matroid, non_loops: list[int]) -> bool:
    """Say whether the matroid has only one principal minor."""
    new_set = partial(_MatroidSet, matroid)
    whole = Minor(non_loops, _fill(new_set(), [], non_loops, len(non_loops)), [])
    return not (non_loops and _dense_part(whole, new_set))


class _MatroidSet:
    """A KeyedSet on an instance's own matroid, for use outside a game."""

    def __init__(self, matroid: secbench.Matroid) -> None:
        self._members = matroid.independent_set()
        self._keys: dict[int, float] = {}

    def add(self, e: int, key: float) -> None:
        self._members.add(e)
        self._keys[e] = key

    def remove(self, e: int) -> None:
        self._members.remove(e)

    def last_on_circuit(self, e: int) -> int | None:
        if self._members.can_add(e):
            return None
        return max((f for f in self._members.circuit(e) if f != e), key=self._keys.__getitem__)


def _sparsity(minor: Minor) -> Fraction:
    return Fraction(len(minor.basis), len(minor.elements))


def _fill(into: KeyedSet, contracted: list[Any], elements: list[Any], most: int) -> list[Any]:
    """Add `contracted`, then up to `most` of the elements that fit. Return those."""
    for e in contracted:
        into.add(e, -inf)
    added: list[Any] = []
    for e in elements:
        if len(added) < most and into.last_on_circuit(e) is None:
            into.add(e, 0)
            added.append(e)
    return added


def _dense_part(minor: Minor, new_set: Callable[[], KeyedSet]) -> set[Any]:
    """Return the first few principal minors of a minor, or nothing if it is uniformly dense."""
    # Every share gives a valid split, and one with a small denominator gives it far sooner.
    exact = _sparsity(minor)
    for share in dict.fromkeys([exact.limit_denominator(12), exact.limit_denominator(100), exact]):
        if 0 < len(dense := _uncoverable(minor, share, new_set)) < len(minor.elements):
            return dense
    return set()


def _uncoverable(minor: Minor, share: Fraction, new_set: Callable[[], KeyedSet]) -> set[Any]:
    """Return a set X with the greatest share × |X| − rank(X).

    It tries to choose bases so that each element is in that share of them, by Frank and Miklós's
    push-relabel method: an element that is in too few takes the place of one on a lower level, or
    else rises. Once a level is empty, no exchange can ever help those above it.
    """
    wanted, load = share.numerator, Counter[Any]()
    bases = []
    for _ in range(share.denominator):
        basis, least_used_first = new_set(), sorted(minor.elements, key=load.__getitem__)
        members = set(_fill(basis, minor.contracted, least_used_first, len(minor.basis)))
        bases.append((basis, members))
        load.update(members)

    level = dict.fromkeys(minor.elements, 0)
    population = Counter(level.values())
    short = sorted((0, e) for e in minor.elements if load[e] < wanted)
    while short:
        _, e = heappop(short)
        for basis, members in bases if level[e] else ():
            if e not in members and level[f := basis.last_on_circuit(e)] < level[e]:
                basis.remove(f)
                basis.add(e, -level[e])
                members ^= {e, f}
                load.update({e: 1, f: -1})
                if load[f] == wanted - 1:
                    heappush(short, (level[f], f))
                if load[e] == wanted:
                    break
        else:
            left = level[e]
            level[e] += 1
            population.update({left: -1, left + 1: 1})
            if not population[left]:
                return {f for f in level if level[f] > left}
            for basis, members in bases:
                if e in members:
                    basis.remove(e)
                    basis.add(e, -level[e])
            heappush(short, (level[e], e))
    return set()
