"""`secbench.trace`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Interval

from secbench.analysis.facts import variants_of
from secbench.engine.trials import Match
from secbench.errors import InputError, at, suggest
from secbench.loading.turns import turn
from secbench.model.parameters import Parameter, parameters_of
from secbench.planning.cells import Cell
from secbench.planning.experiment import Experiment, experiment_from, read_experiment
from secbench.planning.from_python import InstanceLike, table_of
from secbench.planning.grid import DEFAULT_SETTING, plan_experiment
from secbench.running import overridden, registry_for
from secbench.workbench.subject.under_test import refuse_unknown_parameters
from secbench.workbench.trace import debugging
from secbench.workbench.trace.result import Trace, arrivals_of, records_of

_TRIAL = Parameter("trial", Annotated[int, Interval(ge=0, lt=2**32)])
_MOST_CELLS_LISTED = 20


def trace(
    path: str | PathLike[str] | Callable[..., Any] | Mapping[str, Any],
    instance: InstanceLike | None = None,
    *,
    cell: str | None = None,
    trial: int = 0,
    seed: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    setting: object = None,
) -> Trace:
    """Replay one trial in this process, as `secbench trace` does.

    Give an experiment file, and a `cell` if it has several. Or give an algorithm, an `instance`
    and perhaps a `setting`, each as `evaluate` takes it, to replay a trial that `evaluate` plays.
    `parameters` replace the algorithm's, while the arrivals and the coins stay the same.

    >>> import secbench
    >>> traced = secbench.trace("first-fit", {"matroid": "uniform", "n": 3, "rank": 1})
    >>> traced.arrivals["decision"].tolist()
    ['accepted', 'rejected', 'rejected']
    """
    changes = dict(parameters or {})
    if instance is not None:
        experiment = experiment_from(
            {
                "algorithms": [table_of("algorithm", path) | changes],
                "instances": [table_of("instance", instance)],
                "settings": [] if setting is None else [table_of("setting", setting)],
            }
        )
        changes = {}
    elif not isinstance(path, str | PathLike):
        raise InputError("an algorithm needs an instance: trace(algorithm, instance).")
    elif setting is not None:
        raise InputError("an experiment file has its own settings. Choose among them with cell.")
    else:
        experiment = read_experiment(Path(path))
    with turn():
        return Replayer(experiment, cell, trial, seed, changes, plugins).trace()


class Replayer:
    """Finds a trial, plays it, and can open the debugger on it afterwards."""

    def __init__(
        self,
        experiment: Experiment,
        cell: str | None,
        trial: int,
        seed: int | None,
        parameters: Mapping[str, Any],
        plugins: Iterable[object],
    ) -> None:
        with at("trial"):
            self._trial: int = _TRIAL.validated(trial)
        experiment = overridden(experiment, None, seed)
        registry = registry_for(experiment, plugins)
        cells = plan_experiment(experiment, registry, ship=False).cells
        with at(experiment.path):
            found = _chosen(cells, cell)
            if found.match is None:
                assert found.unplayable is not None
                raise InputError(f"cell {found.facts.id} has no trials: {found.unplayable.message}")
        self._facts = found.facts
        self._match = _with_parameters(found.match, parameters)
        self._error: BaseException | None = None

    def trace(self) -> Trace:
        played = debugging.interruptible_replay(self._match, self._trial)
        self._error = played.error
        failure, facts = played.failure, self._facts
        return Trace(
            facts.id,
            self._trial,
            facts.algorithm,
            facts.instance,
            arrivals_of(self._match.instance, played),
            failure.status if failure else "ok",
            replace(failure, trial=None).message if failure else "",
            "" if facts.setting == DEFAULT_SETTING else facts.setting,
            played.metrics,
            records_of(played),
            played.queries,
        )

    def debug(self) -> None:
        debugging.debug(self._match, self._trial, self._error)


def _chosen(cells: list[Cell], wanted: str | None) -> Cell:
    by_id = {cell.facts.id: cell for cell in cells}
    if wanted is None and len(cells) == 1:
        return cells[0]
    if wanted is not None and wanted.strip() in by_id:
        return by_id[wanted.strip()]
    variants = variants_of([cell.facts for cell in cells])
    algorithms, instances, settings = variants.values()
    places = [f" in {name}" * (len(set(settings)) > 1) for name in settings]
    rows = zip(by_id, algorithms, instances, places, strict=True)
    lines = [f"  {cell}  {rule} on {instance}{place}" for cell, rule, instance, place in rows]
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
