"""Finding the best feasible set: for an instance's own weights, and for those of one trial."""

from array import array
from collections.abc import Iterable, Sequence
from operator import index
from typing import Any

import numpy as np

from secbench.errors import brief
from secbench.model.constraint import Constraint, name_of

SLACK = 1e-9  # the share by which rounding may let a set seem to outweigh the optimum


def optimum_of(
    constraint: Constraint, weights: Sequence[float], by_weight: Sequence[int], rank: int = -1
) -> list[int]:
    """Return the optimum, heaviest first and without elements of weight 0.

    `by_weight` lists all elements from the heaviest down, and so settles a matroid's ties. Knowing
    its `rank` only saves time.
    """
    if not constraint._is_greedy:
        best = solved(constraint, weights, by_weight)
        if not constraint.is_independent(list(best)):
            raise _bad_optimum(constraint, best, "which is not feasible")
        return best
    positive = len(by_weight)
    while positive and weights[by_weight[positive - 1]] == 0:
        positive -= 1
    return _scan(constraint, by_weight, positive, rank)


def solved(constraint: Constraint, weights: Sequence[float], by_weight: Sequence[int]) -> list[int]:
    """Return what a constraint's own solver finds, in the form that `optimum_of` promises."""
    n, given = len(weights), np.empty(len(weights))
    copy: Any = given  # the solver may change its own
    copy[:] = weights
    returned, is_taken = constraint.optimum(given), bytearray(n)
    if type(returned) is not list and not hasattr(returned, "__iter__"):
        raise _bad_optimum(constraint, returned, "not a list of elements")
    for e in returned:
        try:
            element = e if type(e) is int else -1 if type(e) is bool else index(e)
        except (TypeError, OverflowError):
            element = -1
        if not 0 <= element < n or is_taken[element]:
            raise _bad_optimum(constraint, returned, f"not distinct elements from 0 to {n - 1}")
        is_taken[element] = 1
    best = []
    for place in range(n):
        element = by_weight[place]
        if is_taken[element] and weights[element] > 0:
            best.append(element)
    return best


def greedy(constraint: Constraint, order: Iterable[int]) -> list[int]:
    """Scan elements in this order, and keep what stays independent."""
    listed = array("i", order)
    return _scan(constraint, listed, len(listed), -1)


def _scan(constraint: Constraint, order: Sequence[int], stop: int, rank: int) -> list[int]:
    members = constraint.independent_set()
    kept: list[int] = []
    for place in range(stop):
        if len(kept) == rank:
            break
        element = order[place]
        if members.can_add(element):
            members.add(element)
            kept.append(element)
    return kept


def _bad_optimum(constraint: Constraint, returned: object, why: str) -> ValueError:
    return ValueError(f"the optimum of {name_of(constraint)} returned {brief(returned)}, {why}")
