"""The instances that a user adds: experiment files, tables, Instances and matroids."""

from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, TypeAlias

from secbench.errors import InputError, at, brief
from secbench.loading.content import Content
from secbench.model.instance import Instance, weights_of
from secbench.planning.calls import Call, plain
from secbench.planning.choices import InstanceChoice, instance_choices
from secbench.planning.experiment import Experiment, Table, read_experiment
from secbench.planning.from_python import InstanceLike, by_name, table_of
from secbench.planning.grid import DEFAULT_SETTING
from secbench.planning.instances import build_instance
from secbench.workbench.findings.saving import is_plain
from secbench.workbench.instances.variants import can_reshape, relisted
from secbench.workbench.subject.under_test import UnderTest

_One: TypeAlias = str | PathLike[str] | InstanceLike
Instances: TypeAlias = _One | list[Any] | tuple[Any, ...] | None


class _Given(NamedTuple):
    table: Table
    place: str
    folder: Path = Path()
    seed: int | None = None  # that of its file


class GivenInstances:
    """`plugins` holds the files and classes that the instances need.

    `with_settings` names the experiment files that play other settings than the usual one.
    """

    def __init__(self, instances: Instances) -> None:
        self.plugins: list[object] = []
        self.with_settings: list[Path] = []
        self._given: list[_Given] = []
        items = list(instances) if isinstance(instances, list | tuple) else [instances]
        if not items:
            raise InputError("instances: the list is empty. Give an instance, or leave it out.")
        for number, item in enumerate([] if instances is None else items, 1):
            if isinstance(item, str | PathLike):
                self._add_file(Path(item))
            else:
                with at(place := f"instances[{number}]"):
                    self._given.append(_Given(self._table_of(item), place))

    def tables(self, tested: UnderTest) -> list[Table]:
        """Return a table for each instance, with a label of its own."""
        tables = []
        for table, place, folder, seed in self._given:
            with at(place):
                tables += points_of(table, tested, folder, seed)
        return list(_with_distinct_labels(tables))

    def points(self, tested: UnderTest) -> list[Table]:
        """Return the instances that parameters describe, by those. A suite's are left out."""
        return [
            _point(choice, given.folder)
            for given in self._given
            if is_plain(given.table)
            for choice in instance_choices(given.table, tested.registry, "")
            if choice.seed is None and not choice.draw
        ]

    def remarks(self, setting: object) -> list[str]:
        """Say which files' settings are not played, unless the user has chosen the setting."""
        return [
            f"the [[settings]] of {path} are not used. Name the setting to play with --setting."
            for path in self.with_settings
            if setting is None
        ]

    def _add_file(self, path: Path) -> None:
        experiment = read_experiment(path)
        if not experiment.instances:
            raise InputError(f"{path} has no [[instances]] table. Add one.")
        self.plugins += [experiment.folder / file for file in experiment.plugins]
        if has_other_settings(experiment):
            self.with_settings.append(path)
        for number, table in enumerate(experiment.instances, 1):
            place = f"{path}: instances[{number}]"
            self._given.append(_Given(table, place, experiment.folder, experiment.seed))

    def _table_of(self, item: object) -> Table:
        table, plugins = by_name("instance", table_of("instance", item))
        self.plugins += plugins
        if isinstance(instance := table.get("matroid"), Instance) and can_reshape(instance):
            self.plugins.append(type(instance.matroid))  # changed copies are built by its name
        return table


def has_other_settings(experiment: Experiment) -> bool:
    usual = ({"name": DEFAULT_SETTING}, {"name": DEFAULT_SETTING, "order": "random"})
    return any(table not in usual for table in experiment.settings)


def points_of(
    table: Table, tested: UnderTest, folder: Path, seed: int | None = None
) -> list[Table]:
    """Return a table for each point of a table's grid. Each means the same in any folder.

    Under the workbench's seed, it gives the instance that `seed`, or a suite's own, would draw.
    """
    tables = []
    for choice in instance_choices(table, tested.registry, ""):
        own = choice if choice.seed is not None else replace(choice, seed=seed)
        point = _point(choice, folder) if is_plain(table) else {"label": choice.label}
        if len(point) > 1 and not choice.draw and own.seed in (None, tested.seed):
            tables.append(point)
        else:
            tables.append(_fixed(point, own, tested, folder))
    return tables


def _fixed(point: Table, choice: InstanceChoice, tested: UnderTest, folder: Path) -> Table:
    """Return the table of the instance that a choice builds, in as few values as will do."""
    instance = build_instance(choice, tested.seed, folder, tested.registry)[0]
    label, weights = point["label"], weights_of(instance).tolist()
    if len(point) > 1:
        other = tested.build(point)
        digests = {Content([each.matroid, each._features]).digest for each in (other, instance)}
        if len(digests) == 1:
            return point if weights_of(other).tolist() == weights else point | {"weights": weights}
    if can_reshape(instance):
        return {"label": label} | relisted(instance, range(instance.n), Random(0), False)
    return {"label": label, "matroid": instance}


def _point(choice: InstanceChoice, folder: Path) -> Table:
    assert isinstance(choice.source, Call)
    table = _written(choice.source, folder)
    point: Table = {"label": choice.label} | table
    if choice.label == choice.source.plugin.name and len(table) > 1:
        keys = ", ".join(f"{key}={brief(value, 40)}" for key, value in list(table.items())[1:])
        point["label"] += f" ({keys})"
    if choice.weights is not None:
        point["weights"] = choice.written_weights
    if choice.features is not None:
        point["features"] = choice.features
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


def _with_distinct_labels(tables: list[Table]) -> Iterator[Table]:
    counts: dict[str, int] = {}
    for table in tables:
        label = table["label"]
        counts[label] = counts.get(label, 0) + 1
        yield table | {"label": label if counts[label] == 1 else f"{label} #{counts[label]}"}
