"""Small matroids, given by their circuits."""

from collections.abc import Iterable, Sequence
from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_matroids.bases import MOST_ELEMENTS
from secbench_matroids.subsets import Subset, in_braces, numbered

MOST_CIRCUITS = 2_000


@secbench.matroid("circuits")
class CircuitsMatroid(secbench.Matroid):
    """A small matroid given by all its circuits; a set is independent if it holds none of them.

    The elements are the names in `groundset`, or else 0..n−1, or else those in the circuits.

    >>> CircuitsMatroid(["abc"], groundset="abcd").is_independent([0, 1, 3])
    True
    """

    def __init__(
        self,
        circuits: Sequence[Subset],
        n: Annotated[int, Interval(ge=0, le=MOST_ELEMENTS)] | None = None,
        groundset: Subset | None = None,
    ) -> None:
        self._names, sets = numbered(circuits, n, groundset, "circuit")
        super().__init__(len(self._names))
        if self.n > MOST_ELEMENTS or len(sets) > MOST_CIRCUITS:
            raise secbench.InputError(
                f"the limits are {MOST_ELEMENTS} elements and {MOST_CIRCUITS:,} circuits."
                " Write a larger matroid as a plugin, with its own is_independent."
            )
        if [] in sets:
            raise secbench.InputError(
                "the empty set is no circuit. For a matroid without any, write circuits = []."
            )
        self._circuits = list(dict.fromkeys(map(_as_bits, sets)))
        # Bit i of holders[e] says whether circuit i holds e.
        self._holders = [
            _as_bits(i for i, circuit in enumerate(self._circuits) if circuit >> e & 1)
            for e in range(self.n)
        ]
        self._check_axioms()

    def is_independent(self, elements: Sequence[int]) -> bool:
        return not self._circuits_within(_as_bits(elements))

    def independent_set(self) -> secbench.IndependentSet:
        return _Members(self)

    def element_name(self, e: int) -> str:
        return str(self._names[e])

    def circuit_within(self, elements: int) -> int:
        """Return a circuit among these elements, or 0. Both sets are bitsets."""
        within = self._circuits_within(elements)
        return self._circuits[within.bit_length() - 1] if within else 0

    def _circuits_within(self, elements: int) -> int:
        within = (1 << len(self._circuits)) - 1
        for e, holders in enumerate(self._holders):
            if not elements >> e & 1:
                within &= ~holders
        return within

    def _check_axioms(self) -> None:
        """No circuit holds another, and two that share e have a third in their union without e."""
        unions = set()
        for i, first in enumerate(self._circuits):
            for second in self._circuits[:i]:
                if (union := first | second) in (first, second):
                    raise secbench.InputError(
                        f"this is no matroid: the circuit {self._shown(union)} holds the circuit"
                        f" {self._shown(first & second)}. List the minimal dependent sets only."
                    )
                if first & second and union not in unions:
                    unions.add(union)
                    self._check_elimination(first, second)

    def _check_elimination(self, first: int, second: int) -> None:
        within = self._circuits_within(first | second)
        for e in _from_bits(first & second):
            if not within & ~self._holders[e]:
                raise secbench.InputError(
                    f"this is no matroid: the circuits {self._shown(first)} and"
                    f" {self._shown(second)} share {self._names[e]}, so"
                    f" {self._shown((first | second) ^ 1 << e)} must hold a circuit, and it holds"
                    " none. List all the circuits."
                )

    def _shown(self, elements: int) -> str:
        return in_braces([self._names[e] for e in _from_bits(elements)])


class _Members(secbench.IndependentSet):
    """Keeps the members as a bitset."""

    def __init__(self, matroid: CircuitsMatroid) -> None:
        super().__init__()
        self._circuit_within = matroid.circuit_within
        self._members = 0

    def can_add(self, e: int) -> bool:
        return not self._circuit_within(self._members | _as_bits([e]))

    def add(self, e: int) -> None:
        self._members |= _as_bits([e])

    def remove(self, e: int) -> None:
        self._members &= ~_as_bits([e])

    def circuit(self, e: int) -> list[int]:
        return _from_bits(self._circuit_within(self._members | _as_bits([e])) & self._members)


def _as_bits(numbers: Iterable[int]) -> int:
    return sum(1 << int(number) for number in numbers)


def _from_bits(bits: int) -> list[int]:
    return [number for number in range(bits.bit_length()) if bits >> number & 1]
