"""A module as this process holds it, which may differ from what importing its file would give.

Its variables may have been set since, and then workers are given the same values. Or its file may
have been edited since, and then nobody can tell which version is meant.
"""

import pickle
import sys
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from operator import attrgetter
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

from secbench.errors import InputError
from secbench.loading.content import Content
from secbench.loading.pickling import pickled
from secbench.model.plugins import NamedFunction

# By "name" or "name.attribute": a digest, and the pickled value if there can be one.
State: TypeAlias = dict[str, tuple[str, bytes | None]]

_FIRST_SEEN: dict[str, tuple[object, bytes]] = {}  # each module's spec, and its source at the time


def state_of(module: ModuleType) -> tuple[State, set[str]]:
    """Return a module's variables, and the other modules that their values come from."""
    state: State = {}
    reached: set[str] = set()
    for name, value in _variables(module):
        content = Content(value, _folder_of(module))
        reached |= content.modules
        try:
            state[name] = content.digest, pickled(value)
        except Exception:  # no matter, so long as a worker's own value is the same
            state[name] = content.digest, None
    return state, reached


def adopt(module: ModuleType, state: State) -> None:
    """Give a freshly imported module the values that it has in the driver."""
    own = dict(_variables(module))
    for name, (digest, value) in state.items():
        if name in own and Content(own[name], _folder_of(module)).digest == digest:
            continue
        if value is not None:
            holder, _, last = name.rpartition(".")
            setattr(attrgetter(holder)(module) if holder else module, last, pickle.loads(value))
        elif name in own:
            raise InputError(
                f"{module.__name__}.{name} has changed since it was imported, and cannot be sent to"
                " a worker. Set it in the module's file, or make it a parameter."
            )


def remember_source(module: ModuleType) -> None:
    """Note a module's source as soon as it is met, so that a later edit can be told."""
    if _is_from_source(module) and _FIRST_SEEN.get(module.__name__, (0,))[0] is not module.__spec__:
        text = Path(str(module.__file__)).read_bytes()
        _FIRST_SEEN[module.__name__] = module.__spec__, text if _agrees(module, text) else b"\0"


def refuse_if_edited(module: ModuleType, text: bytes) -> None:
    remember_source(module)
    if _is_from_source(module) and _FIRST_SEEN[module.__name__][1] != text:
        raise InputError(
            f"{module.__file__} was edited after Python imported it, so this process and its"
            " workers would run different code. Restart Python, or use"
            f" importlib.reload on {module.__name__} and on the modules that import it."
        )


def imported(name: str) -> ModuleType | None:
    """Return a module that this process has imported from Python source."""
    module = sys.modules.get(name)
    return module if str(getattr(module, "__file__", "")).endswith(".py") else None


def _variables(module: ModuleType) -> Iterator[tuple[str, Any]]:
    for name, value in list(vars(module).items()):
        is_submodule = getattr(value, "__name__", "") == f"{module.__name__}.{name}"
        if name.isidentifier() and not name.startswith("__") and not is_submodule:
            yield from _with_attributes(name, value, module.__name__)


def _with_attributes(name: str, value: Any, home: str) -> Iterator[tuple[str, Any]]:
    """Classes and functions travel by name, so what was set on them must travel beside."""
    yield name, value
    if isinstance(value, NamedFunction):
        value, name = value.function, f"{name}.function"
    if isinstance(value, type) and value.__module__ == home:
        for member, item in list(vars(value).items()):
            if isinstance(item, FunctionType) or not member.startswith("__"):
                yield f"{name}.{member}", item
    elif isinstance(value, FunctionType) and value.__module__ == home:
        parts = {part: getattr(value, part) for part in ("__defaults__", "__kwdefaults__")}
        own = {k: item for k, item in vars(value).items() if not k.startswith("__")}
        yield from ((f"{name}.{k}", item) for k, item in (parts | own).items() if item is not None)


def _folder_of(module: ModuleType) -> Path:
    return Path(str(module.__file__)).parent


def _is_from_source(module: ModuleType) -> bool:
    """Other loaders, such as pytest's, change the code on its way in."""
    loader = getattr(module.__spec__, "loader", None)
    return type(loader) is SourceFileLoader and Path(str(module.__file__)).is_file()


def _agrees(module: ModuleType, text: bytes) -> bool:
    """Say whether this source gives the functions that the module has."""
    try:
        written = set(_all_code(compile(text, str(module.__file__), "exec", dont_inherit=True)))
    except (SyntaxError, ValueError):
        return False
    values = [value for _, value in _variables(module)]
    values += [vars(value).get("function") for value in values if hasattr(value, "__dict__")]
    codes = [value.__code__ for value in values if isinstance(value, FunctionType)]
    return all(_essence(code) in written for code in codes if code.co_filename == module.__file__)


def _all_code(code: CodeType) -> Iterator[str]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield _essence(constant)
            yield from _all_code(constant)


def _essence(code: CodeType) -> str:
    return Content(code).digest
