"""What a cell's plugins can keep from one trial to the next, read so that it can be put back.

That is whatever their functions reach: parameters, defaults, closures, the variables of their own
modules and classes, and the containers and objects in those. Libraries are not looked into.
"""

import gc
import sys
from array import array
from collections import deque
from collections.abc import Iterable, Iterator
from functools import _lru_cache_wrapper, partial
from io import IOBase
from itertools import chain
from operator import is_
from random import Random
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from secbench.engine.labels import KnownMatroid
from secbench.errors import is_library
from secbench.model.plugins import NamedFunction, source_file

MOST_ITEMS = 20_000  # in all containers together, since every block copies them
_MOST_VARIABLES = 300
_ABSENT = object()
_ATOMS = {type(None), bool, int, float, complex, str, bytes, range, np.float64, np.int64, object}
_BUFFERS = (bytearray, array, np.ndarray)
_CONTAINERS = (list, dict, set, deque, *_BUFFERS)
_GENERATORS = (Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
_CHANCY_NAMES = {"Random", "SystemRandom", "RandomState", "default_rng", "urandom", "uuid4"}
_CHANCY_MODULES = {"time", "datetime", "secrets"}


class Variable(NamedTuple):
    """A container's items or, with a `key`, one attribute. `name` is as the plugin writes it."""

    holder: Any
    key: str
    name: str
    owner: NamedFunction[Any]

    @property
    def identity(self) -> tuple[int, str]:
        return id(self.holder), self.key

    def read(self) -> list[Any] | bytes:
        holder = self.holder
        if not self.key:
            if isinstance(holder, _BUFFERS):
                return holder.tobytes() if hasattr(holder, "tobytes") else bytes(holder)
            return list(chain.from_iterable(holder.items()) if isinstance(holder, dict) else holder)
        if isinstance(holder, dict):
            return [holder.get(self.key, _ABSENT)]
        if isinstance(holder, type):
            return [vars(holder).get(self.key, _ABSENT)]
        try:
            return [object.__getattribute__(holder, self.key)]
        except (AttributeError, ValueError):  # an empty slot, or an empty cell
            return [_ABSENT]

    def holds(self, content: list[Any] | bytes) -> bool:
        now = self.read()
        if isinstance(now, bytes):
            return now == content
        return len(now) == len(content) and all(map(is_, now, content))

    def write(self, content: Any) -> None:
        holder, key = self.holder, self.key
        if key and isinstance(holder, dict):
            holder.pop(key, None) if content[0] is _ABSENT else holder.update({key: content[0]})
        elif key and content[0] is not _ABSENT:
            setattr(holder, key, content[0])
        elif key:
            self.holds(content) or delattr(holder, key)  # type: ignore[func-returns-value]
        elif isinstance(holder, np.ndarray):
            holder[...] = np.frombuffer(content, holder.dtype).reshape(holder.shape)
        elif isinstance(holder, array):
            holder[:] = array(holder.typecode, content)
        else:
            holder.clear()
            if isinstance(holder, dict):  # not by update, with which a Counter counts
                for name, value in zip(content[::2], content[1::2], strict=True):
                    holder[name] = value
            else:
                (holder.update if isinstance(holder, set) else holder.extend)(content)


class Memory:
    """The `variables` that some plugins reach, each with what it holds now.

    `unread` names what may change unseen: generators of random numbers, clocks and iterators.
    """

    def __init__(self, roots: Iterable[tuple[NamedFunction[Any], str, Any]]) -> None:
        self.variables: list[tuple[Variable, Any]] = []
        self.unread: list[str] = []
        self.caches: list[Any] = []
        self._large: list[tuple[Any, int]] = []
        self._room = MOST_ITEMS
        self._seen: set[tuple[int, str]] = set()
        self._waiting = deque(roots)
        while self._waiting and len(self.variables) < _MOST_VARIABLES:
            self._owner, name, value = self._waiting.popleft()
            if type(value) not in _ATOMS and (id(value), "") not in self._seen:
                self._seen.add((id(value), ""))
                self._visit(name, value)

    def has_lost_track(self) -> bool:
        """Say whether a container that was too large to copy has grown or shrunk."""
        return any(len(container) != size for container, size in self._large)

    def caches_containers(self) -> bool:
        """Say whether an lru_cache holds a result that a trial could have changed."""
        for cache in (cache for cache in self.caches if cache.cache_info().currsize < 1000):
            held = [part for part in gc.get_referents(cache) if part is not vars(cache)]
            tables = [part for part in held if isinstance(part, _CONTAINERS)]  # one is its own
            results = (result for table in tables[:1] for result in table.values())  # type: ignore[union-attr]
            if len(tables) > 1 or any(isinstance(result, _CONTAINERS) for result in results):
                return True
        return False

    def _visit(self, name: str, value: Any) -> None:
        if isinstance(value, _CONTAINERS):
            self._container(name, value)
        elif isinstance(value, tuple | frozenset):
            self._follow(name, value if len(value) <= self._room else ())
        elif isinstance(value, _lru_cache_wrapper):
            self.caches.append(value)
        elif isinstance(value, NamedFunction):
            self._follow(name, [value.function])
        elif isinstance(value, partial):
            self._follow(name, [value.func, *value.args, *value.keywords.values()])
        elif isinstance(value, MethodType | staticmethod | classmethod):
            self._follow(name, [value.__func__, getattr(value, "__self__", None)])
        elif isinstance(value, FunctionType):
            self._function(value)
        elif isinstance(value, type):
            self._class(value)
        elif _changes_unseen(value):
            self.unread.append(name)
        elif isinstance(value, SimpleNamespace | KnownMatroid) or self._is_own_class(type(value)):
            slots = (key for cls in type(value).__mro__ for key in vars(cls).get("__slots__", ()))
            for key in (key for key in slots if not key.startswith("__")):
                self._add(value, key, f"{name}.{key}")
            self._follow(name, [getattr(value, "__dict__", None), type(value)])

    def _container(self, name: str, value: Any) -> None:
        is_array = isinstance(value, np.ndarray)
        if is_array and (value.dtype.hasobject or not value.flags.writeable or not value.size):
            return
        size = value.size // 10 if is_array else len(value)
        if size <= self._room:
            self._room -= size
            self._add(value, "", name)
        elif value is not None:
            self._large.append((value, len(value)))

    def _function(self, function: FunctionType) -> None:
        code = function.__code__
        if not self._is_own_file(code.co_filename):  # but a library's decorator may hold the user's
            self._follow(function.__name__, [vars(function).get("__wrapped__")])
            return
        defaults = zip(
            code.co_varnames[: code.co_argcount][::-1],
            (function.__defaults__ or ())[::-1],
            strict=False,
        )
        for key, default in (*defaults, *(function.__kwdefaults__ or {}).items()):
            self._follow(key, [default])
        for key, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            self._add(cell, "cell_contents", key)
        self._follow(f"an attribute of {function.__name__}", [vars(function)])
        names = list(dict.fromkeys(_names_in(code)))
        self.unread += [name for name in names if name in _CHANCY_NAMES]
        spaces = [function.__globals__]
        for space in spaces:
            for key in names:
                value = space.get(key)
                if not isinstance(value, ModuleType):
                    self._add(space, key, key)
                elif self._is_own_file(getattr(value, "__file__", None)):
                    spaces += [] if any(vars(value) is s for s in spaces) else [vars(value)]
                elif value.__name__ in _CHANCY_MODULES:
                    self.unread.append(key)

    def _class(self, cls: type) -> None:
        for base in filter(self._is_own_class, cls.__mro__):
            for key, member in list(vars(base).items()):
                if isinstance(member, FunctionType) or not key.startswith("__"):
                    self._add(base, key, f"{base.__name__}.{key}")

    def _add(self, holder: Any, key: str, name: str) -> None:
        if not key or (id(holder), key) not in self._seen:
            self._seen.add((id(holder), key))
            variable = Variable(holder, key, name, self._owner)
            self.variables.append((variable, content := variable.read()))
            self._follow(name, () if isinstance(content, bytes) else content)

    def _follow(self, name: str, values: Any) -> None:
        if not _ATOMS.issuperset(map(type, values)):
            self._waiting += ((self._owner, name, value) for value in values)

    def _is_own_class(self, cls: type) -> bool:
        if cls.__module__ == "__main__":
            return True
        module = sys.modules.get(cls.__module__)
        return module is None or self._is_own_file(getattr(module, "__file__", None))

    def _is_own_file(self, file: str | None) -> bool:
        """An installed plugin's own files are those of its package."""
        if not file:
            return False
        package = (getattr(self._owner.function, "__module__", "") or "").partition(".")[0]
        folders = getattr(sys.modules.get(package), "__path__", ())
        is_beside = file == source_file(self._owner) or file.startswith(tuple(folders))
        return is_beside or not is_library(file)


def is_used_up_by_reading(value: object) -> bool:
    return isinstance(value, Iterator) and not isinstance(value, IOBase)


def _changes_unseen(value: object) -> bool:
    is_clock = getattr(value, "__module__", None) == "time"
    source = getattr(value, "__self__", value) if callable(value) else value
    return is_clock or isinstance(source, _GENERATORS) or is_used_up_by_reading(source)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
