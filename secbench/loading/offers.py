"""The plugins that one source offers: a decorated object, or a module with or without hooks."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from types import ModuleType

import pluggy

from secbench.errors import brief, suggest
from secbench.loading import hooks
from secbench.loading.kinds import KINDS, Origin, Plugin, as_plugin, kind_of, module_of, name_of
from secbench.model.plugins import Decorated


def plugins_in(source: object, origin: Origin, decorated: Sequence[Decorated] = ()) -> list[Plugin]:
    """`decorated` is what was decorated while the source was loaded."""
    targets = [source] if kind_of(source) else _offered_by(source, own_plugins(source, decorated))
    return [as_plugin(target, origin) for target in targets]


def own_plugins(module: object, decorated: Sequence[Decorated]) -> list[object]:
    """Return what a module decorates, even if no variable holds it any longer, but not its imports.

    Of a module that was imported earlier, only what it holds can be found.
    """
    if not isinstance(module, ModuleType):
        return []
    made_in = {id(plugin): name for plugin, name in decorated}
    values = [*(plugin for plugin, _ in decorated), *vars(module).values()]
    for value in list(values):
        if type(value) in (list, tuple, dict):
            values += value.values() if isinstance(value, dict) else value  # type: ignore[arg-type]
    own = {}
    for value in filter(kind_of, values):
        if made_in.get(id(value), _home_of(value, module)) == module.__name__:
            own[name_of(value), id(getattr(value, "function", value))] = value
    return list(own.values())


def _home_of(plugin: object, holder: ModuleType) -> str:
    """A plugin that is made from another module's function, or from a partial, is its holder's."""
    home = sys.modules.get(module_of(plugin), holder)
    return (home if any(value is plugin for value in vars(home).values()) else holder).__name__


def _offered_by(namespace: object, own: list[object]) -> Iterator[object]:
    """Yield what a module's hooks return or, if it has none, all that it decorates."""
    manager = pluggy.PluginManager("secbench")  # one a source, so that a failure stays there
    manager.add_hookspecs(hooks)
    manager.register(namespace, name="plugin")
    kinds = {shape.hook: kind for kind, shape in KINDS.items()}
    callers = manager.get_hookcallers(namespace)
    if not callers:
        if not own:
            raise TypeError(
                "it implements no hook, and decorates nothing. Put a line such as"
                ' @secbench.algorithm("my-rule") above your function, or return what you import'
                " from a hook such as secbench_algorithms(), marked with @secbench.hookimpl."
            )
        yield from own
    for caller in dict.fromkeys(callers or ()):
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
