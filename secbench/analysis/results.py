"""What a run measured."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import inf
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from secbench.analysis.facts import Curve
from secbench.analysis.intervals import Floats
from secbench.analysis.measure import Batches, Measure
from secbench.analysis.measures import BUILT_IN, COSTS, WEIGHT_FRACTION
from secbench.analysis.metrics import metric_measure
from secbench.engine.tally import BATCHES

_TEXT = pd.Series(dtype="str").dtype  # before pandas 3, that is object
FAILED = ("violation", "error", "timeout")
METRIC_COLUMNS = {
    **dict.fromkeys(("cell", "algorithm", "instance", "setting", "metric", "key"), "str"),
    "trials": "int64",
    **dict.fromkeys(("mean", "low", "high"), "float64"),
}
_CLAIM_COLUMNS = {
    **dict.fromkeys(("cell", "algorithm", "instance", "setting", "claim", "statement"), "str"),
    "verdict": "str",
    "resolution": "float64",
    "trials": "int64",
    "message": "str",
}


def typed_frame(columns: Iterable[Any], types: Mapping[str, str]) -> pd.DataFrame:
    """Return a frame with these columns, or with no rows. `astype` takes five times as long."""
    given = list(columns) or [()] * len(types)
    arrays = {
        name: _texts(values) if kind == "str" else np.asarray(values, dtype=kind)
        for (name, kind), values in zip(types.items(), given, strict=True)
    }
    return pd.DataFrame(arrays, copy=False)


def frame_of(columns: Mapping[str, list[Any]]) -> pd.DataFrame:
    """Return `pd.DataFrame(columns)`, sparing pandas the search for the plain columns' types."""

    def typed(values: list[Any]) -> Any:
        kinds = set(map(type, values))
        if kinds == {str}:
            return _texts(values)
        if kinds == {int} and all(abs(value) < 2**63 for value in values):
            return np.array(values, dtype=np.int64)
        return np.array(values) if kinds <= {float, np.float64} or kinds == {bool} else values

    # A copy joins the columns into blocks. Past 100 blocks, pandas warns whoever adds a column.
    arrays = {name: typed(values) for name, values in columns.items()}
    return pd.DataFrame(arrays, copy=len(arrays) > 60)


def _texts(values: Any) -> Any:
    objects = np.asarray(values, dtype=object)
    return pd.array(objects, dtype=_TEXT) if isinstance(_TEXT, pd.StringDtype) else objects


def claims_table(rows: Iterable[Iterable[Any]] = ()) -> pd.DataFrame:
    """Return `results.claims`, from rows with these columns. A cell's headline claim is first."""
    return typed_frame(zip(*rows, strict=True), _CLAIM_COLUMNS)


def metrics_table(rows: Iterable[Iterable[Any]] = ()) -> pd.DataFrame:
    """Return `results.metrics`, from rows with these columns."""
    return typed_frame(zip(*rows, strict=True), METRIC_COLUMNS)


class Later:
    """Stands for a table of Measurements until it is first read, copied or pickled."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self.made = cache(make)

    def __reduce__(self) -> tuple[Any, ...]:
        return itemgetter(0), ([self.made()],)


@dataclass(frozen=True, eq=False, repr=False)
class Measurements:
    """The tables of a run. Users get them as `secbench.Results`, which can show and save them."""

    summary: pd.DataFrame
    elements: pd.DataFrame
    # Indexed by cell: the optimum's acceptances in equal bins of time, and then its arrivals, which
    # reports before format 3 lack.
    _arrival_times: pd.DataFrame
    # For each measure that is a mean over trials, a `batch_table`. Trial k is in batch k mod 64.
    _batches: dict[str, pd.DataFrame]
    manifest: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None
    _evidence: pd.DataFrame = field(default_factory=pd.DataFrame)  # see evidence.py
    metrics: pd.DataFrame = field(default_factory=metrics_table)
    claims: pd.DataFrame = field(default_factory=claims_table)
    _curves: tuple[Curve, ...] = ()
    _fingerprints: dict[str, dict[str, str]] = field(default_factory=dict)  # see CellFacts

    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> Any:
            value = super().__getattribute__(name)
            return value.made() if type(value) is Later else value

    @cached_property
    def _measures(self) -> dict[str, Measure]:
        return measures_of(self.summary, self.manifest.get("metrics", {}))


def measures_of(summary: pd.DataFrame, metrics: Mapping[str, Any]) -> dict[str, Measure]:
    """Return the measures that have an interval in a summary, by name.

    `metrics` is that part of the manifest. A metric that it lacks counts as "higher".
    """
    found = {name: measure for name, measure in BUILT_IN.items() if name in summary}
    for column in metrics_of(summary):
        facts = metrics.get(column, {})
        low, high = facts.get("low"), facts.get("high")
        bounds = (-inf if low is None else low, inf if high is None else high)
        better, is_keyed = facts.get("better", "higher"), facts.get("keyed", False)
        found[column] = metric_measure(column, better, bounds, is_keyed)
    return found


def measure_of(results: Measurements, name: str) -> Measure:
    """Return a measure of these results, or a cost."""
    return COSTS.get(name) or results._measures[name]


def refuted_beside_headline(results: Measurements) -> set[str]:
    """Return the cells that are refuted for another claim than their first, which they show."""
    claims = results.claims
    is_refuted, is_further = claims["verdict"] == "refuted", claims["cell"].duplicated()
    return set(claims["cell"][is_refuted]) - set(claims["cell"][is_refuted & ~is_further])


def objective_of(results: Measurements) -> Measure:
    """Return the measure by which algorithms are ranked."""
    name = results.manifest.get("experiment", {}).get("objective", WEIGHT_FRACTION.name)
    return results._measures[name].base


def met_the_same_deals(results: Measurements) -> bool:
    """Say whether all algorithms met the same trials, as they do unless runs were combined."""
    return bool(results.manifest.get("same_deals", True))


def metrics_of(summary: pd.DataFrame) -> list[str]:
    """Return the columns metric.<name>, without those of their bounds."""
    columns = set(summary.columns)
    return [
        column
        for column in summary.columns
        if column.startswith("metric.") and {f"{column}_low", f"{column}_high"} <= columns
    ]


def batch_table(cells: Mapping[str, Batches]) -> pd.DataFrame:
    """Return a row for each cell, with the batches' means, their sizes, and the reach."""
    rows = np.array([[*means, *sizes, reach] for means, sizes, reach in cells.values()], float)
    index = pd.Index(list(cells), name="cell", dtype="str")
    return pd.DataFrame(rows.reshape(-1, 2 * BATCHES + 1), index=index)


def residuals_of(
    results: Measurements, cells: pd.DataFrame, measure: Measure
) -> tuple[Floats, Floats, Floats]:
    """Return each batch's part in the error of a cell's mean, the batches' sizes, and the reach.

    Each has a row for each of these rows of the summary. It is NaN for a cell without batches.
    """
    table = results._batches.get(measure.name)
    table = batch_table({}) if table is None else table
    rows = table.reindex(cells["cell"]).to_numpy(dtype=float)
    means, sizes = np.nan_to_num(rows[:, :BATCHES]), rows[:, BATCHES:-1]
    shares = sizes / sizes.sum(axis=1, keepdims=True)
    return shares * (means - (shares * means).sum(axis=1, keepdims=True)), sizes, rows[:, -1]
