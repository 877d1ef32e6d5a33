"""Collects plugins from entry points, files and Python objects, through pluggy."""

import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from importlib import metadata
from os import PathLike
from pathlib import Path

from secbench.errors import InputError, describe, suggest
from secbench.loading.installed import is_shipped, plugin_entry_points
from secbench.loading.kinds import (
    KINDS,
    Kind,
    Origin,
    Plugin,
    a_or_an,
    kind_of,
    name_of,
)
from secbench.loading.module_state import remember_source
from secbench.loading.offers import own_plugins, plugins_in
from secbench.loading.sources import LOCAL
from secbench.model.plugins import NamedFunction, definition_place, noting_decorated

SHIPPED = "secbench:"  # before a name, it asks for the plugin that comes with secbench


@dataclass
class Registry:
    """The plugins that loaded. `failures` and `notices` are sentences for the user."""

    plugins: dict[tuple[Kind, str], Plugin] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    _ambiguous: dict[tuple[Kind, str], list[Plugin]] = field(default_factory=dict)
    _only_imported: dict[tuple[Kind, str], Origin] = field(default_factory=dict)
    _incomplete: list[str] = field(default_factory=list)

    def of_kind(self, kind: Kind) -> list[Plugin]:
        return [plugin for plugin in self.plugins.values() if plugin.kind == kind]

    def find(self, kind: Kind, name: str) -> Plugin | None:
        """Return the plugin that NAME or PACKAGE:NAME means. Refuse a name that packages share."""
        if plugin := self.plugins.get((kind, name)):
            return plugin
        if rivals := self._ambiguous.get((kind, name)):
            raise InputError(
                f'the {kind} "{name}" is offered by {_origins(rivals)}.'
                f" Say which you mean: write {' or '.join(_quoted_in_full(p) for p in rivals)}."
            )
        package, _, own_name = name.partition(":")
        plugin = self.plugins.get((kind, own_name))
        return plugin if plugin and package and plugin.origin.package == package else None

    def get(self, kind: Kind, name: str) -> Plugin:
        """Return a plugin, or raise an InputError that offers the near name."""
        if plugin := self.find(kind, name):
            return plugin
        advice = suggest(name, (plugin.name for plugin in self.of_kind(kind)))
        advice = self._not_offered(kind, name) or advice
        if others := [other for other in KINDS if (other, name) in self.plugins]:
            advice = f"That is the name of {a_or_an(others[0])}, not of {a_or_an(kind)}."
        raise InputError(f'unknown name "{name}". {advice} See: secbench list{self.why_missing}')

    @property
    def why_missing(self) -> str:
        """A line for an unknown name's message. The causes themselves were given in warnings."""
        sources = " or ".join(dict.fromkeys(self._incomplete))
        return sources and f"\nIt may be in {sources}: see the warning about that."

    def load(self, origin: Origin, source: Callable[[], object]) -> list[Plugin]:
        """Return what a module or a decorated object offers. A failure spares other sources."""
        if origin.package == "secbench":
            with suppress(Exception):  # which is then reported as anyone's is
                return _shipped_in(source(), origin)
        with noting_decorated() as decorated:
            try:
                loaded = source()
                while_loading = list(decorated)
                found = plugins_in(loaded, origin, while_loading)
            except (Exception, SystemExit) as error:
                self.failures.append(f"the plugin {origin} failed to load: {describe(error)}")
                self._incomplete.append(str(origin))
                return []
        offered = {(plugin.kind, plugin.name) for plugin in found}
        own = {
            _kind_and_name(target)
            for target in own_plugins(loaded, while_loading)
            if kind_of(target) != "suite"
        }
        for kind, name in sorted(own - offered):
            self._incomplete.append(str(origin))
            self.notices.append(
                f'{origin} defines the {kind} "{name}", but no hook returns it. Add it to the list'
                f" that {KINDS[kind].hook}() returns."
            )
        for target, module in while_loading:
            if (
                kind_of(target)
                and not is_shipped(module)
                and _kind_and_name(target) not in own | offered
            ):
                self._only_imported[_kind_and_name(target)] = origin
        return found

    def _not_offered(self, kind: Kind, name: str) -> str:
        origin = self._only_imported.get((kind, name))
        advice = f"To offer it, return it from a hook {KINDS[kind].hook}() there."
        return f'{origin} only imports the {kind} "{name}". {advice}' if origin else ""

    def add(self, plugins: Iterable[Plugin]) -> None:
        """Give each plugin its name. Where several want one, PACKAGE:NAME tells them apart."""
        namesakes: dict[tuple[Kind, str], dict[int, Plugin]] = {}
        for plugin in plugins:
            by_target = namesakes.setdefault((plugin.kind, plugin.name), {})
            by_target.setdefault(id(plugin.target), plugin)
        for (kind, name), by_target in namesakes.items():
            rivals = list(by_target.values())
            if len(rivals) == 1 and not self._only_imported:
                self.plugins[kind, name] = rivals[0]
                continue
            if (kind, name) in self._only_imported and all(p.is_shipped for p in rivals):
                self.notices.append(
                    f"{self._not_offered(kind, name)} Until then, the shipped one is used."
                )
            preferred = [plugin for plugin in rivals if not plugin.is_shipped] or rivals
            if len(preferred) == 1:
                self.plugins[kind, name] = winner = preferred[0]
                rivals.remove(winner)
                self.notices += [
                    f'secbench also ships {a_or_an(kind)} called "{name}". The one from'
                    f" {winner.origin} is used; for the shipped one, write {_quoted_in_full(p)}."
                    for p in rivals
                ]
            elif len({plugin.origin.package for plugin in preferred} - {""}) == len(preferred):
                self._ambiguous[kind, name] = rivals
            else:
                raise InputError(
                    f'the {kind} "{name}" is defined twice: by {_origins(preferred)}.'
                    " Rename one of them."
                )
            for plugin in rivals:
                in_full = f"{plugin.origin.package}:{name}"
                self.plugins[kind, in_full] = replace(plugin, name=in_full)


