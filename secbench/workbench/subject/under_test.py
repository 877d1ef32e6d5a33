"""The plugin under test, and the experiments that describe it."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from secbench.errors import InputError, at, brief, suggest
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.kinds import PYTHON, SOURCE_KINDS, Kind, Plugin, family_kind
from secbench.loading.registry import Registry
from secbench.loading.undecorated import as_sources, decorated
from secbench.model.constraint import Constraint, name_of
from secbench.model.instance import Instance
from secbench.model.parameters import REQUIRED, Parameter
from secbench.model.plugins import WeightLaw
from secbench.planning.calls import plain
from secbench.planning.choices import choices_of, instance_choices
from secbench.planning.experiment import SEED, Experiment, Table
from secbench.planning.grid import Plan, plan_experiment
from secbench.planning.guard import Guard
from secbench.planning.instances import build_instance
from secbench.running import registry_for
from secbench.workbench.playing.cases import Case

_ORDINARY_ALGORITHM = "secbench:greedy-improving"  # plays in a setting, or for a metric, under test


@dataclass(frozen=True)
class UnderTest:
    """A plugin, the parameters that the user set, and the extra plugins that were loaded."""

    plugin: Plugin
    parameters: Table
    registry: Registry
    sources: list[object]
    seed: int
    setting: Table | None = None  # of an algorithm, if it is not the usual one
    metric: Table | None = None  # by which an algorithm is measured
    asks_guarantee: bool = True
    guard: Guard | None = None
    finder: DependencyFinder = field(default_factory=DependencyFinder)  # for all of its plans

    @property
    def files(self) -> list[Path]:
        return [Path(source) for source in self.sources if isinstance(source, str | PathLike)]

    @property
    def table(self) -> Table:
        """The plugin as an experiment's table."""
        key = self.plugin.kind if self.plugin.kind in SOURCE_KINDS else "name"
        return {key: self.plugin.name, **self.parameters}

    @property
    def plugin_tables(self) -> dict[str, Any]:
        """All of an experiment's tables but the instances, by their keys."""
        parts = {"settings": self.setting, "metrics": self.metric}
        given = {key: [table] for key, table in parts.items() if table}
        other = (
            self.registry.get("algorithm", _ORDINARY_ALGORITHM).name
            if self.plugin.kind != "algorithm"
            else ""
        )
        return {"algorithms": [{"name": other}], **given, f"{self.plugin.kind}s": [self.table]}

    @property
    def sees_listing(self) -> bool:
        """Whether an algorithm can tell two listings of one weighted matroid apart."""
        by_listing = (self.setting or {}).get("order") in ("listed", "reversed")
        return by_listing or not {"structure", "matroid"}.isdisjoint(self.plugin.target.needs)

    @property
    def sees_weights(self) -> bool:
        """Whether an algorithm learns more of the weights than their order."""
        return not {"rank", "structure", "matroid"}.issuperset(self.plugin.target.needs)

    def build(self, table: Table) -> Instance:
        """Return the instance of a table, as an experiment with this seed builds it."""
        choice = instance_choices(table, self.registry, "")[0]
        return build_instance(choice, self.seed, Path(), self.registry)[0]

    def cases(self, tables: list[Table]) -> list[Case]:
        """Return a case for each instance, with no trials yet.

        An instance that a chosen setting refuses has none, unless all are refused.
        """
        try:
            cells = self._plan(tables).cells if tables else []
            if len(cells) == len(tables):
                return [Case(*pair, self.setting) for pair in zip(tables, cells, strict=True)]
        except InputError:
            if len(tables) == 1 or not self.plugin_tables.get("settings"):
                raise
        cases, refusals = [], []
        for table in tables:  # some were refused, or two were the same
            try:
                cases += self.cases([table])
            except InputError as error:
                self.build(table)  # a fault of the instance itself is not the setting's refusal
                refusals.append(error)
        if not cases:
            raise refusals[0]
        return cases

    def rows(self, variants: list[Table], tables: list[Table]) -> list[list[Case]]:
        """Return an algorithm's cases at distinct parameters, in a row for each instance."""
        algorithms = [replace(self, parameters=variant).table for variant in variants]
        return [
            [
                Case(table, cell, self.setting)
                for cell in self._plan([table], algorithms=algorithms).cells
            ]
            for table in tables
        ]

    def unused_claims(self, tables: list[Table]) -> tuple[str, ...]:
        """Return those of the claims that the user added which claim nothing on these instances."""
        return self._plan(tables).unused_claims if self.parameters.get("claims") else ()

    def _plan(self, tables: list[Table], **others: Any) -> Plan:
        experiment = Experiment(seed=self.seed, instances=tables, **self.plugin_tables | others)
        options: dict[str, Any] = {"guarantees": self.asks_guarantee, "guard": self.guard}
        return plan_experiment(experiment, self.registry, finder=self.finder, **options)


