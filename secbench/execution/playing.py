"""Playing a plan's cells, wherever the caller wants them played."""

import os
import shlex
import subprocess
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from secbench.analysis.frames import Played
from secbench.analysis.measures import stages
from secbench.engine.trials import Failure
from secbench.execution.pools import Pool
from secbench.execution.schedule import Progress, Schedule
from secbench.execution.store import Store
from secbench.planning.grid import Cell, Plan


class Listener:
    """Hears how a run is going. This one keeps it to itself."""

    def say(self, text: str) -> None:
        """Take a remark that is no warning."""

    def watch(self, progress: Progress) -> None:
        """Take the latest progress."""


def play_plan(
    plan: Plan,
    make_pool: Callable[[], Pool],
    folder: Path | None = None,
    fresh: bool = False,
    listener: Listener | None = None,
    flags: str = "",
) -> list[Played]:
    """Return every cell's outcome. With a folder, its store is used and added to.

    `flags` are those that a trace command needs in order to meet the same trials.
    """
    listener = listener or Listener()
    precision = plan.experiment.precision
    keys = (cell.key for cell in plan.cells)
    with closing(Store.open_fresh(folder, keys) if folder and fresh else Store(folder)) as store:
        schedule = Schedule(plan.cells, precision, store)
        if schedule.reused_trials:
            listener.say(f"{schedule.reused_trials:,} trials are taken from the store.")
        if schedule.has_work:
            with closing(make_pool()) as pool:
                schedule.play(pool, listener.watch)
    played = []
    for cell in plan.cells:
        outcome = schedule.outcome(cell)
        if isinstance(outcome, Failure):
            outcome = _with_directions(outcome, cell, plan.experiment.path, flags)
        played.append(Played(cell.facts, outcome, len(stages(cell.trials, precision))))
    return played


def quoted(path: Path) -> str:
    """Return a path as it is typed in this system's shell."""
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))


def _with_directions(failure: Failure, cell: Cell, file: Path | None, flags: str) -> Failure:
    if failure.trial is None:
        return failure
    message = f"trial {failure.trial}: {failure.message}"
    if file:
        command = f"secbench trace {quoted(file)}{flags} --cell {cell.facts.id}"
        message += f". Replay it with: {command} --trial {failure.trial}"
    return replace(failure, message=message)
