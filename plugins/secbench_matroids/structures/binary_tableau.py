# cython: wraparound=False
"""The tableau over GF(2), in 64-bit words. The module `tableaux` explains the matrix T."""

from array import array
from collections.abc import Sequence

import secbench

_ONE = 1  # 64 bits wide once compiled


class BinaryTableau(secbench.IndependentSet):
    """Element e has its ones in the rows row[start[e]:start[e + 1]].

    Only the columns of T that have left the identity are stored, column j from word _stored_at[j].
    """

    def __init__(self, start: Sequence[int], row: Sequence[int], rows: int) -> None:
        super().__init__()
        self._start, self._row = start, row
        self._words = (rows + 63) >> 6
        self._stored_at = array("i", [-1]) * rows
        self._store = array("Q", [0]) * (64 * self._words)
        self._used = 0
        self._owner = array("i", [-1]) * rows
        self._owned = array("Q", [0]) * self._words
        self._row_of: dict[int, int] = {}
        self._image = array("Q", [0]) * self._words
        self._imaged = -1

    def can_add(self, e: int) -> bool:
        return self._free_row(e) >= 0

    def add(self, e: int) -> None:
        pivot = self._free_row(e)
        word, bit = pivot >> 6, _ONE << (pivot & 63)
        if self._stored_at[pivot] < 0:
            self._store_column(pivot)
        self._image[word] ^= bit
        at = 0
        while at < self._used:
            if self._store[at + word] & bit:
                for w in range(self._words):
                    self._store[at + w] ^= self._image[w]
            at += self._words
        self._imaged = -1
        self._owner[pivot] = e
        self._row_of[e] = pivot
        self._owned[word] |= bit

    def remove(self, e: int) -> None:
        i = self._row_of.pop(e)
        self._owned[i >> 6] ^= _ONE << (i & 63)

    def circuit(self, e: int) -> list[int]:
        self._take_image(e)
        members = []
        for w in range(self._words):
            bits = self._image[w]
            while bits:
                members.append(self._owner[64 * w + _lowest(bits)])
                bits &= bits - _ONE
        return members

    def _free_row(self, e: int) -> int:
        self._take_image(e)
        for w in range(self._words):
            bits = self._image[w] & ~self._owned[w]
            if bits:
                return 64 * w + _lowest(bits)
        return -1

    def _take_image(self, e: int) -> None:
        if self._imaged == e:
            return
        self._imaged = e
        for w in range(self._words):
            self._image[w] = 0
        for k in range(self._start[e], self._start[e + 1]):
            j = self._row[k]
            at = self._stored_at[j]
            if at < 0:
                self._image[j >> 6] ^= _ONE << (j & 63)
            else:
                for w in range(self._words):
                    self._image[w] ^= self._store[at + w]

    def _store_column(self, j: int) -> None:
        if self._used == len(self._store):
            full = self._store
            self._store = array("Q", [0]) * (2 * self._used)
            self._store[: self._used] = full
        self._stored_at[j] = self._used
        self._store[self._used + (j >> 6)] = _ONE << (j & 63)
        self._used += self._words


# The powers of two leave distinct remainders modulo 67.
_EXPONENT = bytes(next((i for i in range(64) if pow(2, i, 67) == r), 0) for r in range(67))


def _lowest(bits: int) -> int:
    """Return the position of a word's lowest one."""
    return _EXPONENT[(bits & ~(bits - _ONE)) % 67]