def under_test(
    target: object,
    kinds: tuple[Kind, ...],
    parameters: Mapping[str, Any] | None,
    plugins: Iterable[object],
    seed: int,
    more_plugins: Iterable[object] = (),
) -> UnderTest:
    return with_parameters(plugin_of(target, kinds, plugins, seed, more_plugins), parameters or {})


def plugin_of(
    target: object,
    kinds: tuple[Kind, ...],
    plugins: Iterable[object],
    seed: int,
    more_plugins: Iterable[object],
) -> UnderTest:
    """Find a plugin of one of these kinds by its name, or register the object itself."""
    sources = [*as_sources(plugins), *more_plugins]
    if isinstance(target, Constraint | Instance) and "matroid" in kinds:
        given = target.matroid if isinstance(target, Instance) else target
        registry = registry_for(Experiment(), sources)
        plugin = Plugin(family_kind(type(given)), name_of(given), given, PYTHON, {})
    elif isinstance(target, str):
        registry = registry_for(Experiment(), sources)
        plugin = _named(target, kinds, registry)
    else:
        target = decorated(target)
        sources.append(target)
        registry = registry_for(Experiment(), sources)
        found = [p for p in registry.plugins.values() if p.target is target and p.kind in kinds]
        if not found:
            causes = "".join(f" {failure}." for failure in registry.failures)
            raise InputError(f"{brief(target)} is no {' or '.join(kinds)}.{causes}")
        plugin = found[0]
    with at("seed"):
        seed = SEED.validated(seed)
    return UnderTest(plugin, {}, registry, sources, seed)


def with_parameters(tested: UnderTest, parameters: Mapping[str, Any]) -> UnderTest:
    tested = replace(tested, parameters=storable(parameters))
    _check_parameters(tested)
    return tested


def refuse_unknown_parameters(given: Iterable[str], name: str, known: Iterable[str]) -> None:
    for key in given:
        if key not in known:
            raise InputError(f'"{name}" has no parameter "{key}". {suggest(key, known)}')


def has_defaults(plugin: Plugin) -> bool:
    return all(parameter.default is not REQUIRED for parameter in plugin.parameters.values())


def require_parameters(tested: UnderTest) -> None:
    """Refuse a plugin that lacks a value for a parameter with no default."""
    missing: list[Parameter] = [
        parameter
        for name, parameter in tested.plugin.parameters.items()
        if parameter.default is REQUIRED and name not in tested.parameters
    ]
    if missing:
        flags = " ".join(f"--set {parameter.name}=VALUE" for parameter in missing)
        raise InputError(
            f'"{tested.plugin.name}" has no default for {"; ".join(map(str, missing))}.'
            f" Add {flags} (in Python, parameters={{…}})."
        )


def storable(parameters: Mapping[str, Any]) -> Table:
    """Return values as a file can hold them. A function or another object stays as it is."""
    data = (Path, np.ndarray, np.generic, Set, WeightLaw)
    return {key: plain(v) if isinstance(v, data) else v for key, v in parameters.items()}


def _check_parameters(tested: UnderTest) -> None:
    plugin = tested.plugin
    given = tested.parameters.keys() - ({"claims"} if plugin.kind == "algorithm" else set())
    refuse_unknown_parameters(sorted(given), plugin.name, plugin.parameters)
    if plugin.kind not in SOURCE_KINDS:
        require_parameters(tested)
        with at(plugin.name):
            if len(choices_of(plugin.kind, tested.table, tested.registry)) > 1:
                raise InputError("give one value for each parameter, not a list of them.")


def _named(name: str, kinds: tuple[Kind, ...], registry: Registry) -> Plugin:
    candidates = [plugin for plugin in registry.plugins.values() if plugin.kind in kinds]
    found = [p for kind in kinds if (p := registry.find(kind, name.removeprefix(f"{kind}:")))]
    if not all(plugin.is_shipped for plugin in found):  # a newer plugin takes no user's name
        found = [p for p in found if not (p.is_shipped and p.kind == "constraint")]
    if len(found) == 1:
        return found[0]
    if found:
        spellings = " or ".join(f"{plugin.kind}:{name}" for plugin in found)
        raise InputError(f'several plugins are called "{name}". Write {spellings}.')
    if other := next((kind for kind, known in registry.plugins if known == name), None):
        raise InputError(f'"{name}" is no {" or ".join(kinds)}, but the {other} of that name.')
    advice = f"{suggest(name, {plugin.name for plugin in candidates})} See: secbench list"
    file = name if name.endswith(".py") else name.replace("-", "_").lower() + ".py"
    if name.endswith(".py"):
        advice = f"Give the plugin's name, and its file with --plugin {file}."
    elif not registry.failures and _is_unloaded_file(Path(file), registry):
        advice = f"If it is in {file}, add --plugin {file}."
    raise InputError(f'unknown name "{name}". {advice}{registry.why_missing}')


def _is_unloaded_file(path: Path, registry: Registry) -> bool:
    loaded = {p.origin.file.name for p in registry.plugins.values() if p.origin.file}
    try:
        return path.name not in loaded and path.is_file()
    except (OSError, ValueError):  # a name that is no path at all
        return False
