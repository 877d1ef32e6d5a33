"""Playing more and more trials of chosen cells, in workers that stay open."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from math import inf
from typing import Annotated

from annotated_types import Gt, Interval

from secbench.engine.tally import Tally
from secbench.engine.trials import Failure
from secbench.errors import at
from secbench.execution.pools import LocalPool
from secbench.limits import MAX_JOBS
from secbench.model.instance import Instance
from secbench.model.parameters import Parameter
from secbench.planning.experiment import Table
from secbench.planning.grid import Cell
from secbench.planning.jobs import Block

TIMEOUT = 10.0  # seconds; the instances are small, so a longer trial most likely never ends

_JOBS = Parameter("jobs", Annotated[int, Interval(ge=1, le=MAX_JOBS)])
_TIMEOUT = Parameter("timeout", Annotated[float, Gt(0)])


@dataclass(eq=False)
class Entry:
    """A cell, the table of its instance, and the sum of its trials from number `first` on."""

    table: Table
    cell: Cell
    first: int = 0
    tally: Tally = field(init=False)
    failure: Failure | None = field(init=False)

    def __post_init__(self) -> None:
        self.failure = self.cell.unplayable
        self.tally = Tally.empty(self.n)

    @property
    def n(self) -> int:
        return self.cell.facts.built.n if self.cell.facts.built else 0

    @property
    def instance(self) -> Instance:
        assert self.cell.facts.built is not None
        return self.cell.facts.built

    @property
    def is_skipped(self) -> bool:
        return self.failure is not None and self.failure.status == "skipped"


class Bench:
    """A hang or a crash ends one worker, and after it the bench starts nothing new."""

    def __init__(self, jobs: int | None, timeout: float) -> None:
        with at("jobs"):
            jobs = None if jobs in (None, -1) else _JOBS.validated(jobs)
        with at("timeout"):
            self.timeout: float = _TIMEOUT.validated(timeout)
        self._pool = LocalPool(jobs, self.timeout)
        self.workers = self._pool.workers
        self.is_halted = False

    def close(self) -> None:
        self._pool.close()

    def play(self, goals: Iterable[tuple[Entry, int]]) -> None:
        """Bring each entry up to its number of trials."""
        wanted = [(e, goal) for e, goal in goals if not e.failure and goal > e.tally.trials]
        pieces = -(-2 * self.workers // max(len(wanted), 1))  # so that no worker goes without
        spans = []
        for entry, goal in wanted:
            step = -(-(goal - entry.tally.trials) // pieces)
            starts = range(entry.tally.trials, goal, step)
            spans += [(entry, start, min(start + step, goal), inf) for start in starts]
        self._run(spans, lambda: False)

    def play_briefly(
        self, turns: Iterable[tuple[Entry, int]], seconds: float, is_late: Callable[[], bool]
    ) -> None:
        """Give each entry up to so many more trials, for at most `seconds`, until it is late."""
        playable = [(entry, more) for entry, more in turns if not entry.failure]
        self._run([(e, e.tally.trials, e.tally.trials + k, seconds) for e, k in playable], is_late)

    def _run(self, spans: list[tuple[Entry, int, int, float]], is_late: Callable[[], bool]) -> None:
        def jobs() -> Iterator[list[Block]]:
            for ticket, (entry, start, stop, seconds) in enumerate(spans):
                if self.is_halted or is_late():
                    return
                assert entry.cell.work is not None
                first = entry.first
                yield [Block(ticket, entry.cell.work, first + start, first + stop, seconds)]

        for answers in self._pool.answers(jobs()):
            for ticket, outcome in answers:
                entry = spans[ticket][0]
                if isinstance(outcome, Tally):
                    entry.tally += outcome
                    continue
                entry.failure = min(entry.failure or outcome, outcome, key=lambda f: f.trial or 0)
                # Each of these takes seconds, and the next instance would most likely repeat it.
                if outcome.status == "timeout" or "process died" in outcome.message:
                    self.is_halted = True
