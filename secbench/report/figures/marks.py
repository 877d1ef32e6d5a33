"""What several kinds of figure draw alike: points, intervals, guarantees and numeric axes."""

from math import log10
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.lines import Line2D

from secbench.report.figures.series import SeriesStyle
from secbench.report.figures.style import INK

REFUTED: dict[str, Any] = {
    "marker": "o",
    "markersize": 9,
    "markerfacecolor": "none",
    "markeredgecolor": "#B00020",
    "markeredgewidth": 0.9,
    "linestyle": "",
}
GUARANTEE: dict[str, Any] = {"linestyle": (0, (3.5, 1.8)), "linewidth": 0.9, "zorder": 2}
Keys = dict[str, Line2D]


class Series(NamedTuple):
    """Finite points, and the keywords of the line that shows them."""

    x: Any
    y: Any
    style: dict[str, Any]


def draw_series(ax: Axes, series: list[Series]) -> dict[int, Line2D]:
    """Draw a panel's series as they are, and return the line of each that has points.

    It takes one call of seaborn, whose every call is slow.
    """
    drawn = {number: one for number, one in enumerate(series) if len(one.x)}
    if not drawn:
        return {}
    x, y = (np.concatenate([np.asarray(one[i], float) for one in drawn.values()]) for i in (0, 1))
    units = np.repeat(list(drawn), [len(one.x) for one in drawn.values()])
    before = len(ax.lines)
    sns.lineplot(x=x, y=y, units=units, estimator=None, sort=False, legend=False, color=INK, ax=ax)
    lines = dict(zip(drawn, ax.lines[before:], strict=True))
    for number, line in lines.items():
        line.set(**drawn[number].style)
    return lines


def draw_intervals(
    ax: Axes, places: Any, rows: pd.DataFrame, colour: str, sideways: bool = False
) -> None:
    """Draw the intervals of points. One without an end leaves the panel, as an arrow."""
    places, value, low, high = (
        np.asarray(values, float) for values in (places, rows["value"], rows["low"], rows["high"])
    )
    if (known := ~np.isnan(low + 0 * value)).any():
        ends = (np.where(np.isinf(end), value, end)[known] for end in (low, high))
        lines = ax.hlines if sideways else ax.vlines
        lines(places[known], *ends, color=colour, linewidth=0.7, zorder=2.5)
    frame = ax.get_yaxis_transform() if sideways else ax.get_xaxis_transform()
    arrow = {"arrowstyle": "<-", "color": colour, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
    for edge, endless in enumerate((np.isinf(low), np.isinf(high))):
        for place, start in zip(places[endless], value[endless], strict=True):
            tail, head = oriented(place, start, sideways), oriented(place, edge, sideways)
            ax.annotate("", tail, head, textcoords=frame, arrowprops=arrow)


def ring_refuted(
    ax: Axes, places: Any, rows: pd.DataFrame, keys: Keys, sideways: bool = False
) -> None:
    refuted = rows["refuted"].to_numpy(dtype=bool)
    if not refuted.any():
        return
    keys["refuted"] = mark_key(**REFUTED)
    point = oriented(np.asarray(places)[refuted], rows["value"][refuted], sideways)
    ax.plot(*point, color=INK, zorder=4, **REFUTED)


def oriented(place: Any, value: Any, sideways: bool) -> tuple[Any, Any]:
    return (value, place) if sideways else (place, value)


def hollow(style: SeriesStyle) -> dict[str, Any]:
    """Return the keywords of the marker that says whose a guarantee is."""
    inside = {"fillstyle": "full", "markerfacecolor": "white", "markeredgewidth": 0.6}
    return style.points(3.6) | inside | {"zorder": 2.6}


def guarantee_key(colour: str = INK) -> Line2D:
    return mark_key(**GUARANTEE, color=colour)


def key(**style: Any) -> Line2D:
    """Return the legend's picture of a series."""
    style.setdefault("color", INK)
    return Line2D([], [], **style)


def mark_key(**style: Any) -> Line2D:
    """Return the legend's picture of a mark that any series may have."""
    return key(**style, gid="mark")


def include_zero(ax: Axes, sideways: bool = False) -> None:
    """Make the measure's axis reach zero. It goes on following what is drawn later."""
    ax.update_datalim([(0, 0), (0.01, 0.01)], updatex=sideways, updatey=not sideways)
    ax.autoscale_view()


def label_numbers(axis: Axis, whole: bool = False) -> None:
    """Give an axis few and plain numbers. Call it once the data are drawn."""
    low, high = sorted(axis.get_view_interval())
    log = axis.get_scale() == "log"
    decades = log10(high / low) if log else 0
    if decades > 0.9:
        steps = (1.0, 2.0, 5.0) if decades < 2.2 else (1.0,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    else:
        most = 5 if isinstance(axis, XAxis) else 7
        fewest = 1 if whole else 3
        locator = ticker.MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=fewest)
        axis.set_major_locator(locator)
    axis.set_minor_locator(ticker.NullLocator())
    if log and decades >= 2.2 and (high > 2e4 or low < 1e-3):
        axis.set_major_formatter(ticker.LogFormatterMathtext())
    elif log or 1000 <= max(high, -low) < 1e7:
        axis.set_major_formatter(_plain_number)


def tick_the_points(axis: Axis, places: Any) -> None:
    """On a log axis, put the ticks at the points, if those are whole numbers with room between."""
    if axis.get_scale() == "log" and len(places) > 2 and (places % 1 == 0).all():
        gaps = np.diff(np.log(np.sort(places)))
        if gaps.min() > gaps.sum() * 0.035 * len(_plain_number(places.max(), 0)):
            axis.set_major_locator(ticker.FixedLocator(places))
            axis.set_major_formatter(_plain_number)


def _plain_number(value: float, position: float) -> str:
    return f"{value:,.10f}".rstrip("0").rstrip(".").replace("-", "−")
