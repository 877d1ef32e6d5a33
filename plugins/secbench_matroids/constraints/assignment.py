# cython: wraparound=False, boundscheck=False
"""Handing a bipartite graph's edges of positive weight to scipy's assignment solver."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_WIDEST_RANGE = 1e12  # of weights; beside the heaviest, floats still hold the lightest to 1e-4
_solver: Any = None


class Assignment:
    """The matrix lists vertices as the edges do, so the result depends on the weights alone."""

    def __init__(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        self._arguments = (rows, columns)
        self._rows, self._columns = array("i", rows), array("i", columns)
        self._n = len(rows)
        self._height, self._width = max(rows, default=0) + 1, max(columns, default=0) + 1
        self._blank = array("i", [-1]) * (self._n + 1 + 2 * self._height + self._width)

    def __reduce__(self) -> tuple[Any, ...]:
        return Assignment, self._arguments

    def solve(self, weights: NDArray[np.float64], too_few: int) -> list[int] | None:
        """Return a heaviest matching; None for `too_few` edges, or for weights too far apart."""
        global _solver
        if len(weights) != self._n:  # every other index is this class's own, and goes unchecked
            raise ValueError(f"{len(weights)} weights for {self._n} edges")
        # A rule calls this at every arrival, so four lists share one allocation.
        scratch: Any = self._blank[:]
        row_at = self._n + 1
        column_at, partner = row_at + self._height, row_at + self._height + self._width
        live = height = width = 0
        for e in range(self._n):  # without a branch, which would go wrong half the time
            scratch[live] = e
            live += weights[e] > 0
        lightest, heaviest = 1e308, 0.0
        for k in range(live):
            e = scratch[k]
            lightest, heaviest = min(lightest, weights[e]), max(heaviest, weights[e])
            scratch[row_at + self._rows[e]] = scratch[column_at + self._columns[e]] = 0
        if live <= too_few or heaviest > lightest * _WIDEST_RANGE:
            return None
        for i in range(row_at, column_at):
            scratch[i], height = height, height + scratch[i] + 1
        for j in range(column_at, partner):
            scratch[j], width = width, width + scratch[j] + 1
        if _solver is None:
            from scipy.optimize import linear_sum_assignment  # slow to load

            _solver = linear_sum_assignment
        matrix = np.zeros((height, width))
        costs: Any = matrix
        for k in range(live):
            e = scratch[k]
            i, j = scratch[row_at + self._rows[e]], scratch[column_at + self._columns[e]]
            costs[i, j] = min(costs[i, j], -weights[e])  # the heaviest of parallel edges
        solution = _solver(matrix)
        matched_rows, matched_columns = solution[0].tolist(), solution[1].tolist()
        for k in range(len(matched_rows)):
            i = matched_rows[k]
            scratch[partner + i] = matched_columns[k]
        best = []
        for k in range(live):
            e = scratch[k]
            i, j = scratch[row_at + self._rows[e]], scratch[column_at + self._columns[e]]
            if scratch[partner + i] == j and costs[i, j] == -weights[e]:
                best.append(e)
                scratch[partner + i] = -1
        return best
