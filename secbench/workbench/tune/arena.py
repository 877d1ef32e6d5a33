"""Where choices meet instances: finding those that hurt one choice, and comparing many on them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import repeat
from math import hypot, sqrt

from secbench import progress
from secbench.planning.experiment import Table
from secbench.workbench.instances.ladders import Ladder
from secbench.workbench.instances.tables import fingerprint
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case, Runner
from secbench.workbench.search.budget import Budget
from secbench.workbench.search.growth import Growth
from secbench.workbench.search.race import FIRST_TRIAL, Race
from secbench.workbench.subject.under_test import UnderTest
from secbench.workbench.tune.ranges import Choice, Space

CLEARLY = 2.5  # standard errors

_TRIALS_A_STEP = 2**26  # each attack and comparison has trials of its own
_GENERATION_SHARE = 0.15  # of a race; few and well measured, since only clear harm counts
_LARGE_SHARE, _GROWING_SHARE = 0.2, 0.35  # of an attack
_GROWN_SIZES = (250, 1000, 4000)
_FEWEST_TRIALS = 4


class AlgorithmFailed(Exception):
    """Ends the tuning, with the choice and the case that failed."""

    def __init__(self, choice: Choice, case: Case) -> None:
        self.choice, self.case = choice, case


class Arena:
    """`tables` are the instances that count, and `added` those among them that a search found.

    Without `ladders`, there is no search.
    """

    def __init__(
        self,
        tested: UnderTest,
        space: Space,
        tables: list[Table],
        ladders: list[Ladder] | None,
        measure: str,
        runner: Runner,
        budget: Budget,
    ) -> None:
        self._tested, self._ladders, self._steps = tested, ladders, 0
        self.space, self.measure, self.runner, self.budget = space, measure, runner, budget
        self.tables = list(tables)
        self.added: list[Table] = []
        self.notes: list[str] = []
        self.ranked: list[Case] = []  # each instance in the last attack, the worst first

    def at(self, choice: Choice) -> UnderTest:
        return replace(self._tested, parameters=self.space.parameters(choice))

    def attack(self, choice: Choice, share: float, grows: bool) -> None:
        """Rank the instances at a choice, and add those that a search finds to be clearly worse."""
        progress.show(self.budget.spent, f"Looking for what hurts {self.space.text(choice)}")
        tested, first = self.at(choice), self._next_trials()
        cases = tested.cases(self.tables)
        self.stop_at_failure(choice, cases)
        small = [case for case in cases if case.n <= scores.LARGE]
        large = [case.afresh(first) for case in cases if case.n > scores.LARGE]
        part = share * (_LARGE_SHARE if small else 1) * bool(large)
        self.budget.share_out({c: part / len(large) for c in large}, self.runner, _FEWEST_TRIALS)
        self.stop_at_failure(choice, large)
        self.ranked, self.notes = large, []
        if small:
            self._race(choice, small, share - part, first)
        if grows and self._ladders:
            self._grow(choice, share * _GROWING_SHARE, first)
        self.ranked.sort(key=self._upper)

    def hardest(self, small: int, large: int) -> list[Case]:
        """Return the worst of the last attack. Large instances, measured better, rank apart."""
        played = [case for case in self.ranked if scores.has_value(case, self.measure)]
        chosen = {*[case for case in played if case.n <= scores.LARGE][:small]}
        chosen.update([case for case in played if case.n > scores.LARGE][:large])
        return [case for case in played if case in chosen]

    def rows(self, choices: Sequence[Choice], tables: Sequence[Table]) -> list[list[Case]]:
        """Return a row of new cases for each instance. A row's cases meet the same deals."""
        distinct = list(dict.fromkeys(choices))
        variants = [self.space.parameters(choice) for choice in distinct]
        first = self._next_trials()
        rows = []
        for row in self._tested.rows(variants, list(tables)):
            cases = {choice: case.afresh(first) for choice, case in zip(distinct, row, strict=True)}
            rows.append([cases[choice] for choice in choices])
        return rows

    def compare(
        self,
        choices: Sequence[Choice],
        known: list[Case],
        share: float,
        weights: Iterable[float] | None = None,
    ) -> list[list[Case]]:
        """Play all choices on the instances of some cases, and return a row for each instance."""
        rows = self.rows(choices, [case.table for case in known])
        counts = self.allotted(known, share / len(choices), weights)
        self.play(choices, rows, counts)
        return rows

    def play(self, choices: Sequence[Choice], rows: list[list[Case]], counts: list[int]) -> None:
        goals = {case: count for row, count in zip(rows, counts, strict=True) for case in row}
        self.budget.play(goals, self.runner)
        for choice, column in zip(choices, zip(*rows, strict=True), strict=True):
            self.stop_at_failure(choice, column)

    def allotted(
        self, known: Sequence[Case], share: float, weights: Iterable[float] | None = None
    ) -> list[int]:
        """Split a share among instances so that their weighted sum has the least error."""
        prices = [self.budget.price(1, case, self.runner) for case in known]
        spreads = [
            weight * (scores.rough(case, self.measure)[1] * sqrt(case.tally.trials) or 1e-9)
            for case, weight in zip(
                known, repeat(1.0) if weights is None else weights, strict=False
            )
        ]
        total = sum(spread * sqrt(price) for spread, price in zip(spreads, prices, strict=True))
        return [
            max(1, min(int(share * spread / sqrt(price) / total), _TRIALS_A_STEP))
            for spread, price in zip(spreads, prices, strict=True)
        ]

    def _race(self, choice: Choice, starts: list[Case], share: float, first: int) -> None:
        budget = self.budget.part(share)
        budget.generation_share = _GENERATION_SHARE
        race = Race(self.at(choice), self.runner, budget, starts, self.measure, first)
        worst = race.run(mutates=self._ladders is not None, shows_progress=False)
        self.stop_at_failure(choice, [worst])
        self.notes, raced = race.notes, race.leaders(starts, len(starts))
        self.ranked = self.ranked + raced
        if worst not in starts and self._lead(raced[0], worst) > CLEARLY:
            self._add(worst)

    def _grow(self, choice: Choice, share: float, first: int) -> None:
        assert self._ladders is not None
        growth = Growth(
            self.at(choice), self.runner, self.budget, self._ladders, self.measure, first
        )
        growth.climb(share, _GROWN_SIZES)
        self.stop_at_failure(choice, [growth.failed] if growth.failed else [])
        self.notes += growth.notes
        known = set(map(fingerprint, self.tables))
        for rung in sorted(growth.tops, key=self._upper)[:2]:
            # A small instance is measured too roughly to be beaten clearly, so its value must do.
            rivals = (
                self._lead(case, rung) > CLEARLY
                if case.n > scores.LARGE
                else self._upper(rung) < scores.rough(case, self.measure)[0]
                for case in self.hardest(1, 1)
            )
            if all(rivals) and fingerprint(rung.table) not in known:
                self._add(rung)

    def _add(self, case: Case) -> None:
        label = f"found by search {len(self.added) + 1}: {case.cell.facts.instance}"
        case.table = case.table | {"label": label}
        self.added.append(case.table)
        self.tables.append(case.table)
        self.ranked = sorted([case, *self.ranked], key=self._upper)

    def _lead(self, case: Case, other: Case) -> float:
        """Return by how many standard errors one case scores above another."""
        (value, error), (rival, its_error) = (scores.rough(c, self.measure) for c in (case, other))
        return (value - rival) / max(hypot(error, its_error), 1e-12)

    def _upper(self, case: Case) -> float:
        value, error = scores.rough(case, self.measure)
        return value + 2 * error

    def stop_at_failure(self, choice: Choice, cases: Iterable[Case]) -> None:
        if failed := min((c for c in cases if c.failure), key=lambda c: c.n, default=None):
            raise AlgorithmFailed(choice, failed)

    def _next_trials(self) -> int:
        self._steps += 1
        return FIRST_TRIAL + self._steps * _TRIALS_A_STEP


def distinct_instances(cases: Iterable[Case]) -> list[Case]:
    """Return one case for each instance: the last."""
    return list({fingerprint(case.table): case for case in cases}.values())
