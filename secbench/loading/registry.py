"""Collects plugins from entry points, files and Python objects, through pluggy."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pluggy

from secbench.errors import InputError, brief, describe, suggest
from secbench.loading import hooks
from secbench.loading.sources import LOCAL
from secbench.model.matroid import Matroid
from secbench.model.parameters import Parameter, parameters_of
from secbench.model.plugins import Algorithm, InstanceGenerator, WeightLaw

Kind = Literal["algorithm", "matroid", "generator", "weight law"]

ALGORITHM_KEYS = ("name", "label", "trials")
INSTANCE_KEYS = ("matroid", "generator", "label", "trials", "weights", "draws")


class _Shape(NamedTuple):
    hook: str
    base: type
    supplied_arguments: int
    reserved: tuple[str, ...]


_SHAPES: dict[Kind, _Shape] = {
    "algorithm": _Shape("secbench_algorithms", Algorithm, 1, ALGORITHM_KEYS),
    "matroid": _Shape("secbench_matroids", Matroid, 0, INSTANCE_KEYS),
    "generator": _Shape("secbench_generators", InstanceGenerator, 1, INSTANCE_KEYS),
    "weight law": _Shape("secbench_weight_laws", WeightLaw, 2, ()),
}


@dataclass(frozen=True, eq=False)
class Plugin:
    """One algorithm, matroid class, generator or weight law, and where it came from.

    `file_modules` names the modules that its plugin file loaded; it is empty for other origins.
    """

    kind: Kind
    name: str
    target: Any
    origin: str
    parameters: dict[str, Parameter]
    file_modules: frozenset[str] = frozenset()

    @property
    def description(self) -> str:
        return " ".join(inspect.cleandoc(self.target.__doc__ or "").split("\n\n")[0].split())


@dataclass
class Registry:
    """The plugins that loaded, and a sentence for each source that did not."""

    plugins: dict[tuple[Kind, str], Plugin] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def of_kind(self, kind: Kind) -> list[Plugin]:
        return [plugin for plugin in self.plugins.values() if plugin.kind == kind]

    def get(self, kind: Kind, name: str) -> Plugin:
        """Return a plugin, or raise an InputError that offers the near name."""
        if plugin := self.plugins.get((kind, name)):
            return plugin
        advice = suggest(name, (plugin.name for plugin in self.of_kind(kind)))
        if others := [other for other in _SHAPES if (other, name) in self.plugins]:
            advice = f"That is the name of {_a(others[0])}, not of {_a(kind)}."
        causes = "".join(f"\nIt may be missing because {failure}" for failure in self.failures)
        raise InputError(f'unknown name "{name}". {advice} See: secbench list{causes}')

    def add(self, plugin: Plugin) -> None:
        known = self.plugins.setdefault((plugin.kind, plugin.name), plugin)
        if known.target is not plugin.target:
            raise InputError(
                f'the {plugin.kind} "{plugin.name}" is defined twice: by {known.origin} and by'
                f" {plugin.origin}. Rename one of them."
            )


def load_registry(extra: Iterable[object] = (), in_passing: bool = False) -> Registry:
    """Load the installed plugins and the `extra` ones: paths, modules or decorated objects.

    Earlier plugin files are forgotten, unless this is `in_passing` and brings no files of its own.
    """
    registry = Registry()
    for entry in sorted(metadata.entry_points(group="secbench"), key=lambda entry: entry.value):
        package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else "a package"
        origin = f"{package} ({entry.module})"
        _load(registry, origin, partial(_from_entry_point, entry, origin))
    extra = list(extra)
    files = {Path(item).resolve(): item for item in extra if isinstance(item, str | PathLike)}
    if files or not in_passing:
        LOCAL.reset()
    for path, given in files.items():
        if not path.is_file():
            raise InputError(f"there is no plugin file {given}. Check the path.")
        _load(registry, str(given), partial(_from_file, path, str(given)))
    LOCAL.check_unambiguous()
    for item in extra:
        if not isinstance(item, str | PathLike):
            origin = f"Python ({getattr(item, 'name', None) or getattr(item, '__name__', item)})"
            _load(registry, origin, partial(_from_python, item, origin))
    return registry


def as_plugin(target: Any, origin: str, file_modules: frozenset[str] = frozenset()) -> Plugin:
    """Describe a decorated object, and check its signature."""
    kind = _kind_of(target)
    if kind is None:
        raise TypeError(f"{brief(target)} lacks a decorator such as @secbench.algorithm(name)")
    name = target.family if kind == "matroid" else target.name
    shape = _SHAPES[kind]
    try:
        function = target if kind == "matroid" else target.function
        parameters = parameters_of(function, shape.supplied_arguments)
    except (TypeError, NameError) as error:
        raise TypeError(f'the {kind} "{name}": {error}') from None
    if taken := parameters.keys() & shape.reserved:
        raise TypeError(
            f'the {kind} "{name}" has a parameter "{min(taken)}", a key that experiments keep for'
            " themselves. Rename it."
        )
    return Plugin(kind, name, target, origin, parameters, file_modules)


def _load(registry: Registry, origin: str, collect: Callable[[], Iterable[Plugin]]) -> None:
    try:
        found = list(collect())
    except (Exception, SystemExit) as error:
        registry.failures.append(f"the plugin {origin} failed to load: {describe(error)}")
        return
    for plugin in found:
        registry.add(plugin)


def _from_entry_point(entry: metadata.EntryPoint, origin: str) -> list[Plugin]:
    return [as_plugin(target, origin) for target in _hook_results(entry.load())]


def _from_file(path: Path, origin: str) -> list[Plugin]:
    before = set(LOCAL.sources)
    targets = list(_hook_results(LOCAL.load_file(path)))
    modules = frozenset(LOCAL.sources.keys() - before)
    return [as_plugin(target, origin, modules) for target in targets]


def _from_python(item: object, origin: str) -> list[Plugin]:
    targets = [item] if _kind_of(item) else _hook_results(item)
    return [as_plugin(target, origin) for target in targets]


def _hook_results(namespace: object) -> Iterator[object]:
    manager = pluggy.PluginManager("secbench")  # one a source, so that a failure stays there
    manager.add_hookspecs(hooks)
    manager.register(namespace, name="plugin")
    names = [shape.hook for shape in _SHAPES.values()]
    callers = manager.get_hookcallers(namespace)
    if not callers:
        raise TypeError(
            "it implements no hook. Add, for instance, a function secbench_algorithms() that"
            " returns a list of algorithms, and mark it with @secbench.hookimpl."
        )
    for caller in callers:
        if caller.name not in names:
            raise TypeError(f'there is no hook "{caller.name}". {suggest(caller.name, names)}')
        kind = next(kind for kind, shape in _SHAPES.items() if shape.hook == caller.name)
        results = caller()
        if not results or not isinstance(results[0], Iterable):
            raise TypeError(f"{caller.name}() must return a list")
        for target in results[0]:
            if _kind_of(target) != kind:
                raise TypeError(
                    f"{caller.name}() returned {brief(target)}, which lacks the decorator"
                    f" @secbench.{kind.replace(' ', '_')}(name)"
                )
            yield target


def _kind_of(target: object) -> Kind | None:
    if isinstance(target, type):
        return "matroid" if issubclass(target, Matroid) and vars(target).get("family") else None
    kinds = (kind for kind, shape in _SHAPES.items() if isinstance(target, shape.base))
    return None if isinstance(target, Matroid) else next(kinds, None)


def _a(kind: Kind) -> str:
    return f"an {kind}" if kind == "algorithm" else f"a {kind}"
