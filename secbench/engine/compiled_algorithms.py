"""The compiled copies of shipped algorithms, which only the trial loop calls.

A file `NAME_compiled.pxd` beside an algorithm's `NAME.py` has that source built a second time, as
the extension `NAME_compiled`. The algorithm itself stays a plain function, for `trace`, debuggers,
signatures and callers that hand it a game of their own.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from types import FunctionType, ModuleType
from typing import Any

from secbench.compiled import COPY_SUFFIX, compiled_modules
from secbench.model.plugins import Algorithm


def fastest(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function that plays as this one does: its compiled copy, or else itself."""
    name = f"{getattr(function, '__module__', '')}{COPY_SUFFIX}"
    if name not in compiled_modules() or sys.gettrace() is not None:
        return function
    source, copy = import_module(function.__module__), import_module(name)
    registered = getattr(source, function.__qualname__, None)
    if getattr(registered, "function", None) is not function or _is_patched(source, copy):
        return function
    return _under_frame_of(function, getattr(copy, function.__qualname__).function)


def _is_patched(source: ModuleType, copy: ModuleType) -> bool:
    """Say whether a global or a method has been replaced, which the copy would not notice."""

    def is_as_written(name: str, value: object, copied: object = None) -> bool:
        if isinstance(value, int | float | str):
            return value == copied
        if isinstance(value, FunctionType):
            code = value.__code__
            is_own = (code.co_filename, code.co_name) == (source.__file__, name)
            return is_own or code is getattr(copied, "__code__", None)  # or a decorator's wrapper
        if isinstance(value, type) and value.__module__ == source.__name__:
            methods = ((key, member) for key, member in vars(value).items() if callable(member))
            return all(is_as_written(*method) for method in methods)
        if isinstance(value, Algorithm):
            return is_as_written(name, value.function)
        return value is copied

    return not all(
        name.startswith("__") or is_as_written(name, value, getattr(copy, name, None))
        for name, value in vars(source).items()
    )


def _under_frame_of(function: Callable[..., Any], copy: Callable[..., Any]) -> Callable[..., Any]:
    """Compiled code leaves no frame on the stack, so add one that a timeout can name."""
    call = lambda game, **parameters: copy(game, **parameters)  # noqa: E731 (it must be one line)
    code = function.__code__
    call.__code__ = call.__code__.replace(
        co_filename=code.co_filename, co_firstlineno=code.co_firstlineno, co_name=code.co_name
    )
    return call
