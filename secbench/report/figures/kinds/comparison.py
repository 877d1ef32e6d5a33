"""Points side by side in named groups: the kinds "comparison" and "paired"."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from secbench.analysis.paired import paired_differences
from secbench.analysis.results import Results
from secbench.report.digits import absence
from secbench.report.figures import marks
from secbench.report.figures.lettering import LINE, fitted, longest_word
from secbench.report.figures.selection import SIDES, seeing, select, short_name
from secbench.report.figures.series import Look, series_looks
from secbench.report.figures.sheet import MARGIN, MOST_PANEL_ROWS, MOST_SERIES, Drawing, Sheet
from secbench.report.figures.specs import MEASURE_NAMES, FigureSpec
from secbench.report.figures.style import FONT_SIZE, INK, ONE_COLUMN

_SLOT = 0.105  # the least width of a point's place, in inches
_BESIDE = {"size": FONT_SIZE - 1.5, "va": "center_baseline", "in_layout": False}


def comparison(results: Results, spec: FigureSpec) -> Drawing:
    rows = marks.measured(select(results.summary, spec), spec)
    sheet, rows = _grouped(results, rows, spec)
    ax = sheet.axes[0]  # the panels share their vertical axis
    if (rows["absent"] != "").all():
        ax.set_ylim(0, 1)
    elif spec.y != "competitive_ratio" and not spec.log_y:
        marks.start_at_zero(ax)
    marks.label_numbers(ax.yaxis, ax.get_yscale() == "log")
    caption = f"{MEASURE_NAMES[spec.y]}."
    if rows["low"].notna().any():
        caption += " Upright bars are 95% intervals, and may be smaller than their markers."
    return sheet.finish(marks.data_of(rows, spec), caption, _labels(spec), 1.75)


def paired(results: Results, spec: FigureSpec) -> Drawing:
    summary = results.summary
    rows = select(summary, spec)
    rows = rows[rows["algorithm_variant"] != spec.baseline]
    baseline = summary[summary["algorithm_variant"] == spec.baseline].set_index("instance_variant")
    others = baseline.loc[rows["instance_variant"]].set_axis(rows.index)
    ran = rows["weight_fraction"].notna() & others["weight_fraction"].notna()
    rows = marks.measured(rows.join(paired_differences(results, rows[ran], others[ran])), spec)
    lacking = [absence(row, "weight_fraction") for row in others.to_dict("records")]
    blamed = rows["weight_fraction"].notna() & ~ran
    rows.loc[blamed, "absent"] = [f"baseline {why}" for why in np.array(lacking)[blamed]]
    sheet, shown = _grouped(results, rows.assign(verdict="none"), spec)
    for ax in sheet.axes:
        ax.axhline(0, color=INK, linewidth=0.6)
        marks.label_numbers(ax.yaxis, log=False)
    seen = seeing(baseline["information"].iloc[0])
    sheet.keys[f"baseline: {spec.baseline}{seen}"] = marks.key(linewidth=0.6)
    data = marks.data_of(shown, spec).drop(columns=["claim", "verdict"])
    caption = (
        f"Share of the optimum’s weight, less that of {spec.baseline} on the same arrival orders."
        " Bars are paired 95% intervals."
    )
    return sheet.finish(data.assign(baseline=spec.baseline), caption, _labels(spec), 1.75)


def _labels(spec: FigureSpec) -> tuple[str, str]:
    named = spec.x.removesuffix("_variant") in SIDES
    return "" if named else short_name(spec.x), MEASURE_NAMES[spec.y]


def _grouped(results: Results, rows: pd.DataFrame, spec: FigureSpec) -> tuple[Sheet, pd.DataFrame]:
    """Draw the groups. Those that do not fit across the page go on in a panel below."""
    small = rows["panel"].nunique() == 1
    small = small and rows["x"].nunique() * _group_width(rows) <= ONE_COLUMN - MARGIN
    sheet = Sheet(spec, small)
    room = sheet.width - MARGIN
    rows = sheet.first(rows, "hue", min(MOST_SERIES, int(room / _SLOT) - 1), "series")
    groups, least = rows["x"].nunique(), _group_width(rows)
    # Single points are best compared on one line, even if their names must stand upright.
    if upright := _one_a_group(rows) and groups * least > room:
        least = LINE + 0.02
    columns = max(min(int(room / (groups * least + 0.12)), rows["panel"].nunique(), 3), 1)
    across = max(int(room / columns / least), 1)
    rows = sheet.first(rows, "x", across * MOST_PANEL_ROWS, "groups")
    bands = ceil(rows["x"].nunique() / across)
    across = ceil(rows["x"].nunique() / bands)
    rows = sheet.first(rows, "panel", MOST_PANEL_ROWS // bands * columns, "panels")

    names = list(rows["x"].unique())
    starts = range(0, len(names), across)
    parts = [(t, names[i : i + across]) for t in rows["panel"].unique() for i in starts]
    sheet.add_panels([title for title, _ in parts], columns)
    looks = series_looks(results.summary, rows, spec)
    if not _one_a_group(rows):
        sheet.keys |= {hue: marks.key(**look.points()) for hue, look in looks.items()}
    for ax, (title, part) in zip(sheet.axes, parts, strict=True):
        _draw_panel(sheet, ax, rows[rows["panel"] == title], part, across, looks)
        width = sheet.panel_width / across
        shape = (1.7, min(max(int(width / LINE), 1), 3)) if upright else (width - 0.06, 5)
        labels = [fitted(name, *shape) for name in part]
        ax.set_xticks(range(len(part)), labels, rotation=90 if upright else 0)
    if spec.log_y and (rows["absent"] == "").any():
        sheet.axes[0].set_yscale("log")
    return sheet, rows


def _one_a_group(rows: pd.DataFrame) -> bool:
    return bool((rows["x"] == rows["hue"]).all())


def _group_width(rows: pd.DataFrame) -> float:
    names = rows["x"].unique()[:200]
    points = 1 if _one_a_group(rows) else min(rows["hue"].nunique(), MOST_SERIES)
    words = min(max(map(longest_word, names)), 0.9)
    letters = min(max(map(len, names)) * 0.02, 1.3)  # so that long names keep to a few lines
    return float(max((points + 1) * _SLOT, words + 0.1, letters, 0.3))


def _draw_panel(
    sheet: Sheet,
    ax: Axes,
    rows: pd.DataFrame,
    names: list[str],
    across: int,
    looks: dict[str, Look],
) -> None:
    alone = _one_a_group(rows)
    group_width = sheet.panel_width / across
    step = min(1 / (1 if alone else len(looks) + 1), 0.17 / group_width)
    points = []
    for number, (hue, look) in enumerate(looks.items()):
        cells = rows[(rows["hue"] == hue) & rows["x"].isin(names)]
        x = cells["x"].map(names.index).to_numpy(dtype=float)
        x = x + (0 if alone else step * (number - (len(looks) - 1) / 2))
        drawn = (cells["absent"] == "").to_numpy()
        points.append(marks.Series(x[drawn], cells["value"][drawn], look.points()))
        marks.draw_intervals(ax, x[drawn], cells[drawn], look)
        marks.ring_refuted(ax, x[drawn], cells[drawn], sheet.keys)
        whys = cells["absent"].mask(cells["verdict"] == "refuted", cells["absent"] + ", refuted")
        for place, why in zip(x[~drawn], whys[~drawn], strict=True):
            style = {"size": FONT_SIZE - 1.5, "color": look.colour, "rotation": 90, "ha": "center"}
            ax.text(place, 0.03, why, style, va="bottom", transform=ax.get_xaxis_transform())
        claimed = cells["claim"].notna().to_numpy() & drawn
        if claimed.any():
            x, claims, half = x[claimed], cells["claim"][claimed], step * 0.47
            ax.hlines(claims, x - half, x + half, color=INK, linewidth=0.8, zorder=2.8)
            if alone and group_width > 0.66:  # there is room to write the claim beside its dash
                for place, claim in zip(x + half + 0.02 / group_width, claims, strict=True):
                    ax.text(place, claim, f"{claim:.4f}".rstrip("0").rstrip("."), _BESIDE)
            sheet.keys.pop("guarantee", None)  # so that it stays the last key
            sheet.keys["guarantee"] = marks.key(marker="_", markersize=8, linestyle="")
    marks.draw_series(ax, points)
    for boundary in range(1, len(names)):
        ax.axvline(boundary - 0.5, color="#cccccc", linewidth=0.5, zorder=1)
    ax.tick_params(axis="x", length=0)
    ax.set_xlim(-0.5, across - 0.5)
    ax.margins(y=0.07)
    ax.grid(axis="y")
