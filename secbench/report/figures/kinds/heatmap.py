"""One measure for every cell of a large grid, or over two parameters."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from secbench.analysis.results import Measurements
from secbench.report.digits import decimals, is_unsettled
from secbench.report.figures.columns import DIMENSIONS, is_numeric, parameters_of
from secbench.report.figures.panels import Drawn, Panels
from secbench.report.figures.points import points_of, table_behind
from secbench.report.figures.selection import select
from secbench.report.figures.specs import FigureSpec
from secbench.report.figures.style import FAINT, FONT_SIZE, INK, ONE_COLUMN
from secbench.report.figures.terms import column_label, measure_label, measure_phrase
from secbench.report.figures.wrapping import LINE, fitted, line_count, longest_word, width_of
from secbench.report.mathematics import Typesetter

_TALLEST = 6.6  # inches of rows
_BAR_WIDTH = 0.75
_NUMBER_WIDTH = 0.28
_SIGNS = {"skipped": "–", "failed": "×", "no optimum": "∅", "infinite": "∞"}


def with_rows(summary: pd.DataFrame, spec: FigureSpec, labels: Typesetter) -> FigureSpec:
    """Return the spec with `rows` set, if one numeric parameter is all that tells rows apart."""
    if spec.rows:
        return spec
    cells = select(summary, replace(spec, facets=()), labels)
    count = cells["panel"].nunique()
    for column in (c for dimension in DIMENSIONS for c in parameters_of(summary, dimension)):
        values = cells[column]
        fits = is_numeric(values) and values.notna().all() and 1 < values.nunique() == count
        if fits and column != spec.x and not (spec.worst and column.startswith("instance.")):
            chosen = replace(spec, rows=column)
            if select(summary, chosen, labels)["panel"].nunique() == 1:
                return chosen
    return spec


def heatmap(results: Measurements, cells: pd.DataFrame, panels: Panels) -> Drawn:
    spec = panels.spec
    rows = points_of(results, cells, spec)
    rows["unsettled"] = [is_unsettled(row, spec.y) for row in rows.to_dict("records")]
    if not spec.rows:  # all that x does not show
        rows = rows.assign(row=rows["panel"], panel="")
    ordered = [c for c in (spec.rows, spec.x) if c and is_numeric(rows[c])]
    down, across = (
        list((rows.sort_values(c, kind="stable") if c in ordered else rows)[place].unique())
        for place, c in (("row", spec.rows), ("x", spec.x))
    )
    stub = max(width_of(fitted(name, 9, 1)) for name in down[:100]) + 0.2 * bool(spec.rows)
    column = max(max(map(longest_word, across[:100])) + 0.06, _NUMBER_WIDTH)
    small = stub + _BAR_WIDTH + len(across) * column <= ONE_COLUMN
    panels.choose_width(small and rows["panel"].nunique() == 1)
    names = {name: fitted(name, panels.width * 0.4, 2) for name in down[:100]}
    row_height = LINE * line_count(list(names.values()) or [" "]) + 0.02
    panels.margin = max(map(width_of, names.values())) + _BAR_WIDTH + 0.1 + 0.2 * bool(spec.rows)
    rows = panels.first(rows, "row", int(_TALLEST / row_height), "rows")
    most = max(int(panels.room / (LINE + 0.01)), 1) if panels.wraps else 100
    rows = panels.first(rows, "x", most, "columns")
    down, across = (
        [n for n in ns if n in set(rows[c])] for ns, c in ((down, "row"), (across, "x"))
    )
    height = max(len(down) * row_height, min(len(down) * 0.5, 1.7), 0.9)
    if panels.wraps:
        panels.most_rows = min(max(int(_TALLEST / (height + 0.5)), 1), panels.most_rows)
    rows = panels.facet(rows, narrowest=len(across) * _NUMBER_WIDTH + 0.15)

    known = rows.loc[rows["absent"] == "", "value"]
    least, most = (known.min(), known.max()) if len(known) else (0, 1)
    scale = Normalize(least, most if most > least else least + 1)
    width = panels.panel_width / len(across) * (1 if panels.wraps else 0.85)
    signs: dict[str, str] = {}
    for ax, (_, panel) in zip(panels.axes, rows.groupby("panel", sort=False), strict=True):
        mesh = _draw_panel(ax, panel, down, across, scale)
        signs |= _write_cells(ax, panel, down, across, scale, width)
        ax.set_yticks(np.arange(len(down)) + 0.5, [names[name] for name in down])
        _name_columns(ax, across, width)
    x_label, label = spec.axis_labels(column_label(spec.x, rows), measure_label(spec, rows))
    if len(known):
        shape: dict[str, Any] = (
            {"shrink": min(1, 2 / height), "aspect": min(height, 2) / 0.1} if panels.wraps else {}
        )
        bar = ax.figure.colorbar(mesh, ax=panels.axes, pad=0.02, **shape)
        bar.set_label(fitted(label, height + 0.1 if panels.wraps else 3, 3, FONT_SIZE + 0.5))
        bar.ax.spines["outline"].set_linewidth(0.4)
    caption = f"The {measure_phrase(spec, rows)}."
    if signs:
        caption += f" {'; '.join(f'{sign} stands for {why}' for sign, why in signs.items())}."
    data = table_behind(rows, spec).drop(columns="hue")
    data.insert(data.columns.tolist().index("panel"), "row", rows["row"])
    y_label = column_label(spec.rows, rows) if spec.rows else ""
    return Drawn(data, caption, (x_label, y_label), height)


def _draw_panel(
    ax: Axes, rows: pd.DataFrame, down: list[str], across: list[str], scale: Normalize
) -> Any:
    values = np.full((len(down), len(across)), np.nan)
    places = rows["row"].map(down.index).to_numpy(), rows["x"].map(across.index).to_numpy()
    values[places] = rows["value"].where(rows["absent"] == "")
    colours = sns.color_palette("cividis", as_cmap=True)
    mesh = ax.pcolormesh(values, cmap=colours, norm=scale, edgecolors="white", linewidth=0.4)
    ax.set(xlim=(0, len(across)), ylim=(len(down), 0))
    sns.despine(ax=ax, left=True, bottom=True)
    ax.tick_params(length=0)
    ax.grid(False)
    return mesh


def _name_columns(ax: Axes, names: list[str], width: float) -> None:
    labels = [fitted(name, width - 0.04, 4) for name in names]
    upright = max(map(longest_word, names)) > width - 0.04 or any("…" in text for text in labels)
    if upright:
        labels = [fitted(name, 1.9, min(max(int(width / LINE), 1), 3)) for name in names]
    ax.set_xticks(np.arange(len(names)) + 0.5, labels, rotation=90 if upright else 0)


def _write_cells(
    ax: Axes, rows: pd.DataFrame, down: list[str], across: list[str], scale: Normalize, width: float
) -> dict[str, str]:
    """Write the values where there is room, and always why a cell has none. Return the signs."""
    numbers = width >= _NUMBER_WIDTH and len(rows) <= 400
    signs, places = {}, _places(rows)
    for row in rows.to_dict("records"):
        text, colour = row["absent"], FAINT
        if text and width_of(text, FONT_SIZE - 1.3) > width - 0.04:
            signs[_SIGNS.get(text, "?")], text = f"“{text}”", _SIGNS.get(text, "?")
        elif not text:
            text = _number(row["value"], places) if numbers else ""
            colour = "white" if scale(row["value"]) < 0.55 else INK
            if row["unsettled"]:
                text, signs["~"] = f"~{text}", "a value that the trials do not pin down"
        if row["refuted"]:
            text, signs["†"] = f"{text}†", "a refuted guarantee"
        if text:
            font = {"size": "small", "color": colour, "ha": "center", "va": "center"}
            place = across.index(row["x"]) + 0.5, down.index(row["row"]) + 0.55
            ax.text(*place, text, font, in_layout=False)
    return signs


def _places(rows: pd.DataFrame) -> int | None:
    """Return the decimals that a typical interval supports, or None if there are no intervals."""
    margins = np.maximum(rows["value"] - rows["low"], rows["high"] - rows["value"])
    finite = margins[np.isfinite(margins)]
    return min(max(decimals(float(np.median(finite))), 0), 3) if len(finite) else None


def _number(value: float, places: int | None) -> str:
    if 100 <= abs(value) < 1e5:
        text = f"{value:,.0f}"
    elif places is None or abs(value) >= 100 or 0 < abs(value) < 0.5 * 10**-places:
        text = f"{value:.{2 if places is None else 1}g}"
    else:
        text = f"{value:.{min(places, 1) if abs(value) >= 10 else places}f}"
    return text.replace("-", "−")
