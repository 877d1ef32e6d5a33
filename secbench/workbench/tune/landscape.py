"""The figure of a worst case over the tuned parameters."""

from typing import Any

from matplotlib.figure import Figure

from secbench.analysis.results import Measurements
from secbench.report.api import plot
from secbench.report.figures.style import INK, paper_style
from secbench.report.results import public_results


def landscape(overview: Measurements, measure: str, chosen: dict[str, float]) -> Figure:
    """Draw a curve over one parameter, or a heat map over the first two of several."""
    x, *others = chosen
    columns = [f"algorithm.{name}" for name in chosen]
    title = "Chosen: " + ", ".join(f"{name} = {value}" for name, value in chosen.items())
    results = public_results(overview)
    keys: dict[str, Any] = {"x": columns[0], "y": measure, "worst": True, "title": title}
    if others:
        return plot(results, "heatmap", rows=columns[1], **keys)
    figure = plot(results, "sweep", guarantees=False, **keys)
    with paper_style():
        figure.axes[0].axvline(chosen[x], color=INK, linewidth=0.7, linestyle="--")
    return figure
