"""Which figures a report has: those asked for, or ones that suit the grid."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import pandas as pd

from secbench.analysis.results import metrics_of
from secbench.errors import InputError, at, suggest
from secbench.report.figures.columns import series_names
from secbench.report.figures.defaults import default_tables
from secbench.report.figures.selection import baseline_of, select
from secbench.report.figures.specs import FigureSpec, spec_from
from secbench.report.mathematics import Labels

MAX_FIGURES = 200


def checked_spec(
    table: Mapping[str, Any], summary: pd.DataFrame, count_queries: bool
) -> FigureSpec:
    """Return a table's spec, or refuse it. The summary may be one from before any trial."""
    spec = spec_from(table, count_queries)
    rows = select(summary, spec, Labels({}))
    _check_metric(spec.y, summary)
    if spec.kind == "paired":
        spec = replace(spec, baseline=baseline_of(summary, spec))
        rows = rows[rows["algorithm_variant"] != spec.baseline]
    for key, chosen in (("colours", spec.colours), ("markers", spec.markers)):
        with at(key):
            _check_series(chosen, summary, rows, spec.hue)
    return spec


def planned_figures(
    tables: Sequence[Mapping[str, Any]], summary: pd.DataFrame, count_queries: bool
) -> list[FigureSpec]:
    """Return a spec for each table, or else the default ones, each with a name of its own."""
    if len(tables) > MAX_FIGURES:
        raise InputError(f"figures: there are {len(tables):,}, and the limit is {MAX_FIGURES}.")
    if not tables:
        defaults = default_tables(summary, count_queries)
        return _named([spec_from(table, count_queries) for table in defaults])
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


def _check_metric(measure: str, summary: pd.DataFrame) -> None:
    if measure.startswith("metric.") and measure not in (known := metrics_of(summary)):
        advice = f"{suggest(measure, known)} Or list" if known else "List"
        raise InputError(
            f'y: the run has no "{measure}". {advice} it in metrics = […] at the top of the'
            " experiment, and run that."
        )


def _check_series(
    chosen: dict[str, str] | list[str], summary: pd.DataFrame, rows: pd.DataFrame, hue: str
) -> None:
    """Refuse colours or markers for series that the grid lacks. Others may go unused."""
    if isinstance(chosen, list):
        if len(chosen) < (needed := rows["hue"].nunique()):
            raise InputError(f"the figure has {needed} series. Give one for each, or a table.")
    elif chosen:
        known = {
            str(name) for cells in (summary, rows) for name in series_names(cells, hue).stack()
        }
        for name in chosen.keys() - known:
            raise InputError(f'no series is called "{name}". {suggest(name, known)}')


def _named(specs: list[FigureSpec]) -> list[FigureSpec]:
    taken = {spec.name.lower() for spec in specs}
    named = []
    for spec in specs:
        x = spec.x if spec.kind == "sweep" else ""
        y = spec.y if spec.kind in ("comparison", "heatmap", "cost") else ""
        words = f"{'worst' * spec.worst} {spec.kind} {x} {y}"
        stem = re.sub(r"[^A-Za-z0-9]+", "-", words).strip("-").lower()[:80]
        name = spec.name or next(name for name in numbered(stem) if name not in taken)
        taken.add(name.lower())
        named.append(replace(spec, name=name))
    return named
