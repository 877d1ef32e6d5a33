"""An algorithm's worst case over instances. docs/worst-case.md explains the method."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from secbench.analysis.evidence import joint_bounds
from secbench.analysis.intervals import Floats
from secbench.analysis.least import cautious, pooled_least
from secbench.analysis.measure import Estimate, Measure
from secbench.analysis.results import FAILED, Measurements, objective_of, residuals_of


def worst_table(results: Measurements) -> pd.DataFrame:
    """Return a row for each algorithm variant and setting, the best by the objective first.

    Within a setting, algorithms that failed somewhere or have fewer instances come last.
    """
    summary, objective = results.summary, objective_of(results)
    table = worst_cases(results, summary)
    groups = summary.groupby(["algorithm_variant", "setting_variant"], sort=False, dropna=False)
    keys = pd.DataFrame(
        {
            "setting": pd.factorize(table["setting_variant"])[0],
            "failed": table["failed"] > 0,
            "instances": -groups[objective.name].count().to_numpy(),
            "value": -objective.sign * table[objective.name],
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


def worst_case(
    results: Measurements, cells: pd.DataFrame, measures: Iterable[Measure] | None = None
) -> dict[str, Any]:
    """Return the worst case among summary rows of one algorithm and setting, as a row's columns.

    It covers the `instances` that were measured. `failed` and `skipped` count those left out.
    Without `measures`, it has all of the results' measures.
    """
    instances = int(cells["weight_fraction"].notna().sum())
    failed = cells.loc[cells["status"].isin(FAILED), "instance_variant"]
    notes = []
    if len(failed):
        notes.append(
            f"It failed on {len(failed)} of {len(cells)} instances, first on {failed.iloc[0]}."
            " Its worst case leaves those out, and may be far worse."
        )
    if len(kinds := cells.loc[cells["weight_fraction"].notna(), "constraint"].unique()) > 1:
        notes.append(f"A worst case is taken over several constraints: {', '.join(kinds)}.")
    row: dict[str, Any] = {"instances": instances}
    found: dict[str, tuple[Estimate, str]] = {}
    for measure in results._measures.values() if measures is None else measures:
        estimate, instance = _worst(results, cells, measure, found)
        row |= dict(zip(measure.columns, estimate, strict=True))
        row[f"{measure.name}_instance"] = instance
        if instance and cells[measure.name].count() < instances:
            notes.append(
                f"The worst case of {measure.name} leaves out instances on which it has no value."
            )
    skipped = int((cells["status"] == "skipped").sum())
    return row | {"failed": len(failed), "skipped": skipped, "note": " ".join(notes)}


def _worst(
    results: Measurements,
    cells: pd.DataFrame,
    measure: Measure,
    found: dict[str, tuple[Estimate, str]],
) -> tuple[Estimate, str]:
    """Return a measure's worst case and its instance. `found` keeps those that others need."""
    if measure.name in found:
        return found[measure.name]
    if measure.inverse_of:
        estimate, instance = _worst(results, cells, measure.inverse_of, found)
        return estimate.inverted(), instance
    estimate, instance = _pooled(results, cells, measure)
    for above in results._measures.values():
        if above.floor is measure and instance and not cells["weights_vary"].any():
            is_everywhere = cells[measure.name].count() == cells[above.name].count()
            if is_everywhere:
                estimate = Estimate(*map(min, estimate, _worst(results, cells, above, found)[0]))
    return found.setdefault(measure.name, (estimate, instance))


def _pooled(results: Measurements, cells: pd.DataFrame, measure: Measure) -> tuple[Estimate, str]:
    cells = cells[["cell", "instance_variant", *measure.columns]]
    cells, sign = cells[cells[measure.name].notna()], measure.sign
    values, *ends = (sign * cells[column].to_numpy(dtype=float) for column in measure.columns)
    lows, highs = ends[::sign]
    if cells.empty or np.isnan(lows).any():  # without an interval, a mean may not exist
        return Estimate(), ""
    value, surest, high = values[0], 0, highs[0]
    if len(cells) > 1:
        errors = _errors(results, cells, measure, highs - values)
        # A perfect score has no error, but says nothing of how bad the other instances are.
        rest = np.flatnonzero((values < highs.max()) | (values == values.min()))
        value, surest = pooled_least(values[rest], errors[rest])
        surest = int(rest[surest])
        # The lower bound fails only if it fails for the worst cell; the upper, if it does for any.
        high = (sign * joint_bounds(results._evidence, cells, measure)).min()
    value = min(max(value, lows[surest]), highs.min(), high)
    estimate = Estimate(float(value), float(min(lows.min(), value)), float(high))
    return estimate.times(sign), cells["instance_variant"].iloc[surest]


def _errors(results: Measurements, cells: pd.DataFrame, measure: Measure, room: Floats) -> Floats:
    """Return each cell's standard error. `room` is from its estimate to its better bound.

    An interval allows for outcomes never seen, so with few trials on a large instance it is many
    times as wide as their scatter. It serves only where the trials have no scatter to go by.
    """
    if (column := f"{measure.name}/error") in results._evidence:
        errors = results._evidence[column].reindex(cells["cell"]).to_numpy()
    else:
        residuals, sizes, reach = residuals_of(results, cells, measure)
        errors = cautious(np.sqrt((residuals**2).sum(axis=1)), sizes.sum(axis=1))
        errors[np.isinf(reach)] = np.nan
    return np.where(errors > 1e-6 * room, errors, room / 2)
