"""Choosing the instances on which a plugin is tested."""

from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Interval

from secbench.engine.streams import digest
from secbench.errors import InputError, at, brief, suggest
from secbench.loading.registry import Plugin, Registry
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid
from secbench.model.parameters import REQUIRED, Parameter
from secbench.planning.choices import Call, InstanceChoice, instance_choices, plain
from secbench.planning.experiment import Experiment, Table, read_experiment
from secbench.report.digits import counted
from secbench.workbench import battery
from secbench.workbench.cases import Case
from secbench.workbench.under_test import UnderTest, require_parameters

_CATALOGUE = Parameter("catalogue", Annotated[int, Interval(ge=1, le=len(battery.CATALOGUE_SIZES))])


class ExtraInstances:
    """The [[instances]] of a user's experiment file, if there is one."""

    def __init__(self, path: str | PathLike[str] | None) -> None:
        self._experiment = Experiment() if path is None else read_experiment(Path(path))
        if path is not None and not self._experiment.instances:
            raise InputError(f"{path} has no [[instances]] table. Add one.")
        self.plugin_files = [self._experiment.folder / file for file in self._experiment.plugins]

    def tables(self, registry: Registry) -> list[Table]:
        tables = []
        for number, table in enumerate(self._experiment.instances, 1):
            with at(f"{self._experiment.path}: instances[{number}]"):
                tables += _points(table, registry, self._experiment.folder)
        return tables


def cases_for(
    tested: UnderTest, extra: ExtraInstances, catalogue: int | None = None, large: bool = False
) -> tuple[list[Case], list[str]]:
    """Return an algorithm's cells on all instances that it is for, and remarks on the rest."""
    asked = extra.tables(tested.registry)
    if catalogue is not None:
        with at("catalogue"):
            asked += battery.catalogue(_CATALOGUE.validated(catalogue))
            tested.build(asked[-1])  # says so if the optional package is missing
    known = battery.BATTERY + (battery.LARGE if large else [])
    usual = [table for table in known if is_installed(table, tested.registry)]
    families = tested.plugin.target.families
    covered = {table.get("matroid") for table in usual}
    for plugin in tested.registry.of_kind("matroid"):
        if plugin.name in families and plugin.name not in covered and _has_defaults(plugin):
            usual.append({"label": plugin.name, "matroid": plugin.name})
    tables = distinct([*asked, *usual])
    cases = [Case(*pair) for pair in zip(tables, tested.cells(tables), strict=True)]
    playable = [case for case in cases if not case.is_skipped]
    present = {case.instance.matroid.family for case in playable if case.cell.facts.built}
    notes = [_no_instance(name, tested.registry) for name in families if name not in present]
    if not playable:
        raise InputError(f"{tested.plugin.name}: {' '.join(notes)}")
    if skipped := [case for case in cases[: len(distinct(asked))] if case.is_skipped]:
        assert skipped[0].failure is not None
        notes.append(
            f"{counted(len(skipped), 'added instance')} skipped: {skipped[0].failure.message}."
        )
    return playable, notes


def own_tables(tested: UnderTest) -> list[Table]:
    """Return the tables on which a matroid or a generator is examined."""
    plugin = tested.plugin
    if isinstance(plugin.target, Matroid):
        return [{"label": plugin.name, "matroid": Instance(plugin.target)}]
    if not tested.parameters:
        known = (*battery.BATTERY, *battery.FOR_THEMSELVES)
        if tables := [table for table in known if table.get(plugin.kind) == plugin.name]:
            return tables
    require_parameters(tested)
    with at(plugin.name):
        return _points(tested.table, tested.registry, Path())


def is_installed(table: Table, registry: Registry) -> bool:
    kind = "matroid" if "matroid" in table else "generator"
    return (kind, table[kind]) in registry.plugins


def distinct(tables: list[Table]) -> list[Table]:
    return list({digest(table): table for table in tables}.values())


def fingerprint(table: Table) -> str:
    """Return what two tables share if they differ only in their labels."""
    return digest(table | {"label": ""})


def _has_defaults(plugin: Plugin) -> bool:
    return all(parameter.default is not REQUIRED for parameter in plugin.parameters.values())


def _no_instance(family: str, registry: Registry) -> str:
    known = [plugin.name for plugin in registry.of_kind("matroid")]
    if family not in known:
        return f'no matroid family is called "{family}". {suggest(family, known)}'
    return (
        f'there is no instance of the family "{family}" to play on. Describe some in an experiment'
        " file, and add --instances FILE."
    )


def _points(table: Table, registry: Registry, folder: Path) -> list[Table]:
    """Return a table for each point of a table's grid. Each means the same in any folder."""
    choices = [choice for choice in instance_choices(table, registry, "") if not choice.draw]
    return [_point(choice, folder) for choice in choices]


def _point(choice: InstanceChoice, folder: Path) -> Table:
    assert isinstance(choice.source, Call)
    table = _written(choice.source, folder)
    settings = ", ".join(f"{key}={brief(value, 40)}" for key, value in list(table.items())[1:])
    point: Table = {"label": f"{choice.label} ({settings})" if settings else choice.label} | table
    if (weights := choice.weights) is not None:
        point["weights"] = weights.name if isinstance(weights, Plugin) else weights
    return point


def _written(value: Any, folder: Path) -> Any:
    if isinstance(value, Path):
        return (folder / value).resolve().as_posix()
    if isinstance(value, Call):
        changed = value.identity()[1]
        arguments = {key: _written(value.arguments[key], folder) for key in changed}
        return {value.plugin.kind: value.plugin.name, **arguments}
    if isinstance(value, list) and value and isinstance(value[0], Call | Path):
        return [_written(item, folder) for item in value]
    return plain(value)
