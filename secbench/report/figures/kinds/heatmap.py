"""One measure for every cell of a large grid."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg

from secbench.analysis.results import Results
from secbench.report.digits import decimals
from secbench.report.figures import marks
from secbench.report.figures.lettering import LINE, fitted, line_count, longest_word, width_of
from secbench.report.figures.selection import SIDES, select, short_name
from secbench.report.figures.sheet import Drawing, Sheet
from secbench.report.figures.specs import MEASURE_NAMES, FigureSpec
from secbench.report.figures.style import FAINT, FONT_SIZE, INK

_TALLEST = 6.6  # inches of rows
_BAR_WIDTH = 0.85
_SMALL = FONT_SIZE - 1.5
_SIGNS = {"skipped": "–", "failed": "×", "no optimum": "∅", "infinite": "∞"}


def heatmap(results: Results, spec: FigureSpec) -> Drawing:
    rows = marks.measured(select(results.summary, spec), spec)
    sheet = Sheet(spec, small=False)
    names = {name: fitted(name, sheet.width * 0.36, 2) for name in rows["panel"].unique()[:100]}
    row_height = LINE * line_count(list(names.values())) + 0.02
    rows = sheet.first(rows, "panel", int(_TALLEST / row_height), "rows")
    room = sheet.width - max(map(width_of, names.values())) - _BAR_WIDTH - 0.15
    rows = sheet.first(rows, "x", max(int(room / (LINE + 0.01)), 1), "columns")
    down, across = (list(rows[column].unique()) for column in ("panel", "x"))
    places = rows["panel"].map(down.index).to_numpy(), rows["x"].map(across.index).to_numpy()
    values = np.full((len(down), len(across)), np.nan)
    values[places] = rows["value"].where(rows["absent"] == "")

    FigureCanvasAgg(sheet.figure)  # seaborn draws the figure once, to measure it
    sheet.add_panels([""], 1)
    (ax,) = sheet.axes
    known = values[np.isfinite(values)]
    least, most = (known.min(), known.max()) if known.size else (0, 1)
    colours = sns.color_palette("cividis", as_cmap=True)
    limits = {"vmin": least, "vmax": most if most > least else least + 1}
    bare = {"cbar": False, "xticklabels": False, "yticklabels": False}
    sns.heatmap(values, cmap=colours, linewidths=0.4, ax=ax, **limits, **bare)
    height = max(len(down) * row_height, min(len(down) * 0.25, 2.0), 0.9)
    if known.size:
        bar = sheet.figure.colorbar(
            ax.collections[0], shrink=min(1, 2 / height), aspect=min(height, 2) / 0.1, pad=0.02
        )
        label = MEASURE_NAMES[spec.y] if spec.y_label is None else spec.y_label
        bar.set_label(fitted(label, height + 0.1, 3, FONT_SIZE + 0.5))
        bar.ax.tick_params(labelsize=FONT_SIZE)
        bar.ax.spines["outline"].set_linewidth(0.4)
    column_width = room / len(across)
    _write_cells(sheet, ax, rows, places, column_width)
    ax.set_yticks(np.arange(len(down)) + 0.5, [names[name] for name in down], rotation=0)
    _name_columns(ax, across, column_width)
    ax.tick_params(length=0)
    x_label = "" if spec.x.removesuffix("_variant") in SIDES else short_name(spec.x)
    data = marks.data_of(rows, spec).drop(columns="hue").rename(columns={"panel": "row"})
    drawing = sheet.finish(data, f"{MEASURE_NAMES[spec.y]}, cell by cell.", (x_label, ""), height)
    ax.set_ylabel("")  # y_label names the colour bar
    return drawing


def _name_columns(ax: Axes, names: list[str], width: float) -> None:
    labels = [fitted(name, width - 0.05, 4) for name in names]
    upright = max(map(longest_word, names)) > width - 0.05 or any("…" in text for text in labels)
    if upright:
        labels = [fitted(name, 1.9, min(max(int(width / LINE), 1), 3)) for name in names]
    ax.set_xticks(np.arange(len(names)) + 0.5, labels, rotation=90 if upright else 0)


def _write_cells(sheet: Sheet, ax: Axes, rows: pd.DataFrame, places: Any, width: float) -> None:
    """Write the values where there is room, and always why a cell has none."""
    numbers = width >= 0.28 and len(rows) <= 400
    least, most = ax.collections[0].get_clim()
    signs = {}
    for down, across, row in zip(*places, rows.to_dict("records"), strict=True):
        text, colour = row["absent"], FAINT
        if text and width_of(text, _SMALL) > width - 0.04:
            signs[_SIGNS[text]], text = text, _SIGNS[text]
        elif not text:
            text = _number(row) if numbers else ""
            colour = "white" if row["value"] < least + 0.55 * (most - least) else INK
        if row["verdict"] == "refuted":
            text, signs["†"] = f"{text}†", "guarantee refuted"
        if text:
            style = {"size": _SMALL, "color": colour, "ha": "center", "va": "center"}
            ax.text(across + 0.5, down + 0.55, text, style, in_layout=False)
    if signs:
        sheet.notes.append("; ".join(f"{sign} {meaning}" for sign, meaning in signs.items()) + ".")


def _number(row: dict[Any, Any]) -> str:
    margin = max(row["value"] - row["low"], row["high"] - row["value"])
    if not np.isfinite(margin) or row["value"] >= 100:
        return f"{row['value']:,.0f}" if 100 <= row["value"] < 1e5 else f"{row['value']:.2g}"
    return f"{row['value']:.{min(max(decimals(margin), 0), 3)}f}"
