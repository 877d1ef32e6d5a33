"""The colour, marker and dashes of each series."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.colors import to_hex

from secbench.report.figures.specs import FigureSpec

_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (4, 1, 1, 1)))
_FILLS = ("full", "none", "left", "right", "top", "bottom")


@dataclass(frozen=True)
class Look:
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
            "markeredgecolor": self.colour,
            "markeredgewidth": 0.6 if self.fill != "full" else 0.3,
            "markerfacecoloralt": "white",
            "linestyle": "",
            "zorder": 3,
        }


# The colours are Okabe and Ito's, and Paul Tol's. Markers alone tell series apart in greyscale.
_LOOKS = (
    Look("#009E73", "^", _DASHES[2]),
    Look("#000000", "*", _DASHES[1]),
    Look("#E69F00", "D", _DASHES[3]),
    Look("#888888", "X", _DASHES[0]),
    Look("#882255", "<", _DASHES[1]),
    Look("#999933", ">", _DASHES[2]),
    Look("#117733", "h", _DASHES[3]),
    Look("#332288", "p", _DASHES[0]),
    Look("#CC79A7", "v", _DASHES[0]),
    Look("#0072B2", "o", _DASHES[0]),
    Look("#56B4E9", "P", _DASHES[1]),
    Look("#D55E00", "s", _DASHES[1]),
)
_SALT = 2042  # with this one, no two of the usual names want the same look


def algorithm_looks(labels: Iterable[str]) -> dict[str, Look]:
    """Give each label the look that its name picks, so that it is the same in other reports.

    Where an earlier label has that look, the next free one is taken.
    """
    looks: dict[str, Look] = {}
    taken: set[int] = set()
    size = len(_LOOKS)
    for number, label in enumerate(dict.fromkeys(labels)):
        if number % size == 0:
            taken.clear()
        slot = int.from_bytes(hashlib.sha256(f"{_SALT}:{label}".encode()).digest()[:4]) % size
        while slot in taken:
            slot = (slot + 1) % size
        taken.add(slot)
        looks[label] = replace(_LOOKS[slot], marker=_LOOKS[(slot + number // size) % size].marker)
    return looks


def series_looks(summary: pd.DataFrame, rows: pd.DataFrame, spec: FigureSpec) -> dict[str, Look]:
    """Return a look for each hue of the chosen rows. An algorithm's variants differ in fill."""
    series = rows.drop_duplicates("hue")
    if spec.hue not in ("algorithm", "algorithm_variant"):  # keep clear of the algorithms' colours
        shades = sns.color_palette("blend:#1a1a1a,#b89b72", len(series))
        return {
            hue: Look(to_hex(shade), "osD^vPX"[i % 7], _DASHES[i % 4], _FILLS[(1 + i // 7) % 6])
            for i, (hue, shade) in enumerate(zip(series["hue"], shades, strict=True))
        }
    own = algorithm_looks(summary["algorithm"])
    looks: dict[str, Look] = {}
    for hue, label, variant in zip(
        *(series[c] for c in ("hue", "algorithm", "variant")), strict=True
    ):
        options = [_variant(own[label], variant + step) for step in range(len(series) + 1)]
        looks[hue] = next((look for look in options if look not in looks.values()), options[0])
    return looks


def _variant(look: Look, number: int) -> Look:
    paler = (0.0, 0.35, 0.6)[number // len(_FILLS) % 3]
    colour = to_hex(sns.blend_palette([look.colour, "white"], as_cmap=True)(paler))
    dashes = _DASHES[(_DASHES.index(look.dashes) + number) % len(_DASHES)]
    return Look(colour if paler else look.colour, look.marker, dashes, _FILLS[number % len(_FILLS)])
