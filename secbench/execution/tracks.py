"""One cell's way through its trials: what is done, what is missing, and when to stop."""

from collections import deque

from secbench.analysis.measures import stages, widest_interval
from secbench.engine.tally import Tally
from secbench.engine.trials import Failure
from secbench.execution.store import Span, Store
from secbench.planning.grid import Cell


class Track:
    """Fills the trials 0..goal−1 from the store and from workers, stage by stage.

    A cell's result always comes from such a whole prefix, so it does not matter who played what.
    """

    def __init__(self, cell: Cell, precision: float | None, store: Store) -> None:
        assert cell.work is not None
        self.cell, self.work = cell, cell.work
        self.n = cell.work.match.instance.n
        self.tally = Tally.empty(self.n)
        self.failure: Failure | None = None
        self.gaps: deque[Span] = deque()
        self.in_flight = 0
        self.goal = 0
        self.reused = 0
        self.seconds_a_trial: float | None = None
        self._played = 0
        self._store, self._precision = store, precision
        self._stages = deque(stages(cell.trials, precision))
        self._looks = len(self._stages)
        self._stage_start, self._stage_tally = 0, self.tally
        self._stage_spans: list[Span] = []
        self._advance()

    @property
    def is_done(self) -> bool:
        return not self.gaps and not self.in_flight

    @property
    def trials_left(self) -> int:
        return 0 if self.failure else self.goal - self._played

    def take(self, most: int) -> Span:
        """Hand out the next missing trials."""
        start, stop = self.gaps.popleft()
        if start + most < stop:
            self.gaps.appendleft((start + most, stop))
        self.in_flight += 1
        return start, min(stop, start + most)

    def receive(self, span: Span, outcome: Tally | Failure) -> None:
        """Take in what a worker made of a span, which may be only its beginning."""
        self.in_flight -= 1
        start, stop = span
        if isinstance(outcome, Failure):
            self.failure = min(self.failure or outcome, outcome, key=_trial_of)
        else:
            self._add(self._store.put(self.cell.key, start, outcome), outcome)
            if start + outcome.trials < stop:
                self.gaps.appendleft((start + outcome.trials, stop))
        if self.failure:
            # Earlier trials still play, so that the failure named is the first, whoever met it.
            first = _trial_of(self.failure) if self.failure.status != "timeout" else 0
            self.gaps = deque((a, min(b, first)) for a, b in self.gaps if a < first)
        else:
            self._advance()

    def _add(self, span: Span, tally: Tally) -> None:
        self.tally += tally
        self._played += tally.trials
        self.seconds_a_trial = self.tally.seconds / self._played
        self._stage_tally += tally
        self._stage_spans.append(span)

    def _advance(self) -> None:
        while self.is_done:
            if len(self._stage_spans) > 1:
                key, whole = self.cell.key, self._stage_tally
                self._store.put(key, self._stage_start, whole, replacing=self._stage_spans)
            self._stage_spans = []
            if not self._stages or self._is_precise():
                self._stage_tally = self.tally
                return
            self._stage_start, self.goal = self.goal, self._stages.popleft()
            self._stage_tally = Tally.empty(self.n)
            self._fill_from_store()

    def _is_precise(self) -> bool:
        if self._precision is None or not self.tally.trials:
            return False
        instance = self.work.match.instance
        return widest_interval(instance, self.tally, self._looks) <= self._precision

    def _fill_from_store(self) -> None:
        reached = self._stage_start
        for start, stop in self._store.spans(self.cell.key):
            if reached <= start < stop <= self.goal:
                if reached < start:
                    self.gaps.append((reached, start))
                self._add((start, stop), self._store.get(self.cell.key, (start, stop)))
                self.reused += stop - start
                reached = stop
        if reached < self.goal:
            self.gaps.append((reached, self.goal))


def _trial_of(failure: Failure) -> int:
    return -1 if failure.trial is None else failure.trial
