"""Which figures a report has: those asked for, or ones that suit the grid."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import pandas as pd

from secbench.analysis.measures import BUILT_IN, MIN_PROBABILITY, WEIGHT_FRACTION
from secbench.analysis.results import metrics_of
from secbench.errors import InputError, at, suggest
from secbench.report.figures.columns import DIMENSIONS, is_numeric, parameters_of, series_names
from secbench.report.figures.keys import as_numbers
from secbench.report.figures.selection import baseline_of, select
from secbench.report.figures.specs import FigureSpec, spec_from
from secbench.report.mathematics import Typesetter
from secbench.report.staging import numbered

MAX_FIGURES = 200
# For the figures of an experiment that asks for none:
_MOST_COMPARED = 12
_MOST_PANELS = 6
_MOST_METRICS = 4
_MOST_SWEEPS = 3
_MOST_REFERENCES = 4
_FEWEST_POINTS = 3


def checked_spec(
    table: Mapping[str, Any], summary: pd.DataFrame, count_queries: bool, objective: str = ""
) -> FigureSpec:
    """Return a table's spec, or refuse it. The summary may be one from before any trial."""
    spec = spec_from(table, count_queries, objective)
    for key, measure in (("x", spec.x * (spec.kind == "scatter")), ("y", spec.y)):
        with at(key):
            _check_metric(measure, summary)
    if spec.shows_keys:  # which only the trials will show
        spec = replace(spec, y=_keyed_metric(spec.y, "y" in table, summary))
        where = {column: values for column, values in spec.where.items() if column != "key"}
        select(summary.assign(key=1), replace(spec, where=where), Typesetter({}))
        return spec
    rows = select(summary, spec, Typesetter({}))
    if spec.has_baseline:
        spec = replace(spec, baseline=baseline_of(summary, spec))
        rows = rows[rows["algorithm_variant"] != spec.baseline]
    for key, chosen in (("colours", spec.colours), ("markers", spec.markers)):
        with at(key):
            _check_series(chosen, summary, rows, spec.hue)
    return spec


def planned_figures(
    tables: Sequence[Mapping[str, Any]],
    summary: pd.DataFrame,
    count_queries: bool,
    objective: str = "",
) -> list[FigureSpec]:
    """Return a spec for each table, or else the default ones, each with a name of its own."""
    if len(tables) > MAX_FIGURES:
        raise InputError(f"figures: there are {len(tables):,}, and the limit is {MAX_FIGURES}.")
    if not tables:
        defaults = _default_tables(summary, count_queries, objective or WEIGHT_FRACTION.name)
        return _named([spec_from(table, count_queries, objective) for table in defaults])
    specs: list[FigureSpec] = []
    for number, table in enumerate(tables, 1):
        with at(f"figures[{number}]"):
            spec = checked_spec(table, summary, count_queries, objective)
            if spec.name and spec.name.lower() in (other.name.lower() for other in specs):
                raise InputError(f'name: an earlier figure is called "{spec.name}". Rename one.')
        specs.append(spec)
    return _named(specs)


def _check_metric(measure: str, summary: pd.DataFrame) -> None:
    if measure.startswith("metric.") and measure not in (known := metrics_of(summary)):
        advice = f"{suggest(measure, known)} Or list" if known else "List"
        raise InputError(
            f'the run has no "{measure}". {advice} it in metrics = […] at the top of the'
            " experiment, and run that."
        )


def _keyed_metric(y: str, is_given: bool, summary: pd.DataFrame) -> str:
    """Return the metric whose keys a figure shows: `y`, or else the first one that has keys."""
    metrics = sorted(metrics_of(summary), key=lambda m: (f"{m}_key" not in summary, m != y))
    if not metrics or (is_given and y not in metrics):
        raise InputError(
            'y: only a metric has keys. Write y = "metric.<name>", for one that returns a mapping.'
        )
    return y if is_given else metrics[0]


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
        x = spec.x if spec.kind in ("sweep", "scatter") or spec.x == "key" else ""
        y = (
            spec.y
            if spec.kind in ("comparison", "heatmap", "cost", "scatter") or x == "key"
            else ""
        )
        words = f"{'worst' * spec.worst} {spec.kind} {x} {y}"
        stem = re.sub(r"[^A-Za-z0-9]+", "-", words).strip("-").lower()[:80]
        name = spec.name or next(name for name in numbered(stem) if name not in taken)
        taken.add(name.lower())
        named.append(replace(spec, name=name))
    return named


