"""Handing a bipartite graph's edges of positive weight to scipy's assignment solver."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

_WIDEST_RANGE = 1e12  # of weights; beside the heaviest, floats still hold the lightest to 1e-4
_solver: Any = None


class Assignment:
    """The matrix lists vertices as the edges do, so the result depends on the weights alone."""

    def __init__(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        self._arguments = (rows, columns)
        self._rows, self._columns = array("i", rows), array("i", columns)
        self._n = len(rows)
        self._height, self._width = max(rows, default=0) + 1, max(columns, default=0) + 1

    def __reduce__(self) -> tuple[Any, ...]:
        return Assignment, self._arguments

    def solve(self, weights: Sequence[float], too_few: int) -> list[int] | None:
        """Return a heaviest matching; None for `too_few` edges, or for weights too far apart."""
        global _solver
        row_at, column_at = array("i", [-1]) * self._height, array("i", [-1]) * self._width
        height = width = live = 0
        lightest, heaviest = 1e308, 0.0
        for e in range(self._n):
            if weights[e] > 0:
                live += 1
                lightest, heaviest = min(lightest, weights[e]), max(heaviest, weights[e])
                if row_at[self._rows[e]] < 0:
                    row_at[self._rows[e]] = height
                    height += 1
                if column_at[self._columns[e]] < 0:
                    column_at[self._columns[e]] = width
                    width += 1
        if live <= too_few or heaviest > lightest * _WIDEST_RANGE:
            return None
        if _solver is None:
            from scipy.optimize import linear_sum_assignment  # slow to load

            _solver = linear_sum_assignment
        matrix = np.zeros((height, width))
        costs: Any = matrix
        for e in range(self._n):
            if weights[e] > 0:
                i, j = row_at[self._rows[e]], column_at[self._columns[e]]
                costs[i, j] = min(costs[i, j], -weights[e])  # the heaviest of parallel edges
        matched_rows, matched_columns = _solver(matrix)
        partner = array("i", [-1]) * height
        for k in range(len(matched_rows)):
            partner[matched_rows[k]] = matched_columns[k]
        best = []
        for e in range(self._n):
            if weights[e] > 0:
                i, j = row_at[self._rows[e]], column_at[self._columns[e]]
                if partner[i] == j and costs[i, j] == -weights[e]:
                    best.append(e)
                    partner[i] = -1
        return best
