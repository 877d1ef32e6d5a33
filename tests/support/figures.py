"""Reading back what a figure really shows."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.text import Text

from secbench.report.figures.contents import checked_spec
from secbench.report.figures.drawing import draw


def drawing(results, **table):
    return draw(results, checked_spec(table, results.summary, False))


def visible_texts(figure):
    """Return each text that a drawing of the figure really shows, with its box."""
    shown = []
    original = Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text():
            shown.append((text.get_text(), text.get_window_extent(renderer)))
        original(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        FigureCanvasAgg(figure).draw()
    return shown


def faults(figure):
    texts = visible_texts(figure)
    page = figure.bbox.padded(1)
    clipped = [text for text, box in texts if page.count_contains(box.corners()) < 4]
    pairs = combinations([(text, box.padded(-1)) for text, box in texts], 2)
    return clipped + [(a, b) for (a, first), (b, second) in pairs if first.overlaps(second)]


def points(ax, colour):
    lines = [line for line in ax.lines if line.get_color() == colour and line.get_zorder() == 3]
    return np.concatenate([line.get_xydata() for line in lines])


def segments(ax, colour):
    """Return the ends of the bars, dashes and stems of a colour, as rows of x, y, x, y."""
    own = [c for c in ax.collections if isinstance(c, LineCollection) and c.get_segments()]
    chosen = [c for c in own if to_hex(c.get_color()[0]) == to_hex(colour)]
    return [tuple(segment.ravel()) for c in chosen for segment in c.get_segments()]


def dashed(ax):
    """Return the heights along each dashed line, by its colour."""
    lines = [line for line in ax.lines if line.is_dashed() and line.get_zorder() == 2]
    return {line.get_color(): list(line.get_ydata()) for line in lines}


def keys(figure):
    """Return the legend's marks by their names."""
    (legend,) = figure.legends
    names = (text.get_text() for text in legend.texts)
    return dict(zip(names, legend.legend_handles, strict=True))
