"""What tells whether two runs had the same algorithm, instance, setting or metric.

A part's key will not do, since it changes with any line of the plugin's file, and with secbench's
version. A fingerprint covers a part's value and, for a user's plugin, the code that it reaches.
"""

import dis
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from secbench.loading.content import Content, imported_by
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.installed import is_shipped
from secbench.loading.kinds import Plugin, module_of
from secbench.loading.sources import LOCAL
from secbench.model.instance import Instance
from secbench.model.plugins import NamedFunction, source_file

_LENGTH = 16
_REACHING_ANYTHING = {"globals", "__globals__", "eval", "exec", "modules", "import_module"}


class _Reach(Content):
    """Follows a user's plugins into all that they use in their own modules and those beside them.

    `unread` names the modules that count as a whole, since the walk cannot see what is used there.
    """

    def __init__(self, plugins: list[Any]) -> None:
        self._own, self._whole, self._is_partial = set(LOCAL.sources), set[str](), False
        file = source_file(plugins[0]) if isinstance(plugins[0], NamedFunction) else None
        super().__init__(plugins, Path(file).parent if file and Path(file).is_file() else None)

    @property
    def unread(self) -> set[str]:
        return self.modules if self._is_partial else (self.modules - self._own) | self._whole

    def _parts(self, obj: Any) -> Iterator[str]:
        if isinstance(obj, ModuleType):
            self._whole.add(obj.__name__)
        elif isinstance(obj, CodeType):
            self._whole.update(imported_by(obj))
            self._is_partial |= not _REACHING_ANYTHING.isdisjoint(obj.co_names)
        elif isinstance(obj, NamedFunction) and not is_shipped(module_of(obj)):
            self._own.add(module_of(obj))
            return iter([self._token(vars(obj))])
        return super()._parts(obj)

    def _globals_of(self, function: FunctionType) -> dict[str, Any]:
        """Where a function only writes `helper.name`, it uses just those names of that module."""
        used = super()._globals_of(function)
        for name, module in used.items():
            if isinstance(module, ModuleType) and module.__name__ in self._own:
                members = set(_attributes_of(name, function.__code__))
                if members <= {key for key in vars(module) if not key.startswith("__")}:
                    used[name] = {key: getattr(module, key) for key in sorted(members)}
        return used

    def _stands_for_itself(self, definition: Any) -> bool:
        return definition.__module__ not in self._own and super()._stands_for_itself(definition)

    def _unknown(self, obj: object) -> str:
        self._is_partial = True
        return super()._unknown(obj)


def _attributes_of(name: str, code: CodeType) -> Iterator[str]:
    """Yield the attribute that each use of a global reads, or "" for any other use."""
    for step, then in pairwise(dis.get_instructions(code)):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval == name:
            yield then.argval if then.opname in ("LOAD_ATTR", "LOAD_METHOD") else ""
    for inner in code.co_consts:
        yield from _attributes_of(name, inner) if isinstance(inner, CodeType) else ()


class OfPlugins:
    """Walks each plugin once, however many points its grid has."""

    def __init__(self, finder: DependencyFinder | None) -> None:
        self._finder = finder
        self._walked: dict[tuple[int, ...], tuple[list[Any], str, str]] = {}

    def of(self, plugin: Plugin, arguments: Mapping[str, Any], digest: str) -> str:
        """Return "<its code>:<its name and arguments>:<the modules that count as a whole>".

        `digest` is that of its part. Without a finder, the last third is unknown and left empty.
        """
        roots = [plugin.target] * (not plugin.is_shipped)
        roots += [v for v in arguments.values() if callable(v) and not is_shipped(module_of(v))]
        if not roots:
            return f"shipped:{digest[:_LENGTH]}:"
        if (key := tuple(map(id, roots))) not in self._walked:
            reach = _Reach(roots)
            needed = self._finder and self._finder.find(frozenset(reach.unread))
            self._walked[key] = roots, reach.digest, needed.users_digest if needed else ""
        _, code, modules = self._walked[key]  # holding the roots keeps their ids their own
        return ":".join(part[:_LENGTH] for part in (code, digest, modules))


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
