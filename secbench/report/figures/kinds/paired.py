"""Each algorithm's difference from a baseline, on the same instance and in the same setting."""

from dataclasses import replace

import numpy as np
import pandas as pd

from secbench.analysis.paired import paired_differences
from secbench.analysis.results import Measurements
from secbench.report.figures import marks
from secbench.report.figures.kinds.comparison import Groups
from secbench.report.figures.panels import Drawn, Panels
from secbench.report.figures.points import points_of, table_behind
from secbench.report.figures.selection import PLACE, seeing
from secbench.report.figures.style import INK
from secbench.report.figures.terms import measure_label, measure_phrase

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

    if spec.y == "weight_fraction" and not spec.worst:
        ran = rows["absent"] == ""
        differences = paired_differences(results, rows[ran], others[ran]).reindex(rows.index)
        value, low, high = (differences[f"difference{end}"] for end in ("", "_low", "_high"))
        bars = "Bars are paired 95% confidence intervals."
    else:
        value = rows["value"] - others["value"]
        low, high = rows["low"] - others["high"], rows["high"] - others["low"]
        bars = "A bar spans all that the two 95% intervals allow, so it is a 90% interval at least."
    groups = Groups(summary, rows.assign(value=value, low=low, high=high), panels)
    for ax in panels.axes:
        (ax.axvline if groups.sideways else ax.axhline)(0, color=INK, linewidth=0.6)
    name = panels.labels.markup(spec.baseline + seeing(baseline["information"].iloc[0]))
    panels.keys[f"baseline: {name}"] = marks.mark_key(linewidth=0.6)
    data = table_behind(groups.rows, spec, "difference").drop(columns=["claim", "verdict"])
    caption = f"The {measure_phrase(spec, rows)}, less that of {name} on the same trials. {bars}"
    caption += " Both worst cases are over the instances on which both ran." * spec.worst
    label = measure_label(spec, rows)
    label = f"Gain in {label if label.startswith('E[') else label[0].lower() + label[1:]}"
    drawn = groups.finish(data.assign(baseline=spec.baseline), caption, label, zero=False)
    return drawn._replace(
        cells=pd.concat([cells, matched], ignore_index=True).drop_duplicates("cell")
    )
