"""The linear program of `subspace-loads` for one set S of arrivals, listed heaviest first.

S is written in the coordinates of its own greedy basis, so sets that differ by a change of basis
share a program. A subspace is a bit set of the hyperplanes that hold it, and a sum of subspaces is
then a bitwise and.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from itertools import product
from operator import and_
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Column: TypeAlias = tuple[tuple[int, int], ...]  # pairs of a row and its entry
Matrix: TypeAlias = tuple[Column, ...]

_ROUNDING = 1e-6


class _Solution(NamedTuple):
    spans: list[int]  # the subspace that each column spans
    zero: int
    law: list[tuple[list[int], float]]  # μ(S, W), with each W given by the columns in it
    chances: dict[tuple[int, int], float]  # x(e, W) / μ(S − e, W)


def subspaces(prime: int, rank: int) -> int:
    """Return how many subspaces a space has, by the recurrence of the Galois numbers."""
    before, now = 1, 1
    for dimension in range(rank):
        before, now = now, 2 * now + (prime**dimension - 1) * before
    return now


def chance_to_accept(prime: int, s: int, matrix: Matrix, e: int, accepted: list[int]) -> float:
    """Return the chance of accepting column e, which arrived last, after these were accepted."""
    solution = _solved(prime, s, _in_own_basis(prime, matrix))
    return solution.chances.get((e, _sum(solution.spans, accepted, solution.zero)), 0.0)


@lru_cache(maxsize=2**14)
def _solved(prime: int, s: int, matrix: Matrix) -> _Solution:
    k, rank = len(matrix), len({row for column in matrix for row, _ in column})
    space = _space(prime, rank)
    spans = [space.span_of(column) for column in matrix]
    if k <= s or not rank:
        return _Solution(spans, space.zero, [([], 1.0)], {})
    greedy = [matrix.index(((row, 1),)) for row in range(rank)]
    law: dict[int, float] = defaultdict(float)
    before: dict[tuple[int, int], float] = defaultdict(float)  # μ(S − e, W), where x(e, W) exists
    for e in range(k):
        without = _solved(prime, s, _in_own_basis(prime, matrix[:e] + matrix[e + 1 :]))
        for members, chance in without.law:
            w = _sum(spans[:e] + spans[e + 1 :], members, space.zero)
            law[w] += chance / k
            if e in greedy and w & spans[e] != w:
                before[e, w] += chance
    # Without a sample, the first arrival is taken for sure, and later ones have a share of 0.
    moved = _moves(space, s, spans, greedy, law, before) if s or k == 1 else {}
    for (e, w), x in moved.items():
        law[w] -= x / k
        law[w & spans[e]] += x / k
    listed = [([f for f in range(k) if w & spans[f] == w], p) for w, p in law.items() if p > 1e-15]
    return _Solution(spans, space.zero, listed, {key: x / before[key] for key, x in moved.items()})


def _moves(
    space: "_Space",
    s: int,
    spans: list[int],
    greedy: list[int],
    law: dict[int, float],
    before: dict[tuple[int, int], float],
) -> dict[tuple[int, int], float]:
    """Return x(e, W) that give each greedy column its share, and overload no subspace."""
    from scipy.optimize import linprog

    k = len(spans)
    load = sum(chance * space.overlaps(w) for w, chance in law.items())
    room = (1 - s / k) * space.dimensions - load
    added = np.array([space.overlaps(w & spans[e]) - space.overlaps(w) for e, w in before]).T
    # Of the subspaces to which the moves add alike, only the fullest matters.
    fullest_first = np.argsort(room, kind="stable")
    rows = list({added[i].tobytes(): i for i in fullest_first[::-1].tolist()}.values())
    owners = np.array([[e == f for f, _ in before] for e in greedy], dtype=float)
    share, most = s / (k - 1) if k > 1 else 1.0, np.array(list(before.values()))
    # The last variable is an excess over all rooms, which takes up rounding errors.
    solved = linprog(
        np.append(np.zeros(len(most)), 1),
        A_ub=np.column_stack([added[rows] / k, -np.ones(len(rows))]),
        b_ub=room[rows],
        A_eq=np.column_stack([owners, np.zeros(len(greedy))]),
        b_eq=np.minimum(share, owners @ most),
        bounds=[*((0, bound) for bound in most), (0, None)],
    )
    if solved.x is None or max(solved.x[-1], share - (owners @ most).min()) > _ROUNDING:
        raise ArithmeticError(f"the program for {k} arrivals has no solution")
    return dict(zip(before, np.clip(solved.x[:-1], 0, most).tolist(), strict=True))


def _sum(spans: Sequence[int], members: Iterable[int], zero: int) -> int:
    return reduce(and_, (spans[e] for e in members), zero)


class _Space:
    """All subspaces of GF(prime)^rank. `dimensions` and `overlaps` have an entry for each."""

    def __init__(self, prime: int, rank: int) -> None:
        self._prime = prime
        self._normals = [
            (0,) * lead + (1, *rest)
            for lead in range(rank)
            for rest in product(*[range(prime)] * (rank - lead - 1))
        ]
        self.zero = (1 << len(self._normals)) - 1
        self.span_of = lru_cache(maxsize=None)(self._span_of)
        self.overlaps = lru_cache(maxsize=None)(self._overlaps)
        lines = [self.span_of(tuple(enumerate(normal))) for normal in self._normals]
        self._all, level = [self.zero], {self.zero}
        while level := {w & line for w in level for line in lines} - level:
            self._all += sorted(level)
        counts = sorted({w.bit_count() for w in self._all}, reverse=True)
        self._dimension = {count: dimension for dimension, count in enumerate(counts)}
        self.dimensions = np.array([self._dimension[w.bit_count()] for w in self._all])

    def _span_of(self, column: Column) -> int:
        products = (sum(normal[row] * entry for row, entry in column) for normal in self._normals)
        return sum(1 << i for i, value in enumerate(products) if value % self._prime == 0)

    def _overlaps(self, w: int) -> Any:
        """Return dim(W ∩ L) for each L, which is dim W + dim L − dim(W + L)."""
        sums = np.array([self._dimension[(w & other).bit_count()] for other in self._all])
        return (self._dimension[w.bit_count()] + self.dimensions - sums).astype(np.int8)


_space = lru_cache(maxsize=32)(_Space)


@lru_cache(maxsize=2**16)
def _in_own_basis(prime: int, matrix: Matrix) -> Matrix:
    """Return the reduced row echelon form."""
    columns = [dict(column) for column in matrix]
    waiting = [[column.get(row, 0) for column in columns] for row in set().union(*columns)]
    done: list[list[int]] = []
    for j in range(len(matrix)):
        if pivot := next((row for row in waiting if row[j]), None):
            waiting.remove(pivot)
            inverse = pow(pivot[j], -1, prime)
            pivot = [entry * inverse % prime for entry in pivot]
            for row in (*done, *waiting):
                if factor := row[j]:
                    row[:] = [(a - factor * b) % prime for a, b in zip(row, pivot, strict=True)]
            done.append(pivot)
    return tuple(
        tuple((i, row[j]) for i, row in enumerate(done) if row[j]) for j in range(len(matrix))
    )
