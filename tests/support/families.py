"""Random members of every matroid family."""

from fractions import Fraction
from functools import cache, partial
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import structural_rank

import secbench
from secbench_instances.random_matroids import sparse_paving
from secbench_matroids.bases import BasesMatroid
from secbench_matroids.direct_sum import DirectSum
from secbench_matroids.dual import DualMatroid
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.laminar import LaminarMatroid
from secbench_matroids.linear import LinearMatroid
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.transversal import TransversalMatroid
from secbench_matroids.truncation import TruncatedMatroid
from secbench_matroids.uniform import UniformMatroid


class FourMethods(secbench.IndependentSet):
    """The least that a third party writes."""

    def __init__(self, matroid):
        super().__init__()
        self.fits, self.members = matroid.is_independent, set()

    def can_add(self, e):
        return self.fits([*self.members, e])

    def add(self, e):
        self.members.add(e)

    def remove(self, e):
        self.members.remove(e)

    def circuit(self, e):
        return [f for f in self.members if self.fits([*self.members - {f}, e])]


class Bare(secbench.Matroid):
    """Another matroid, seen through its oracle alone."""

    def __init__(self, matroid):
        super().__init__(matroid.n)
        self.matroid = matroid

    def is_independent(self, elements):
        return self.matroid.is_independent(elements)


class WithFourMethods(Bare):
    def independent_set(self):
        return FourMethods(self)


# Each maker returns a random matroid on n elements, and an independent rank function.


def uniform(rng, n):
    rank = int(rng.integers(n + 2))
    return UniformMatroid(n, rank), lambda subset: min(len(subset), rank)


def partition(rng, n):
    blocks, capacity = rng.integers(3, size=n).tolist(), rng.integers(4, size=3).tolist()
    return PartitionMatroid(blocks, capacity), lambda subset: sum(
        min(capacity[block], sum(blocks[e] == block for e in subset)) for block in range(3)
    )


