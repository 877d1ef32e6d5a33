"""What a search may spend: seconds, or a number of trials, which makes it repeatable."""

from math import inf, sqrt
from time import monotonic

from secbench.workbench.cases import Case, Runner

USUAL_SECONDS = 40.0
_USUAL_TRIALS = 3_000_000
_MOST_A_TURN = 1_000_000
_MOST_FRESH, _FEWEST_FRESH = 2_000_000, 20
_MOST_ELEMENTS = 1000
_SMALL_INSTANCE = 20  # elements; a trial on more counts as several


class Budget:
    """Hands out shares of the whole. With `trials`, the clock plays no part."""

    def __init__(self, seconds: float, trials: int | None) -> None:
        self._seconds, self._trials = seconds, trials
        self._began = monotonic()
        self._counted = 0.0
        size = seconds / USUAL_SECONDS if trials is None else trials / _USUAL_TRIALS
        # A larger budget buys both more generations and better measured ones.
        self.generation_share = min(0.03 / sqrt(size), 0.08)

    @property
    def spent(self) -> float:
        if self._trials is None:
            return (monotonic() - self._began) / self._seconds
        return self._counted / self._trials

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

    def largest_child(self, parent: Case, timeout: float) -> float:
        """Return the size up to which a slow algorithm will not be taken for one that hangs."""
        growth = 8.0
        if self._trials is None and parent.tally.trials:
            pace = max(parent.tally.seconds / parent.tally.trials, 1e-7)
            patience = min(timeout, self._seconds / 5) / 20
            growth = max(1.0, min(growth, (patience / pace) ** (1 / 3)))
        return min(growth * parent.n, _MOST_ELEMENTS)

    def fresh_trials(self, case: Case, workers: int) -> int:
        """Return the round number of trials of one case that the rest of the budget buys."""
        left = max(1 - self.spent, 0.1)
        if self._trials is None:
            pace = max(case.tally.seconds / case.tally.trials, 1e-7)
            count = 0.8 * left * self._seconds * workers / pace
        else:
            count = left * self._trials / _cost(case)
        whole = int(max(_FEWEST_FRESH, min(count, _MOST_FRESH)))
        return whole - whole % int(10 ** (len(str(whole)) - 2))


def _cost(case: Case) -> float:
    return max(1.0, case.n / _SMALL_INSTANCE)
