"""`secbench.trace`."""

import pdb
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from os import PathLike
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd
from annotated_types import Interval

from secbench.analysis.cells import variant_names
from secbench.engine.trials import Match, Replay, replay
from secbench.errors import InputError, at, suggest
from secbench.model.instance import weights_of
from secbench.model.parameters import Parameter, parameters_of
from secbench.model.plugins import source_file
from secbench.planning.cells import Cell
from secbench.planning.experiment import read_experiment
from secbench.planning.grid import plan_experiment
from secbench.running import overridden, registry_for
from secbench.workbench.under_test import refuse_unknown_parameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TRIAL = Parameter("trial", Annotated[int, Interval(ge=0, lt=2**32)])
_MOST_CELLS_LISTED = 20


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """One trial. `arrivals` has a row for each, and `status` and `message` are as in a summary."""

    cell: str
    trial: int
    algorithm: str
    instance: str
    arrivals: pd.DataFrame
    status: str
    message: str

    def figure(self) -> "Figure":
        """Draw the arrivals along time, by weight and decision."""
        from secbench.workbench.trace.timeline import timeline

        return timeline(self.arrivals, f"{self.algorithm} on {self.instance}, trial {self.trial}")

    def __repr__(self) -> str:
        return f"{self.arrivals!r}\n{self.status}: {self.message}".removesuffix(": ")


class Interrupted(Exception):
    """Ctrl-C inside the algorithm, which shows where one that hangs has got to."""


def trace(
    path: str | PathLike[str],
    *,
    cell: str | None = None,
    trial: int = 0,
    seed: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
) -> Trace:
    """Replay one trial of an experiment in this process, as `secbench trace` does.

    `cell` may be left out if there is only one. `parameters` replace the algorithm's, while the
    arrivals and the coins stay the same.
    """
    return Replayer(Path(path), cell, trial, seed, parameters or {}, plugins).trace()


class Replayer:
    """Finds a trial, plays it, and can open the debugger on it afterwards."""

    def __init__(
        self,
        path: Path,
        cell: str | None,
        trial: int,
        seed: int | None,
        parameters: Mapping[str, Any],
        plugins: Iterable[object],
    ) -> None:
        with at("trial"):
            self._trial: int = _TRIAL.validated(trial)
        self.experiment = overridden(read_experiment(path), None, seed)
        registry = registry_for(self.experiment, plugins)
        cells = plan_experiment(self.experiment, registry, ship=False).cells
        with at(path):
            found = _chosen(cells, cell)
            if found.match is None:
                assert found.unplayable is not None
                raise InputError(f"cell {found.facts.id} has no trials: {found.unplayable.message}")
        self._facts = found.facts
        self._match = _with_parameters(found.match, parameters)
        self._error: BaseException | None = None

    def trace(self) -> Trace:
        played = self._played(_interruptible)
        self._error = played.error
        failure, facts = played.failure, self._facts
        status, message = ("ok", "")
        if failure:
            status, message = failure.status, replace(failure, trial=None).message
        arrivals = _arrivals(self._match, played)
        return Trace(
            facts.id, self._trial, facts.algorithm, facts.instance, arrivals, status, message
        )

    def debug(self) -> None:
        """Open the debugger where the trial failed or, if it did not, at its first line."""
        if self._error is None:
            self._played(lambda function: lambda *a, **k: pdb.runcall(function, *a, **k))
        else:
            home = source_file(self._match.algorithm)
            pdb.post_mortem(_without_engine(self._error.__traceback__, home))

    def _played(self, wrap: Callable[[Callable[..., None]], Callable[..., None]]) -> Replay:
        rule = self._match.algorithm
        wrapped = replace(rule, function=_Wrapped(rule.function, wrap(rule.function)))
        return replay(replace(self._match, algorithm=wrapped), self._trial)


class _Wrapped:
    """A wrapper that keeps the function's `__code__`, by which errors find their place."""

    def __init__(self, function: Callable[..., None], wrapper: Callable[..., None]) -> None:
        self.__code__ = getattr(function, "__code__", None)
        self._wrapper = wrapper

    def __call__(self, *arguments: Any, **keywords: Any) -> None:
        self._wrapper(*arguments, **keywords)


def _interruptible(function: Callable[..., None]) -> Callable[..., None]:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> None:
        try:
            function(*arguments, **keywords)
        except KeyboardInterrupt as stop:
            raise Interrupted("stopped by Ctrl-C").with_traceback(stop.__traceback__) from None

    return call


def _chosen(cells: list[Cell], wanted: str | None) -> Cell:
    by_id = {cell.facts.id: cell for cell in cells}
    if wanted is None and len(cells) == 1:
        return cells[0]
    if wanted is not None and wanted.strip() in by_id:
        return by_id[wanted.strip()]
    facts = [cell.facts for cell in cells]
    algorithms = variant_names(
        [(f.algorithm, f.algorithm_identity, f.algorithm_parameters) for f in facts]
    )
    instances = variant_names(
        [(f.instance, f.instance_identity, f.instance_parameters | {"draw": f.draw}) for f in facts]
    )
    lines = [f"  {i}  {a} on {b}" for i, a, b in zip(by_id, algorithms, instances, strict=True)]
    if len(lines) > _MOST_CELLS_LISTED:
        lines[_MOST_CELLS_LISTED:] = ["  … and more, in the report's summary.csv"]
    problem = "there are several cells." if wanted is None else f'there is no cell "{wanted}".'
    if wanted is not None and (near := suggest(wanted, by_id)).startswith("Did you"):
        problem += f" {near}"
    raise InputError("\n".join([f"{problem} Choose one with --cell:", *lines]))


def _with_parameters(match: Match, changes: Mapping[str, Any]) -> Match:
    known = parameters_of(match.algorithm.function, 1)
    refuse_unknown_parameters(changes, match.algorithm.name, known)
    values = dict(match.parameters)
    for name, value in changes.items():
        with at(name):
            values[name] = known[name].validated(value)
    return replace(match, parameters=values)


def _arrivals(match: Match, played: Replay) -> pd.DataFrame:
    instance, elements = match.instance, np.array(played.elements, dtype=np.int64)
    decisions = np.full(instance.n, "rejected", dtype=object)
    decisions[played.seen :] = "unseen"
    decisions[played.accepted] = "accepted"
    if played.failure and played.seen and played.seen - 1 not in played.accepted:
        decisions[played.seen - 1] = "failed"
    return pd.DataFrame(
        {
            "arrival": np.arange(instance.n),
            "time": np.array(played.times, dtype=np.float64),
            "element": elements,
            "name": pd.array([str(instance.names[e]) for e in played.elements], dtype="str"),
            "weight": weights_of(instance)[elements],
            "place": np.argsort(instance.order)[elements] + 1,
            "optimal": np.isin(elements, instance.optimum),
            "decision": pd.array(decisions, dtype="str"),
        }
    )


def _without_engine(top: TracebackType | None, home: str | None) -> TracebackType | None:
    """Cut a traceback off where the algorithm called into secbench, so that pdb starts there."""
    frames = []
    step = top
    while step:
        frames.append(step)
        step = step.tb_next
    files = [frame.tb_frame.f_code.co_filename for frame in frames]
    engine = ("secbench/", str(Path(__file__).parent.parent / "_")[:-1])
    if home in files:
        for i in range(files.index(home), len(frames) - 1):
            if all(file.startswith(engine) for file in files[i + 1 :]):
                frames[i].tb_next = None
                break
    return top
