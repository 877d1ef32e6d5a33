"""The style of every figure, and how figures are saved."""

import re
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.figure import Figure

from secbench.report.figures import fonts

ONE_COLUMN = 3.3  # inches
TWO_COLUMNS = 6.5
FONT_SIZE = 8.0
INK = "#222222"
FAINT = "#666666"

_FILE_SETTINGS: dict[Any, Any] = {
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "ps.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "secbench",
    "text.hinting": "no_hinting",  # so that text is as wide in a PNG as in a PDF
}
_SETTINGS: dict[Any, Any] = _FILE_SETTINGS | {
    "font.family": list(fonts.FAMILIES),
    "font.size": FONT_SIZE,
    "mathtext.fontset": "stix",
    "text.color": INK,
    "axes.titlesize": FONT_SIZE + 0.5,
    "axes.titlepad": 4,
    "axes.labelsize": FONT_SIZE + 0.5,
    "axes.labelcolor": INK,
    "axes.edgecolor": INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "figure.titlesize": FONT_SIZE + 1.5,
    "figure.labelsize": FONT_SIZE + 0.5,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "xtick.labelsize": FONT_SIZE,
    "ytick.labelsize": FONT_SIZE,
    "legend.frameon": False,
    "legend.fontsize": FONT_SIZE,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "savefig.dpi": 300,
    **{f"{axis}tick.color": INK for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.minor.size": 1.5 for axis in "xy"},
    **{f"{axis}tick.minor.width": 0.4 for axis in "xy"},
}
# Without dates, the same results give the same files.
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": {},
}
FORMATS = tuple(_METADATA)


class PaperFigure(Figure):
    """A figure that embeds TrueType fonts whenever it is saved, whatever the caller's settings."""

    caption = ""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context(_FILE_SETTINGS):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """Let a notebook show the figure, though pyplot does not know of it."""
        self.savefig(picture := BytesIO(), format="png", dpi=220)
        return picture.getvalue()

    def _repr_html_(self) -> str:
        """Show the caption too, since only it says what the figure leaves out."""
        source = f"data:image/png;base64,{b64encode(self._repr_png_()).decode()}"
        width = f"width: {self.get_figwidth() * 1.5:.2f}in; max-width: 100%"
        return (
            f'<figure style="margin: 0"><img src="{source}" alt="" style="{width}">'
            f'<figcaption style="max-width: 45em">{escape(self.caption)}</figcaption></figure>'
        )


@contextmanager
def paper_style() -> Iterator[None]:
    """Draw in the house style, whatever the caller's settings, and put those back afterwards.

    Make figures with `Figure(...)`, never through pyplot, so that no back end is chosen.
    """
    with matplotlib.style.context(["default", _SETTINGS]):
        yield


def plain_text(text: object) -> str:
    """Return text that matplotlib shows as it stands: on one line, and never as mathematics."""
    line = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]", " ", str(text))
    return fonts.drawable(line).replace("$", r"\$")


def save_figure(figure: Figure, stem: Path) -> None:
    """Write `stem` with the endings .pdf, .svg and .png, at exactly the figure's size."""
    with paper_style():
        fonts.use_fallback_fonts(figure)
        for ending, metadata in _METADATA.items():
            figure.savefig(stem.with_name(f"{stem.name}.{ending}"), metadata=metadata)
