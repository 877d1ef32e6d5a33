"""Showing a metric key by key, in the kinds of figure that otherwise show it cell by cell."""

from dataclasses import replace
from typing import Any

import pandas as pd

from secbench.analysis.measure import Measure
from secbench.analysis.metrics import metric_measure
from secbench.analysis.results import Measurements
from secbench.errors import InputError

_GAME = ["instance_variant", "setting_variant"]


def by_key(results: Measurements, measure: Measure) -> tuple[Measurements, Measure]:
    """Return results whose summary has a row for each cell and key, and the keys' measure.

    A cell gets the keys of all cells on its instance, so that a figure says why it lacks one.
    """
    if not measure.is_keyed:
        raise InputError(
            f'"{measure.name}" has no keys, since it returned no mapping. Choose another y, or'
            ' remove "key".'
        )
    names = dict(
        zip(
            ("mean", "low", "high", "trials"),
            [*measure.columns, f"{measure.name}_trials"],
            strict=True,
        )
    )
    means = results.metrics[results.metrics["metric"] == measure.title]
    means = means[["cell", "key", *names]].rename(columns=names)
    cells = results.summary[[c for c in results.summary.columns if not c.startswith("metric.")]]
    keys = means.merge(cells[["cell", *_GAME]])[[*_GAME, "key"]].drop_duplicates()
    rows = cells.merge(keys, on=_GAME).merge(means, "left", ["cell", "key"])
    rows[names["trials"]] = rows[names["trials"]].fillna(0).astype("int64")
    rows["key"] = as_numbers(rows["key"])
    plain = metric_measure(measure.name, measure.better, measure.bounds)
    return replace(results, summary=rows), plain


def as_numbers(keys: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return keys as numbers if all of them are, and no two would then be the same."""
    numbers = pd.to_numeric(keys, errors="coerce")
    is_faithful = numbers.notna().all() and numbers.nunique() == keys.nunique()
    return numbers if is_faithful else keys
