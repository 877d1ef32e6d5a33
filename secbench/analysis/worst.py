"""An algorithm's worst case over instances. docs/worst-case.md explains the method."""

from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from secbench.analysis.evidence import PICKS, joint_bound_column
from secbench.analysis.intervals import Floats
from secbench.analysis.least import least_mean, pick, share_error
from secbench.analysis.measures import MEASURES, SIDES, Estimate, competitive_ratio
from secbench.analysis.results import FAILED, Measurements, batches_of, settings_of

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
            "setting": pd.factorize(settings_of(table))[0],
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
    keys = [cells["algorithm_variant"], settings_of(cells), *(cells[column] for column in by)]
    groups = cells.groupby([key.to_numpy() for key in keys], sort=False, dropna=False)
    numbers = groups.ngroup().to_numpy()
    firsts = cells.iloc[np.unique(numbers, return_index=True)[1]].reset_index(drop=True)
    rows = [worst_case(results, group) for _, group in cells.groupby(numbers)]
    measured = pd.DataFrame(rows, columns=list(worst_case(results, cells[:0])))
    return pd.concat([firsts[kept], measured], axis=1).assign(information=firsts["information"])


def worst_case(results: Measurements, cells: pd.DataFrame) -> dict[str, Any]:
    """Return the worst case among summary rows of one algorithm and setting, as a row's columns.

    It covers the `instances` that were measured. `failed` and `skipped` count those left out.
    """
    ran = cells[cells["weight_fraction"].notna()]
    failed = cells.loc[cells["status"].isin(FAILED), "instance_variant"]
    fraction = least = Estimate()
    names, notes = ["", ""], []
    if len(failed):
        notes.append(
            f"It failed on {len(failed)} of {len(cells)} instances, first on {failed.iloc[0]}."
            " Its worst case leaves those out, and may be far worse."
        )
    if len(ran):
        evidence = results._evidence.loc[ran["cell"]]
        fraction = _worst_fraction(results, ran, evidence)
        least = Estimate(*map(min, _worst_probability(ran, evidence), fraction))
        names = [
            ran["instance_variant"].iloc[ran[measure].to_numpy().argmin()]
            for measure in ("weight_fraction", "min_probability")
        ]
        if len(ran) > 1 and evidence["even_seen"].isna().any():
            notes.append(_NO_HALVES)
    ratio = competitive_ratio(fraction) if len(ran) else Estimate(nan, nan, nan)
    row: dict[str, Any] = {"instances": len(ran)}
    for measure, estimate, name in zip(
        MEASURES, (fraction, ratio, least), (names[0], *names), strict=True
    ):
        row |= {measure + side: value for side, value in zip(SIDES, estimate, strict=True)}
        row[f"{measure}_instance"] = name
    skipped = int((cells["status"] == "skipped").sum())
    return row | {"failed": len(failed), "skipped": skipped, "note": " ".join(notes)}


def _worst_fraction(results: Measurements, cells: pd.DataFrame, evidence: pd.DataFrame) -> Estimate:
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
    return _least(cells, evidence, "weight_fraction", np.array([even, odd, odd, even]), errors)


def _worst_probability(cells: pd.DataFrame, evidence: pd.DataFrame) -> Estimate:
    errors = share_error(cells["min_probability"].to_numpy(), cells["trials"].to_numpy())
    return _least(cells, evidence, "min_probability", evidence[list(PICKS)].to_numpy().T, errors)


def _least(
    cells: pd.DataFrame, evidence: pd.DataFrame, measure: str, picks: Floats, errors: Floats
) -> Estimate:
    """Return the least of the cells' measure. `picks` has a row for each of evidence.PICKS."""
    values, lows, highs = (cells[measure + side].to_numpy() for side in SIDES)
    if len(cells) == 1:
        return Estimate(float(values[0]), float(lows[0]), float(highs[0]))
    # The lower bound fails only if it fails for the worst cell; the upper, if it does for any.
    low = float(lows.min())
    high = float(evidence[joint_bound_column(evidence, measure, len(cells))].min())
    value = float(values.min())
    if not np.isnan(picks).any():
        trials = cells["trials"].to_numpy()
        # Ranking by a mean plus its error keeps a cell with few trials from being picked by luck.
        even, odd = (seen + share_error(seen, trials / 2) for seen in picks[::2])
        measured = (pick(even, picks[1]).measured + pick(odd, picks[3]).measured) / 2
        if np.array_equal(even == even.min(), odd == odd.min()):  # then all trials measure them
            measured = pick(even, values).measured
        average = float(np.average(values, weights=trials))
        value = least_mean(measured, average, float(errors[values.argmin()]))
    return Estimate(max(low, min(value, high)), low, high)
