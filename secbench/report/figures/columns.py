"""The columns of the summary that a figure can name, and the conditions of `where`."""

import re
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from secbench.errors import InputError, at, brief, suggest
from secbench.report.mathematics import as_written

DIMENSIONS = ("algorithm", "instance", "setting")
_FACTS = {
    "algorithm": ("information",),
    "instance": ("n", "rank", "optimum_size", "draw"),
    "setting": (),
}


def parameters_of(summary: pd.DataFrame, dimension: str) -> list[str]:
    return [column for column in summary.columns if column.startswith(f"{dimension}.")]


def columns_of(summary: pd.DataFrame, dimension: str) -> list[str]:
    """Return the columns that say something of a dimension, besides its names."""
    return [*parameters_of(summary, dimension), *_FACTS[dimension]]


def dimension_named(column: str) -> str:
    """Return the dimension whose names a column holds, or ""."""
    dimension = column.removesuffix("_variant")
    return dimension if dimension in DIMENSIONS else ""


def is_numeric(values: "pd.Series[Any]") -> bool:
    return is_numeric_dtype(values) and not is_bool_dtype(values)


def value_text(value: Any, digits: int = 6) -> str:
    if not isinstance(value, float):
        return str(value)
    return "none" if value != value else f"{value:.{15 if value % 1 == 0 else digits}g}"


def value_texts(values: "pd.Series[Any]") -> "pd.Series[str]":
    """Return a column as text, with more than six digits if two values would read alike."""
    distinct = list(values.unique())
    apart = len({value_text(value) for value in distinct}) == len(distinct)
    return values.map(lambda value: value_text(value, 6 if apart else 17))


def short_name(column: str) -> str:
    return column.partition(".")[2] or column


def named_value(column: str, text: str, summary: pd.DataFrame, sign: str = " = ") -> str:
    """Return a column's name with a value, such as "p = 0.5", or "rank = 0.4 n" for a formula."""
    if (solved := column.removesuffix("_formula")) != column and solved in summary:
        column, text = solved, re.sub(r"(?<=\d) ?\* ?(?=[A-Za-z])", " ", text)
    return f"{short_name(column)}{sign}{text}"


def series_names(cells: pd.DataFrame, hue: str) -> pd.DataFrame:
    """Return the names by which `colours` and `markers` may call each row, the narrowest first."""
    names = {}
    if dimension := dimension_named(hue):
        wider = [dimension, "algorithm_name"] if dimension == "algorithm" else [dimension]
        names = {column: cells[column] for column in (f"{dimension}_variant", *wider)}
    else:
        names[hue] = value_texts(cells[hue])
    legend = {"hue": cells["hue"].map(as_written)} if "hue" in cells else {}
    return pd.DataFrame(legend | names)


def check_column(column: str, summary: pd.DataFrame) -> None:
    known = [c for d in DIMENSIONS for c in (d, f"{d}_variant", *columns_of(summary, d))]
    known += ["key"] * ("key" in summary)
    if column not in known:
        meant = [c for c in known if short_name(c) == column]
        advice = f'Did you mean "{meant[0]}"?' if meant else suggest(column, known)
        raise InputError(f'"{column}" is no column that describes this grid\'s cells. {advice}')


def passing(summary: pd.DataFrame, where: dict[str, list[Any]]) -> Any:
    """Return which rows meet all the conditions."""
    passed = np.ones(len(summary), dtype=bool)
    for column, values in where.items():
        check_column(column, summary)
        with at(column):
            matches = [_matching(summary, column, value) for value in values]
        passed &= np.any(matches, axis=0)
    if not passed.any():
        raise InputError("no cell meets all of these conditions. Loosen one.")
    return passed


def _matching(summary: pd.DataFrame, column: str, value: Any) -> Any:
    columns = [column, f"{column}_variant"] if column in DIMENSIONS else [column]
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
