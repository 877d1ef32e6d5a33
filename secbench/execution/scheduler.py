"""Cutting cells into jobs of a good length while the workers are running."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from math import inf
from typing import NamedTuple

from secbench.execution.blocks import Block, Job
from secbench.execution.pools import Answers, Pool
from secbench.execution.quota import Quota

_LONGEST_BLOCK = 1.0  # seconds; this much work is lost when a run is killed
_GUESSED_SECONDS_AN_ARRIVAL = 1e-6
_PROGRESS_SECONDS = 0.2


class Progress(NamedTuple):
    """How far some quotas are. `seconds_left` is None until a first block is back."""

    share: float
    seconds_left: float | None
    cells_done: int
    cells: int


class Scheduler:
    """Plays what some quotas lack, on a pool."""

    def __init__(self, quotas: Iterable[Quota], pool: Pool) -> None:
        self._quotas, self._pool = list(quotas), pool
        self._waiting = deque(quota for quota in self._quotas if not quota.is_done)
        self._open, self._queued = set(self._waiting), set(self._waiting)
        self._numbers = count()
        self._in_flight: dict[int, tuple[Quota, Block]] = {}
        self._seconds_played = 0.0

    def play(
        self,
        watch: Callable[[Progress], None] = lambda progress: None,
        give_up: Callable[[], bool] = lambda: False,
    ) -> None:
        """Play until all are done or, once `give_up()` is true, until the jobs in hand are."""
        watch(self._progress())
        due = time.monotonic() + _PROGRESS_SECONDS
        for answers in self._pool.answers(self._jobs(give_up)):
            self._receive(answers)
            if (now := time.monotonic()) > due and self._open:
                watch(self._progress())
                # This looks at every cell, so a large grid does it less often.
                due = now + _PROGRESS_SECONDS * (1 + len(self._open) / 5000)
        watch(self._progress())

    def _receive(self, answers: Answers) -> None:
        for number, outcome in answers.items():
            quota, block = self._in_flight.pop(number)
            quota.receive((block.start, block.stop), outcome)
            self._seconds_played += getattr(outcome, "elapsed", 0.0)
            if quota.is_done:
                self._open.discard(quota)
            self._enqueue(quota)

    def _enqueue(self, quota: Quota) -> None:
        if quota.gaps and quota not in self._queued:
            self._waiting.append(quota)
            self._queued.add(quota)

    def _jobs(self, give_up: Callable[[], bool]) -> Iterator[Job]:
        while self._open and not give_up():
            job: Job = {}
            seconds = 0.0
            # Small blocks share a job, but never so many that other workers go without.
            most = 1 + len(self._waiting) // (4 * self._pool.workers)
            while self._waiting and seconds < self._pool.shortest_job and len(job) < most:
                quota = self._waiting.popleft()
                self._queued.remove(quota)
                if quota.gaps:
                    block, expected = self._cut(quota)
                    job[number := next(self._numbers)] = block
                    self._in_flight[number] = quota, block
                    self._enqueue(quota)
                    seconds += expected
            yield job

    def _cut(self, quota: Quota) -> tuple[Block, float]:
        """Return a quota's next block, and the seconds that it should take."""
        pool, pace = self._pool, quota.seconds_a_trial
        if quota.seconds < inf:
            return Block(quota.cell, *quota.take(quota.trials_left), quota.seconds), quota.seconds
        if pace is None:  # the first block runs briefly, to find the pace
            sharers = max(1, pool.workers // len(self._open))
            start, stop = quota.take(-(-quota.trials_left // sharers))
            guess = (stop - start) * (quota.n + 10) * _GUESSED_SECONDS_AN_ARRIVAL
            return Block(quota.cell, start, stop, pool.shortest_job), min(guess, pool.shortest_job)
        # Blocks shrink as a cell nears its end, so that the workers finish together.
        fair = sum(stop - start for start, stop in quota.gaps) * pace / (2 * pool.workers)
        seconds = max(pool.shortest_job, min(fair, _LONGEST_BLOCK))
        start, stop = quota.take(1 + int(seconds / max(pace, 1e-9)))
        return Block(quota.cell, start, stop, 2 * _LONGEST_BLOCK), (stop - start) * pace

    def _progress(self) -> Progress:
        cells, done = len(self._quotas), len(self._quotas) - len(self._open)
        paces = [(quota.seconds_a_trial, quota.trials_left) for quota in self._open]
        known = [pace * left for pace, left in paces if pace is not None]
        if not self._open:
            return Progress(1.0, 0.0, done, cells)
        if not self._seconds_played:
            return Progress(0.0, None, done, cells)
        # A cell whose pace is still unknown is taken to cost what the others do on average.
        unknown = len(paces) - len(known)
        left = sum(known) + unknown * (sum(known) + self._seconds_played) / (cells - unknown)
        share = self._seconds_played / (self._seconds_played + left)
        return Progress(share, left / self._pool.workers, done, cells)
