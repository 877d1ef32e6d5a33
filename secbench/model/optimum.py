"""Finding the best feasible set: for an instance's own weights, and for those of one trial."""

from array import array
from collections.abc import Iterable, Sequence

from secbench.model.matroid import Matroid


def optimum_of(
    matroid: Matroid, weights: Sequence[float], by_weight: Sequence[int], rank: int = -1
) -> list[int]:
    """Return the optimum, heaviest first and without elements of weight 0.

    `by_weight` lists all elements from the heaviest down, and so settles ties. Knowing the `rank`
    only saves time.
    """
    positive = len(by_weight)
    while positive and weights[by_weight[positive - 1]] == 0:
        positive -= 1
    return _scan(matroid, by_weight, positive, rank)


def greedy(matroid: Matroid, order: Iterable[int]) -> list[int]:
    """Scan elements in this order, and keep what stays independent."""
    listed = array("i", order)
    return _scan(matroid, listed, len(listed), -1)


def _scan(matroid: Matroid, order: Sequence[int], stop: int, rank: int) -> list[int]:
    members = matroid.independent_set()
    kept: list[int] = []
    for place in range(stop):
        if len(kept) == rank:
            break
        element = order[place]
        if members.can_add(element):
            members.add(element)
            kept.append(element)
    return kept
