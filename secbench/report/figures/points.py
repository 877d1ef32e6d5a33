"""What a figure shows at each place: a value with its interval, and the guarantee on it."""

from typing import Any

import numpy as np
import pandas as pd

from secbench.analysis.measure import Measure
from secbench.analysis.results import Measurements, refuted_beside_headline
from secbench.analysis.worst import worst_case
from secbench.report.digits import absence
from secbench.report.figures.selection import ONE_RULE, PLACE
from secbench.report.figures.specs import FigureSpec
from secbench.report.statements import ANOTHER_REFUTED

CELL_NAMES = ("cell", "algorithm_variant", "instance_variant", "setting_variant")
_NOTHING = dict.fromkeys(("value", "low", "high", "claim"), np.nan) | {"instances": 0}


def points_of(results: Measurements, cells: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
    """Return a row for each place, with value, low, high, claim, refuted and absent.

    `absent` says why there is no point, and `refuted` is about the claim in `claim` alone.
    """
    if spec.y == "seconds_per_trial":
        cells = cells.assign(seconds_per_trial=cells["seconds"] / cells["trials"])
    others = [c for c in cells.columns if c.startswith("metric.") and not c.startswith(spec.y)]
    cells = cells.drop(columns=others)  # there may be hundreds
    records = cells.to_dict("records")
    claims = (spec.measure.claim_in(row) or ("", np.nan) for row in records)
    claim = pd.Series([number for _, number in claims], index=cells.index, dtype=float)
    reasons = [absence(row, spec.y) for row in records]
    stands = cells["cell"].isin(refuted_beside_headline(results))
    rows = cells.assign(
        value=cells[spec.y].astype(float),
        low=cells.get(f"{spec.y}_low", np.nan),
        high=cells.get(f"{spec.y}_high", np.nan),
        claim=claim,
        refuted=(cells["verdict"] == "refuted") & ~stands & claim.notna() & (not spec.shows_keys),
        verdict=cells["verdict"].mask(stands, ANOTHER_REFUTED),
        absent=pd.Series(reasons, index=cells.index, dtype=object),
    )
    if spec.worst:
        groups = rows.groupby([*PLACE, *ONE_RULE], sort=False, dropna=False)
        rows = pd.DataFrame([_worst_point(results, group, spec) for _, group in groups])
    if not spec.guarantees:
        rows = rows.assign(claim=np.nan, refuted=False)
    rows.loc[np.isinf(rows["value"]), "absent"] = "infinite"
    if spec.log_y:
        rows.loc[rows["value"] == 0, "absent"] = "zero"
        rows.loc[rows["value"] < 0, "absent"] = "negative"
    return rows


def worst_cells(results: Measurements, cells: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Return, for each algorithm variant and setting, the cell of its worst instance."""
    kept = []
    for _, group in cells.groupby(ONE_RULE, sort=False):
        name = worst_case(results, group, [measure])[f"{measure.name}_instance"]
        kept.append((group["instance_variant"] == name).idxmax())  # the first, if none ran
    return cells.loc[kept]


def table_behind(rows: pd.DataFrame, spec: FigureSpec, name: str = "") -> pd.DataFrame:
    """Return the numbers of a figure's points, with the value under the measure's name."""
    name = name or spec.y
    names = {"value": name, "low": f"{name}_low", "high": f"{name}_high"}
    if spec.measure.is_cost:
        names = {"value": name}
    first = ["cell", "algorithm_variant", "instance_variant", "information", "panel", "hue", "x"]
    last = ["claim", "trials", "verdict", "status", "setting_variant"]
    last += ["instances"] * spec.worst + ["key"] * spec.shows_keys
    return rows[[*first, *names, *last]].rename(columns=names)


def _worst_point(results: Measurements, cells: pd.DataFrame, spec: FigureSpec) -> dict[Any, Any]:
    """Return the worst instance's row, with the estimate of the worst case in place of its own."""
    ran, measure = cells[cells["absent"] == ""], spec.y
    # One value of a parameter has no name to mark, and without its failures may look the best.
    is_unnamed = any(
        column and column.startswith("algorithm.") for column in (spec.x, spec.rows, spec.along)
    )
    if ran.empty or (is_unnamed and (cells["absent"] == "failed").any()):
        failed_first = cells.sort_values("absent", key=lambda why: why != "failed", kind="stable")
        return failed_first.iloc[0].to_dict() | _NOTHING
    if spec.measure.is_cost:
        row = ran.iloc[int(ran["value"].to_numpy().argmax())].to_dict()
    else:
        worst = worst_case(results, cells, [spec.measure])
        if not worst[f"{measure}_instance"]:  # a metric that lacks an interval somewhere
            why = "no interval" if worst["instances"] else "no optimum"
            return ran.iloc[0].to_dict() | _NOTHING | {"absent": why}
        ran = ran[ran["weight_fraction"].notna()]
        row = ran[ran["instance_variant"] == worst[f"{measure}_instance"]].iloc[0].to_dict()
        ends = {"value": "", "low": "_low", "high": "_high"}
        row |= {column: worst[measure + end] for column, end in ends.items()}
    # The weakest claim holds for the worst case, unless an instance has none.
    claim = spec.measure.sign * (spec.measure.sign * ran["claim"]).min(skipna=False)
    claim = np.nan if ran["guarantee_at_most"].nunique() > 1 else claim
    refuted = bool((ran["refuted"] & (ran["claim"] == claim)).any())
    verdict = "refuted" if (ran["verdict"] == "refuted").any() else row["verdict"]
    return row | {"claim": claim, "refuted": refuted, "verdict": verdict, "instances": len(ran)}
