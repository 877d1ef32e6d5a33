"""A measure against a number: the kinds "sweep" and "cost"."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from secbench.analysis.results import Results
from secbench.report.figures import marks
from secbench.report.figures.selection import select, short_name
from secbench.report.figures.series import Look, series_looks
from secbench.report.figures.sheet import Drawing, Sheet
from secbench.report.figures.specs import MEASURE_NAMES, FigureSpec
from secbench.report.figures.style import FAINT, FONT_SIZE, INK, plain_text

_AXIS_NAMES = {"n": "Elements, n", "rank": "Rank", "optimum_size": "Elements of the optimum"}
_JOINING: dict[str, Any] = {"linestyle": (0, (1, 1.5)), "linewidth": 0.7}


def sweep(results: Results, spec: FigureSpec) -> Drawing:
    rows = marks.measured(select(results.summary, spec), spec)
    rows.loc[rows["x"].isna() & (rows["absent"] == ""), "absent"] = f"no {short_name(spec.x)}"
    drawn = rows[rows["absent"] == ""]
    sheet = Sheet(spec, small=drawn["panel"].nunique() == 1 and drawn["hue"].nunique() <= 6)
    sheet.note_absent(rows)
    rows = rows[rows["panel"].isin(drawn["panel"]) & rows["hue"].isin(drawn["hue"])]
    rows = sheet.facet(rows, share_x=spec.x.startswith("algorithm."))
    drawn = rows[rows["absent"] == ""]
    looks = series_looks(results.summary, drawn, spec)
    sheet.keys |= {hue: marks.key(**look.points()) for hue, look in looks.items()}
    for ax, (_, panel) in zip(sheet.axes, rows.groupby("panel", sort=False), strict=True):
        points = []
        for hue, look in looks.items():
            cells = panel[(panel["hue"] == hue) & panel["x"].notna()].sort_values("x")
            points.append(_draw_curve(sheet, ax, cells, look, alone=len(looks) == 1))
        marks.draw_series(ax, points)
        if spec.y.startswith("queries") and spec.x in ("n", "instance.n"):
            _draw_query_bound(sheet, ax, panel["x"].dropna())
    for ax in sheet.axes:  # only now, since seaborn would send the values through the scale
        ax.set(xscale="log" if spec.log_x else "linear", yscale="log" if spec.log_y else "linear")
        ax.grid()
    for ax in sheet.axes:
        marks.label_numbers(ax.xaxis, bool(spec.log_x), whole=bool((drawn["x"] % 1 == 0).all()))
        marks.label_numbers(ax.yaxis, bool(spec.log_y))
    caption = f"{MEASURE_NAMES[spec.y]}, against {short_name(spec.x)}."
    if drawn["low"].notna().any():
        caption += " Bars are 95% intervals. A solid line joins the guarantees at the same points."
    labels = (_AXIS_NAMES.get(spec.x, short_name(spec.x)), MEASURE_NAMES[spec.y])
    return sheet.finish(marks.data_of(rows, spec), caption, labels, 1.7)


def _draw_curve(
    sheet: Sheet, ax: Axes, cells: pd.DataFrame, look: Look, alone: bool
) -> marks.Series:
    """Draw a series' guarantees and intervals, and return its points."""
    drawn = cells[cells["absent"] == ""]
    if cells["claim"].notna().any():
        lone = (
            cells["claim"].notna() & cells["claim"].shift().isna() & cells["claim"].shift(-1).isna()
        )
        style: dict[str, Any] = {"color": look.colour, "alpha": 0.55, "linewidth": 1.1, "zorder": 2}
        ax.plot(cells["x"], cells["claim"], marker="_", ms=10, markevery=list(lone), **style)
        sheet.keys.pop("guarantee", None)  # so that it stays the last key
        colour = look.colour if alone else INK
        sheet.keys["guarantee"] = marks.key(**(style | {"color": colour}))
        if alone and len(sheet.axes) <= 3 and sheet.spec.x.startswith("algorithm."):
            _mark_peak(sheet, ax, cells.dropna(subset="claim"))
    else:  # the line breaks at a cell that has no point
        values = cells["value"].where(cells["absent"] == "")
        ax.plot(cells["x"], values, color=look.colour, **_JOINING)
    marks.draw_intervals(ax, drawn["x"], drawn, look)
    marks.ring_refuted(ax, drawn["x"], drawn, sheet.keys)
    return marks.Series(drawn["x"], drawn["value"], look.points(4.0 if len(cells) <= 30 else 2.5))


def _mark_peak(sheet: Sheet, ax: Axes, cells: pd.DataFrame) -> None:
    """Name the best guarantee among the points, unless it lies at an end."""
    lower_is_better = sheet.spec.y == "competitive_ratio"
    scores = cells["claim"].to_numpy() * (-1 if lower_is_better else 1)
    best = int(scores.argmax())
    if scores[best] > max(scores[0], scores[-1]):
        x, claim = cells["x"].iloc[best], cells["claim"].iloc[best]
        ax.axvline(x, color=FAINT, linewidth=0.5, linestyle=(0, (3, 2)), zorder=1.5)
        name = f"{claim:.5g} at {short_name(sheet.spec.x)} = {x:.4g}"
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        along = (x - cells["x"].min()) / (cells["x"].max() - cells["x"].min())
        side = "center" if sheet.spec.log_x else ("left", "center", "right")[min(int(along * 3), 2)]
        style = {"size": FONT_SIZE - 0.5, "ha": side, "bbox": box, "zorder": 1.8}
        text = f"best guarantee:\n{plain_text(name)}"
        ax.text(
            x, 0.82 if lower_is_better else 0.04, text, style, transform=ax.get_xaxis_transform()
        )


def _draw_query_bound(sheet: Sheet, ax: Axes, sizes: "pd.Series[float]") -> None:
    """Draw n(n + 1), the cost of one greedy scan for each arrival and one more."""
    if sizes.nunique() > 1:
        n = (np.geomspace if sheet.spec.log_x else np.linspace)(sizes.min(), sizes.max(), 60)
        ax.plot(n, n * (n + 1), color=INK, linewidth=0.9)
        sheet.keys["n(n + 1)"] = marks.key(linewidth=0.9)
