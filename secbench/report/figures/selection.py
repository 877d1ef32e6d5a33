"""Choosing a figure's cells, and giving each a place of its own. Cells are never averaged."""

from typing import Any

import pandas as pd

from secbench.errors import InputError, at, suggest
from secbench.report.figures.columns import (
    DIMENSIONS,
    check_column,
    columns_of,
    dimension_named,
    is_numeric,
    named_value,
    parameters_of,
    passing,
    value_text,
    value_texts,
)
from secbench.report.figures.specs import FigureSpec
from secbench.report.mathematics import Typesetter, escaped

PLACE = ["x", "hue", "row", "panel"]
ONE_RULE = ["algorithm_variant", "setting_variant"]  # no worst case mixes two of either


def select(summary: pd.DataFrame, spec: FigureSpec, labels: Typesetter) -> pd.DataFrame:
    """Return the chosen rows of a summary, with the columns of PLACE added as markup.

    "algorithm", "instance" and "setting" stand for the label, and those parameters that the figure
    shows nowhere else. One for which the figure has no place goes into the panels' titles. Only
    in a figure of worst cases do several rows share a place: they are the instances to choose from.
    """
    named = spec.columns
    for key, columns in named.items():
        with at(key):
            for column in columns:
                check_column(column, summary)
    shown = [column for columns in named.values() for column in columns]
    with at("where"):
        rows: pd.DataFrame = summary[passing(summary, spec.where)]
    pooled = "instance" if spec.over_instances else ""

    def texts(column: str, bare: bool = False) -> "pd.Series[str]":
        if not (dimension := dimension_named(column)):
            is_word = column == "key" and not is_numeric(rows[column])
            values = value_texts(rows[column])
            if not bare and not is_word:
                values = values.map(lambda text: named_value(column, text, summary))
            return values.map(escaped)
        names = rows[column]
        if column == dimension != pooled:
            names = _names(summary, dimension, shown)[rows.index]
        if dimension == "algorithm":
            names = names + rows["information"].map(seeing)
            if spec.y == "seconds_per_trial" and "compiled" in rows:
                compiled = rows["compiled"].eq(True).groupby(names).transform("any")
                names = names.mask(compiled, names + " [compiled]")
        names = names.map({name: labels.markup(name) for name in names.unique()})
        if dimension == "algorithm" and spec.over_instances and not spec.has_baseline:
            return names.mask(names.isin(names[is_partial(rows)]), names + "*")
        return names

    placed = {pooled, *map(dimension_named, shown)}
    titles = [texts(column) for column in spec.facets]
    for dimension in DIMENSIONS:
        # A single setting is left to the caption.
        if dimension not in placed and (dimension != "setting" or texts(dimension).nunique() > 1):
            titles.append(texts(dimension))
    numeric = spec.kind in ("sweep", "cost")
    if numeric:
        with at("x"):
            _check_numeric(rows, spec)
    return rows.assign(
        x=(rows[spec.x] if numeric else texts(spec.x, bare=True)) if named["x"] else "",
        hue=texts(spec.hue) if spec.hue else "",
        row=texts(row, bare=True) if (row := spec.rows or spec.along) else "",
        panel=[", ".join(parts) for parts in zip(*titles, strict=True)] if titles else "",
    )


def is_partial(cells: pd.DataFrame) -> "pd.Series[bool]":
    """Return which cells belong to an algorithm that ran on some instances of a setting only."""
    ran = (cells["status"] == "ok").groupby([cells[column] for column in ONE_RULE])
    return ran.transform("any") & ~ran.transform("all")


def baseline_of(summary: pd.DataFrame, spec: FigureSpec) -> str:
    """Return the algorithm_variant from which a paired figure measures."""
    variants = list(summary["algorithm_variant"].unique())
    name = spec.baseline or variants[0]
    if name not in variants:
        raise InputError(f'baseline: the grid has no algorithm "{name}". {suggest(name, variants)}')
    if (summary.loc[passing(summary, spec.where), "algorithm_variant"] == name).all():
        raise InputError(f'a {spec.kind} figure needs an algorithm besides "{name}". Add one.')
    return str(name)


def seeing(information: str) -> str:
    """Return what follows the name of an algorithm that sees more than the order."""
    return "" if information == "ordinal" else f" [sees {information.removeprefix('ordinal + ')}]"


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


def _names(summary: pd.DataFrame, dimension: str, shown: list[str]) -> "pd.Series[str]":
    """Return the variants' names, less the parameters that `shown` already tells apart."""
    variants = summary[f"{dimension}_variant"]
    used = [column for column in dict.fromkeys(shown) if column in columns_of(summary, dimension)]
    if not used:
        return variants
    candidates = parameters_of(summary, dimension) + (["draw"] if dimension == "instance" else [])
    # Points of different formulas are never one series. A plain value beside them counts as one.
    solved = {c: c.removesuffix("_formula") for c in candidates if c.endswith("_formula")}
    formulas = [c for c, own in solved.items() if own in candidates and own not in used]
    plain = {c: summary[c].fillna(value_texts(summary[solved[c]])) for c in formulas}
    summary = summary.assign(**plain)
    groups: dict[str, list[dict[Any, Any]]] = {}
    for row in summary.drop_duplicates(f"{dimension}_variant").to_dict("records"):
        groups.setdefault(row[dimension], []).append(row)
    names = {}
    for label, rows in groups.items():
        kept = [c for c in formulas if c not in used and _distinct(rows, [c]) > 1]
        for column in candidates:
            if _distinct(rows, [*used, *kept, column]) > _distinct(rows, [*used, *kept]):
                kept.append(column)
        apart = _distinct(rows, [*used, *kept]) == len(rows)
        for row in rows:
            rest = ", ".join(named_value(c, value_text(row[c]), summary, "=") for c in kept)
            full = row[f"{dimension}_variant"]
            names[full] = full if not apart else f"{label} ({rest})" if rest else label
    return variants.map(names)


def _distinct(rows: list[dict[Any, Any]], columns: list[str]) -> int:
    return len({tuple(value_text(row[column]) for column in columns) for row in rows})
