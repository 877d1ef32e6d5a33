"""Small matroids, given by their bases."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_matroids.subsets import Subset, in_braces, numbered

MOST_ELEMENTS = 256
MOST_BASES = 50_000


@secbench.matroid("bases")
class BasesMatroid(secbench.Matroid):
    """A small matroid given by all its bases; a set is independent if a basis holds it.

    The elements are the names in `groundset`, or else 0..n−1, or else those in the bases.

    >>> BasesMatroid(3, bases=[[0, 1], [0, 2]]).is_independent([1, 2])
    False
    """

    def __init__(
        self,
        n: Annotated[int, Interval(ge=0, le=MOST_ELEMENTS)] | None = None,
        bases: Sequence[Subset] = (),
        groundset: Subset | None = None,
    ) -> None:
        self._names, sets = numbered(bases, n, groundset, "basis")
        super().__init__(len(self._names))
        if self.n > MOST_ELEMENTS or len(bases) > MOST_BASES:
            raise secbench.InputError(
                f"the limits are {MOST_ELEMENTS} elements and {MOST_BASES:,} bases."
                " Write a larger matroid as a plugin, with its own is_independent."
            )
        if len(bases) == 0:
            raise secbench.InputError(
                "a matroid has a basis. Give bases; for rank 0, bases = [[]]."
            )
        # Bit i of holders[e] says whether basis i holds e.
        self._holders = [0] * self.n
        self._all = (1 << len(bases)) - 1
        for i, basis in enumerate(sets):
            if len(basis) != len(sets[0]):
                raise secbench.InputError(
                    f"this is no matroid: the bases {self._shown(sets[0])} and {self._shown(basis)}"
                    " differ in size. List the maximal independent sets only."
                )
            for e in basis:
                self._holders[e] |= 1 << i
        self._check_exchange(sets)

    def is_independent(self, elements: Sequence[int]) -> bool:
        return self.bases_holding(elements) != 0

    def independent_set(self) -> secbench.IndependentSet:
        return _Candidates(self)

    def element_name(self, e: int) -> str:
        return str(self._names[e])

    def bases_holding(self, elements: Iterable[int], among: int | None = None) -> int:
        """Return the bases that hold all these elements, as a bitset."""
        found = self._all if among is None else among
        for e in elements:
            found &= self._holders[e]
        return found

    def _check_exchange(self, bases: Sequence[Sequence[int]]) -> None:
        """The axiom says that every basis holds an element that completes B − x to a basis."""
        completions: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for i, basis in enumerate(bases):
            mask = sum(1 << e for e in basis)
            for x in basis:
                completions[mask ^ (1 << x)].setdefault(x, i)
        for completing in completions.values():
            met = 0
            for y in completing:
                met |= self._holders[y]
            if missed := self._all ^ met:
                x, i = next(iter(completing.items()))
                first, second = set(bases[i]), set(bases[(missed & -missed).bit_length() - 1])
                raise secbench.InputError(
                    f"this is no matroid: take {self._names[x]} out of the basis"
                    f" {self._shown(first)}, and no element of the basis {self._shown(second)} can"
                    " replace it. Add a basis such as"
                    f" {self._shown(first - {x} | {min(second - first)})}, or remove one of them."
                )

    def _shown(self, elements: Iterable[int]) -> str:
        return in_braces([self._names[e] for e in elements])


class _Candidates(secbench.IndependentSet):
    """Keeps the bases that hold all the members."""

    def __init__(self, matroid: BasesMatroid) -> None:
        super().__init__()
        self._holding = matroid.bases_holding
        self._members: list[int] = []
        self._candidates = self._holding(())

    def can_add(self, e: int) -> bool:
        return self._holding((e,), self._candidates) != 0

    def add(self, e: int) -> None:
        self._members.append(e)
        self._candidates = self._holding((e,), self._candidates)

    def remove(self, e: int) -> None:
        self._members.remove(e)
        self._candidates = self._holding(self._members)

    def circuit(self, e: int) -> list[int]:
        members, with_e = self._members, self._holding((e,))
        return [
            f
            for i, f in enumerate(members)
            if self._holding(members[:i] + members[i + 1 :], with_e)
        ]
