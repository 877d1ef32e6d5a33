"""The weight orders on which to try an algorithm, and weights that give them."""

from collections.abc import Hashable, Iterator
from itertools import combinations, permutations
from math import comb, factorial
from typing import TypeAlias

import numpy as np

from secbench.workbench.best.matroids import SmallMatroid

Order: TypeAlias = tuple[int, ...]  # all elements, heaviest first

_STEP = 1e-9  # enough to keep weights in order, and too little to show in a share


def count_orders(matroid: SmallMatroid, symmetric: bool) -> int:
    """Return how many orders differ, for an algorithm that automorphisms do or do not change.

    Loops count: they change no bound, but they can mislead an algorithm.
    """
    if not symmetric:
        return factorial(matroid.n)
    return len(matroid.tree.of_length[-1]) * comb(matroid.n, len(matroid.elements))


def orders_to_try(
    matroid: SmallMatroid, symmetric: bool, most: int, rng: np.random.Generator
) -> list[Order]:
    """Return all orders that differ or, if they are too many, the instance's and random ones."""
    if count_orders(matroid, symmetric) <= most:
        return list(_canonical_orders(matroid) if symmetric else permutations(range(matroid.n)))
    chosen: dict[Hashable, Order] = {}
    order = tuple(matroid.instance.order.tolist())
    while len(chosen) < most:
        chosen.setdefault(_orbit(matroid, order) if symmetric else order, order)
        order = tuple(rng.permutation(matroid.n).tolist())
    return list(chosen.values())


def falling_weights(order: Order) -> list[float]:
    """Return the weights n, n − 1, …, 1 along an order, listed by element."""
    return [float(len(order) - order.index(e)) for e in range(len(order))]


def two_level_weights(order: Order, last_heavy: int) -> list[float]:
    """Return weights just above 1 along an order as far as an element, and just above 0 after it.

    For an ordinal algorithm, some such weights give the least share of the optimum's weight.
    """
    heavy = order[: order.index(last_heavy) + 1]
    return [round((e in heavy) + _STEP * w, 12) for e, w in enumerate(falling_weights(order))]


def _canonical_orders(matroid: SmallMatroid) -> Iterator[Order]:
    all_loops = [e for e in range(matroid.n) if e not in matroid.elements]
    for sequence in matroid.tree.of_length[-1].tolist():
        for places in combinations(range(matroid.n), len(all_loops)):
            order = [matroid.elements[i] for i in sequence]
            for place, loop in zip(places, all_loops, strict=True):
                order.insert(place, loop)
            yield tuple(order)


def _orbit(matroid: SmallMatroid, order: Order) -> Hashable:
    sequence = [matroid.elements.index(e) for e in order if e in matroid.elements]
    return matroid.tree.row_of(sequence), tuple(e in matroid.elements for e in order)
