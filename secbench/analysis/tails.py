"""Judging from a quantity's largest values whether its distribution has a variance.

It has none if its tail falls like x^−α with α ≤ 2. Both functions take the largest of `count`
values, in falling order.
"""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from secbench.analysis.intervals import Floats

_FEWEST = 10  # values from which a tail's shape is judged


def may_lack_variance(largest: Sequence[float], count: int, margin: float) -> bool:
    """Say whether Hill's estimate of α fails to be above 2 by `margin` standard errors."""
    k = min(len(largest) - 1, count // 20)
    if k < _FEWEST or largest[k] <= 0 or _is_bunched(largest):
        return False
    logs = np.log(largest[: k + 1])
    return float(logs[:k].mean() - logs[k]) * 2 * (1 + margin / sqrt(k)) >= 1


def lacks_variance(largest: Sequence[float], count: int) -> bool:
    """Say whether the excesses over a threshold are clearly too unequal for a variance.

    Their Gini coefficient is 1/2 for an exponential tail, and 2/3 for α = 2. Unlike Hill's
    estimate, it is not misled by small counts, negative values or many zeros.
    """
    size = max(count // 20, min(count // 2, 100))
    top = np.array(largest[: size + 1]) / 2  # halved, so that no difference overflows
    excesses = top[top > top[-1]] - top[-1]
    if (k := len(excesses)) < _FEWEST or _is_bunched(excesses):
        return False
    excesses /= excesses[0]
    gini = float(np.linspace(1, -1, k) @ excesses / excesses.sum())
    return gini > max(2 / 3, 1 / 2 + 3 / sqrt(12 * (k - 1)))  # three standard errors


def _is_bunched(largest: Sequence[float] | Floats) -> bool:
    """Say whether the five largest values lie as close together as they do at an upper bound."""
    return bool(largest[4] > 0.9 * largest[0])
