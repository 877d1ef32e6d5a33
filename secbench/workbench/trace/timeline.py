"""The figure of one trial."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from secbench.report.figures.style import INK, TWO_COLUMNS, PaperFigure, paper_style, plain_text

_MARKS: dict[str, dict[str, Any]] = {
    "accepted": {"marker": "o", "color": "#0072b2", "markersize": 4.5, "zorder": 4},
    "rejected": {"marker": "x", "color": "#777777", "markersize": 3.2, "zorder": 2},
    "unseen": {"marker": ".", "color": "#aaaaaa", "markersize": 3.5, "zorder": 2},
    "failed": {"marker": "D", "color": "#d55e00", "markersize": 4.5, "zorder": 5},
}
_POINTS: dict[str, Any] = {"linestyle": "none", "markeredgewidth": 0.7, "clip_on": False}
_RING: dict[str, Any] = {"marker": "o", "color": INK, "markersize": 8.5, "fillstyle": "none"}
_CROWDED = 400  # arrivals; beyond this, marks shrink, and the weight order goes on a log scale


def timeline(arrivals: pd.DataFrame, title: str) -> Figure:
    """Draw each arrival at its time and its place in the weight order."""
    n = len(arrivals)
    scale = 1.0 if n <= _CROWDED else 0.6
    layers = [(name, arrivals[arrivals["decision"] == name], _MARKS[name]) for name in _MARKS]
    layers.append(("in the optimum", arrivals[arrivals["optimal"]], _RING))
    with paper_style():
        figure = PaperFigure(figsize=(TWO_COLUMNS, 3.0), layout="constrained")
        axes = figure.subplots()
        handles = []
        for name, rows, mark in layers:
            if len(rows):
                style = _POINTS | mark
                scaled = style | {"markersize": mark["markersize"] * scale}
                axes.plot(rows["time"], rows["place"], rasterized=n > 10 * _CROWDED, **scaled)
                handles.append(Line2D([], [], label=f"{name} ({len(rows):,})", **style))
        if n > _CROWDED:
            axes.set(yscale="log", ylim=(n * 1.2, 0.8))
        else:
            ticks = MaxNLocator(integer=True).tick_values(1, max(n, 2))
            margin = max(0.5, 0.04 * n)
            axes.set_yticks([1, *(tick for tick in ticks if 1 + margin < tick <= n)])
            axes.set_ylim(max(n, 1) + margin, 1 - margin)
        axes.set(xlim=(0, 1), xlabel="Arrival time", ylabel="Place by weight (1 is heaviest)")
        axes.set_title(plain_text(textwrap.shorten(title, 110, placeholder="…")))
        axes.grid(True)
        if handles:
            figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return figure
