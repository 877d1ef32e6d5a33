"""The best possible value by a linear program with no reduction: a variable for every arrived
sequence, last arrival and accepted set."""

from collections import defaultdict
from functools import cache
from itertools import combinations, permutations

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from support.small_matroids import FromBases


def subsets(elements):
    return [frozenset(s) for k in range(len(elements) + 1) for s in combinations(elements, k)]


def all_matroids(n):
    """Yield one matroid of each isomorphism class, by trying every family of sets as the bases."""
    seen = set()
    for rank in range(n + 1):
        for bases in subsets(list(map(frozenset, combinations(range(n), rank))))[1:]:
            exchanges = all(
                any(a - {e} | {f} in bases for f in b - a)
                for a in bases
                for b in bases
                for e in a - b
            )
            if exchanges and bases not in seen:
                for image in permutations(range(n)):
                    seen.add(frozenset(frozenset(image[e] for e in basis) for basis in bases))
                yield FromBases(n, bases)


def demands(matroid, order, objective):
    """Yield, for each element of the greedy basis, what each element's acceptance pays."""
    basis = []
    for end, e in enumerate(order):
        if matroid.is_independent([*basis, e]):
            basis.append(e)
            prefix = dict.fromkeys(order[: end + 1], 1 / len(basis))
            yield prefix if objective == "weight" else {e: 1}


def unreduced_value(matroid, objective, information):
    independent = cache(lambda elements: matroid.is_independent(sorted(elements)))

    @cache
    def seen(arrived):
        if information == "known":
            return arrived
        places = subsets(range(len(arrived)))
        return tuple(independent(frozenset(arrived[i] for i in some)) for some in places)

    def x(arrived, e, held):
        """Sequences that the algorithm cannot tell apart share their variables."""
        return "x", seen(arrived), arrived.index(e), frozenset(map(arrived.index, held))

    def without(arrived, e):
        return tuple(f for f in arrived if f != e)

    equal, at_most = [{("held", (), frozenset()): 1}], []  # the first equals 1, and all others 0
    for k in range(1, matroid.n + 1):
        for arrived in permutations(range(matroid.n), k):
            taken = {
                e: {("accepted", arrived, e): -k}
                | {("accepted", without(arrived, f), e): 1 for f in without(arrived, e)}
                for e in arrived
            }
            for held in filter(independent, subsets(arrived)):
                row = {("held", arrived, held): -k}
                for e in arrived:
                    before = "held", without(arrived, e), held
                    if e in held:
                        row[x(arrived, e, held - {e})] = 1
                        continue
                    row[before] = 1
                    if independent(held | {e}):
                        row[x(arrived, e, held)] = -1
                        taken[e][x(arrived, e, held)] = 1
                        at_most.append({x(arrived, e, held): 1, before: -1})
                equal.append(row)
            equal += taken.values()
    for order in permutations(range(matroid.n)):
        for pays in demands(matroid, order, objective):
            at_most.append({"value": 1} | {("accepted", order, e): -p for e, p in pays.items()})
    return _greatest_value(equal, at_most)


def _greatest_value(equal, at_most):
    column = defaultdict(lambda: len(column), value=0)
    rows = enumerate([*equal, *at_most])
    entries = [(i, column[name], factor) for i, row in rows for name, factor in row.items()]
    i, j, factors = zip(*entries, strict=True)
    matrix = coo_array((factors, (i, j)), dtype=float).tocsr()
    answer = linprog(
        -np.eye(1, len(column))[0],
        A_ub=matrix[len(equal) :],
        b_ub=np.zeros(len(at_most)),
        A_eq=matrix[: len(equal)],
        b_eq=np.eye(1, len(equal))[0],
        method="highs-ipm",
    )
    assert answer.success, answer.message
    return -answer.fun
