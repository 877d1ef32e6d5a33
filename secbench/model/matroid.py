"""The base class of all matroids."""

import numpy as np
from numpy.typing import NDArray

from secbench.model.constraint import Constraint
from secbench.model.optimum import optimum_of


class Matroid(Constraint):
    """A matroid on the elements 0..n−1. A subclass needs only `is_independent`.

    It is a Constraint whose best set is the greedy one, and whose elements arrive one by one.

    >>> class Pairs(Matroid):
    ...     def is_independent(self, elements):
    ...         return len({e // 2 for e in elements}) == len(elements)
    >>> Pairs(4).is_independent([0, 2]), Pairs(4).is_independent([0, 1])
    (True, False)
    """

    _is_greedy = True

    def optimum(self, weights: NDArray[np.float64]) -> list[int]:
        """Return the greedy set, heaviest first. The engine finds it without this method."""
        weights = np.array(weights, dtype=np.float64)
        by_weight = np.argsort(-weights, kind="stable").astype(np.intc)
        return optimum_of(self, weights.data, by_weight.data)
