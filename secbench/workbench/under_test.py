"""The plugin under test, and the experiments that describe it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, TypeGuard, cast

from secbench.errors import InputError, at, brief, suggest
from secbench.loading.kinds import Kind, Plugin
from secbench.loading.registry import Registry
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid
from secbench.model.parameters import REQUIRED, Parameter
from secbench.model.plugins import Algorithm, NamedFunction, matroid
from secbench.planning.calls import plain
from secbench.planning.choices import algorithm_choices, instance_choices
from secbench.planning.experiment import SEED, Experiment, Table
from secbench.planning.grid import plan_experiment
from secbench.planning.instances import build_instance
from secbench.running import registry_for
from secbench.workbench.cases import Case


@dataclass(frozen=True)
class UnderTest:
    """A plugin, the parameters that the user set, and the extra plugins that were loaded."""

    plugin: Plugin
    parameters: Table
    registry: Registry
    sources: list[object]
    seed: int
    asks_guarantee: bool = True

    @property
    def files(self) -> list[Path]:
        return [Path(source) for source in self.sources if isinstance(source, str | PathLike)]

    @property
    def table(self) -> Table:
        """The plugin as an experiment's table."""
        key = "name" if self.plugin.kind == "algorithm" else self.plugin.kind
        return {key: self.plugin.name, **self.parameters}

    @property
    def sees_listing(self) -> bool:
        """Whether an algorithm can tell two listings of one weighted matroid apart."""
        return not {"structure", "matroid"}.isdisjoint(self.plugin.target.needs)

    @property
    def sees_weights(self) -> bool:
        """Whether an algorithm learns more of the weights than their order."""
        return not {"rank", "structure", "matroid"}.issuperset(self.plugin.target.needs)

    def build(self, table: Table) -> Instance:
        """Return the instance of a table, as an experiment with this seed builds it."""
        choice = instance_choices(table, self.registry, "")[0]
        return build_instance(choice, self.seed, Path(), self.registry)[0]

    def cases(self, tables: list[Table]) -> list[Case]:
        """Return this algorithm on each instance, with no trials yet. The tables must differ."""
        experiment = Experiment(seed=self.seed, algorithms=[self.table], instances=tables)
        cells = plan_experiment(experiment, self.registry).cells if tables else []
        return [Case(*pair) for pair in zip(tables, cells, strict=True)]


def under_test(
    target: object,
    kinds: tuple[Kind, ...],
    parameters: Mapping[str, Any] | None,
    plugins: Iterable[object],
    seed: int,
    more_plugins: Iterable[object] = (),
) -> UnderTest:
    """Find a plugin of one of these kinds by its name, or register the object itself."""
    sources = [
        *(_decorated(p) if _is_matroid_class(p) else p for p in listed(plugins)),
        *more_plugins,
    ]
    if isinstance(target, Matroid | Instance) and "matroid" in kinds:
        given = target.matroid if isinstance(target, Instance) else target
        registry = registry_for(Experiment(), sources)
        plugin = Plugin("matroid", given.family or type(given).__name__, given, "Python", {})
    elif isinstance(target, str):
        registry = registry_for(Experiment(), sources)
        plugin = _named(target, kinds, registry)
    else:
        target = _decorated(target)
        sources.append(target)
        registry = registry_for(Experiment(), sources)
        found = [p for p in registry.plugins.values() if p.target is target and p.kind in kinds]
        if not found:
            causes = "".join(f" {failure}." for failure in registry.failures)
            raise InputError(f"{brief(target)} is no {' or '.join(kinds)}.{causes}")
        plugin = found[0]
    with at("seed"):
        seed = SEED.validated(seed)
    values = {key: plain(value) for key, value in (parameters or {}).items()}
    tested = UnderTest(plugin, values, registry, sources, seed)
    _check_parameters(tested)
    return tested


def listed(plugins: Iterable[object]) -> list[object]:
    """Return a list of plugin sources, also for one that was given alone."""
    alone = isinstance(plugins, str | PathLike) or not isinstance(plugins, Iterable)
    return [plugins] if alone else list(plugins)


def refuse_unknown_parameters(given: Iterable[str], name: str, known: Iterable[str]) -> None:
    for key in given:
        if key not in known:
            raise InputError(f'"{name}" has no parameter "{key}". {suggest(key, known)}')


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


def _check_parameters(tested: UnderTest) -> None:
    plugin = tested.plugin
    refuse_unknown_parameters(tested.parameters, plugin.name, plugin.parameters)
    if plugin.kind == "algorithm":
        require_parameters(tested)
        with at(plugin.name):
            if len(algorithm_choices(tested.table, tested.registry)) > 1:
                raise InputError("give one value for each parameter, not a list of them.")


def named_family(cls: type[Matroid]) -> type[Matroid]:
    """Return a class as a family. One without the decorator is left as it is, and subclassed."""
    return cls if vars(cls).get("family") else _named_subclass(cast(Hashable, cls))


@cache  # so that a class that is given twice is one plugin
def _named_subclass(cls: Any) -> type[Matroid]:
    members = {name: vars(cls)[name] for name in ("__doc__", "reshaped") if name in vars(cls)}
    try:
        return matroid(cls.__name__)(
            type(cls.__name__, (cls,), members | {"__module__": "__main__"})
        )
    except TypeError as error:
        raise InputError(f"{error}.") from None


def _is_matroid_class(target: object) -> TypeGuard[type[Matroid]]:
    return isinstance(target, type) and issubclass(target, Matroid)


def _decorated(target: object) -> object:
    """Take a Matroid subclass for a family, and any other bare callable for an algorithm."""
    if _is_matroid_class(target):
        return named_family(target)
    if isinstance(target, NamedFunction) or not callable(target):
        return target
    try:
        return Algorithm(getattr(target, "__name__", "algorithm"), target)
    except TypeError as error:
        raise InputError(f"{error}.") from None


def _named(name: str, kinds: tuple[Kind, ...], registry: Registry) -> Plugin:
    candidates = [plugin for plugin in registry.plugins.values() if plugin.kind in kinds]
    found = [p for p in candidates if name in (p.name, f"{p.kind}:{p.name}")]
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
    causes = "".join(f"\nIt may be missing because {failure}" for failure in registry.failures)
    raise InputError(f'unknown name "{name}". {advice}{causes}')


def _is_unloaded_file(path: Path, registry: Registry) -> bool:
    loaded = {Path(plugin.origin).name for plugin in registry.plugins.values()}
    try:
        return path.name not in loaded and path.is_file()
    except (OSError, ValueError):  # a name that is no path at all
        return False
