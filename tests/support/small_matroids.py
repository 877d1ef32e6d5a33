"""Small matroids with known best possible values."""

from itertools import combinations

import secbench
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.uniform import UniformMatroid


class FromBases(secbench.Matroid):
    def __init__(self, n, bases):
        super().__init__(n)
        self.bases = [frozenset(basis) for basis in bases]

    def is_independent(self, elements):
        return any(basis.issuperset(elements) for basis in self.bases)


def from_bases(text):
    """Read bases such as "012 023", with a digit for each element."""
    bases = [set(map(int, word)) for word in text.split()]
    return FromBases(max(map(max, bases)) + 1, bases)


def paving(n, rank, text):
    """Return the matroid in which `rank` elements are dependent if they lie in a listed set."""
    listed = [set(map(int, word)) for word in text.split()]
    sets = map(set, combinations(range(n), rank))
    return FromBases(n, [basis for basis in sets if not any(basis <= flat for flat in listed)])


def parallel_classes(sizes):
    """Return the matroid of rank 2 with parallel classes of these sizes, such as "322"."""
    kind = [number for number, size in enumerate(sizes) for _ in range(int(size))]
    pairs = combinations(range(len(kind)), 2)
    return FromBases(len(kind), [(e, f) for e, f in pairs if kind[e] != kind[f]])


def dual(matroid):
    return FromBases(matroid.n, [set(range(matroid.n)) - basis for basis in matroid.bases])


def relabelled(matroid, image):
    """Return the same matroid with `image[e]` in the place of e."""
    sets = (s for size in range(matroid.n + 1) for s in combinations(range(matroid.n), size))
    independent = [s for s in sets if matroid.is_independent(s)]
    rank = len(independent[-1])
    return FromBases(matroid.n, [[image[e] for e in s] for s in independent if len(s) == rank])


def uniform(rank, n):
    return UniformMatroid(n, rank)


def graph(text):
    """Read edges such as "01 02", with a digit for each vertex."""
    return GraphicMatroid([(int(u), int(v)) for u, v in text.split()])


K4 = graph("01 02 12 03 13 23")
K4_LESS_AN_EDGE = graph("01 02 12 03 13")
FANO = paving(7, 3, "012 034 056 135 146 236 245")
NO_SYMMETRY = paving(8, 4, "0134 1235 0246 0156 1247")
