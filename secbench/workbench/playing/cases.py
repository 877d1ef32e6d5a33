"""Playing more and more trials of chosen cells, in workers that stay open."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import inf
from typing import Annotated

from annotated_types import Gt

from secbench import progress
from secbench.engine.tally import Tally
from secbench.errors import at, brief
from secbench.execution.backends import open_pool
from secbench.execution.pools import checked_jobs
from secbench.execution.quota import Quota
from secbench.execution.scheduler import Progress, Scheduler
from secbench.failure import Failure
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid
from secbench.model.parameters import Parameter
from secbench.planning.cells import Cell
from secbench.planning.experiment import Table

TIMEOUT = 10.0  # seconds; on instances of these sizes, a longer trial most likely never ends

_TIMEOUT = Parameter("timeout", Annotated[float, Gt(0)])


@dataclass(eq=False)
class Case:
    """A cell, the tables that describe it, and the sum of its trials from number `first` on.

    `origin` names the instance or the family from which a search made this one.
    """

    table: Table
    cell: Cell
    setting: Table | None = None
    first: int = 0
    origin: str = ""
    tally: Tally = field(init=False)
    failure: Failure | None = field(init=False)

    def __post_init__(self) -> None:
        self.origin = self.origin or self.table.get("generator") or self.cell.facts.instance
        self.failure = self.cell.unplayable
        self.tally = Tally.empty(self.n)

    @property
    def n(self) -> int:
        return self.cell.facts.built.n if self.cell.facts.built else 0

    @property
    def label(self) -> str:
        setting = setting_text(self.setting or {})
        return self.cell.facts.instance + (setting and f" (setting: {setting})")

    @property
    def description(self) -> str:
        return described(self.label, self.instance)

    @property
    def instance(self) -> Instance:
        assert self.cell.facts.built is not None
        return self.cell.facts.built

    @property
    def is_skipped(self) -> bool:
        return self.failure is not None and self.failure.status == "skipped"

    def afresh(self, first: int = 0) -> "Case":
        """Return the same cell with no trials yet."""
        return Case(self.table, self.cell, self.setting, first, self.origin)


def described(label: str, instance: Instance) -> str:
    """Return a label with the instance's size and rank, unless it has them already."""
    if f"n = {instance.n}, rank " in label:
        return label
    rank = f", rank {instance.rank:,}" if isinstance(instance.matroid, Matroid) else ""
    return f"{label} (n = {instance.n:,}{rank})"


def rank_of(instance: Instance) -> int:
    """Return the rank or, for another constraint than a matroid, the size of the optimum."""
    return instance.rank if isinstance(instance.matroid, Matroid) else instance.optimum.size


def setting_text(table: Table) -> str:
    bare = ("name", "order")
    return ", ".join(str(v) if k in bare else f"{k} = {brief(v, 30)}" for k, v in table.items())


class Runner:
    """A hang or a crash ends one worker, and after it the runner starts nothing new."""

    def __init__(self, jobs: int | None, timeout: float) -> None:
        with at("timeout"):
            self.timeout: float = _TIMEOUT.validated(timeout)
        self._pool = open_pool(checked_jobs(jobs), self.timeout)
        self.workers = self._pool.workers
        self.is_halted = False

    def close(self) -> None:
        self._pool.close()

    def play(self, goals: Iterable[tuple[Case, int]], shown: str = "") -> None:
        """Bring each case up to its number of trials. With `shown`, progress bears that text."""
        turns = [(case, goal - case.tally.trials) for case, goal in goals]
        self.play_briefly(
            turns,
            inf,
            watch=lambda now: progress.show(now.share, shown) if shown and now.share < 1 else None,
        )

    def play_briefly(
        self,
        turns: Iterable[tuple[Case, int]],
        seconds: float,
        is_late: Callable[[], bool] = lambda: False,
        watch: Callable[[Progress], None] = lambda now: None,
    ) -> None:
        """Give each case up to so many more trials, for at most `seconds`, until it is late."""
        quotas = {}
        for case, more in turns:
            if more > 0 and not case.failure:
                first = case.first + case.tally.trials
                quotas[case] = Quota(case.cell, [first + more], first=first, seconds=seconds)

        def halts() -> bool:
            # Each of these takes seconds, and the next instance would most likely repeat it.
            failures = (quota.failure for quota in quotas.values())
            self.is_halted |= any(failure and failure.ended_its_worker for failure in failures)
            return self.is_halted

        def gives_up() -> bool:
            played = (case.tally.trials or quota.tally.trials for case, quota in quotas.items())
            return halts() or (is_late() and any(played))

        Scheduler(quotas.values(), self._pool).play(watch=watch, give_up=gives_up)
        halts()
        for case, quota in quotas.items():
            case.tally += quota.tally
            case.failure = quota.failure
