"""Drawing into a user's own axes, in their fonts and style. The rest of their figure is theirs."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from secbench.errors import InputError, brief
from secbench.report.digits import counted
from secbench.report.figures.captions import listed
from secbench.report.figures.panels import Drawn, Panels, name_keys, set_type
from secbench.report.figures.specs import FigureSpec
from secbench.report.figures.style import FONT_SIZE
from secbench.report.figures.wrapping import fitted
from secbench.report.mathematics import Typesetter, as_written

_WIDER = 1.2  # than the paper style's font, as matplotlib's usual one is
_TITLE = FONT_SIZE * 1.2


class GivenAxes(Panels):
    most_rows = 10**6  # too many panels are refused, not cut
    wraps = False

    def __init__(self, spec: FigureSpec, labels: Typesetter, given: Any) -> None:
        super().__init__(spec, labels)
        self._given: list[Axes] = list(np.ravel(np.asarray(given, dtype=object)))
        if not self._given or not all(isinstance(ax, Axes) for ax in self._given):
            raise InputError(
                f"ax: {brief(given)} is no matplotlib Axes. Give one from plt.subplots(), or a list"
                " with one for each panel."
            )
        if spec.size:
            raise InputError("size: your axes have their size already. Remove size or ax.")
        self._theirs = {text for ax in self._given for text in ax.texts}
        inch = self._given[0].figure.dpi * mpl.rcParams["font.size"] / FONT_SIZE * _WIDER
        self._width = min(ax.bbox.width for ax in self._given) / inch
        self._height = min(ax.bbox.height for ax in self._given) / inch

    def choose_width(self, small: bool) -> None:
        self.width = self._width + self.margin

    @property
    def room(self) -> float:
        return float(self._width)

    def add(self, titles: Sequence[str], columns: int, share_x: bool = False) -> None:
        if len(titles) != len(self._given):
            raise InputError(
                f"ax: this figure has {counted(len(titles), 'panel')}"
                f" ({as_written(listed(titles, 4, 'panel', '; '))}), and ax holds"
                f" {len(self._given)}. Give one axes for each, or choose a panel with where."
            )
        self.axes = self._given
        for ax, title in zip(self.axes, titles, strict=True):
            if self.spec.title is not None:
                title = ": ".join(filter(None, [self.spec.title, title * (len(titles) > 1)]))
            if title and (self.spec.title or not ax.get_title()):
                ax.set_title(fitted(title, self._width + 0.3, size=_TITLE))

    def finish(self, drawn: Drawn) -> Figure:
        chosen = (self.spec.x_label, self.spec.y_label)
        for ax in self.axes:
            rooms = (self._width, self._height + 0.3)
            for axis, label, room in zip((ax.xaxis, ax.yaxis), drawn.labels, rooms, strict=True):
                if label in chosen or not axis.get_label_text():
                    axis.set_label_text(fitted(label, room))
        if keys := self.ordered_keys():
            ax = self.axes[0]
            handles, names = ax.get_legend_handles_labels()  # what the user drew there before
            labels = [*names, *(fitted(label, self._width, 2) for label in keys)]
            legend = ax.legend([*handles, *keys.values()], ["-"] * len(labels), fontsize="small")
            name_keys(legend, labels)
        for ax in self.axes:
            set_type(ax)
            if not mpl.rcParams["axes.grid"]:  # the grid is ours, and must not pass for a series
                ax.tick_params(grid_alpha=0.3, grid_linewidth=0.6)
            for text in set(ax.findobj(Text)) - self._theirs:
                if any(sign in text.get_text() for sign in "$%&#_^~<>{}\\“"):  # ours is no TeX
                    text.set(usetex=False, parse_math=True)
        return self.axes[0].figure.figure  # the axes may be in a subfigure
