"""What a search may spend: a number of trials, which makes it repeatable, or else seconds."""

from collections.abc import Mapping
from math import sqrt
from time import monotonic
from typing import Annotated

from annotated_types import Gt

from secbench.errors import InputError, at
from secbench.model.parameters import Parameter
from secbench.planning.experiment import TRIALS
from secbench.workbench.instances.variants import MOST_ELEMENTS
from secbench.workbench.playing.cases import Case, Runner

USUAL_TRIALS, USUAL_SECONDS = 3_000_000, 40.0

_MOST_A_TURN = 1_000_000
_MOST_FRESH, _FEWEST_FRESH = 2_000_000, 20
_PROBE_TRIALS, _PROBE_SECONDS = 20, 0.05
_SMALL_INSTANCE = 20  # elements; a trial on more counts as several
# In processor seconds for a trial of that size: a usual pace, and the least that counts as slow.
_USUAL_PACE, _SLOW_PACE = 40e-6, 250e-6
_TIMED_FROM = 200  # elements; a slow trial on more counts by its time

_BUDGET = Parameter("budget", Annotated[float, Gt(0)])


class Budget:
    """Hands out shares of the whole. With `trials`, only a slow algorithm meets the clock."""

    def __init__(self, seconds: float, trials: float | None) -> None:
        self._seconds, self._trials = seconds, trials
        self._began = monotonic()
        self._counted = 0.0
        self.size = size = seconds / USUAL_SECONDS if trials is None else trials / USUAL_TRIALS
        # A larger budget buys both more generations and better measured ones.
        self.generation_share = min(0.025 / sqrt(size), 0.08)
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

    def pace(self, case: Case) -> float:
        """Return the seconds that count for a trial: on the wall clock, if that is the budget."""
        if self._trials is None and case.tally.trials:
            return max(case.tally.elapsed / case.tally.trials, 1e-7)
        return seconds_a_trial(case)

    def price(self, trials: float, case: Case, runner: Runner) -> float:
        """Return the share that so many trials of a case take."""
        return trials * self._price(case.n, self.pace(case), is_slow(case), runner)

    def trials_for(self, share: float, case: Case, runner: Runner) -> float:
        return share / self.price(1, case, runner)

    def affords(self, share: float, trials: int, n: int, seconds: float, runner: Runner) -> bool:
        """Say whether a share buys so many trials on n elements, if each takes `seconds`."""
        price = self._price(n, seconds, _is_slow(n, seconds, trials), runner)
        return self.spent < 1 and trials * price <= share

    def play(self, goals: Mapping[Case, int], runner: Runner, shown: str = "") -> None:
        """Bring each case up to its number of trials, and count them."""
        before = {case: case.tally.trials for case in goals}
        runner.play(goals.items(), shown)
        self._counted += sum((c.tally.trials - before[c]) * _cost(c) for c in goals)

    def share_out(self, shares: Mapping[Case, float], runner: Runner, fewest: int) -> None:
        """Spend a share on each case. A new one first plays `fewest` trials, to show its pace."""
        before = {case: case.tally.trials for case in shares}
        self.play(dict.fromkeys(shares, fewest), runner)
        more = {
            c: min(self.trials_for(share, c, runner), _MOST_A_TURN) for c, share in shares.items()
        }
        self.play({case: before[case] + int(more[case]) for case in shares}, runner)

    def spend(self, share: float, cases: list[Case], runner: Runner, until: float) -> None:
        """Split a share evenly among some cases, and stop once `until` is spent in all."""
        if not cases:
            return
        if self._trials is None:
            seconds = share * self._seconds * min(runner.workers / len(cases), 1)
            turns = [(case, _MOST_A_TURN) for case in cases]
            runner.play_briefly(turns, seconds, lambda: self.spent > until)
        else:
            self.share_out(dict.fromkeys(cases, share / len(cases)), runner, 1)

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
            self.play(dict.fromkeys(cases, count), runner)

    def largest_child(self, parent: Case, timeout: float) -> float:
        """Return the size up to which a slow algorithm will not be taken for one that hangs."""
        growth = 8.0
        if (self._trials is None and parent.tally.trials) or is_slow(parent):
            patience = min(timeout, self._seconds / 5) / 20
            growth = max(1.0, min(growth, (patience / self.pace(parent)) ** (1 / 3)))
        return min(growth * parent.n, MOST_ELEMENTS)

    def _price(self, n: int, seconds: float, by_time: bool, runner: Runner) -> float:
        if self._trials is None:
            return (seconds or _size(n) * _USUAL_PACE) / (0.8 * runner.workers) / self._seconds
        return (seconds / _USUAL_PACE if by_time else _size(n)) / self._trials


def checked_budget(seconds: float | None, trials: int | None) -> Budget | None:
    """Return the budget that a user gives in seconds or in trials, if any."""
    if seconds is not None and trials is not None:
        raise InputError("give --budget or --trials, not both.")
    with at("budget"):
        if seconds is not None:
            return Budget(_BUDGET.validated(seconds), None)
    with at("trials"):
        return None if trials is None else Budget(USUAL_SECONDS, TRIALS.validated(trials))


def usual_budget(
    trials: int, seconds: float, cases: list[Case], runner: Runner
) -> tuple[Budget, list[str]]:
    """Return a budget of `trials` or, with a remark, one of `seconds` for a slow algorithm."""
    probes = [case.afresh() for case in cases if case.n <= MOST_ELEMENTS]
    runner.play_briefly(((case, _PROBE_TRIALS) for case in probes), _PROBE_SECONDS)
    runner.is_halted = False  # whatever failed here fails again, where it is reported
    played = [case for case in probes if case.tally.trials]
    work = sum(case.tally.trials * _size(case.n) for case in played)
    if (
        sum(seconds_a_trial(case) * case.tally.trials for case in played)
        <= work * _SLOW_PACE / 2 + _PROBE_SECONDS
    ):
        return Budget(seconds, trials), []
    return Budget(seconds, None), [
        f"the usual {trials:,} trials would take too long, so the budget was {seconds:g} seconds,"
        " and another run may end differently. --trials or --budget sets another."
    ]


def round_trials(count: float) -> int:
    """Return a number of trials of two leading digits, neither tiny nor wasteful."""
    whole = int(max(_FEWEST_FRESH, min(count, _MOST_FRESH)))
    return whole - whole % int(10 ** (len(str(whole)) - 2))


def seconds_a_trial(case: Case) -> float:
    """Return the processor time of a trial, or 0 if none was played."""
    tally = case.tally  # an algorithm that waits takes time too, but a busy machine must not count
    return max(tally.seconds, tally.elapsed / 20, 1e-7) / tally.trials if tally.trials else 0.0


def is_slow(case: Case) -> bool:
    return _is_slow(case.n, seconds_a_trial(case), case.tally.trials)


def _is_slow(n: int, seconds: float, trials: int) -> bool:
    # The addend allows for what a first trial costs, such as an import.
    return n > _TIMED_FROM and seconds > _size(n) * _SLOW_PACE + 0.1 / max(trials, 5)


def _size(n: int) -> float:
    return max(1.0, n / _SMALL_INSTANCE)


def _cost(case: Case) -> float:
    return seconds_a_trial(case) / _USUAL_PACE if is_slow(case) else _size(case.n)