def _default_tables(
    summary: pd.DataFrame, count_queries: bool, objective: str
) -> Iterator[dict[str, Any]]:
    algorithms, instances, settings = (summary[f"{d}_variant"].nunique() for d in DIMENSIONS)
    if algorithms > 1 and instances > 1 and settings <= _MOST_PANELS:
        yield {"kind": "comparison", "worst": True}
    if "run" in summary:  # of combined runs, an algorithm's versions are what is to be compared
        ran = summary[summary["status"] == "ok"]
        games = ran.groupby(["algorithm_name", "instance_variant", "setting_variant"])
        met = ran[games["algorithm"].transform("nunique") > 1]
        for _, own in islice(met.groupby("algorithm_name", sort=False), _MOST_COMPARED):
            names = list(own["algorithm_variant"].unique())
            yield {"kind": "paired", "baseline": names[0], "where": {"algorithm_variant": names}}
    layout = _overview(algorithms, instances, settings)
    built_in = [name for name, m in BUILT_IN.items() if not m.inverse_of and name in summary]
    for measure in dict.fromkeys([objective, *built_in, *metrics_of(summary)[:_MOST_METRICS]]):
        yield layout | {"y": measure}
        keys = summary.get(f"{measure}_key")  # each cell's worst
        if keys is not None and not is_numeric(keys) and instances * settings <= _MOST_PANELS:
            kind = "sweep" if is_numeric(as_numbers(keys[keys != ""])) else "comparison"
            yield {"kind": kind, "x": "key", "y": measure}
    yield from islice(_sweeps(summary, objective), _MOST_SWEEPS)
    growing = _labels_varying(summary[summary["n"] > 0], "instance", "n")
    if count_queries and growing:
        positive = summary.loc[summary["instance"].isin(growing) & (summary["n"] > 0), "n"]
        yield {"kind": "cost", "where": {"instance": growing, "n": list(positive.unique())}}
    if max(algorithms, instances * settings) <= _MOST_PANELS:
        yield {"kind": "elements"}


def _overview(algorithms: int, instances: int, settings: int) -> dict[str, Any]:
    """Return the kind of figure, and its x, that holds every cell of such a grid."""
    if instances == settings == 1 and algorithms <= 3 * _MOST_COMPARED:
        return {"kind": "comparison", "x": "algorithm"}
    across = "setting" if instances == 1 else "instance"
    panels = 1 if instances == 1 else settings
    if max(algorithms, instances, settings) <= _MOST_COMPARED and panels <= 4:
        return {"kind": "comparison", "x": across}
    # A heat map has room for more rows than columns.
    tall = algorithms > max(_MOST_COMPARED, instances * settings) and panels == 1
    return {"kind": "heatmap", "x": across if tall else "algorithm"}


def _sweeps(summary: pd.DataFrame, objective: str) -> Iterator[dict[str, Any]]:
    is_usual = objective == WEIGHT_FRACTION.name
    few = summary["algorithm_variant"].nunique() <= _MOST_COMPARED  # else too many curves
    many_instances = summary["instance_variant"].nunique() > _MOST_PANELS
    for dimension in ("setting", "algorithm", "instance") if few else ["algorithm"]:
        for column in parameters_of(summary, dimension):
            labels = is_numeric(summary[column]) and _labels_varying(summary, dimension, column)
            if not labels:
                continue
            rows = summary[summary[dimension].isin(labels)]
            each = ((rows["guarantee_kind"] == "probability") & ~rows["weights_vary"]).any()
            least, most = rows[column].min(), rows[column].max()
            yield {
                "kind": "sweep",
                "x": column,
                "y": MIN_PROBABILITY.name
                if each and dimension != "setting" and is_usual
                else objective,
                "where": {dimension: labels + _references(summary, column)},
                "log_x": bool(least > 0 and most >= 30 * least and most > 1),
                "worst": many_instances and dimension != "instance",
            }


def _references(summary: pd.DataFrame, column: str) -> list[str]:
    """Return the algorithms that lack a parameter, if they are few enough to draw as lines."""
    lacking = summary[summary.groupby("algorithm")[column].transform("count") == 0]
    few = lacking["algorithm_variant"].nunique() <= _MOST_REFERENCES
    return list(lacking["algorithm"].unique()) if few and column.startswith("algorithm.") else []


def _labels_varying(summary: pd.DataFrame, dimension: str, column: str) -> list[str]:
    counts = summary.groupby(dimension, sort=False)[column].nunique()
    return list(counts.index[counts >= _FEWEST_POINTS])
