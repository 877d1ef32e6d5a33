"""Cutting cells into jobs of a good length while the workers are running."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from secbench.engine.tally import Tally
from secbench.engine.trials import Failure
from secbench.execution.pools import Answers, Pool
from secbench.execution.store import Span, Store
from secbench.execution.tracks import Track
from secbench.planning.grid import Cell
from secbench.planning.jobs import Block

_LONGEST_BLOCK = 1.0  # seconds; this much work is lost when a run is killed
_GUESSED_SECONDS_AN_ARRIVAL = 1e-6
_PROGRESS_SECONDS = 0.2


class Progress(NamedTuple):
    """How far a run is. `seconds_left` is None until a first block is back."""

    share: float
    seconds_left: float | None
    cells_done: int
    cells: int


class Schedule:
    """Plays what the store lacks of some cells."""

    def __init__(self, cells: list[Cell], precision: float | None, store: Store) -> None:
        self._store = store
        self._tracks: dict[tuple[str, int], Track] = {}
        for cell in cells:
            if cell.work and (cell.key, cell.trials) not in self._tracks:
                self._tracks[cell.key, cell.trials] = Track(cell, precision, store)
        store.commit()
        self._open = {track for track in self._tracks.values() if not track.is_done}
        self._waiting = deque(track for track in self._tracks.values() if not track.is_done)
        self._queued = set(self._waiting)
        self._tickets = count()
        self._in_flight: dict[int, tuple[Track, Span]] = {}
        self._lock = threading.Lock()  # joblib asks for jobs from its own threads
        self._stopped = False
        self._seconds_played = 0.0

    @property
    def has_work(self) -> bool:
        return bool(self._open)

    @property
    def reused_trials(self) -> int:
        return sum(track.reused for track in self._tracks.values())

    def outcome(self, cell: Cell) -> Tally | Failure:
        if cell.unplayable:
            return cell.unplayable
        track = self._tracks[cell.key, cell.trials]
        return track.failure or track.tally

    def play(self, pool: Pool, watch: Callable[[Progress], None]) -> None:
        watch(self._progress(pool))
        due = time.monotonic() + _PROGRESS_SECONDS
        try:
            for answers in pool.answers(self._jobs(pool)):
                self._receive(answers)
                if (now := time.monotonic()) > due and self._open:
                    self._store.commit()
                    watch(self._progress(pool))
                    # This looks at every cell, so a large grid does it less often.
                    due = now + _PROGRESS_SECONDS * (1 + len(self._open) / 5000)
        finally:
            self._stopped = True
        self._store.commit()
        watch(self._progress(pool))

    def _receive(self, answers: Answers) -> None:
        for ticket, outcome in answers:
            with self._lock:
                track, span = self._in_flight.pop(ticket)
                track.receive(span, outcome)
                self._seconds_played += getattr(outcome, "seconds", 0.0)
                if track.is_done:
                    self._open.discard(track)
                self._enqueue(track)

    def _enqueue(self, track: Track) -> None:
        if track.gaps and track not in self._queued:
            self._waiting.append(track)
            self._queued.add(track)

    def _jobs(self, pool: Pool) -> Iterator[list[Block]]:
        while self._open and not self._stopped:
            job: list[Block] = []
            seconds = 0.0
            with self._lock:
                # Small blocks share a job, but never so many that other workers go without.
                most = 1 + len(self._waiting) // (4 * pool.workers)
                while self._waiting and seconds < pool.shortest_job and len(job) < most:
                    track = self._waiting.popleft()
                    self._queued.remove(track)
                    if track.gaps:
                        block, expected = self._cut(track, pool)
                        job.append(block)
                        seconds += expected
            yield job

    def _cut(self, track: Track, pool: Pool) -> tuple[Block, float]:
        """Return a track's next block, and the seconds that it should take."""
        pace = track.seconds_a_trial
        if pace is None:  # the first block runs briefly, to find the pace
            sharers = max(1, pool.workers // len(self._open))
            span, limit = track.take(-(-track.goal // sharers)), pool.shortest_job
            guess = (span[1] - span[0]) * (track.n + 10) * _GUESSED_SECONDS_AN_ARRIVAL
            expected = min(guess, limit)
        else:
            # Blocks shrink as a cell nears its end, so that the workers finish together.
            fair = sum(stop - start for start, stop in track.gaps) * pace / (2 * pool.workers)
            seconds = max(pool.shortest_job, min(fair, _LONGEST_BLOCK))
            span, limit = track.take(1 + int(seconds / max(pace, 1e-9))), 2 * _LONGEST_BLOCK
            expected = (span[1] - span[0]) * pace
        self._enqueue(track)
        ticket = next(self._tickets)
        self._in_flight[ticket] = track, span
        return Block(ticket, track.work, *span, limit), expected

    def _progress(self, pool: Pool) -> Progress:
        cells, done = len(self._tracks), len(self._tracks) - len(self._open)
        paces = [(track.seconds_a_trial, track.trials_left) for track in self._open]
        known = [pace * left for pace, left in paces if pace is not None]
        if not self._open:
            return Progress(1.0, 0.0, done, cells)
        if not self._seconds_played:
            return Progress(0.0, None, done, cells)
        # A cell whose pace is still unknown is taken to cost what the others do on average.
        unknown = len(paces) - len(known)
        left = sum(known) + unknown * (sum(known) + self._seconds_played) / (cells - unknown)
        share = self._seconds_played / (self._seconds_played + left)
        return Progress(share, left / pool.workers, done, cells)
