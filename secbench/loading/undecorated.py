"""Taking functions and classes from Python that lack their decorator."""

from collections.abc import Hashable, Iterable
from functools import cache, lru_cache
from os import PathLike
from types import FunctionType
from typing import Any, TypeGuard, cast

from secbench.errors import InputError
from secbench.loading.kinds import KINDS, Kind, kind_of
from secbench.model.constraint import Constraint
from secbench.model.plugins import constraint, matroid


def as_sources(plugins: Iterable[object]) -> list[object]:
    """Return a list of plugin sources, also for one that was given alone."""
    alone = isinstance(plugins, str | PathLike) or not isinstance(plugins, Iterable)
    return [
        decorated(source) if is_constraint_class(source) or type(source) is FunctionType else source
        for source in ([plugins] if alone else plugins)
    ]


def decorated(target: object, kind: Kind = "algorithm") -> object:
    """Take a Constraint subclass for a family, and any other callable for a plugin of this kind.

    Its name is its name in Python. Anything else is returned as it is.
    """
    if kind_of(target) or not callable(target):
        return target
    try:
        if is_constraint_class(target):
            return _named_subclass(cast(Hashable, target))
        if kind in ("matroid", "constraint", "suite"):
            return target
        if isinstance(target, FunctionType):
            return _named_function(kind, target.__name__, target)
        return KINDS[kind].base(getattr(target, "__name__", kind), target)
    except TypeError as error:
        raise InputError(f"{str(error).removesuffix('.')}.") from None


def is_constraint_class(target: object) -> TypeGuard[type[Constraint]]:
    return isinstance(target, type) and issubclass(target, Constraint)


# These two are cached so that what is given twice is one plugin.
@lru_cache
def _named_function(kind: Kind, name: str, function: FunctionType) -> object:
    return KINDS[kind].base(name, function)


@cache
def _named_subclass(cls: Any) -> type[Constraint]:
    """The user's own class is left as it is."""
    members = {name: vars(cls)[name] for name in ("__doc__", "reshaped") if name in vars(cls)}
    named = matroid if cls._is_greedy else constraint
    return named(cls.__name__)(type(cls.__name__, (cls,), members | {"__module__": "__main__"}))
