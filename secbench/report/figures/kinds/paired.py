"""Each algorithm's difference from a baseline, or ratio to it, on each instance and setting."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from secbench.analysis.paired import paired_differences, paired_ratios, ratio_bounds
from secbench.analysis.results import Measurements, met_the_same_deals
from secbench.report.figures import marks
from secbench.report.figures.kinds.comparison import Groups
from secbench.report.figures.panels import Drawn, Panels
from secbench.report.figures.points import points_of, table_behind
from secbench.report.figures.selection import PLACE, seeing
from secbench.report.figures.style import INK
from secbench.report.figures.terms import in_a_phrase, measure_label, measure_phrase

_SAME_GAME = ["instance_variant", "setting_variant"]


def paired(results: Measurements, cells: pd.DataFrame, panels: Panels) -> Drawn:
    spec, summary = replace(panels.spec, guarantees=False), results.summary
    cells = cells[cells["algorithm_variant"] != spec.baseline]
    baseline = summary[summary["algorithm_variant"] == spec.baseline]
    matched = cells[_SAME_GAME].merge(baseline, "left", _SAME_GAME).set_axis(cells.index)
    matched = matched.assign(**{column: cells[column] for column in PLACE})
    both = [cells, matched]
    if spec.worst:  # both worst cases must be over the same instances
        lacking = cells["status"].where(cells["status"] != "ok", matched["status"])
        both = [side.assign(status=lacking) for side in both]
        for side in both:
            side.loc[lacking != "ok", list({"weight_fraction", spec.y})] = np.nan
    rows, others = (points_of(results, side, spec) for side in both)
    blamed = (rows["absent"] == "") & (others["absent"] != "")
    rows.loc[blamed, "absent"] = "baseline " + others.loc[blamed, "absent"]

    is_ratio, ran = spec.kind == "ratio", rows["absent"] == ""
    is_paired = spec.y in results._batches and not spec.worst and met_the_same_deals(results)
    if spec.worst:
        value, low, high = _from_intervals(rows, others, is_ratio)
        bars = "A bar spans all that the two 95% intervals allow, so it is a 90% interval at least."
    else:
        compare = paired_ratios if is_ratio else paired_differences
        found = compare(results, rows[ran], others[ran], measure=spec.measure).reindex(rows.index)
        value, low, high = (found[column] for column in found)
        bars = f"Bars are {'paired ' * is_paired}95% confidence intervals."
    if is_ratio:
        rows.loc[ran & (others["value"] == 0), "absent"] = "baseline zero"
    groups = Groups(summary, rows.assign(value=value, low=low, high=high), panels)
    for ax in panels.axes:
        (ax.axvline if groups.sideways else ax.axhline)(int(is_ratio), color=INK, linewidth=0.6)
    name = panels.labels.markup(spec.baseline + seeing(baseline["information"].iloc[0]))
    panels.keys[f"baseline: {name}"] = marks.mark_key(linewidth=0.6)
    column = "ratio" if is_ratio else "difference"
    data = table_behind(groups.rows, spec, column).drop(columns=["claim", "verdict"])
    relation = "divided by" if is_ratio else "less"
    trials = " on the same trials" * met_the_same_deals(results)
    caption = f"The {measure_phrase(spec, rows)}, {relation} that of {name}{trials}. {bars}"
    caption += " Both worst cases are over the instances on which both ran." * spec.worst
    caption += " Lower is better." * (spec.measure.better == "lower")
    start = "Gain in" if spec.measure.better == "higher" else "Change in"
    label = f"{'Ratio of' if is_ratio else start} {in_a_phrase(measure_label(spec, rows))}"
    drawn = groups.finish(data.assign(baseline=spec.baseline), caption, label, zero=False)
    return drawn._replace(
        cells=pd.concat([cells, matched], ignore_index=True).drop_duplicates("cell")
    )


def _from_intervals(rows: pd.DataFrame, others: pd.DataFrame, is_ratio: bool) -> tuple[Any, ...]:
    if not is_ratio:
        value = rows["value"] - others["value"]
        return value, rows["low"] - others["high"], rows["high"] - others["low"]
    ends = ((side["low"].to_numpy(), side["high"].to_numpy()) for side in (rows, others))
    return rows["value"] / others["value"], *ratio_bounds(*ends)
