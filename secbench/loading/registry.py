"""Collects plugins from entry points, files and Python objects, through pluggy."""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from importlib import metadata
from os import PathLike
from pathlib import Path
from types import ModuleType

import pluggy

from secbench.errors import InputError, brief, describe, suggest
from secbench.loading import hooks
from secbench.loading.installed import is_shipped, plugin_entry_points
from secbench.loading.kinds import KINDS, Kind, Plugin, a_or_an, as_plugin, kind_of, module_of
from secbench.loading.module_state import remember_source
from secbench.loading.sources import LOCAL

SHIPPED = "secbench:"  # before a name, it asks for the plugin that comes with secbench

_shipped_plugin = lru_cache(maxsize=1024)(as_plugin)  # to keep its parameters' validators too


@dataclass
class Registry:
    """The plugins that loaded. `failures` and `notices` are sentences for the user."""

    plugins: dict[tuple[Kind, str], Plugin] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    _incomplete: list[str] = field(default_factory=list)

    def of_kind(self, kind: Kind) -> list[Plugin]:
        return [plugin for plugin in self.plugins.values() if plugin.kind == kind]

    def find(self, kind: Kind, name: str) -> Plugin | None:
        if plugin := self.plugins.get((kind, name)):
            return plugin
        plugin = self.plugins.get((kind, name.removeprefix(SHIPPED)))
        return plugin if plugin and plugin.is_shipped else None

    def get(self, kind: Kind, name: str) -> Plugin:
        """Return a plugin, or raise an InputError that offers the near name."""
        if plugin := self.find(kind, name):
            return plugin
        advice = suggest(name, (plugin.name for plugin in self.of_kind(kind)))
        if others := [other for other in KINDS if (other, name) in self.plugins]:
            advice = f"That is the name of {a_or_an(others[0])}, not of {a_or_an(kind)}."
        raise InputError(f'unknown name "{name}". {advice} See: secbench list{self.why_missing}')

    @property
    def why_missing(self) -> str:
        """A line for an unknown name's message. The causes themselves were given in warnings."""
        sources = " or ".join(dict.fromkeys(self._incomplete))
        return sources and f"\nIt may be in {sources}: see the warning about that."

    def add(self, plugin: Plugin) -> None:
        known = self.plugins.setdefault((plugin.kind, plugin.name), plugin)
        if known.target is plugin.target:
            return
        if not known.is_shipped:
            raise InputError(
                f'the {plugin.kind} "{plugin.name}" is defined twice: by {known.origin} and by'
                f" {plugin.origin}. Rename one of them."
            )
        hidden = replace(known, name=SHIPPED + known.name)
        self.plugins |= {(plugin.kind, plugin.name): plugin, (hidden.kind, hidden.name): hidden}
        self.notices.append(
            f'secbench also ships {a_or_an(plugin.kind)} called "{plugin.name}". The one from'
            f' {plugin.origin} is used; for the shipped one, write "{hidden.name}".'
        )

    def load(self, origin: str, source: Callable[[], object]) -> None:
        """Add a decorated object, or what a module's hooks return. A failure spares the rest."""
        try:
            loaded = source()
            targets = [loaded] if kind_of(loaded) else list(_hook_results(loaded))
            described = _shipped_plugin if origin.startswith("secbench ") else as_plugin
            found = [described(target, origin) for target in targets]
        except (Exception, SystemExit) as error:
            self.failures.append(f"the plugin {origin} failed to load: {describe(error)}")
            self._incomplete.append(origin)
            return
        for plugin in found:
            self.add(plugin)
        for kind, name in _decorated_in(loaded) - {(p.kind, p.name) for p in found}:
            self._incomplete.append(origin)
            self.notices.append(
                f'{origin} defines the {kind} "{name}", but no hook returns it. Add it to the list'
                f" that {KINDS[kind].hook}() returns."
            )


def load_registry(extra: Iterable[object] = (), in_passing: bool = False) -> Registry:
    """Load the installed plugins and the `extra` ones: paths, modules or decorated objects.

    Earlier plugin files are forgotten, unless this is `in_passing` and brings no files of its own.
    """
    registry = Registry()
    entries = plugin_entry_points()
    for entry in sorted(entries, key=lambda entry: (not is_shipped(entry.module), entry.value)):
        registry.load(f"{_package(entry.dist)} ({entry.module})", partial(_from_entry_point, entry))
    extra = list(extra)
    files = {Path(i).expanduser().resolve(): i for i in extra if isinstance(i, str | PathLike)}
    if files or not in_passing:
        LOCAL.reset()
    for path, given in files.items():
        if not path.is_file():
            raise InputError(f"there is no plugin file {given}. Check the path.")
        registry.load(str(given), partial(LOCAL.load_file, path))
    LOCAL.check_unambiguous()
    for item in extra:
        if not isinstance(item, str | PathLike):
            origin = f"Python ({getattr(item, 'name', None) or getattr(item, '__name__', item)})"
            registry.load(origin, partial(lambda given: given, item))
    return registry


@lru_cache(maxsize=256)
def _package(dist: metadata.Distribution | None) -> str:
    return f"{dist.name} {dist.version}" if dist else "a package"


def _from_entry_point(entry: metadata.EntryPoint) -> object:
    loaded, top = entry.load(), entry.module.partition(".")[0]
    if not is_shipped(top):
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == top:
                remember_source(module)
    return loaded


def _hook_results(namespace: object) -> Iterator[object]:
    manager = pluggy.PluginManager("secbench")  # one a source, so that a failure stays there
    manager.add_hookspecs(hooks)
    manager.register(namespace, name="plugin")
    kinds = {shape.hook: kind for kind, shape in KINDS.items()}
    callers = manager.get_hookcallers(namespace)
    if not callers:
        kind, name = min(_decorated_in(namespace), default=("algorithm", ""))
        returned = f'the {kind} "{name}"' if name else "your algorithms"
        raise TypeError(
            f"it implements no hook. Add a function {KINDS[kind].hook}() that returns a list with"
            f" {returned}, and mark it with @secbench.hookimpl."
        )
    for caller in dict.fromkeys(callers):
        if caller.name not in kinds:
            if all(implementation.optionalhook for implementation in caller.get_hookimpls()):
                continue
            raise TypeError(f'there is no hook "{caller.name}". {suggest(caller.name, kinds)}')
        for result in reversed(caller()):  # pluggy calls the last first, and leaves out None
            if not isinstance(result, Iterable):
                raise TypeError(f"{caller.name}() must return a list")
            for target in result:
                if kind_of(target) != (kind := kinds[caller.name]):
                    raise TypeError(
                        f"{caller.name}() returned {brief(target)}, which lacks the decorator"
                        f" @secbench.{kind.replace(' ', '_')}(name)"
                    )
                yield target


def _decorated_in(namespace: object) -> set[tuple[Kind, str]]:
    """Return the kind and name of each plugin that a module itself defines."""
    if not isinstance(namespace, ModuleType):
        return set()
    return {
        (kind, value.family if kind == "matroid" else value.name)
        for value in vars(namespace).values()
        if (kind := kind_of(value)) and module_of(value) == namespace.__name__
    }
