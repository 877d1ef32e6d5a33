"""Keeping marks off each other. They move by points on the page, and keep their data."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation, Transform

_MARKER = 0.03  # about a marker's height, as a share of its panel's
_WIDEST = 12  # points that the series at one place may take, unless they are very many
SHIFTED = "Series are set slightly apart sideways, so that their intervals do not overprint."


class Tag(NamedTuple):
    """A marker after the end of a line. Without `x`, the line runs across the panel."""

    x: float | None
    y: float
    style: dict[str, Any]
    interval: tuple[float, float] | None = None


def draw_tags(ax: Axes, tags: Sequence[Tag]) -> None:
    """Draw the tags, side by side where lines end together. Call it once the scales are set."""
    placed: list[tuple[float | None, float, float, int]] = []
    for tag in tags:
        bottom, top = sorted(ax.get_ylim())
        ends = np.clip(tag.interval or (tag.y, tag.y), bottom, top)
        low, high = _shares(ax, [1, 1], ends)[:, 1] + np.array([-0.6, 0.6]) * _MARKER
        taken = {step for x, down, up, step in placed if x == tag.x and down < high and low < up}
        step = min(set(range(len(taken) + 1)) - taken)
        placed.append((tag.x, low, high, step))
        frame, x = (ax.get_yaxis_transform(), 1.0) if tag.x is None else (ax.transData, tag.x)
        shift = _sideways(ax, (3 if tag.x is None else 8) + 4.5 * step)
        parts: list[tuple[Any, dict[str, Any]]] = [([tag.y], tag.style)]
        if tag.interval:
            parts.append((ends, {"color": tag.style["color"], "linewidth": 0.7}))
        for heights, style in parts:
            (line,) = ax.plot([], [], clip_on=False, **style)  # empty, so that it moves no limit
            line.set(data=([x] * len(heights), heights), transform=frame + shift)


def dodge(
    ax: Axes, series: Sequence[tuple[pd.DataFrame, Sequence[Artist]]], panel_width: float
) -> bool:
    """Shift series apart if any two of their points or intervals touch, and return whether.

    A series is its points (x, value, low and high), and the artists that show them. This is
    for axes of places only: along a number, a shift would make equal curves look different.
    """
    spans = [_spans(ax, points) for points, _ in series]
    touching = {n for pair in combinations(range(len(spans)), 2) for n in _touching(spans, *pair)}
    if not touching:
        return False
    places = np.unique(np.concatenate([span[0] for span in spans]).round(4))
    gap = np.median(np.diff(places)) if len(places) > 1 else 1.0
    step = float(np.clip(min(0.5 * gap * panel_width * 72, _WIDEST) / len(touching), 1.0, 2.4))
    for order, number in enumerate(sorted(touching)):
        shift = _sideways(ax, step * (order - (len(touching) - 1) / 2))
        for artist in series[number][1]:
            artist.set_transform(ax.transData + shift)
    return True


def _touching(spans: list[Any], first: int, second: int) -> tuple[int, ...]:
    (x, low, high), (other_x, other_low, other_high) = spans[first], spans[second]
    near = np.abs(x[:, None] - other_x) < 0.004
    overlap = (low[:, None] < other_high) & (other_low < high[:, None])
    return (first, second) if (near & overlap).any() else ()


def _spans(ax: Axes, points: pd.DataFrame) -> tuple[Any, Any, Any]:
    """Return where points stand across a panel, and how far down and up their marks reach."""
    x, middle = _shares(ax, points["x"], points["value"]).T
    low, high = (
        _shares(ax, points["x"], points[end].clip(*sorted(ax.get_ylim())))[:, 1]
        for end in ("low", "high")
    )
    hidden = _MARKER / 5  # a marker may cover part of another, but not nearly all of it
    return x, np.fmin(low, middle - hidden), np.fmax(high, middle + hidden)


def _shares(ax: Axes, x: Any, y: Any) -> Any:
    ax.autoscale_view()
    return (ax.transScale + ax.transLimits).transform(np.column_stack([x, y]).astype(float))


def _sideways(ax: Axes, points: float) -> Transform:
    return ScaledTranslation(points / 72, 0, ax.figure.dpi_scale_trans)
