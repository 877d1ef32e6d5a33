"""Taking functions and classes from Python that lack their decorator."""

from collections.abc import Hashable, Iterable
from functools import cache
from os import PathLike
from types import FunctionType
from typing import Any, TypeGuard, cast

from secbench.errors import InputError
from secbench.model.matroid import Matroid
from secbench.model.plugins import Algorithm, NamedFunction, matroid


def as_sources(plugins: Iterable[object]) -> list[object]:
    """Return a list of plugin sources, also for one that was given alone."""
    alone = isinstance(plugins, str | PathLike) or not isinstance(plugins, Iterable)
    return [
        decorated(source) if _is_matroid_class(source) or type(source) is FunctionType else source
        for source in ([plugins] if alone else plugins)
    ]


def named_family(cls: type[Matroid]) -> type[Matroid]:
    """Return a class as a family. One without the decorator is left as it is, and subclassed."""
    return cls if vars(cls).get("family") else _named_subclass(cast(Hashable, cls))


@cache  # so that a class that is given twice is one plugin
def _named_subclass(cls: Any) -> type[Matroid]:
    members = {name: vars(cls)[name] for name in ("__doc__", "reshaped") if name in vars(cls)}
    try:
        return matroid(cls.__name__)(
            type(cls.__name__, (cls,), members | {"__module__": "__main__"})
        )
    except TypeError as error:
        raise InputError(f"{error}.") from None


def _is_matroid_class(target: object) -> TypeGuard[type[Matroid]]:
    return isinstance(target, type) and issubclass(target, Matroid)


def decorated(target: object) -> object:
    """Take a Matroid subclass for a family, and any other bare callable for an algorithm."""
    if _is_matroid_class(target):
        return named_family(target)
    if isinstance(target, NamedFunction) or not callable(target):
        return target
    try:
        return Algorithm(getattr(target, "__name__", "algorithm"), target)
    except TypeError as error:
        raise InputError(f"{error}.") from None
