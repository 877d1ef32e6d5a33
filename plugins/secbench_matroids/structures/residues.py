"""Exact linear algebra over the rationals, through several primes that fit a machine word.

A minor is zero if it is zero modulo primes whose product exceeds Hadamard's bound on it. So whole
vectors are independent over the rationals just when they are so modulo one of those primes.
"""

from collections.abc import Callable, Sequence
from functools import cache
from heapq import nlargest
from itertools import islice
from math import prod

import secbench
from secbench_matroids.fields import is_prime
from secbench_matroids.structures.tableaux import DENSE_PRIME

_MOST_PRIMES = 32  # each costs a copy of the matrix


def deciding_primes(columns: Sequence[dict[int, int]], rows: int) -> list[int]:
    """Return primes that do not all divide any non-zero minor, or [] if that takes too many.

    >>> len(deciding_primes([{0: 1, 1: 2}, {0: 3}], 2)), len(deciding_primes([{0: 10**10}], 1))
    (1, 2)
    """
    squared_lengths = (sum(entry * entry for entry in column.values()) for column in columns)
    squared_bound = prod(max(length, 1) for length in nlargest(rows, squared_lengths))
    for count in range(1, _MOST_PRIMES + 1):
        if prod(_primes()[:count]) ** 2 > squared_bound:
            return _primes()[:count]
    return []


@cache
def _primes() -> list[int]:
    return list(islice(filter(is_prime, range(DENSE_PRIME - 1, 1, -2)), _MOST_PRIMES))


class Residues(secbench.IndependentSet):
    """The same members in a tableau for each prime, for as long as they are independent in all."""

    def __init__(
        self,
        modular: Sequence[Callable[[], secbench.IndependentSet]],
        exact: Callable[[], secbench.IndependentSet],
    ) -> None:
        super().__init__()
        self._tableaux = [make() for make in modular]
        self._exact = exact
        self._members: set[int] = set()

    def can_add(self, e: int) -> bool:
        return any(tableau.can_add(e) for tableau in self._tableaux)

    def add(self, e: int) -> None:
        if not all(tableau.can_add(e) for tableau in self._tableaux):
            # One prime has gone astray, which is rare. Go on in long integers.
            self._tableaux = [self._exact()]
            for member in self._members:
                self._tableaux[0].add(member)
        for tableau in self._tableaux:
            tableau.add(e)
        self._members.add(e)

    def remove(self, e: int) -> None:
        for tableau in self._tableaux:
            tableau.remove(e)
        self._members.remove(e)

    def circuit(self, e: int) -> list[int]:
        return list({member for tableau in self._tableaux for member in tableau.circuit(e)})
