"""Mutating instances, and racing them for the algorithm's lowest score."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import log2
from random import Random

from secbench import progress
from secbench.errors import InputError
from secbench.workbench.instances.ladders import label_for
from secbench.workbench.instances.tables import fingerprint
from secbench.workbench.instances.variants import MOST_ELEMENTS
from secbench.workbench.playing.cases import Case, Runner
from secbench.workbench.playing.scores import (
    claimed_measure,
    has_claim,
    is_of_elements,
    refuting_evidence,
    rough,
    shortfall,
    sign,
)
from secbench.workbench.search.budget import Budget
from secbench.workbench.search.mutations import mutated
from secbench.workbench.subject.under_test import UnderTest

FIRST_TRIAL = 2**30  # past any trial that an experiment can ask for, so those are all fresh
FEWEST_TRIALS = 100  # tells 0.1 from 0.3; an instance with fewer does not count as tried

_OPENING_SHARE, _MUTATING_UNTIL, _FINAL_SHARE, _RACING_UNTIL = 0.07, 0.6, 0.07, 0.7
_CHILDREN = 18
_PARENTS = 4
_MOST_SOLVED = 16  # elements
_STRONG_EVIDENCE = 1e-6  # the risk at which racing trials, which only steer, count as refuting


class Race:
    """Keeps every instance tried, with its trials so far."""

    def __init__(
        self,
        tested: UnderTest,
        runner: Runner,
        budget: Budget,
        starts: list[Case],
        measure: str,
        first_trial: int = FIRST_TRIAL,
        settings: Sequence[UnderTest] = (),
    ) -> None:
        """A change may also move an instance to one of `settings`."""
        self._settings, self._is_open = settings, False
        self._tested, self._runner, self._budget = tested, runner, budget
        self._rng = Random(tested.seed + first_trial - FIRST_TRIAL)
        self._first_trial = first_trial
        self._seen = {fingerprint(case.table | {"setting": case.setting}) for case in starts}
        self._scores = lru_cache(maxsize=4096)(self._score_after)
        self.cases: list[Case] = []
        self._starts = self._admitted(starts)
        if not self.cases:
            raise InputError("no instance has an element to win. Add one with --instances FILE.")
        self.measure = measure
        claimed = {claimed_measure(case) for case in starts if has_claim(case)}
        # One who asks for another measure wants its worst instance, and not the claim's.
        self.attacks_claims = measure in claimed or len(claimed) > 1
        self.weights_matter = tested.sees_weights or not all(
            map(is_of_elements, {measure, *claimed})
        )

    @property
    def failed(self) -> Case | None:
        """The smallest instance on which the algorithm failed."""
        return min((e for e in self.cases if e.failure), key=lambda e: e.n, default=None)

    @property
    def measured(self) -> int:
        """The number of instances with enough trials to be compared."""
        return sum(case.tally.trials >= FEWEST_TRIALS or bool(case.failure) for case in self.cases)

    @property
    def notes(self) -> list[str]:
        """A remark if the budget did not reach for the starting instances."""
        short = [case for case in self._starts if case.tally.trials < FEWEST_TRIALS]
        if not short or self.failed:
            return []
        return [
            f"the budget was too small to try the starting instances: {len(short):,} of"
            f" {len(self._starts):,} got fewer than {FEWEST_TRIALS} trials, and one of those may"
            f" be far worse. {self._budget.mend}"
        ]

    def open(self) -> None:
        """Compare the starting instances."""
        self._is_open = True
        self._budget.spend_up_to(FEWEST_TRIALS, self._starts, self._runner, _MUTATING_UNTIL)
        if not self.failed:
            self._rounds(self._starts, _OPENING_SHARE)

    def run(self, mutates: bool = True, shows_progress: bool = True, until: float = 1) -> Case:
        """Return the worst instance. One that refutes the guarantee, or fails, comes first."""
        budget = self._budget
        if not self._is_open:
            self.open()
        reported = 0.0
        while budget.spent < min(until - _FINAL_SHARE, _MUTATING_UNTIL) and not self.failed:
            if shows_progress and budget.spent > reported:
                reported = budget.spent + 0.1
                self._report()
            if not mutates:
                before = budget.spent
                self._rounds(
                    self.leaders(self._starts, _CHILDREN, doubt=-1), budget.generation_share
                )
                if budget.spent == before:  # its share is less than a trial
                    break
                continue
            parents = self.leaders([c for c in self.cases if c.n <= MOST_ELEMENTS], _PARENTS)
            if not parents or not (children := self._children(parents)):
                break
            self._rounds(children, budget.generation_share, parents[:2])
        if not self.failed:
            for count in (6, 2):
                finalists = self.leaders(self.cases, count)
                budget.spend(_FINAL_SHARE / 2, finalists, self._runner, _RACING_UNTIL)
        return self.failed or self.leaders(self.cases, 1)[0]

    def _rounds(self, cases: list[Case], share: float, leaders: Sequence[Case] = ()) -> None:
        """Give all a few trials, then the best third more, twice. `leaders` join the last round."""
        for number in range(3):
            if number:
                cases = self.leaders(cases, max(2, len(cases) // 3), doubt=0.5)
            if number == 2:
                cases += leaders
            self._budget.spend(share / 3, cases, self._runner, _RACING_UNTIL)
            if self.failed:
                return

    def leaders(self, cases: list[Case], count: int, doubt: float = 2.0) -> list[Case]:
        """Return the lowest scorers and, in turn with them, those nearest to refuting a claim."""
        played = [case for case in cases if case.tally.trials and not case.failure]

        def score(case: Case) -> tuple[bool, float]:
            holds, value, error, _ = self._scores(case, case.tally.trials)
            # Of instances that are equally bad, the smallest is the easiest to understand.
            return holds, value + doubt * error + 0.0015 * abs(value) * log2(case.n)

        def nearness(case: Case) -> float:
            return -self._scores(case, case.tally.trials)[3]

        lowest = sorted(played, key=score)
        claimed = sorted((case for case in played if has_claim(case)), key=nearness)
        share = count // 3 if self.attacks_claims and lowest and score(lowest[0])[0] else 0
        return list(dict.fromkeys([*lowest[: count - share], *claimed[:share], *lowest]))[:count]

    def _score_after(self, case: Case, trials: int) -> tuple[bool, float, float, float]:
        """Return whether the claim holds up, the measure, its standard error, and the shortfall."""
        value, error = rough(case, self.measure)
        holds = not (self.attacks_claims and refuting_evidence(case, _STRONG_EVIDENCE))
        return holds, value, error, shortfall(case)

    def _children(self, parents: list[Case]) -> list[Case]:
        children: list[Case] = []
        for _ in range(10 * _CHILDREN):
            # Now and then a starting instance, so that no family dies out.
            parent = self._rng.choice(parents if self._rng.random() < 0.8 else self._starts)
            children += self._child(parent) if parent.n <= MOST_ELEMENTS else []
            if len(children) == _CHILDREN:
                break
        return self._admitted(children)

    def _child(self, parent: Case) -> list[Case]:
        table, instance = parent.table, parent.instance
        tested = replace(self._tested, setting=parent.setting)
        if len(self._settings) > 1 and self._rng.random() < 0.25:
            tested = self._rng.choice(self._settings)
        largest = self._budget.largest_child(parent, self._runner.timeout)
        if not instance.is_matroid:  # a solver's time grows far more quickly than a budget expects
            largest = min(largest, max(instance.n, _MOST_SOLVED))
        for _ in range(self._rng.choice([1, 1, 2, 3])):
            table = mutated(table, instance, self._rng, self.weights_matter, tested.sees_listing)
            try:
                instance = tested.build(table)
                if instance.n > largest or not instance.optimum.size:
                    return []
            except Exception:  # a mutation knows nothing of the values that a plugin takes
                return []
        if (mark := fingerprint(table | {"setting": tested.setting})) in self._seen:
            return []
        self._seen.add(mark)
        try:
            (child,) = tested.cases([{"label": label_for(table, instance, parent.origin), **table}])
        except InputError:  # the setting refuses it
            return []
        child.origin = parent.origin
        return [child]

    def _admitted(self, cases: list[Case]) -> list[Case]:
        kept = [e for e in cases if not e.is_skipped and (e.failure or e.instance.optimum.size)]
        for case in kept:
            case.first = self._first_trial
        self.cases += kept
        return [case for case in kept if not case.failure]

    def _report(self) -> None:
        leader = self.leaders(self.cases, 1)[0]
        score = self._scores(leader, leader.tally.trials)[1] * sign(leader, self.measure)
        progress.show(
            self._budget.spent,
            f"{len(self.cases)} instances tried; the worst of these is about {score:.2f}, on"
            f" {leader.instance.matroid.family or 'a matroid'} with {leader.n} elements",
        )
