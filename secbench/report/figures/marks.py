"""What several kinds of figure draw alike: points, intervals, claims and numeric axes."""

from math import log10
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.lines import Line2D

from secbench.report.digits import absence
from secbench.report.figures.series import Look
from secbench.report.figures.specs import FigureSpec
from secbench.report.figures.style import INK

REFUTED: dict[str, Any] = {
    "marker": "o",
    "markersize": 9,
    "markerfacecolor": "none",
    "markeredgecolor": "#B00020",
    "markeredgewidth": 0.9,
    "linestyle": "",
}
Keys = dict[str, Line2D]


def measured(rows: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
    """Add the figure's measure as value, low, high and claim, and `absent`: why there is no point.

    A claim on each element of the optimum also bounds the weight; the reverse does not hold.
    """
    if spec.y == "seconds_per_trial":
        rows = rows.assign(seconds_per_trial=rows["seconds"] / rows["trials"])
    claim = rows["guarantee"]
    claims = {
        "weight_fraction": claim,
        "competitive_ratio": 1 / claim.where(claim > 0),
        "min_probability": claim.where(rows["guarantee_kind"] == "probability"),
    }
    value = rows[spec.y].astype(float)
    reasons = [absence(row, spec.y) for row in rows[["status", spec.y]].to_dict("records")]
    absent = pd.Series(reasons, index=rows.index, dtype=object).mask(np.isinf(value), "infinite")
    return rows.assign(
        value=value,
        low=rows.get(f"{spec.y}_low", np.nan),
        high=rows.get(f"{spec.y}_high", np.nan),
        claim=claims.get(spec.y, np.nan),
        absent=absent.mask(value == 0, "zero") if spec.log_y else absent,
    )


def data_of(rows: pd.DataFrame, spec: FigureSpec) -> pd.DataFrame:
    """Return the table behind a figure that has one point for each cell."""
    names = {"value": spec.y, "low": f"{spec.y}_low", "high": f"{spec.y}_high"}
    if f"{spec.y}_low" not in rows:
        names = {"value": spec.y}
    first = ["cell", "algorithm_variant", "instance_variant", "information", "panel", "hue", "x"]
    return rows[[*first, *names, "claim", "trials", "verdict", "status"]].rename(columns=names)


class Series(NamedTuple):
    """Finite points, and the keywords of the line that shows them."""

    x: Any
    y: Any
    style: dict[str, Any]


def draw_series(ax: Axes, series: list[Series]) -> None:
    """Draw a panel's series as they are, in one call of seaborn, whose every call is slow."""
    series = [one for one in series if len(one.x)]
    if not series:
        return
    x, y = (np.concatenate([np.asarray(one[i], dtype=float) for one in series]) for i in (0, 1))
    units = np.repeat(np.arange(len(series)), [len(one.x) for one in series])
    before = len(ax.lines)
    sns.lineplot(x=x, y=y, units=units, estimator=None, sort=False, legend=False, ax=ax)
    for line, one in zip(ax.lines[before:], series, strict=True):
        line.set(**one.style)


def draw_intervals(ax: Axes, x: Any, rows: pd.DataFrame, look: Look) -> None:
    """Draw the intervals of rows of `measured`. One without an end leaves the top, as an arrow."""
    x, low, high = (np.asarray(values, dtype=float) for values in (x, rows["low"], rows["high"]))
    ends = np.where(np.isinf(high), rows["value"], high)
    if np.isfinite(low).any():
        ax.vlines(x, low, ends, color=look.colour, linewidth=0.7, zorder=2.5)
    for place, start in zip(x[np.isinf(high)], ends[np.isinf(high)], strict=True):
        line = {"arrowstyle": "<-", "color": look.colour, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
        top = ax.get_xaxis_transform()
        ax.annotate("", (place, start), (place, 1), textcoords=top, arrowprops=line)


def ring_refuted(ax: Axes, x: Any, rows: pd.DataFrame, keys: Keys) -> None:
    refuted = (rows["verdict"] == "refuted").to_numpy()
    if refuted.any():
        ax.plot(np.asarray(x)[refuted], rows["value"][refuted], zorder=4, **REFUTED)
        keys["refuted"] = key(**REFUTED)


def key(**style: Any) -> Line2D:
    """Return the legend's picture of a mark."""
    style.setdefault("color", INK)
    return Line2D([], [], **style)


def start_at_zero(ax: Axes) -> None:
    """Start the vertical axis just below zero, so that a marker at zero is whole."""
    top = max(ax.get_ylim()[1], 0.01)
    ax.set_ylim(-0.045 * top, top)


def label_numbers(axis: Axis, log: bool, whole: bool = False) -> None:
    """Give an axis few and plain numbers. Call it once the data are drawn."""
    low, high = sorted(axis.get_view_interval())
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
    elif log or high >= 1000:
        axis.set_major_formatter(_plain_number)


def _plain_number(value: float, position: float) -> str:
    return f"{value:,.10f}".rstrip("0").rstrip(".").replace("-", "−")
