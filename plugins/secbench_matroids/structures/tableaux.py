"""The incremental structures of linear matroids (see also binary_tableau and residues).

Each keeps an invertible matrix T that sends every member to a multiple of a unit vector, whose row
the member owns. An element fits if T sends it to a vector with an entry in a row without an owner;
otherwise the owners of its entries are its circuit. Adding is one pivot, and removing frees a row.
"""

from array import array
from collections.abc import Sequence

import secbench
from secbench_matroids.structures.binary_tableau import BinaryTableau  # noqa: F401 (released here)

DENSE_ROWS = 128
DENSE_PRIME = 2**28  # so that a sum of DENSE_ROWS products fits in 63 bits


class DenseTableau(secbench.IndependentSet):
    """Over a prime below DENSE_PRIME, with at most DENSE_ROWS rows, in machine integers.

    Element e has the entries value[start[e]:start[e + 1]], in the rows row[start[e]:start[e + 1]].
    """

    def __init__(
        self, start: Sequence[int], row: Sequence[int], value: Sequence[int], rows: int, prime: int
    ) -> None:
        super().__init__()
        self._start, self._row, self._value = start, row, value
        self._rows, self._prime = rows, prime
        self._matrix = array("q", [0]) * (rows * rows)
        self._image = array("q", [0]) * rows
        self._owner = array("i", [-1]) * rows
        for i in range(self._rows):
            self._matrix[i * self._rows + i] = 1

    def can_add(self, e: int) -> bool:
        return self._free_row(e) >= 0

    def add(self, e: int) -> None:
        rows, pivot = self._rows, self._free_row(e)
        for i in range(rows):
            self._image[i] = self._entry(i, e)
        for i in range(rows):
            if i != pivot and self._image[i] != 0:
                for j in range(rows):
                    self._matrix[i * rows + j] = (
                        self._image[pivot] * self._matrix[i * rows + j]
                        + (self._prime - self._image[i]) * self._matrix[pivot * rows + j]
                    ) % self._prime
        self._owner[pivot] = e

    def remove(self, e: int) -> None:
        for i in range(self._rows):
            if self._owner[i] == e:
                self._owner[i] = -1

    def circuit(self, e: int) -> list[int]:
        return [self._owner[i] for i in range(self._rows) if self._entry(i, e) != 0]

    def _free_row(self, e: int) -> int:
        for i in range(self._rows):
            if self._owner[i] < 0 and self._entry(i, e) != 0:
                return i
        return -1

    def _entry(self, i: int, e: int) -> int:
        total = 0
        for k in range(self._start[e], self._start[e + 1]):
            total += self._matrix[i * self._rows + self._row[k]] * self._value[k]
        return total % self._prime


class SparseTableau(secbench.IndependentSet):
    """Over any prime, or the rationals (`prime` 0), with vectors as {row: non-zero integer}.

    Over the rationals the pivots are Bareiss's: every division is exact, and every entry of T is a
    minor of the matrix, so the numbers stay short.
    """

    def __init__(self, columns: Sequence[dict[int, int]], prime: int) -> None:
        super().__init__()
        self._columns = columns
        self._prime = prime
        self._changed: dict[int, dict[int, int]] = {}
        self._scale = 1  # any other column of T is this multiple of its unit vector
        self._owner: dict[int, int] = {}
        self._row_of: dict[int, int] = {}
        self._imaged = -1
        self._last_image: dict[int, int] = {}

    def can_add(self, e: int) -> bool:
        return not self._image(e).keys() <= self._owner.keys()

    def add(self, e: int) -> None:
        image = self._image(e)
        pivot = min(image.keys() - self._owner.keys())
        self._changed.setdefault(pivot, {pivot: self._scale})
        if self._prime:
            self._pivot_modulo(image, pivot)
        else:
            self._pivot_exactly(image, pivot)
        self._owner[pivot] = e
        self._row_of[e] = pivot
        self._imaged = -1

    def remove(self, e: int) -> None:
        del self._owner[self._row_of.pop(e)]

    def circuit(self, e: int) -> list[int]:
        return [self._owner[i] for i in self._image(e)]

    def _pivot_modulo(self, image: dict[int, int], pivot: int) -> None:
        inverse = pow(image[pivot], -1, self._prime)
        for column in self._changed.values():
            if factor := column.get(pivot, 0) * inverse % self._prime:
                for i, entry in image.items():
                    if i != pivot:
                        column[i] = (column.get(i, 0) - factor * entry) % self._prime

    def _pivot_exactly(self, image: dict[int, int], pivot: int) -> None:
        old, new = self._scale, image[pivot]
        for j, column in self._changed.items():
            factor = column.get(pivot, 0)
            if factor == 0 and old == new:
                continue
            combined = {i: new * entry for i, entry in column.items()}
            if factor:
                for i, entry in image.items():
                    combined[i] = combined.get(i, 0) - factor * entry
                combined[pivot] = factor * old
            self._changed[j] = {i: entry // old for i, entry in combined.items() if entry}
        self._scale = new

    def _image(self, e: int) -> dict[int, int]:
        if self._imaged != e:
            total: dict[int, int] = {}
            for j, factor in self._columns[e].items():
                for i, entry in (self._changed.get(j) or {j: self._scale}).items():
                    total[i] = total.get(i, 0) + factor * entry
            if self._prime:
                total = {i: entry % self._prime for i, entry in total.items()}
            self._last_image = {i: entry for i, entry in total.items() if entry}
            self._imaged = e
        return self._last_image
