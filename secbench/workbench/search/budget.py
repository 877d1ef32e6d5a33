"""What a search may spend: seconds, or a number of trials, which makes it repeatable."""

from math import inf, sqrt
from time import monotonic
from typing import Annotated

from annotated_types import Gt

from secbench.errors import InputError, at
from secbench.model.parameters import Parameter
from secbench.planning.experiment import TRIALS
from secbench.workbench.instances.variants import MOST_ELEMENTS
from secbench.workbench.playing.cases import Case, Runner

USUAL_SECONDS = 40.0
_USUAL_TRIALS = 3_000_000
_MOST_A_TURN = 1_000_000
_MOST_FRESH, _FEWEST_FRESH = 2_000_000, 20
_PROBE_TRIALS, _PROBE_SECONDS = 500, 0.1
_SMALL_INSTANCE = 20  # elements; a trial on more counts as several

_BUDGET = Parameter("budget", Annotated[float, Gt(0)])


class Budget:
    """Hands out shares of the whole. With `trials`, the clock plays no part."""

    def __init__(self, seconds: float, trials: float | None) -> None:
        self._seconds, self._trials = seconds, trials
        self._began = monotonic()
        self._counted = 0.0
        size = seconds / USUAL_SECONDS if trials is None else trials / _USUAL_TRIALS
        # A larger budget buys both more generations and better measured ones.
        self.generation_share = min(0.03 / sqrt(size), 0.08)
        self.mend = "Raise --budget." if trials is None else "Raise --trials."

    @property
    def spent(self) -> float:
        if self._trials is None:
            return (monotonic() - self._began) / self._seconds
        return self._counted / self._trials

    def part(self, share: float) -> "Budget":
        """Return a budget for a share of this one. In trials, that share counts as spent."""
        if self._trials is None:
            return Budget(share * self._seconds, None)
        self._counted += share * self._trials
        return Budget(self._seconds, share * self._trials)

    def trials_for(self, share: float, case: Case, workers: int) -> float:
        """Return how many trials of a case that has played some a share buys."""
        if self._trials is None:
            return 0.8 * share * self._seconds * workers / _seconds_a_trial(case)
        return share * self._trials / _cost(case)

    def spend(self, share: float, cases: list[Case], runner: Runner, until: float) -> None:
        """Split a share evenly among some cases, and stop once `until` is spent in all."""
        if not cases:
            return
        if self._trials is None:
            seconds = share * self._seconds * min(runner.workers / len(cases), 1)
            turns = [(case, _MOST_A_TURN) for case in cases]
            runner.play_briefly(turns, seconds, lambda: self.spent > until)
        else:
            each = share * self._trials / len(cases)
            turns = [(case, max(1, int(each / _cost(case)))) for case in cases]
            self._counted += sum(count * _cost(case) for case, count in turns)
            runner.play_briefly(turns, inf)

    def spend_up_to(self, goal: int, cases: list[Case], runner: Runner, until: float) -> None:
        """Bring some new cases to `goal` trials each, or as near as `until` allows."""
        if self._trials is None:
            for step in (goal // 10, goal):  # a few for all, before more for any
                seconds = max(until - self.spent, 0) * self._seconds / 4
                turns = [(case, step - case.tally.trials) for case in cases]
                runner.play_briefly(turns, seconds, lambda: self.spent > until)
        else:
            cost = sum(map(_cost, cases))
            count = max(1, min(goal, int((until - self.spent) * self._trials / max(cost, 1))))
            self._counted += count * cost
            runner.play((case, count) for case in cases)

    def largest_child(self, parent: Case, timeout: float) -> float:
        """Return the size up to which a slow algorithm will not be taken for one that hangs."""
        growth = 8.0
        if self._trials is None and parent.tally.trials:
            patience = min(timeout, self._seconds / 5) / 20
            growth = max(1.0, min(growth, (patience / _seconds_a_trial(parent)) ** (1 / 3)))
        return min(growth * parent.n, MOST_ELEMENTS)

    def fresh_trials(self, case: Case, workers: int) -> int:
        """Return the round number of trials of one case that the rest of the budget buys."""
        return round_trials(self.trials_for(max(1 - self.spent, 0.1), case, workers))


def checked_budget(seconds: float | None, trials: int | None, usual_seconds: float) -> Budget:
    """Return the budget that a user gives in seconds or in trials."""
    if seconds is not None and trials is not None:
        raise InputError("give --budget or --trials, not both.")
    with at("budget"):
        seconds = _BUDGET.validated(usual_seconds if seconds is None else seconds)
    with at("trials"):
        return Budget(seconds, None if trials is None else TRIALS.validated(trials))


def seconds_for(trials: int, cases: list[Case], runner: Runner) -> float:
    """Play some new cases briefly, and return how long a budget of `trials` would take on them."""
    runner.play_briefly(((case, _PROBE_TRIALS) for case in cases), _PROBE_SECONDS)
    paces = [_seconds_a_trial(case) / _cost(case) for case in cases if case.tally.trials]
    return trials * sum(paces) / max(len(paces), 1) / runner.workers


def round_trials(count: float) -> int:
    """Return a number of trials of two leading digits, neither tiny nor wasteful."""
    whole = int(max(_FEWEST_FRESH, min(count, _MOST_FRESH)))
    return whole - whole % int(10 ** (len(str(whole)) - 2))


def _cost(case: Case) -> float:
    return max(1.0, case.n / _SMALL_INSTANCE)


def _seconds_a_trial(case: Case) -> float:
    return max(case.tally.seconds / case.tally.trials, 1e-7) if case.tally.trials else inf
