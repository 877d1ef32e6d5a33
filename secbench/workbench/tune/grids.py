"""Tuning one or two numbers, by grids that narrow from round to round."""

from typing import NamedTuple

import numpy as np

from secbench import progress
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case
from secbench.workbench.tune.arena import CLEARLY, Arena, distinct_instances
from secbench.workbench.tune.ranges import Choice, Range, axes_of, grid_of
from secbench.workbench.tune.smoothing import curve_of

_ATTACK_SHARE = 0.05
_GRID_SHARES = (0.03, 0.04, 0.06, 0.17)  # of each round; the last grid decides
_KEPT = 3  # instances from the grid before


class _Point(NamedTuple):
    """The least score that a grid saw at a choice, and the grid's values on either side."""

    value: float
    error: float
    around: list[tuple[float, float]]


class Grids:
    """Turn by turn: a better `choice` on the instances that hurt, and then those that hurt it."""

    attack_share = _ATTACK_SHARE

    def __init__(self, arena: Arena) -> None:
        self._arena, self._ranges = arena, arena.space.ranges
        self.choice = arena.space.start
        self._binding: list[Case] = []
        self._points: dict[Choice, _Point] = {}

    def run(self) -> None:
        """Settle on a choice. The start has been attacked, and the choice will have been."""
        for number, share in enumerate(_GRID_SHARES):
            self._improve(self._narrowed(), share)
            self._arena.attack(self.choice, _ATTACK_SHARE, grows=number % 2 == 1)

    def rivals(self) -> list[Range]:
        """Return the ranges that hold every choice which is not clearly worse than the best."""
        best = self._points[self.choice]
        choices = np.array(self._not_below(best.value, best.error), dtype=object)
        return [r.between(min(v), max(v)) for r, v in zip(self._ranges, choices.T, strict=True)]

    def _narrowed(self) -> list[Range]:
        """Return the ranges that may still hold a choice as good as the current one.

        A grid leaves instances out, so it overrates a choice if anything. When an attack finds the
        current choice worse than its grid did, the ranges therefore widen again.
        """
        if not self._points:
            return self._ranges
        level, error = scores.rough(self._arena.ranked[0], self._arena.measure)
        # A grid's choices share their luck, so an attack that finds more must not rule them out.
        choices = self._not_below(min(level, self._points[self.choice].value), error)
        sides = zip(*(self._points[choice].around for choice in choices), strict=True)
        return [
            each.between(min(low for low, _ in ends), max(high for _, high in ends))
            for each, ends in zip(self._ranges, sides, strict=True)
        ]

    def _not_below(self, level: float, error: float) -> list[Choice]:
        return [
            choice
            for choice, point in self._points.items()
            if choice == self.choice
            or level - point.value <= CLEARLY * np.hypot(error, point.error)
        ]

    def _improve(self, ranges: list[Range], share: float) -> None:
        arena, grid, axes = self._arena, grid_of(ranges), axes_of(ranges)
        progress.show(arena.budget.spent, f"Comparing {len(grid)} choices")
        rows = arena.compare(grid, distinct_instances(self._binding + arena.hardest(3, 1)), share)
        curves, errors = np.stack([curve_of(row, arena.measure, grid) for row in rows], axis=1)
        # Among equally bad instances, the one that is measured best should decide.
        deciding = (curves + errors).argmin(axis=0)
        values, errors = (a[deciding, np.arange(len(grid))] for a in (curves, errors))
        # Of choices that score the same, the middle one is the safest.
        tied = np.flatnonzero((values + errors) >= (values + errors).max() - 1e-12)
        self.choice = grid[tied[len(tied) // 2]]
        self._points = {
            choice: point
            for choice, point in self._points.items()
            if not all(r.low <= value <= r.high for r, value in zip(ranges, choice, strict=True))
        }
        for choice, value, error in zip(grid, values, errors, strict=True):
            around = [_neighbours(axis, x) for axis, x in zip(axes, choice, strict=True)]
            self._points[choice] = _Point(value, error, around)
        best_first = dict.fromkeys(deciding[np.argsort(-values, kind="stable")].tolist())
        self._binding = [rows[i][grid.index(self.choice)] for i in best_first][:_KEPT]


def _neighbours(axis: list[float], value: float) -> tuple[float, float]:
    i = axis.index(value)
    return axis[max(i - 1, 0)], axis[min(i + 1, len(axis) - 1)]
