"""Turn by turn: find the instances that hurt a choice, and then a better choice on those."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from secbench import progress
from secbench.analysis.intervals import Floats
from secbench.planning.experiment import Table
from secbench.workbench.instances.tables import fingerprint
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case, Runner
from secbench.workbench.search.budget import Budget, round_trials
from secbench.workbench.search.race import FIRST_TRIAL, Race
from secbench.workbench.subject.under_test import UnderTest
from secbench.workbench.tune.ranges import Choice, Range, axes_of, grid_of
from secbench.workbench.tune.smoothing import least_curve

_RACE_SHARE = 0.09  # of which a race spends 0.8
_GRID_SHARES = (0.04, 0.05, 0.08, 0.23)  # of each round; the last grid decides
_OVERVIEW_SHARE = 0.04
_GENERATION_SHARE = 0.2  # of a race; few and well measured, since only clear harm counts
_TRIALS_A_STEP = 2**26  # each race and grid has trials of its own
_NEW, _KEPT = 3, 3  # instances in a grid: from the last race, and from the grid before it
_CLEARLY = 2.5  # standard errors


class AlgorithmFailed(Exception):
    """Ends the tuning, with the choice and the case that failed."""

    def __init__(self, tested: UnderTest, case: Case) -> None:
        self.tested, self.case = tested, case


class _Point(NamedTuple):
    """The least measure that a grid saw at a choice, and the grid's values on either side."""

    value: float
    error: float
    around: list[tuple[float, float]]


class Tuner:
    """`tables` are the instances that count, and `added` those among them that a search found."""

    def __init__(
        self,
        tested: UnderTest,
        ranges: list[Range],
        tables: list[Table],
        measure: str,
        runner: Runner,
        budget: Budget,
        searches: bool,
    ) -> None:
        self._tested, self._runner, self._budget = tested, runner, budget
        self._ranges, self._searches = ranges, searches
        self.tables, self.measure = list(tables), measure
        self.added: list[Table] = []
        self.choice: Choice = tuple(values[len(values) // 2] for values in axes_of(ranges))
        self.notes: list[str] = []
        self.raced: list[Case] = []  # each instance in the last race, the worst first
        self._binding: list[Case] = []
        self._points: dict[Choice, _Point] = {}
        self._steps = 0

    def at(self, choice: Choice) -> UnderTest:
        values = {each.name: value for each, value in zip(self._ranges, choice, strict=True)}
        return replace(self._tested, parameters=self._tested.parameters | values)

    def run(self) -> None:
        """Settle on a choice."""
        self._race()
        for share in _GRID_SHARES:
            self._improve(self._narrowed(), share)
            self._race()

    def overview(self) -> list[Case]:
        """Return the cases of a grid over the whole ranges, on the instances that bind."""
        rows = self._played_grid(grid_of(self._ranges), _OVERVIEW_SHARE)
        return [case for row in rows for case in row]

    def rivals(self) -> list[Range]:
        """Return the ranges that hold every choice which is not clearly worse than the best."""
        best = self._points[self.choice]
        choices = np.array(self._not_below(best.value, best.error), dtype=object)
        return [r.between(min(v), max(v)) for r, v in zip(self._ranges, choices.T, strict=True)]

    def _race(self) -> None:
        tested = self.at(self.choice)
        shown = ", ".join(f"{r.name} = {tested.parameters[r.name]}" for r in self._ranges)
        progress.show(self._budget.spent, f"Looking for instances that hurt {shown}")
        starts, budget = tested.cases(self.tables), self._budget.part(_RACE_SHARE)
        budget.generation_share = _GENERATION_SHARE
        race = Race(tested, self._runner, budget, starts, self.measure, self._next_trials())
        worst = race.run(mutates=self._searches, shows_progress=False)
        if worst.failure:
            raise AlgorithmFailed(tested, worst)
        self.notes = race.notes
        self.raced = race.leaders(starts, len(starts))
        if worst not in starts and self._is_clearly_below(worst, self.raced[0]):
            label = f"found by search {len(self.added) + 1}: {worst.label}, n = {worst.n}"
            worst.table = worst.table | {"label": label}
            self.added.append(worst.table)
            self.tables.append(worst.table)
            self.raced.insert(0, worst)

    def _is_clearly_below(self, case: Case, other: Case) -> bool:
        (value, error), (rival, its_error) = (scores.rough(c, self.measure) for c in (case, other))
        return bool(rival - value > _CLEARLY * np.hypot(error, its_error))

    def _narrowed(self) -> list[Range]:
        """Return the ranges that may still hold a choice as good as the current one.

        A grid leaves instances out, so it overrates a choice if anything. When a race finds the
        current choice worse than its grid did, the ranges therefore widen again.
        """
        if not self._points:
            return self._ranges
        choices = self._not_below(*scores.rough(self.raced[0], self.measure))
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
            or level - point.value <= _CLEARLY * np.hypot(error, point.error)
        ]

    def _improve(self, ranges: list[Range], share: float) -> None:
        grid, axes = grid_of(ranges), axes_of(ranges)
        rows = self._played_grid(grid, share)
        curves, errors = np.stack([self._curve(grid, row) for row in rows], axis=1)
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

    def _curve(self, grid: list[Choice], row: list[Case]) -> Floats:
        """Return one instance's measure at each choice, and its standard error."""
        values, errors = np.stack([scores.parts(case, self.measure) for case in row], axis=1)
        curve = least_curve(np.array(grid, dtype=float), values, errors)
        return np.array([curve, np.full(len(grid), errors.mean())])

    def _played_grid(self, grid: list[Choice], share: float) -> list[list[Case]]:
        """Return a row of cases for each instance that binds. A row's cases share their trials."""
        played = {fingerprint(c.table): c for c in (*self._binding, *self.raced[:_NEW])}.values()
        tested = [self.at(choice) for choice in grid]
        columns = [each.cases([case.table for case in played]) for each in tested]
        rows = [list(row) for row in zip(*columns, strict=True)]
        budget, first, goals = self._budget.part(share), self._next_trials(), []
        for known, row in zip(played, rows, strict=True):
            each_case = 1 / len(rows) / len(grid)
            count = round_trials(budget.trials_for(each_case, known, self._runner.workers))
            goals += [(case, count) for case in row]
            for case in row:
                case.first = first
        progress.show(self._budget.spent, f"Comparing {len(grid)} choices")
        self._runner.play(goals)
        for each, column in zip(tested, columns, strict=True):
            if failed := next((case for case in column if case.failure), None):
                raise AlgorithmFailed(each, failed)
        return rows

    def _next_trials(self) -> int:
        self._steps += 1
        return FIRST_TRIAL + self._steps * _TRIALS_A_STEP


def _neighbours(axis: list[float], value: float) -> tuple[float, float]:
    i = axis.index(value)
    return axis[max(i - 1, 0)], axis[min(i + 1, len(axis) - 1)]
