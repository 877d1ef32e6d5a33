"""The rule `prefix-optimum` as one would write it for a paper: scipy's solver at each arrival."""

from math import e

import numpy as np
from scipy.optimize import linear_sum_assignment


def trial(weights: np.ndarray, rng: np.random.Generator) -> float:
    """`weights` has a row for each arriving vertex, with 0 where there is no edge."""
    shuffled, taken, total = weights[rng.permutation(len(weights))], set(), 0.0
    for t in range(int(len(weights) / e), len(weights)):
        rows, columns = linear_sum_assignment(shuffled[: t + 1], maximize=True)
        if rows[-1] == t and shuffled[t, columns[-1]] > 0 and columns[-1] not in taken:
            taken.add(columns[-1])
            total += shuffled[t, columns[-1]]
    return total
