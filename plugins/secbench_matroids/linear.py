"""Linear matroids, in exact arithmetic."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from random import Random
from typing import TypeAlias

import secbench
from secbench_matroids import reshaping
from secbench_matroids.fields import Field, characteristic, integer_vector, reduced
from secbench_matroids.structures.binary_tableau import BinaryTableau
from secbench_matroids.structures.residues import Residues, deciding_primes
from secbench_matroids.structures.tableaux import (
    DENSE_PRIME,
    DENSE_ROWS,
    DenseTableau,
    SparseTableau,
)

Entry: TypeAlias = int | float | str | Fraction

_BITSET_ROWS = 16_384  # above this, the bitsets of a sparse matrix would be mostly zeros


class _Column(tuple[tuple[int, int], ...]):
    prime: int


@secbench.matroid("linear")
class LinearMatroid(secbench.Matroid):
    """Vectors over a prime field or the rationals; a set is independent if it is linearly so.

    `columns` holds a vector for each element: a list, or a table {row: entry} of its non-zeros.
    Entries count exactly as written, so 0.1 is one tenth and "1/3" one third.
    `game.structure(e)` holds the pairs (row, whole non-zero entry) of a multiple of e's vector.
    Its attribute `prime` is the field's size, or 0 for the rationals.

    >>> LinearMatroid([[1, 1, 0], [0, 1, 1], [1, 0, 1]], field=2).is_independent([0, 1, 2])
    False
    """

    def __init__(
        self,
        columns: Sequence[Sequence[Entry] | Mapping[int, Entry]],
        field: Field = "rationals",
    ) -> None:
        super().__init__(len(columns))
        self._prime = characteristic(field)
        vectors = _integer_vectors(columns, self._prime)
        # Rows of zeros are left out, so a sparse matrix costs no more than its entries.
        self._rows = sorted({row for vector in vectors for row in vector})
        number = {row: i for i, row in enumerate(self._rows)}
        self._columns = [{number[row]: v[row] for row in sorted(v)} for v in vectors]
        self._new_tableau = _tableau_maker(self._columns, len(self._rows), self._prime)

    def is_independent(self, elements: Sequence[int]) -> bool:
        if len(elements) > len(self._rows):
            return False
        in_bits = self._prime == 2 and len(self._rows) <= _BITSET_ROWS
        return self._eliminate_bits(elements) if in_bits else self._eliminate(elements)

    def reshaped(
        self, elements: reshaping.Elements, rng: Random, renumber: bool
    ) -> reshaping.Arguments:
        return reshaping.linear(self, elements, rng, renumber, self._prime)

    def independent_set(self) -> secbench.IndependentSet:
        return self._new_tableau()

    def structure(self, e: int) -> tuple[tuple[int, int], ...]:
        column = _Column([(self._rows[i], entry) for i, entry in self._columns[e].items()])
        column.prime = self._prime
        return column

    def _eliminate_bits(self, elements: Sequence[int]) -> bool:
        by_top: dict[int, int] = {}
        for e in elements:
            vector = sum([1 << i for i in self._columns[e]])
            while (top := vector.bit_length()) in by_top:
                vector ^= by_top[top]
            if not vector:
                return False
            by_top[top] = vector
        return True

    def _eliminate(self, elements: Sequence[int]) -> bool:
        by_top: dict[int, dict[int, int]] = {}
        for e in elements:
            vector = self._columns[e]
            while vector and (top := max(vector)) in by_top:
                other = by_top[top]
                combined = {i: other[top] * entry for i, entry in vector.items()}
                for i, entry in other.items():
                    combined[i] = combined.get(i, 0) - vector[top] * entry
                vector = reduced(combined, self._prime)
            if not vector:
                return False
            by_top[top] = vector
        return True


def _integer_vectors(
    columns: Sequence[Sequence[Entry] | Mapping[int, Entry]], prime: int
) -> list[dict[int, int]]:
    vectors, height = [], None
    for e, column in enumerate(columns):
        if not isinstance(column, Mapping):
            height = len(column) if height is None else height
            if len(column) != height:
                raise secbench.InputError(
                    f"the column of element {e} has {len(column)} entries, and those before it"
                    f" have {height}. Give all columns the same length."
                )
            column = dict(enumerate(column))
        try:
            vectors.append(integer_vector(column, prime))
        except secbench.InputError as error:
            raise secbench.InputError(f"the column of element {e}: {error}") from None
    return vectors


def _tableau_maker(
    columns: list[dict[int, int]], rows: int, prime: int
) -> Callable[[], secbench.IndependentSet]:
    start = array("i", accumulate(map(len, columns), initial=0))
    row = array("i", (i for column in columns for i in column))

    def modulo(p: int) -> Callable[[], secbench.IndependentSet]:
        value = array("i", (entry % p for column in columns for entry in column.values()))
        return partial(DenseTableau, start, row, value, rows, p)

    if prime == 2 and rows <= _BITSET_ROWS:
        return partial(BinaryTableau, start, row, rows)
    exactly = partial(SparseTableau, columns, prime)
    if prime >= DENSE_PRIME or rows > DENSE_ROWS:
        return exactly
    primes = [prime] if prime else deciding_primes(columns, rows)
    if len(primes) == 1:
        return modulo(primes[0])
    return partial(Residues, [modulo(p) for p in primes], exactly) if primes else exactly
