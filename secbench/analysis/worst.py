"""An algorithm's worst case over instances. docs/worst-case.md explains the method."""

from collections.abc import Sequence
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from secbench.analysis.evidence import PICKS, joint_bound_column
from secbench.analysis.intervals import Floats
from secbench.analysis.least import contenders_average, least_mean, pick, share_error
from secbench.analysis.measures import MEASURES, SIDES, TAIL, Estimate, competitive_ratio
from secbench.analysis.results import FAILED, Measurements, batches_of, metrics_of

_NO_HALVES = (
    "An earlier secbench stored these results, so min_probability is the least of the instances'"
    " estimates and may be too low, though its interval holds. To mend that, run the experiment"
    " again."
)


def worst_table(results: Measurements) -> pd.DataFrame:
    """Return a row for each algorithm variant and setting, with the best worst case first.

    Within a setting, algorithms that failed somewhere or ran on fewer instances come last.
    """
    table = worst_cases(results, results.summary)
    keys = pd.DataFrame(
        {
            "setting": pd.factorize(table["setting_variant"])[0],
            "failed": table["failed"] > 0,
            "instances": -table["instances"],
            "value": -table["weight_fraction"],
        }
    )
    return table.loc[keys.sort_values(list(keys.columns)).index].reset_index(drop=True)


