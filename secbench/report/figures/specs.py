"""The keys of a [[figures]] table."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Annotated, Any, NamedTuple

from annotated_types import Interval

from secbench.analysis.measure import Measure
from secbench.analysis.measures import BUILT_IN, COSTS, WEIGHT_FRACTION
from secbench.arithmetic import check_formula
from secbench.errors import InputError, at, brief, suggest
from secbench.model.parameters import Parameter
from secbench.planning.experiment import refuse_unknown_keys
from secbench.report.figures.columns import short_name, value_text

SIZES = ("one-column", "two-column")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*", "<", ">", "p", "h", "H", "d", "8")

_COMMON_KEYS = ("kind", "name", "title", "where", "size", "x_label", "y_label", "worst")
_SERIES_KEYS = ("hue", "facets", "colours", "markers")
_OWN_KEYS = {
    "comparison": ("x", "y", *_SERIES_KEYS, "log_y", "guarantees"),
    "sweep": ("x", "y", *_SERIES_KEYS, "log_x", "log_y", "guarantees", "lines"),
    "elements": (*_SERIES_KEYS, "log_x", "log_y", "guarantees"),
    "arrivals": _SERIES_KEYS,
    "cost": ("x", "y", *_SERIES_KEYS, "log_x", "log_y", "guarantees", "lines"),
    "heatmap": ("x", "y", "rows", "facets"),
    "paired": ("x", "y", *_SERIES_KEYS, "baseline"),
    "ratio": ("x", "y", *_SERIES_KEYS, "baseline"),
    "scatter": ("x", "y", *_SERIES_KEYS, "along", "log_x", "log_y"),
}
_KEYED_KINDS = ("comparison", "sweep", "heatmap")
_SWITCHES = ("log_x", "log_y", "worst", "guarantees")
_DEFAULTS: dict[str, dict[str, Any]] = {
    "comparison": {"x": "instance"},
    "cost": {"x": "n", "log_x": True, "log_y": True},
    "heatmap": {"x": "algorithm", "hue": ""},
    "paired": {"x": "instance"},
    "ratio": {"x": "instance"},
}
_INCHES = Parameter("size", Annotated[float, Interval(ge=1.5, le=20)])
_MOST_LINES = 4


class GivenLine(NamedTuple):
    """A line or curve that a sweep shows beside its points."""

    formula: str
    label: str


@dataclass(frozen=True)
class FigureSpec:
    """A [[figures]] table with its defaults filled in. None leaves the choice to the drawing."""

    kind: str
    name: str = ""
    title: str | None = None
    x: str = ""
    y: str = ""
    hue: str = "algorithm"
    rows: str = ""
    along: str = ""
    facets: tuple[str, ...] = ()
    where: dict[str, list[Any]] = field(default_factory=dict)
    size: str | tuple[float, float] | None = None
    log_x: bool | None = None
    log_y: bool | None = None
    x_label: str | None = None
    y_label: str | None = None
    baseline: str = ""
    worst: bool = False
    guarantees: bool = True
    colours: dict[str, str] | list[str] = field(default_factory=dict)
    markers: dict[str, str] | list[str] = field(default_factory=dict)
    lines: tuple[GivenLine, ...] = ()
    measure: Measure = WEIGHT_FRACTION  # the record of `y`, once there are results to draw

    @property
    def variables(self) -> list[str]:
        """The names by which a line's formula may call the number on the x axis."""
        return ["x", short_name(self.x)]

    @property
    def columns(self) -> dict[str, list[str]]:
        """The columns that place a cell in the figure, by the key that names them."""
        x = self.x * (self.kind != "scatter")  # there it is a measure
        named = {"x": [x], "hue": [self.hue], "rows": [self.rows], "along": [self.along]}
        named["facets"] = list(self.facets)
        return {key: list(filter(None, columns)) for key, columns in named.items()}

    @property
    def shows_keys(self) -> bool:
        """Whether a point stands for one key of a metric."""
        return any("key" in columns for columns in (*self.columns.values(), self.where))

    @property
    def has_baseline(self) -> bool:
        return "baseline" in _OWN_KEYS[self.kind]

    @property
    def over_instances(self) -> bool:
        """Whether a point stands for many instances. Other worst cases show one cell whole."""
        return self.worst and bool(self.y)

    def axis_labels(self, x_label: str, y_label: str) -> tuple[str, str]:
        """Return the labels that the table asks for, or else these."""
        return (
            x_label if self.x_label is None else self.x_label,
            y_label if self.y_label is None else self.y_label,
        )