def graphic(rng, n):
    edges = rng.integers(n // 2 + 2, size=(n, 2)).tolist()

    def rank(subset):
        graph = nx.MultiGraph([edges[e] for e in subset])
        return len(graph) - nx.number_connected_components(graph)

    return GraphicMatroid(edges), rank


def laminar(rng, n):
    line, sets = rng.permutation(n).tolist(), []
    for a, b in np.sort(rng.integers(n + 1, size=(n + 1, 2))):
        new = set(line[a:b])
        if all(new <= old or old <= new or not new & old for old in sets):
            sets.append(new)
    capacities = [int(rng.integers(len(s) // 3, len(s) + 1)) for s in sets]

    def rank(subset):
        if not subset:
            return 0
        limits = LinearConstraint([[e in s for e in subset] for s in sets], ub=capacities)
        return round(
            -milp(-np.ones(len(subset)), constraints=limits, bounds=(0, 1), integrality=1).fun
        )

    return LaminarMatroid(n, [list(s) for s in sets], capacities), rank


def transversal(rng, n):
    joined = rng.random((n, n // 2 + 1)) < min(2.5 / (n // 2 + 1), 0.5)
    return TransversalMatroid(
        [np.flatnonzero(row).tolist() for row in joined]
    ), lambda subset: structural_rank(csr_array(joined[list(subset)])) if subset else 0


def eliminated_rank(vectors, prime):
    rows, rank = [[x % prime if prime else Fraction(x) for x in row] for row in vectors], 0
    while rows:
        top = rows.pop()
        if (j := next((j for j, x in enumerate(top) if x), None)) is not None:
            rank += 1
            rows = [
                [x * top[j] - y * row[j] for x, y in zip(row, top, strict=True)] for row in rows
            ]
            rows = [[x % prime if prime else x / top[j] for x in row] for row in rows]
    return rank


def linear_over(prime, repeats=1, extra=()):
    def linear(rng, n):
        values = [0, 0, 0, 1, -1, 2, -3] + ([] if prime else [Fraction(1, 3), Fraction(-5, 2)])
        values += extra
        picks = rng.integers(len(values), size=(n, n // 2 + 1))
        columns = [[values[i] for i in row] for row in picks]
        # Repeating the rows changes no rank, and makes the matrix tall.
        matroid = LinearMatroid([column * repeats for column in columns], prime or "rationals")
        return matroid, lambda subset: eliminated_rank([columns[e] for e in subset], prime)

    return linear


def bases(rng, n):
    n = min(n, 9)
    _, rank = linear_over(3)(rng, n)
    full = rank(range(n))
    return BasesMatroid(n, [b for b in combinations(range(n), full) if rank(b) == full]), rank


def paving(rng, n):
    matroid = sparse_paving(rng, n, int(rng.integers(min(n, 4) + 1)), attempts=100).matroid
    return matroid, lambda subset: max(
        size
        for size in range(matroid.rank + 1)
        if any(map(matroid.is_independent, combinations(subset, size)))
    )


def third_party(kind):
    def make(rng, n):
        matroid, rank = [graphic, linear_over(3)][rng.integers(2)](rng, n)
        return kind(matroid), rank

    return make


def any_plain(rng, n):
    makers = [
        uniform,
        partition,
        graphic,
        laminar,
        transversal,
        linear_over(2),
        linear_over(0),
        paving,
        third_party(Bare),
        third_party(WithFourMethods),
    ]
    return makers[rng.integers(len(makers))](rng, n)


def dual(rng, n, inner=any_plain):
    of, rank = inner(rng, n)
    return (
        DualMatroid(of),
        lambda subset: (
            len(subset) + rank([e for e in range(n) if e not in subset]) - rank(list(range(n)))
        ),
    )


def truncation(rng, n, inner=any_plain):
    (of, rank), most = inner(rng, n), int(rng.integers(n // 2 + 2))
    return TruncatedMatroid(of, most), lambda subset: min(rank(subset), most)


def direct_sum(rng, n, inner=any_plain):
    cut = int(rng.integers(n + 1))
    (a, rank_a), (b, rank_b) = inner(rng, cut), inner(rng, n - cut)
    return (
        DirectSum([a, UniformMatroid(0, 0), b]),
        lambda subset: (
            rank_a([e for e in subset if e < cut]) + rank_b([e - cut for e in subset if e >= cut])
        ),
    )


def tower(rng, n, height=3):
    """Duals, truncations and sums in any order."""
    derive = [dual, truncation, direct_sum][rng.integers(3)]
    return derive(rng, n, partial(tower, height=height - 1) if height > 1 else any_plain)


def stacked_duals(rng, n, duals=3):
    """Duals with a truncation or a sum between them, so that none cancels."""
    inner = partial(stacked_duals, duals=duals - 1) if duals > 1 else any_plain

    def between(rng, n):
        if rng.random() < 0.5:
            return direct_sum(rng, n, inner)
        of, rank = inner(rng, n)
        rank = cache(lambda subset, rank=rank: rank(list(subset)))
        most = max(0, rank(tuple(range(n))) - int(rng.integers(2)))
        return TruncatedMatroid(of, most), lambda subset: min(rank(tuple(subset)), most)

    return dual(rng, n, between)


FAMILIES = {
    "uniform": uniform,
    "partition": partition,
    "graphic": graphic,
    "laminar": laminar,
    "transversal": transversal,
    "GF(2)": linear_over(2),
    "GF(2), tall": linear_over(2, repeats=20),
    "GF(3)": linear_over(3),
    "GF(3), tall": linear_over(3, repeats=50),
    "GF(2^28 - 57)": linear_over(2**28 - 57, repeats=10),
    "GF(2^89 - 1)": linear_over(2**89 - 1),
    "rationals": linear_over(0),
    "rationals, long": linear_over(0, extra=[10**6 + 3, -(10**5)]),
    "rationals, multiples of the first prime": linear_over(0, extra=[2**28 - 57]),
    "rationals, too long for primes": linear_over(0, extra=[10**150 + 1]),
    "bases": bases,
    "sparse paving": paving,
    "dual": dual,
    "cographic": lambda rng, n: dual(rng, n, graphic),
    "truncation": truncation,
    "direct sum": direct_sum,
    "nested": lambda rng, n: dual(rng, n, lambda rng, n: truncation(rng, n, direct_sum)),
    "dual of a dual": lambda rng, n: dual(rng, n, dual),
    "dual of a sum": lambda rng, n: dual(rng, n, partial(direct_sum, inner=uniform)),
    "truncated dual": lambda rng, n: truncation(rng, n, dual),
    "tower": tower,
    "stacked duals": stacked_duals,
}