def worst_cases(results: Measurements, cells: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """Return the worst case of each algorithm variant and setting among some rows of the summary.

    Pass failed and skipped cells too, so that they are counted. The columns named in `by` divide
    the rows further, and are kept. Groups stay in the order of their first cell.
    """
    own = [c for c in cells.columns if c.partition(".")[0] in ("algorithm", "algorithm_variant")]
    setting = [c for c in cells.columns if c.partition(".")[0] in ("setting", "setting_variant")]
    kept = list(dict.fromkeys(["algorithm", "algorithm_variant", *own, *setting, *by]))
    groups = cells.groupby(["algorithm_variant", "setting_variant", *by], sort=False, dropna=False)
    numbers = groups.ngroup().to_numpy()
    firsts = cells.iloc[np.unique(numbers, return_index=True)[1]].reset_index(drop=True)
    rows = [worst_case(results, group) for _, group in cells.groupby(numbers)]
    measured = pd.DataFrame(rows, columns=list(worst_case(results, cells[:0])))
    return pd.concat([firsts[kept], measured], axis=1).assign(information=firsts["information"])


def worst_case(results: Measurements, cells: pd.DataFrame) -> dict[str, Any]:
    """Return the worst case among summary rows of one algorithm and setting, as a row's columns.

    It covers the `instances` that were measured. `failed` and `skipped` count those left out. For
    a metric, it gives the least mean.
    """
    ran = cells[cells["weight_fraction"].notna()]
    failed = cells.loc[cells["status"].isin(FAILED), "instance_variant"]
    estimates = dict.fromkeys((*MEASURES, *metrics_of(cells)), Estimate())
    notes = []
    if len(failed):
        notes.append(
            f"It failed on {len(failed)} of {len(cells)} instances, first on {failed.iloc[0]}."
            " Its worst case leaves those out, and may be far worse."
        )
    if len(ran):
        evidence = results._evidence.loc[ran["cell"]]
        estimates |= _estimates(results, ran, evidence)
        if len(ran) > 1 and evidence["even_seen"].isna().any():
            notes.append(_NO_HALVES)
    row: dict[str, Any] = {"instances": len(ran)}
    for measure, estimate in estimates.items():
        row |= {measure + side: value for side, value in zip(SIDES, estimate, strict=True)}
        values = ran["weight_fraction" if measure == "competitive_ratio" else measure].to_numpy()
        known = not np.isnan(estimate.value)
        row[f"{measure}_instance"] = ran["instance_variant"].iloc[values.argmin()] if known else ""
    skipped = int((cells["status"] == "skipped").sum())
    return row | {"failed": len(failed), "skipped": skipped, "note": " ".join(notes)}


class _Halves(NamedTuple):
    """For each cell: how each half of its trials ranks it, and what the other half measured."""

    even_rank: Floats
    even_measured: Floats
    odd_rank: Floats
    odd_measured: Floats
    error: Floats  # the standard error of the cell's own estimate


def _estimates(
    results: Measurements, cells: pd.DataFrame, evidence: pd.DataFrame
) -> dict[str, Estimate]:
    fraction = _least(cells, evidence, "weight_fraction", _fraction_halves(results, cells))
    least = _least(cells, evidence, "min_probability", _probability_halves(cells, evidence))
    if not cells["weights_vary"].any():  # else a rule may accept mostly when weights are small
        least = Estimate(*map(min, least, fraction))
    metrics = {
        metric: _least(cells, evidence, metric, _metric_halves(cells, evidence, metric))
        for metric in metrics_of(cells)
        if cells[f"{metric}_low"].notna().all()  # without an interval, a mean may not exist
    }
    ratio = competitive_ratio(fraction)
    return dict(zip(MEASURES, (fraction, ratio, least), strict=True)) | metrics


def _fraction_halves(results: Measurements, cells: pd.DataFrame) -> _Halves:
    means, sizes = batches_of(results, cells)
    # The batches are even in number, so a batch holds only even trials or only odd ones.
    even, odd = (
        (means * sizes)[:, half::2].sum(axis=1) / np.maximum(sizes[:, half::2].sum(axis=1), 1)
        for half in (0, 1)
    )
    trials = sizes.sum(axis=1)
    odd = np.where(trials > 1, odd, even)
    deviations = sizes * (means - cells["weight_fraction"].to_numpy()[:, None])
    errors = np.sqrt((deviations**2).sum(axis=1)) / trials
    return _Halves(_rank(even, trials), odd, _rank(odd, trials), even, errors)


def _probability_halves(cells: pd.DataFrame, evidence: pd.DataFrame) -> _Halves:
    trials = cells["trials"].to_numpy()
    even, by_even, odd, by_odd = evidence[list(PICKS)].to_numpy().T
    errors = share_error(cells["min_probability"].to_numpy(), trials)
    return _Halves(_rank(even, trials), by_even, _rank(odd, trials), by_odd, errors)


def _metric_halves(cells: pd.DataFrame, evidence: pd.DataFrame, metric: str) -> _Halves:
    even, odd = (evidence[f"{metric}/{half}"].to_numpy() for half in ("even", "odd"))
    widths = (cells[f"{metric}_high"] - cells[f"{metric}_low"]).to_numpy()
    errors = widths / (2 * ndtri(1 - TAIL / evidence["stages"].to_numpy()))
    return _Halves(even + errors * sqrt(2), odd, odd + errors * sqrt(2), even, errors)


def _rank(shares: Floats, trials: Floats) -> Floats:
    """Return a half's means plus their errors, so that few trials do not get a cell picked."""
    return shares + share_error(shares, trials / 2)


def _least(cells: pd.DataFrame, evidence: pd.DataFrame, measure: str, halves: _Halves) -> Estimate:
    """Return the least of the cells' measure."""
    values, lows, highs = (cells[measure + side].to_numpy() for side in SIDES)
    if len(cells) == 1:
        return Estimate(float(values[0]), float(lows[0]), float(highs[0]))
    value = float(values.min())
    even, by_even, odd, by_odd, errors = halves
    if not np.isnan(even).any():
        measured = (pick(even, by_even).measured + pick(odd, by_odd).measured) / 2
        if np.array_equal(even == even.min(), odd == odd.min()):  # then all trials measure them
            measured = pick(even, values).measured
        average = contenders_average(values, errors, cells["trials"].to_numpy())
        value = least_mean(measured, average, float(errors[values.argmin()]))
    # The lower bound fails only if it fails for the worst cell; the upper, if it does for any.
    low = float(lows.min())
    high = float(evidence[joint_bound_column(evidence, measure, len(cells))].min())
    return Estimate(max(low, min(value, high)), low, high)
