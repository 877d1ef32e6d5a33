"""The trials that one cell is to play: which are done, which are missing, and when to stop."""

from collections import deque
from collections.abc import Callable, Iterable
from math import inf

from secbench.engine.metric_sums import metric_fault
from secbench.engine.tally import Tally
from secbench.execution.blocks import Outcome
from secbench.execution.store import Span, Store
from secbench.failure import Failure
from secbench.planning.cells import Cell


class Quota:
    """Fills the trials from number `first` up to each goal in turn, until a tally `is_enough`.

    A result always comes from such an unbroken span, so it does not matter who played what. With
    `seconds`, one block is played for at most so long.
    """

    def __init__(
        self,
        cell: Cell,
        goals: Iterable[int],
        *,
        first: int = 0,
        seconds: float = inf,
        store: Store | None = None,
        is_enough: Callable[[Tally], bool] = lambda tally: False,
    ) -> None:
        assert cell.facts.built is not None
        self.cell, self.n, self.seconds = cell, cell.facts.built.n, seconds
        self.tally = Tally.empty(self.n)
        self.failure: Failure | None = None
        self.gaps: deque[Span] = deque()
        self.in_flight = 0
        self.reused = 0
        self._goals, self._store, self._is_enough = deque(goals), store, is_enough
        self._first = self._goal = self._stage_start = first
        self._stage_tally = self.tally
        self._stage_spans: list[Span] = []
        self._advance()

    @property
    def is_done(self) -> bool:
        return not self.gaps and not self.in_flight

    @property
    def outcome(self) -> Outcome:
        return self.failure or self.tally

    @property
    def trials_left(self) -> int:
        return 0 if self.failure else self._goal - self._first - self.tally.trials

    @property
    def seconds_a_trial(self) -> float | None:
        return self.tally.elapsed / self.tally.trials if self.tally.trials else None

    def take(self, most: int) -> Span:
        """Hand out the next missing trials."""
        start, stop = self.gaps.popleft()
        if start + most < stop:
            self.gaps.appendleft((start + most, stop))
        self.in_flight += 1
        return start, min(stop, start + most)

    def receive(self, span: Span, outcome: Outcome | None) -> None:
        """Take in what a worker made of a span, which may be only its beginning."""
        self.in_flight -= 1
        start, stop = span
        if outcome is None:
            self.gaps.appendleft(span)
        elif isinstance(outcome, Failure):
            self.failure = min(self.failure or outcome, outcome, key=_trial_of)
        else:
            if self._store:
                self._store.put(self.cell.key, start, outcome)
            self._add(start, outcome)
            if start + outcome.trials < stop and self.seconds == inf:
                self.gaps.appendleft((start + outcome.trials, stop))
        if self.failure:
            # Earlier trials still play, so that the failure named is the first, whoever met it.
            first = _trial_of(self.failure) if self.failure.kind != "timeout" else 0
            self.gaps = deque((a, min(b, first)) for a, b in self.gaps if a < first)
        else:
            self._advance()

    def _add(self, start: int, tally: Tally) -> None:
        self.tally += tally
        self._stage_tally += tally
        self._stage_spans.append((start, start + tally.trials))
        self.failure = self.failure or metric_fault(self.tally)

    def _advance(self) -> None:
        while self.is_done and not self.failure:
            if self._store and len(self._stage_spans) > 1:
                key, whole = self.cell.key, self._stage_tally
                self._store.put(key, self._stage_start, whole, replacing=self._stage_spans)
            self._stage_spans, self._stage_tally = [], Tally.empty(self.n)
            if not self._goals or (self.tally.trials and self._is_enough(self.tally)):
                return
            self._stage_start, self._goal = self._goal, self._goals.popleft()
            self._fill_from_store()

    def _fill_from_store(self) -> None:
        reached = self._stage_start
        for start, stop in self._store.spans(self.cell.key) if self._store else ():
            if self._store and reached <= start < stop <= self._goal:
                stored = self._store.get(self.cell.key, (start, stop))
                if not self._store.are_current(stored.inputs):
                    continue
                if reached < start:
                    self.gaps.append((reached, start))
                self._add(start, stored)
                self.reused += stop - start
                reached = stop
        if self.failure:
            self.gaps.clear()
        elif reached < self._goal:
            self.gaps.append((reached, self._goal))


def _trial_of(failure: Failure) -> int:
    return -1 if failure.trial is None else failure.trial
