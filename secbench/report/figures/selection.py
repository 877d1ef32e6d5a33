"""Choosing a figure's cells, and giving each a place of its own. Cells are never averaged."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from secbench.errors import InputError, at, brief, suggest
from secbench.report.figures.specs import FigureSpec

SIDES = ("algorithm", "instance")
_FACTS = {"algorithm": ("information",), "instance": ("n", "rank", "optimum_size", "draw")}


def select(summary: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
    """Return the chosen rows, with the columns x, hue, panel and variant added.

    "algorithm" and "instance" stand for the label, and those parameters that the figure shows
    nowhere else. If a figure has no place for one of the two, it goes into the panels' titles.
    `variant` counts an algorithm's series over the whole grid, so that filters change no look.
    """
    for key, columns in (("x", [spec.x]), ("hue", [spec.hue]), ("facets", spec.facets)):
        with at(key):
            for column in filter(None, columns):
                _check_column(column, summary)
    shown = [column for column in (spec.x, spec.hue, *spec.facets) if column]
    names = {side: _side_names(summary, side, shown) for side in SIDES}
    variant = names["algorithm"].groupby(summary["algorithm"]).transform(lambda s: s.factorize()[0])
    with at("where"):
        rows: pd.DataFrame = summary[_passing(summary, spec.where)]

    def texts(column: str) -> "pd.Series[str]":
        side = column.removesuffix("_variant")
        if side not in SIDES:
            return rows[column].map(value_text if column == spec.x else _equation(column))
        named = names[side][rows.index] if column == side else rows[column]
        return named + rows["information"].map(seeing) if side == "algorithm" else named

    unplaced = [side for side in SIDES if not {side, f"{side}_variant"} & set(shown)]
    titles = [texts(column) for column in (*spec.facets, *unplaced)]
    numeric = spec.kind in ("sweep", "cost")
    if numeric:
        with at("x"):
            _check_numeric(rows, spec)
    return rows.assign(
        x=(rows[spec.x] if numeric else texts(spec.x)) if spec.x else "",
        hue=texts(spec.hue) if spec.hue else "",
        panel=[", ".join(parts) for parts in zip(*titles, strict=True)] if titles else "",
        variant=variant,
    )


def baseline_of(summary: pd.DataFrame, spec: FigureSpec) -> str:
    """Return the algorithm_variant from which a paired figure measures."""
    variants = list(summary["algorithm_variant"].unique())
    name = spec.baseline or variants[0]
    if name not in variants:
        raise InputError(f'baseline: the grid has no algorithm "{name}". {suggest(name, variants)}')
    if (summary.loc[_passing(summary, spec.where), "algorithm_variant"] == name).all():
        raise InputError(f'a paired figure needs an algorithm besides "{name}". Add one.')
    return str(name)


def is_numeric(values: "pd.Series[Any]") -> bool:
    return is_numeric_dtype(values) and not is_bool_dtype(values)


def value_text(value: Any) -> str:
    if isinstance(value, float):
        return "none" if value != value else f"{value:.15g}" if value % 1 == 0 else f"{value:.6g}"
    return str(value)


def short_name(column: str) -> str:
    return column.partition(".")[2] or column


def parameters_of(summary: pd.DataFrame, side: str) -> list[str]:
    return [column for column in summary.columns if column.startswith(f"{side}.")]


def _equation(column: str) -> Any:
    return lambda value: f"{short_name(column)} = {value_text(value)}"


def seeing(information: str) -> str:
    """Return what follows the name of an algorithm that sees more than the order."""
    return "" if information == "ordinal" else f" [sees {information.removeprefix('ordinal + ')}]"


def _columns_of(summary: pd.DataFrame, side: str) -> list[str]:
    return [*parameters_of(summary, side), *_FACTS[side]]


def _check_column(column: str, summary: pd.DataFrame) -> None:
    known = [c for side in SIDES for c in (side, f"{side}_variant", *_columns_of(summary, side))]
    if column not in known:
        meant = [c for c in known if short_name(c) == column]
        advice = f'Did you mean "{meant[0]}"?' if meant else suggest(column, known)
        raise InputError(f'"{column}" is no column that describes this grid\'s cells. {advice}')


def _check_numeric(rows: pd.DataFrame, spec: FigureSpec) -> None:
    values = rows[spec.x]
    if not is_numeric(values):
        raise InputError(f'"{spec.x}" does not hold numbers. Use kind = "comparison" for it.')
    if values.isna().all() and "." in spec.x:
        raise InputError(f'none of the chosen cells has "{spec.x}". Change x or where.')
    if spec.log_x and (values <= 0).any():
        raise InputError(
            f'"{spec.x}" reaches {value_text(values.min())}, which a log axis cannot show.'
            " Set log_x = false."
        )


def _side_names(summary: pd.DataFrame, side: str, shown: list[str]) -> "pd.Series[str]":
    variants = summary[f"{side}_variant"]
    used = [column for column in dict.fromkeys(shown) if column in _columns_of(summary, side)]
    if not used:
        return variants
    candidates = parameters_of(summary, side) + (["draw"] if side == "instance" else [])
    labels: dict[str, list[dict[Any, Any]]] = {}
    for row in summary.drop_duplicates(f"{side}_variant").to_dict("records"):
        labels.setdefault(row[side], []).append(row)
    names = {}
    for label, rows in labels.items():
        kept: list[str] = []
        for column in candidates:
            if _distinct(rows, [*used, *kept, column]) > _distinct(rows, [*used, *kept]):
                kept.append(column)
        apart = _distinct(rows, [*used, *kept]) == len(rows)
        for row in rows:
            rest = ", ".join(f"{short_name(c)}={value_text(row[c])}" for c in kept)
            full = row[f"{side}_variant"]
            names[full] = full if not apart else f"{label} ({rest})" if rest else label
    return variants.map(names)


def _distinct(rows: list[dict[Any, Any]], columns: list[str]) -> int:
    return len({tuple(value_text(row[column]) for column in columns) for row in rows})


def _passing(summary: pd.DataFrame, where: dict[str, list[Any]]) -> Any:
    passing = np.ones(len(summary), dtype=bool)
    for column, values in where.items():
        _check_column(column, summary)
        with at(column):
            matches = [_matching(summary, column, value) for value in values]
        passing &= np.any(matches, axis=0)
    if not passing.any():
        raise InputError("no cell meets all of these conditions. Loosen one.")
    return passing


def _matching(summary: pd.DataFrame, column: str, value: Any) -> Any:
    columns = [column, f"{column}_variant"] if column in SIDES else [column]
    if isinstance(value, str | Real | np.bool_):
        found = np.any([(summary[c] == value).to_numpy() for c in columns], axis=0)
        if not found.any() and isinstance(value, float):  # as the report shows it, to six digits
            found = (summary[column].map(value_text) == value_text(value)).to_numpy()
        if found.any():
            return found
    known = dict.fromkeys(value_text(v) for c in columns for v in summary[c].dropna().unique())
    advice = suggest(str(value), list(known)[:200] if isinstance(value, str) else [])
    if str(value) in known:
        advice = "Write it without quotes." if isinstance(value, str) else "Write it in quotes."
    elif not isinstance(value, str):
        advice = f"Choose from: {', '.join(list(known)[:20])}."
    raise InputError(f"no cell has the value {brief(value)}. {advice}")
