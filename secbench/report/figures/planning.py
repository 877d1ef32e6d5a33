"""Which figures a report has: those asked for, or ones that suit the grid."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

import pandas as pd

from secbench.errors import InputError, at
from secbench.report.figures.selection import SIDES, baseline_of, is_numeric, parameters_of, select
from secbench.report.figures.specs import FigureSpec, spec_from

MAX_FIGURES = 200
_MOST_COMPARED = 12
_MOST_PROFILED = 6
_MOST_SWEEPS = 3
_FEWEST_POINTS = 3


def checked_spec(
    table: Mapping[str, Any], summary: pd.DataFrame, count_queries: bool
) -> FigureSpec:
    """Return a table's spec, or refuse it. The summary may be one from before any trial."""
    spec = spec_from(table, count_queries)
    select(summary, spec)
    return replace(spec, baseline=baseline_of(summary, spec)) if spec.kind == "paired" else spec


def planned_figures(
    tables: Sequence[Mapping[str, Any]], summary: pd.DataFrame, count_queries: bool
) -> list[FigureSpec]:
    """Return a spec for each table, or else the default ones, each with a name of its own."""
    if len(tables) > MAX_FIGURES:
        raise InputError(f"figures: there are {len(tables):,}, and the limit is {MAX_FIGURES}.")
    if not tables:
        return _named([spec_from(t, count_queries) for t in _defaults(summary, count_queries)])
    specs: list[FigureSpec] = []
    for number, table in enumerate(tables, 1):
        with at(f"figures[{number}]"):
            spec = checked_spec(table, summary, count_queries)
            if spec.name and spec.name.lower() in (other.name.lower() for other in specs):
                raise InputError(f'name: an earlier figure is called "{spec.name}". Rename one.')
        specs.append(spec)
    return _named(specs)


def numbered(name: str) -> Iterator[str]:
    """Yield name, name-2, name-3, …"""
    yield name
    yield from (f"{name}-{number}" for number in count(2))


def _named(specs: list[FigureSpec]) -> list[FigureSpec]:
    taken = {spec.name.lower() for spec in specs}
    named = []
    for spec in specs:
        x = spec.x if spec.kind == "sweep" else ""
        y = spec.y if spec.kind in ("comparison", "heatmap", "cost") else ""
        stem = re.sub(r"[^A-Za-z0-9]+", "-", f"{spec.kind} {x} {y}").strip("-").lower()
        name = spec.name or next(name for name in numbered(stem) if name not in taken)
        taken.add(name.lower())
        named.append(replace(spec, name=name))
    return named


def _defaults(summary: pd.DataFrame, count_queries: bool) -> Iterator[dict[str, Any]]:
    algorithms, instances = (summary[f"{side}_variant"].nunique() for side in SIDES)
    small = max(algorithms, instances) <= _MOST_COMPARED
    for measure in ("weight_fraction", "min_probability"):
        if small and instances == 1:
            yield {"kind": "comparison", "y": measure, "x": "algorithm"}
        else:
            yield {"kind": "comparison" if small else "heatmap", "y": measure}
    yield from islice(_sweeps(summary), _MOST_SWEEPS)
    growing = _labels_varying(summary[summary["n"] > 0], "instance", "n")
    if count_queries and growing:
        positive = summary.loc[summary["instance"].isin(growing) & (summary["n"] > 0), "n"]
        yield {"kind": "cost", "where": {"instance": growing, "n": list(positive.unique())}}
    if algorithms <= _MOST_PROFILED and instances <= _MOST_PROFILED:
        yield {"kind": "elements"}


def _sweeps(summary: pd.DataFrame) -> Iterator[dict[str, Any]]:
    few = summary["algorithm_variant"].nunique() <= _MOST_COMPARED
    for side in SIDES if few else ["algorithm"]:  # each algorithm would be a curve
        for column in parameters_of(summary, side):
            if is_numeric(summary[column]) and (labels := _labels_varying(summary, side, column)):
                rows = summary[summary[side].isin(labels)]
                each = (rows["guarantee_kind"] == "probability").any()
                least, most = rows[column].min(), rows[column].max()
                yield {
                    "kind": "sweep",
                    "x": column,
                    "y": "min_probability" if each else "weight_fraction",
                    "where": {side: labels},
                    "log_x": bool(least > 0 and most >= 30 * least and most > 1),
                }


def _labels_varying(summary: pd.DataFrame, side: str, column: str) -> list[str]:
    counts = summary.groupby(side, sort=False)[column].nunique()
    return list(counts.index[counts >= _FEWEST_POINTS])
