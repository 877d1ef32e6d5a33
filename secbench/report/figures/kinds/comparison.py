"""One measure for each cell, side by side."""

import pandas as pd

from secbench.analysis.results import Measurements
from secbench.report.figures.captions import on_intervals
from secbench.report.figures.kinds.groups import Groups
from secbench.report.figures.panels import Drawn, Panels
from secbench.report.figures.points import points_of, table_behind
from secbench.report.figures.terms import measure_label, measure_phrase


def comparison(results: Measurements, cells: pd.DataFrame, panels: Panels) -> Drawn:
    spec = panels.spec
    groups = Groups(results.summary, panels.within_scale(points_of(results, cells, spec)), panels)
    rows = groups.rows
    drawn = rows[rows["absent"] == ""]
    caption = [f"The {measure_phrase(spec, rows)}.", *on_intervals(drawn)]
    if drawn["claim"].notna().any():
        caption.append("A dash in the colour of a point marks its guarantee.")
    label = measure_label(spec, rows)
    zero = spec.y != "competitive_ratio"
    return groups.finish(table_behind(rows, spec), " ".join(caption), label, zero)
