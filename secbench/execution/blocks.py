"""A block of trials, and the task that plays it in a worker."""

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from secbench.engine.tally import Tally
from secbench.engine.trials import Match
from secbench.execution.slips import watched_play
from secbench.execution.worker import process
from secbench.failure import Failure
from secbench.loading import inputs

if TYPE_CHECKING:  # workers have no use for the planner
    from secbench.planning.cells import Cell

Outcome: TypeAlias = Tally | Failure


class Block(NamedTuple):
    """The trials start..stop−1 of a cell. It may end early, after `seconds`."""

    cell: "Cell"
    start: int
    stop: int
    seconds: float

    def play_here(self) -> Outcome:
        assert self.cell.match is not None
        return watched_play(self.cell.match, self.start, self.stop, self.seconds)


Job: TypeAlias = dict[
    int, Block
]  # what a back end is handed at once, by numbers that its answers bear


def tasks_of(job: Job) -> tuple[dict[int, process.Task], dict[str, bytes]]:
    """Return a job as it travels: its tasks, and each packed object that they name, once."""
    tasks = {}
    payloads: dict[str, bytes] = {}
    for number, (cell, *span) in job.items():
        assert cell.match is not None
        parts = {part.digest: part.payload for part in cell.packed}
        watched = frozenset().union(*(part.watched for part in cell.packed))
        tasks[number] = process.Task(_play, tuple(parts), (cell.match.stream, watched, *span))
        payloads |= parts
    return tasks, payloads


def _play(*arguments: Any) -> Outcome:
    *parts, stream, watched, start, stop, seconds = arguments
    outcome = watched_play(Match.from_parts(parts, stream), start, stop, seconds, process.activity)
    if isinstance(outcome, Tally):
        outcome.inputs = inputs.read_by(watched)
    return outcome
