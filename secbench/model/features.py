"""Features: further data that each element shows when it arrives."""

from collections.abc import Mapping, Set
from typing import Any, TypeAlias

import numpy as np

from secbench.errors import InputError, brief, suggest

Features: TypeAlias = Mapping[str, tuple[Any, ...]]

_PLAIN = {type(None), bool, int, float, str}


def checked_features(features: Any, n: int) -> dict[str, tuple[Any, ...]]:
    """Return a copy that nobody can change, with tuples for lists and frozensets for sets."""
    if not hasattr(features, "items"):  # a DataFrame will do
        raise InputError(
            f'features is {brief(features)}. Give a table of lists, such as {{"group": […]}}.'
        )
    checked = {}
    for name, given in features.items():
        values = given.tolist() if hasattr(given, "tolist") else given
        if not isinstance(name, str):
            raise InputError(f"a feature's name is text, not {brief(name)}.")
        if isinstance(values, str | bytes | Set | Mapping) or not hasattr(values, "__iter__"):
            raise InputError(
                f'the feature "{name}" is {brief(given)}. Give a list, one value per element.'
            )
        if len(values := tuple(values)) != n:
            raise InputError(
                f'the feature "{name}" has {len(values):,} values for {n:,} elements. Give one for'
                " each element."
            )
        is_plain = _PLAIN.issuperset(map(type, values))
        checked[name] = values if is_plain else tuple(_frozen(value, name) for value in values)
    return checked


def no_such_feature(name: object, features: Features) -> str:
    if not features:
        return f'there is no feature "{name}". Give it to the instance, with the key features'
    return f'there is no feature "{name}". {suggest(str(name), features)}'.removesuffix(".")


def _frozen(value: Any, name: str) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if type(value) in (list, tuple):
        return tuple(_frozen(item, name) for item in value)
    if isinstance(value, set):
        return frozenset(value)
    try:
        hash(value)
    except TypeError:
        raise InputError(
            f'the feature "{name}" holds {brief(value)}, which an algorithm could change. Use'
            " numbers, text, or lists or sets of those."
        ) from None
    return value
