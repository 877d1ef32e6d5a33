"""The keys of a [[figures]] table."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Interval

from secbench.errors import InputError, at, brief, suggest
from secbench.model.parameters import Parameter
from secbench.planning.experiment import refuse_unknown_keys

SHARES = ("weight_fraction", "min_probability", "competitive_ratio")
COSTS = ("queries_mean", "queries_max", "seconds_per_trial")
SIZES = ("one-column", "two-column")
MEASURE_NAMES = {
    "weight_fraction": "Share of the optimum’s weight",
    "min_probability": "Least probability in the optimum",
    "competitive_ratio": "Competitive ratio",
    "queries_mean": "Queries a trial, mean",
    "queries_max": "Queries a trial, most",
    "seconds_per_trial": "Seconds a trial",
    "difference": "Difference in share of weight",
}

_COMMON_KEYS = ("kind", "name", "title", "where", "size", "x_label", "y_label")
_OWN_KEYS = {
    "comparison": ("x", "y", "hue", "facets", "log_y"),
    "sweep": ("x", "y", "hue", "facets", "log_x", "log_y"),
    "elements": ("hue", "facets", "log_x", "log_y"),
    "arrivals": ("hue", "facets"),
    "cost": ("x", "y", "hue", "facets", "log_x", "log_y"),
    "heatmap": ("x", "y"),
    "paired": ("x", "hue", "facets", "baseline"),
}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "comparison": {"x": "instance", "y": "weight_fraction"},
    "sweep": {"y": "weight_fraction"},
    "cost": {"x": "n", "log_x": True, "log_y": True},
    "heatmap": {"x": "algorithm", "y": "weight_fraction", "hue": ""},
    "paired": {"x": "instance", "y": "difference"},
}
_INCHES = Parameter("size", Annotated[float, Interval(ge=1.5, le=20)])


@dataclass(frozen=True)
class FigureSpec:
    """A [[figures]] table with its defaults filled in. None leaves the choice to the drawing."""

    kind: str
    name: str = ""
    title: str = ""
    x: str = ""
    y: str = ""
    hue: str = "algorithm"
    facets: tuple[str, ...] = ()
    where: dict[str, list[Any]] = field(default_factory=dict)
    size: str | tuple[float, float] | None = None
    log_x: bool | None = None
    log_y: bool | None = None
    x_label: str | None = None
    y_label: str | None = None
    baseline: str = ""


def spec_from(table: Mapping[str, Any], count_queries: bool) -> FigureSpec:
    """Check what can be checked of a table without knowing the grid."""
    refuse_unknown_keys(table, {*_COMMON_KEYS, *(k for keys in _OWN_KEYS.values() for k in keys)})
    if "kind" not in table:
        raise InputError(f'the key "kind" is missing. {suggest("", _OWN_KEYS)}')
    with at("kind"):
        kind = _one_of(table["kind"], tuple(_OWN_KEYS))
    values = dict(_DEFAULTS.get(kind, {}))
    if kind == "cost":
        values["y"] = "queries_mean" if count_queries else "seconds_per_trial"
    for key, value in table.items():
        if key not in (*_COMMON_KEYS, *_OWN_KEYS[kind]):
            raise InputError(
                f'the kind "{kind}" takes no key "{key}". Remove it. Besides the keys of all'
                f" figures, this kind takes: {', '.join(_OWN_KEYS[kind])}."
            )
        with at(key):
            values[key] = _checked(key, value, kind)
    spec = FigureSpec(**values)
    if kind == "sweep" and not spec.x:
        raise InputError('a sweep needs the key "x", such as x = "algorithm.p" or x = "n".')
    if spec.y.startswith("queries") and not count_queries:
        raise InputError(
            f'y: "{spec.y}" needs counted queries. Put count_queries = true at the top of the'
            " experiment, and run it."
        )
    return spec


def _checked(key: str, value: Any, kind: str) -> Any:
    if key == "y":
        return _one_of(value, COSTS if kind == "cost" else (*SHARES, *COSTS))
    if key == "size":
        return _size(value)
    if key == "where":
        return dict(_conditions(value))
    if key == "facets":
        listed = [value] if isinstance(value, str) else value
        return tuple(Parameter(key, list[str]).validated(listed))
    value = Parameter(key, bool if key.startswith("log") else str).validated(value)
    if key == "name" and not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}", value):
        raise InputError(
            f"{brief(value)} will not do as a file's name. Use up to 80 of the letters a to z,"
            ' digits, "-" and "_", and put free text in the key "title".'
        )
    if key in ("x", "hue") and not value:
        raise InputError('it is empty. Name a column, such as "algorithm" or "instance".')
    return value


def _one_of(value: Any, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{brief(value)} will not do. {suggest(str(value), choices)}")
    return value


def _size(value: Any) -> str | tuple[float, float]:
    if isinstance(value, str):
        return _one_of(value, SIZES)
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError('give "one-column", "two-column", or [width, height] in inches.')
    return _INCHES.validated(value[0]), _INCHES.validated(value[1])


def _conditions(table: Any, prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    if not isinstance(table, Mapping):
        raise InputError('give a table of columns and values, such as { algorithm = "my-rule" }.')
    for key, value in table.items():
        if isinstance(value, Mapping):  # TOML reads algorithm.p = 0.5 as a table in a table
            yield from _conditions(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", list(value) if isinstance(value, list | tuple) else [value]