def load_registry(extra: Iterable[object] = (), in_passing: bool = False) -> Registry:
    """Load the installed plugins and the `extra` ones: paths, modules or decorated objects.

    Earlier plugin files are forgotten, unless this is `in_passing` and brings no files of its own.
    """
    registry, found = Registry(), []
    entries = plugin_entry_points()
    for entry in sorted(entries, key=lambda entry: (not is_shipped(entry.module), entry.value)):
        found += registry.load(_origin(entry.dist, entry.module), partial(_from_entry_point, entry))
    extra = list(extra)
    files = {Path(i).expanduser().resolve(): i for i in extra if isinstance(i, str | PathLike)}
    if files or not in_passing:
        LOCAL.reset()
    for path, given in files.items():
        if not path.is_file():
            raise InputError(f"there is no plugin file {given}. Check the path.")
        found += registry.load(Origin(str(given), file=path), partial(LOCAL.load_file, path))
    LOCAL.check_unambiguous()
    for item in extra:
        if not isinstance(item, str | PathLike):
            name = getattr(item, "name", None) or getattr(item, "__name__", item)
            found += registry.load(Origin(f"Python ({name})"), partial(lambda given: given, item))
    registry.add(found)
    return registry


def _origins(plugins: list[Plugin]) -> str:
    origins = [str(plugin.origin) for plugin in plugins]
    if len(set(origins)) == 1 and all(isinstance(p.target, NamedFunction) for p in plugins):
        origins = [definition_place(plugin.target) or origins[0] for plugin in plugins]
    return " and by ".join(origins)


def _kind_and_name(target: object) -> tuple[Kind, str]:
    kind = kind_of(target)
    assert kind is not None
    return kind, name_of(target)


def _quoted_in_full(plugin: Plugin) -> str:
    return f'"{plugin.origin.package}:{plugin.name}"'


@lru_cache(maxsize=256)
def _origin(dist: metadata.Distribution | None, module: str) -> Origin:
    if dist is None:
        return Origin(f"a package ({module})", package=module)
    return Origin(f"{dist.name} {dist.version} ({module})", package=dist.name)


def _from_entry_point(entry: metadata.EntryPoint) -> object:
    loaded, top = entry.load(), entry.module.partition(".")[0]
    if not is_shipped(top):
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == top:
                remember_source(module)
    return loaded


_shipped_in = lru_cache(maxsize=32)(plugins_in)  # which keeps their parameters' validators too