def spec_from(table: Mapping[str, Any], count_queries: bool, objective: str = "") -> FigureSpec:
    """Check what can be checked of a table without the grid. By default `y` is the objective."""
    table = {"colours" if key == "colors" else key: value for key, value in table.items()}
    refuse_unknown_keys(table, {*_COMMON_KEYS, *(k for keys in _OWN_KEYS.values() for k in keys)})
    if "kind" not in table:
        raise InputError(f'the key "kind" is missing. {suggest("", _OWN_KEYS)}')
    with at("kind"):
        kind = _one_of(table["kind"], tuple(_OWN_KEYS))
    values = dict(_DEFAULTS.get(kind, {}))
    if "y" in _OWN_KEYS[kind]:
        is_paired = "baseline" in _OWN_KEYS[kind] and objective in BUILT_IN
        values["y"] = (
            BUILT_IN[objective].base.name if is_paired else objective or WEIGHT_FRACTION.name
        )
    if kind == "cost":
        values["y"] = "queries_mean" if count_queries else "seconds_per_trial"
    if table.get("worst") and values.get("x") == "instance":
        values["x"] = "algorithm"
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
    if kind == "scatter" and not spec.x:
        raise InputError(
            'a scatter needs a measure for the key "x", such as x = "metric.accepted".'
        )
    if spec.shows_keys and (kind not in _KEYED_KINDS or spec.worst):
        raise InputError(
            f'"key" is for the kinds {", ".join(_KEYED_KINDS)}, without worst. Remove it, and a'
            " metric with keys shows its worst key."
        )
    with at("lines"):
        for line in spec.lines:
            check_formula(line.formula, spec.variables)
    for key, measure in (("x", spec.x), ("y", spec.y)):
        if measure.startswith("queries") and measure in COSTS and not count_queries:
            raise InputError(
                f'{key}: "{measure}" needs counted queries. Put count_queries = true at the top of'
                " the experiment, and run it."
            )
    return spec


def _checked(key: str, value: Any, kind: str) -> Any:
    if key == "y" or (key, kind) == ("x", "scatter"):
        return _measure(value, kind)
    if key in ("colours", "markers"):
        return _for_each_series(value, _colour if key == "colours" else _marker)
    if key == "size":
        return _size(value)
    if key == "lines":
        return _lines(value if isinstance(value, list | tuple) else [value])
    if key == "where":
        return dict(_conditions(value))
    if key == "facets":
        listed = [value] if isinstance(value, str) else value
        return tuple(Parameter(key, list[str]).validated(listed))
    value = Parameter(key, bool if key in _SWITCHES else str).validated(value)
    if key == "name" and not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}", value):
        raise InputError(
            f"{brief(value)} will not do as a file's name. Use up to 80 of the letters a to z,"
            ' digits, "-" and "_", and put free text in the key "title".'
        )
    if key in ("x", "hue", "rows", "along") and not value:
        raise InputError('it is empty. Name a column, such as "algorithm" or "instance".')
    return value


def _measure(value: Any, kind: str) -> str:
    if isinstance(value, str) and value.startswith("metric."):
        return value
    if kind == "heatmap" and str(value).startswith(("algorithm", "instance", "setting")):
        raise InputError(f'it names the measure that the colours show. Write rows = "{value}".')
    comparable = [name for name, measure in BUILT_IN.items() if not measure.inverse_of]
    names = {"cost": list(COSTS), "paired": comparable, "ratio": comparable}.get(
        kind, [*BUILT_IN, *COSTS]
    )
    return _one_of(value, (*names, "metric.<name>"))


def _for_each_series(value: Any, checked: Callable[[Any], str]) -> dict[str, str] | list[str]:
    if isinstance(value, Mapping):
        return {value_text(name): checked(one) for name, one in value.items()}
    return [checked(one) for one in (value if isinstance(value, list | tuple) else [value])]


def _colour(value: Any) -> str:
    from matplotlib.colors import is_color_like, to_hex

    if isinstance(value, Mapping):  # TOML reads 0.5 = "red" as a table in a table
        raise InputError("a series' name has a dot in it. Put the name in quotes.")
    if not is_color_like(value) or str(value).lower() == "none":
        raise InputError(f'{brief(value)} is no colour. Give a name such as "teal", or "#008080".')
    return to_hex(value)


def _marker(value: Any) -> str:
    if not isinstance(value, str) or value not in MARKERS:
        raise InputError(f"{brief(value)} is no marker. Choose from: {' '.join(MARKERS)}")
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


def _lines(given: Sequence[Any]) -> tuple[GivenLine, ...]:
    if len(given) > _MOST_LINES:
        raise InputError(f"there are {len(given)}, and a figure can tell {_MOST_LINES} apart.")
    lines = []
    for one in given:
        table = one if isinstance(one, Mapping) else {"y": one}
        refuse_unknown_keys(table, {"y", "label"})
        if isinstance(y := table.get("y"), bool) or not isinstance(y, str | Real):
            raise InputError(
                f'{brief(one)} is no line. Give a number, a formula such as "1/e", or a table such'
                ' as { y = "1/e", label = "best possible" }.'
            )
        label = Parameter("label", str).validated(table.get("label", value_text(y)))
        lines.append(GivenLine(str(y), label))
    return tuple(lines)


def _conditions(table: Any, prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    if not isinstance(table, Mapping):
        raise InputError('give a table of columns and values, such as { algorithm = "my-rule" }.')
    for key, value in table.items():
        if isinstance(value, Mapping):  # TOML reads algorithm.p = 0.5 as a table in a table
            yield from _conditions(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", list(value) if isinstance(value, list | tuple) else [value]
