"""Playing a plan's cells, wherever the caller wants them played."""

import os
import shlex
import subprocess
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from secbench import progress
from secbench.analysis.frames import Played
from secbench.analysis.measures import stages, widest_interval
from secbench.analysis.metrics import widest_mean
from secbench.engine.tally import CHANGED, Tally
from secbench.execution.pools import Pool
from secbench.execution.quota import Quota
from secbench.execution.scheduler import Progress, Scheduler
from secbench.execution.store import Store
from secbench.failure import Failure
from secbench.planning.cells import Cell
from secbench.planning.grid import Plan
from secbench.planning.records import Records


def play_plan(
    plan: Plan, make_pool: Callable[[], Pool], store: Store | None = None, flags: str = ""
) -> list[Played]:
    """Return every cell's outcome. A store's trials are used, and added to.

    `flags` are those that a trace command needs in order to meet the same trials.
    """
    precision = plan.experiment.precision
    distinct = {(cell.key, cell.trials): cell for cell in plan.cells if not cell.unplayable}
    quotas = {name: quota_of(cell, precision, store) for name, cell in distinct.items()}
    if reused := sum(quota.reused for quota in quotas.values()):
        progress.say(f"{reused:,} trials are taken from the store.")
    if not all(quota.is_done for quota in quotas.values()):
        with closing(make_pool()) as pool:
            Scheduler(quotas.values(), pool).play(lambda now: _keep_and_show(now, store))
    if store:
        store.commit()
    states = (item for quota in quotas.values() for item in quota.tally.inputs.items())
    if changed := [name.partition(":")[2] for name, state in states if state == CHANGED]:
        warnings.warn(
            f"{changed[0]}, which a plugin reads, changed during the run, so not all trials saw"
            " the same. Run the experiment again, and those cells are computed anew.",
            RuntimeWarning,
            stacklevel=2,
        )
    played: list[Played] = []
    for cell in plan.cells:
        outcome = cell.unplayable or quotas[cell.key, cell.trials].outcome
        replay = _replay_command(cell, plan, flags)
        if isinstance(outcome, Failure) and outcome.trial is not None and replay:
            mend = f"{outcome.mend} Replay it with: {replay} {outcome.trial}"
            outcome = replace(outcome, mend=mend.lstrip())
        played.append(Played(cell.facts, outcome, len(stages(cell.trials, precision)), replay))
    if doubted := [p for p in played if isinstance(p.outcome, Tally) and p.outcome.remarks]:
        facts, tally = doubted[0].facts, doubted[0].outcome
        assert isinstance(tally, Tally)
        more = f" (and {len(doubted) - 1:,} more)" if len(doubted) > 1 else ""
        message = f"{facts.algorithm} on {facts.instance}{more}: {tally.remarks[0]}."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return played


def quota_of(cell: Cell, precision: float | None, store: Store | None) -> Quota:
    """Return the quota of a cell that stops once its intervals are narrower than `precision`."""
    goals = stages(cell.trials, precision)

    def is_precise(tally: Tally) -> bool:
        assert precision is not None and cell.facts.built is not None
        of_elements = widest_interval(cell.facts.built, tally, len(goals))
        return of_elements <= precision and widest_mean(tally, len(goals)) <= precision

    return Quota(cell, goals, store=store, is_enough=is_precise)


def records_in(store: Store | None, precision: float | None) -> Records:
    """Return what a store knows of instances. A folder that has no store yet knows nothing."""
    if store is None:
        return Records(lambda key: None, lambda read: False, lambda cell: False)
    return Records(
        store.record, store.are_current, lambda cell: quota_of(cell, precision, store).is_done
    )


def quoted(path: Path) -> str:
    """Return a path as it is typed in this system's shell."""
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))


def _keep_and_show(now: Progress, store: Store | None) -> None:
    if store:
        store.commit()
    text = f"{now.cells_done:,} of {now.cells:,} cells done"
    if now.seconds_left is not None:
        text += f", {timedelta(seconds=round(now.seconds_left))} left"
    progress.show(now.share, text)


def _replay_command(cell: Cell, plan: Plan, flags: str) -> str:
    """Return the directions for replaying a trial, up to its number."""
    experiment = plan.experiment
    if experiment.path is None:
        return ""
    if plan.from_python:  # which a command would lack, and it might play their shipped namesakes
        given = f"{str(experiment.path)!r}, cell={cell.facts.id!r}, seed={experiment.seed}"
        return f"secbench.trace({given}, plugins=…, trial=k), with the same plugins and k ="
    return f"secbench trace {quoted(experiment.path)}{flags} --cell {cell.facts.id} --trial"
