"""Binding a plugin's parameters, so that a trial which changes one cannot affect the next."""

from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

_FLAT = (set, deque, bytearray)
_TABLES = (dict, defaultdict, OrderedDict, Counter)


def bound(function: Callable[..., Any], arguments: Mapping[str, Any]) -> Callable[..., Any]:
    """Like `partial`, but each call gets its own copy of every list, dict, set and array.

    An empty one is shared, since that is how Python functions keep a cache.
    """
    shared = partial(function, **arguments)
    copiers = {
        name: copier
        for name, value in arguments.items()
        if (copier := _copier(value)) and len(value)
    }
    if not copiers:
        return shared
    return lambda *given: shared(*given, **{name: copy() for name, copy in copiers.items()})


def _copier(value: Any, outer: tuple[int, ...] = ()) -> Callable[[], Any] | None:
    """Return None for what needs no copy, and for objects, whose copies we cannot vouch for."""
    kind = type(value)
    if kind in _FLAT or (kind is np.ndarray and value.ndim and value.flags.writeable):
        return value.copy  # type: ignore[no-any-return]
    if kind not in (list, tuple, *_TABLES) or id(value) in outer:
        return None
    items, within = value.items() if kind in _TABLES else enumerate(value), (*outer, id(value))
    inner = [(key, copier) for key, item in items if (copier := _copier(item, within))]
    if not inner:
        return None if kind is tuple else value.copy

    def copy() -> Any:
        made = value.copy() if kind in _TABLES else list(value)
        for key, copier in inner:
            made[key] = copier()
        return tuple(made) if kind is tuple else made

    return copy
