"""The colour, marker and dashes of each series."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.colors import to_hex

from secbench.report.figures.columns import (
    dimension_named,
    is_numeric,
    parameters_of,
    series_names,
)
from secbench.report.figures.specs import MARKERS, FigureSpec

_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (4, 1, 1, 1)))
_FILLS = ("full", "left", "top", "right", "bottom")  # a hollow marker labels a guarantee


@dataclass(frozen=True)
class SeriesStyle:
    colour: str
    marker: str
    dashes: Any = "-"
    fill: str = "full"

    def points(self, size: float = 4.0) -> dict[str, Any]:
        """Return the keywords of a line that shows only this marker."""
        return {
            "color": self.colour,
            "marker": self.marker,
            "markersize": size * {"*": 1.4, "D": 0.85, "s": 0.9}.get(self.marker, 1.05),
            "fillstyle": self.fill,
            "markerfacecolor": self.colour,
            "markeredgecolor": self.colour,
            "markeredgewidth": 0.6 if self.fill != "full" else 0.3,
            "markerfacecoloralt": "white",
            "linestyle": "",
            "zorder": 3,
        }


# The colours are Okabe and Ito's, and Paul Tol's. Markers alone tell series apart in greyscale.
_STYLES = (
    SeriesStyle("#009E73", "^", _DASHES[2]),
    SeriesStyle("#000000", "*", _DASHES[1]),
    SeriesStyle("#E69F00", "D", _DASHES[3]),
    SeriesStyle("#888888", "X", _DASHES[0]),
    SeriesStyle("#882255", "<", _DASHES[1]),
    SeriesStyle("#999933", ">", _DASHES[2]),
    SeriesStyle("#117733", "h", _DASHES[3]),
    SeriesStyle("#332288", "p", _DASHES[0]),
    SeriesStyle("#CC79A7", "v", _DASHES[0]),
    SeriesStyle("#0072B2", "o", _DASHES[0]),
    SeriesStyle("#56B4E9", "P", _DASHES[1]),
    SeriesStyle("#D55E00", "s", _DASHES[1]),
)
_SALT = 2042  # with this one, no two of the best-known algorithms want the same style


def algorithm_styles(names: Iterable[str]) -> dict[str, SeriesStyle]:
    """Give each algorithm the style that its name picks, so that it is the same in other reports.

    Where an earlier name has picked that style, a free one is taken.
    """
    distinct = list(dict.fromkeys(names))
    return dict(zip(distinct, _picked(distinct), strict=True))


def series_styles(
    summary: pd.DataFrame, rows: pd.DataFrame, spec: FigureSpec
) -> dict[str, SeriesStyle]:
    """Return a style for each hue of the chosen rows, in the legend's order."""
    series = rows.drop_duplicates("hue")
    names = series_names(series, spec.hue)
    if dimension_named(spec.hue) == "algorithm":
        styles = _of_algorithms(summary, series, _chosen(spec.colours, names.iloc[:, -2:]))
        names_alone = names.iloc[:, :-2]  # a colour for a whole label has become its ramp
    else:
        styles, names_alone = _of_values(series[spec.hue]), names
    for key, chosen in (
        ("colour", _chosen(spec.colours, names_alone)),
        ("marker", _chosen(spec.markers, names)),
    ):
        styles |= {i: replace(styles[i], **{key: value}) for i, value in chosen.items()}
    return {hue: styles[index] for index, hue in series["hue"].items()}


def _chosen(given: dict[str, str] | list[str], names: pd.DataFrame) -> dict[Any, str]:
    """Return what the figure's table sets for each series, by its row."""
    if isinstance(given, list):
        return dict(zip(names.index, given, strict=False))
    rows = names.itertuples()
    return {index: given[name] for index, *own in rows for name in own[::-1] if name in given}


def _picked(names: list[str]) -> list[SeriesStyle]:
    size = len(_STYLES)
    digests = (hashlib.sha256(f"{_SALT}:{name}".encode()).digest() for name in names)
    wanted = [int.from_bytes(digest[:4]) % size for digest in digests]
    owners = {slot: number for number, slot in reversed(list(enumerate(wanted)))}
    slots = {number: slot for slot, number in owners.items()}
    for number, slot in enumerate(wanted):
        if number not in slots:
            lap = len(slots) // size * size  # once all are taken, they come round in another fill
            tried = (lap + (slot + step) % size for step in range(size))
            slots[number] = next(free for free in tried if free not in owners)
            owners[slots[number]] = number
    return [
        replace(
            _STYLES[slot],
            marker=_STYLES[(slot + lap) % size].marker,
            fill=_FILLS[lap % len(_FILLS)],
        )
        for lap, slot in (divmod(slots[number], size) for number in range(len(names)))
    ]


def _of_algorithms(
    summary: pd.DataFrame, series: pd.DataFrame, colours: dict[Any, str]
) -> dict[Any, SeriesStyle]:
    # In a grid with more algorithms than styles, each figure shares them out afresh.
    company = summary if summary["algorithm"].nunique() <= len(_STYLES) else series
    firsts = company.drop_duplicates("algorithm")
    own = dict(zip(firsts["algorithm"], _picked(list(firsts["algorithm_name"])), strict=True))
    styles = {}
    for label, variants in series.groupby("algorithm", sort=False):
        base = own[label]
        base = replace(base, colour=colours.get(variants.index[0], base.colour))
        if len(variants) == 1:
            styles[variants.index[0]] = base
            continue
        varying = [c for c in parameters_of(series, "algorithm") if variants[c].nunique() > 1]
        order = variants.sort_values([c for c in varying if is_numeric(series[c])], kind="stable")
        lightness = np.linspace(0.72 if len(order) > 2 else 0.62, 0.2, len(order))
        others = [marker for marker in MARKERS if marker != base.marker]
        for number, index in enumerate(order.index):
            shade = to_hex(sns.set_hls_values(base.colour, l=lightness[number]))
            dashes = _DASHES[(_DASHES.index(base.dashes) + number) % len(_DASHES)]
            if len(variants) == len(series):  # with no other algorithm, markers are free
                styles[index] = SeriesStyle(shade, [base.marker, *others][number % 12], dashes)
            else:
                styles[index] = SeriesStyle(shade, base.marker, dashes, _FILLS[number % 5])
    return styles


def _of_values(values: "pd.Series[Any]") -> dict[Any, SeriesStyle]:
    """Return styles for series that are no algorithms: a ramp for numbers, else unlike colours."""
    if is_numeric(values):
        values = values.sort_values(kind="stable")
        colours = sns.color_palette("viridis_r", as_cmap=True)(np.linspace(0.2, 1, len(values)))
    else:
        colours = sns.color_palette("dark", len(values))
    return {
        index: SeriesStyle(to_hex(colour), MARKERS[i % 12], _DASHES[i % 4], _FILLS[i // 12 % 5])
        for i, (index, colour) in enumerate(zip(values.index, colours, strict=True))
    }
