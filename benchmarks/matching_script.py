"""The rule `prefix-optimum` as one would write it for a paper: scipy's solver at each arrival."""

from math import e

import numpy as np
from scipy.optimize import linear_sum_assignment


def trial(weights: np.ndarray, rng: np.random.Generator) -> float:
    """`weights` has a row for each arriving vertex, with 0 where there is no edge."""
    order, taken, total = rng.permutation(len(weights)), set(), 0.0
    for t in range(int(len(weights) / e), len(weights)):
        arrived = np.sort(order[: t + 1])  # so that ties do not depend on the arrival order
        rows, columns = linear_sum_assignment(weights[arrived], maximize=True)
        for column in columns[arrived[rows] == order[t]]:
            if weights[order[t], column] > 0 and column not in taken:
                taken.add(column)
                total += weights[order[t], column]
    return total
