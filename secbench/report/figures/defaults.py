"""The figures of an experiment that asks for none."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from secbench.analysis.results import metrics_of
from secbench.report.figures.columns import DIMENSIONS, is_numeric, parameters_of

_MOST_COMPARED = 12
_MOST_PANELS = 6
_MOST_METRICS = 4
_MOST_SWEEPS = 3
_MOST_REFERENCES = 4
_FEWEST_POINTS = 3

Table = dict[str, Any]


def default_tables(summary: pd.DataFrame, count_queries: bool) -> Iterator[Table]:
    algorithms, instances, settings = (summary[f"{d}_variant"].nunique() for d in DIMENSIONS)
    if algorithms > 1 and instances > 1 and settings <= _MOST_PANELS:
        yield {"kind": "comparison", "worst": True}
    layout = _overview(algorithms, instances, settings)
    for measure in ("weight_fraction", "min_probability", *metrics_of(summary)[:_MOST_METRICS]):
        yield layout | {"y": measure}
    yield from islice(_sweeps(summary), _MOST_SWEEPS)
    growing = _labels_varying(summary[summary["n"] > 0], "instance", "n")
    if count_queries and growing:
        positive = summary.loc[summary["instance"].isin(growing) & (summary["n"] > 0), "n"]
        yield {"kind": "cost", "where": {"instance": growing, "n": list(positive.unique())}}
    if max(algorithms, instances * settings) <= _MOST_PANELS:
        yield {"kind": "elements"}


def _overview(algorithms: int, instances: int, settings: int) -> Table:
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


def _sweeps(summary: pd.DataFrame) -> Iterator[Table]:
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
                "y": "min_probability" if each and dimension != "setting" else "weight_fraction",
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
