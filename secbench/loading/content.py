"""The one walk over an object's content. Objects that could behave differently differ in it."""

import dis
import hashlib
import sys
from collections.abc import Iterator
from functools import _lru_cache_wrapper
from itertools import chain
from operator import attrgetter
from pathlib import Path, PurePath
from random import Random
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar
from uuid import uuid4

import cloudpickle
import numpy as np

from secbench.model.constraint import Constraint

_PLAIN = {type(None), bool, int, float, complex, str, bytes}
_SEQUENCES = {list, tuple}
_GENERATORS = (Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
_BOOKKEEPING = {"__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_impl"}
# A line's number and a file's name are left out: they decide nothing.
_code_parts = attrgetter(
    *("co_code", "co_consts", "co_names", "co_varnames", "co_freevars", "co_cellvars", "co_flags"),
    *("co_argcount", "co_posonlyargcount", "co_kwonlyargcount", "co_exceptiontable"),
)


class Content:
    """An object's `digest`, and the `modules`, `paths` and `matroids` that it reaches.

    What a module holds under its own name stands for itself by that name. Anything else is taken
    apart: a function into its code, defaults, closure and the globals that it uses. If some part
    cannot be, the digest is one that nothing else will ever have.

    `variable_of` is for a module's variable, which the module's source mostly explains. Then such
    parts, and random generators, count by their type, and the module's folder by no name.
    """

    def __init__(self, obj: object, variable_of: Path | None = None) -> None:
        self.modules: set[str] = set()
        self.paths: list[Path] = []
        self.matroids: list[Constraint] = []
        self._folder = variable_of and str(variable_of)
        self._seen: dict[int, tuple[object, str]] = {}  # holding each object keeps its id its own
        try:
            self.digest = _hashed(self._token(obj))
        except RecursionError:
            self.digest = _hashed(self._unknown(obj))
        self._seen.clear()

    def _token(self, obj: Any) -> str:
        if type(obj) is str and self._folder:
            return repr(obj.replace(self._folder, "."))
        if type(obj) in _PLAIN:
            return (
                _hashed(obj) if type(obj) is bytes else hex(obj) if type(obj) is int else repr(obj)
            )
        if id(obj) not in self._seen:
            self._seen[id(obj)] = obj, f"<cycle {len(self._seen)}>"
            try:
                token = f"{type(obj).__name__}({','.join(self._parts(obj))})"
            except RecursionError:
                raise
            except Exception:
                token = self._unknown(obj)
            self._seen[id(obj)] = obj, f"<{_hashed(token)}>"
        return self._seen[id(obj)][1]

    def _parts(self, obj: Any) -> Iterator[str]:
        kind = type(obj)
        if kind in _SEQUENCES:
            yield from [repr(obj)] if _is_flat(obj) else map(self._token, obj)
        elif kind is dict:
            yield from (self._token(list(obj)), self._token(list(obj.values())))
        elif kind in (set, frozenset):
            yield from sorted(map(self._token, obj))
        elif kind is np.ndarray and not obj.dtype.hasobject:
            yield from (repr((obj.dtype, obj.shape)), _hashed(obj.tobytes()))
        elif isinstance(obj, PurePath):
            self.paths += [obj] if isinstance(obj, Path) else []
            yield self._token(str(obj))
        elif isinstance(obj, _GENERATORS) and (self._folder or obj is np.random.mtrand._rand):
            pass  # scipy's distributions hold numpy's global generator, which they need not use
        elif isinstance(obj, ModuleType):
            self.modules.add(obj.__name__)
            yield obj.__name__
            if sys.modules.get(obj.__name__) is not obj:
                yield self._token({k: v for k, v in vars(obj).items() if not k.startswith("__")})
        elif kind is CodeType:
            self.modules.update(imported_by(obj))
            yield self._token(_code_parts(obj))
        elif isinstance(obj, type | FunctionType | _lru_cache_wrapper | TypeVar):
            yield from self._definition(obj)
        else:
            yield from self._reduced(obj)

    def _definition(self, obj: Any) -> Iterator[str]:
        module = getattr(obj, "__module__", None) or "__main__"
        self.modules.add(module)
        yield f"{module}:{getattr(obj, '__qualname__', obj.__name__)}"
        if self._stands_for_itself(obj) or module == "builtins" or isinstance(obj, TypeVar):
            return
        if isinstance(obj, type):
            members = {k: v for k, v in vars(obj).items() if k not in _BOOKKEEPING}
            yield self._token([type(obj), obj.__bases__, sorted(members.items())])
        elif isinstance(obj, FunctionType):
            defaults, used = [obj.__defaults__, obj.__kwdefaults__], self._globals_of(obj)
            yield self._token([obj.__code__, defaults, obj.__closure__, used, vars(obj)])
        else:
            yield self._token(obj.__wrapped__)

    def _globals_of(self, function: FunctionType) -> dict[str, Any]:
        space = function.__globals__
        return {name: space[name] for name in _names(function.__code__) if name in space}

    def _stands_for_itself(self, definition: Any) -> bool:
        return is_importable(definition)

    def _reduced(self, obj: Any) -> Iterator[str]:
        """Yield the parts from which pickle would build the object again."""
        if isinstance(obj, Constraint):
            self.matroids.append(obj)
        if isinstance(function := getattr(obj, "function", None), FunctionType):
            self.modules.add(function.__module__)  # a plugin pickles as the name that it took
        reducer = cloudpickle.Pickler.dispatch_table.get(type(obj))
        reduced = reducer(obj) if reducer else obj.__reduce_ex__(4)
        if isinstance(reduced, str):
            self.modules.add(module := getattr(obj, "__module__", None) or "builtins")
            yield f"{module}:{reduced}"
        else:
            yield from (self._token(list(p) if isinstance(p, Iterator) else p) for p in reduced)

    def _unknown(self, obj: object) -> str:
        return type(obj).__name__ if self._folder else uuid4().hex


def is_importable(obj: Any) -> bool:
    """Say whether another process can find a function or class by its name."""
    found: Any = None if obj.__module__ == "__main__" else sys.modules.get(obj.__module__)
    for name in getattr(obj, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found is obj


def _is_flat(items: list[Any] | tuple[Any, ...]) -> bool:
    """Say whether a long list holds only plain values, or lists of them, as of a graph's edges."""
    if len(items) < 20:
        return False
    kinds = set(map(type, items))
    if kinds <= _SEQUENCES:
        kinds = set(map(type, chain.from_iterable(items)))
    return kinds <= _PLAIN


def _names(code: CodeType) -> list[str]:
    inner = (name for part in code.co_consts if type(part) is CodeType for name in _names(part))
    return sorted({*code.co_names, *inner})


def imported_by(code: CodeType) -> Iterator[str]:
    """Yield what a function that has no file imports when it is called."""

    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME" and (module := instruction.argval):
            yield module
        elif instruction.opname == "IMPORT_FROM" and module:
            yield f"{module}.{instruction.argval}"


def _hashed(data: str | bytes) -> str:
    encoded = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    return hashlib.sha256(encoded).hexdigest()
