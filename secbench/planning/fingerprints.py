"""What tells whether two runs had the same algorithm, instance, setting or metric.

A part's key will not do, since it changes with any line of the plugin's file, and with secbench's
version. A fingerprint covers a part's value and, for a user's plugin, the code that it reaches.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType
from typing import Any

from secbench.loading.content import Content
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.installed import is_shipped
from secbench.loading.kinds import Plugin, module_of
from secbench.model.instance import Instance
from secbench.model.plugins import NamedFunction, source_file

_LENGTH = 16
_REACHING_ANYTHING = {"globals", "__globals__", "eval", "exec", "modules", "import_module"}


class _Reach(Content):
    """Follows a user's plugins into all that they use in their `own` modules.

    `is_partial` says that they may use something there which the walk cannot see.
    """

    def __init__(self, plugins: list[Any]) -> None:
        self.own: set[str] = set()
        self.is_partial = False
        file = source_file(plugins[0])
        super().__init__(plugins, Path(file).parent if file and Path(file).is_file() else None)

    def _parts(self, obj: Any) -> Iterator[str]:
        if isinstance(obj, CodeType):
            self.is_partial |= not _REACHING_ANYTHING.isdisjoint(obj.co_names)
        if isinstance(obj, NamedFunction) and not is_shipped(module_of(obj)):
            self.own.add(module_of(obj))
            return iter([self._token(vars(obj))])
        return super()._parts(obj)

    def _stands_for_itself(self, definition: Any) -> bool:
        return definition.__module__ not in self.own and super()._stands_for_itself(definition)

    def _unknown(self, obj: object) -> str:
        self.is_partial = True
        return super()._unknown(obj)


def of_plugin(
    plugin: Plugin, arguments: Mapping[str, Any], digest: str, finder: DependencyFinder | None
) -> str:
    """Return "<its code>:<its name and arguments>:<its other modules>".

    `digest` is that of its part. Without a `finder`, the last third is unknown and left empty.
    """
    reached = [plugin.target] * (not plugin.is_shipped)
    reached += [v for v in arguments.values() if callable(v) and not is_shipped(module_of(v))]
    if not reached:
        return f"shipped:{digest[:_LENGTH]}:"
    code, modules = _Reach(reached), ""
    if finder:
        others = code.modules if code.is_partial else code.modules - code.own
        modules = finder.find(frozenset(others)).users_digest
    return ":".join(part[:_LENGTH] for part in (code.digest, digest, modules))


def of_instance(instance: Instance, digest: str) -> str:
    """`digest` is that of the instance without names, which only some runs send to workers."""
    bases = type(instance.matroid).__mro__
    ours = ("secbench", "abc", "builtins")
    classes = [
        c
        for c in bases
        if c.__module__.partition(".")[0] not in ours and not is_shipped(c.__module__)
    ]
    methods = (getattr(member, "__code__", None) for c in classes for member in vars(c).values())
    return Content([digest, *filter(None, methods)]).digest[:_LENGTH]
