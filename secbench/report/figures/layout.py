"""Laying out a figure of our own: a title, panels and a legend, at a fixed printed width."""

from collections.abc import Sequence
from math import ceil
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from secbench.report.figures.panels import Drawn, Panels, name_keys, set_type
from secbench.report.figures.style import FONT_SIZE, ONE_COLUMN, TWO_COLUMNS, PaperFigure
from secbench.report.figures.wrapping import LINE, fitted, line_count, width_of

_LOWEST_PANEL = 0.7
_TALLEST = 8.5  # leaves room for a caption on a page
_KEY_WIDTH = 0.4


class OwnFigure(Panels):
    """Its height follows from what it holds, unless the spec sets it."""

    most_rows = 4
    wraps = True

    def choose_width(self, small: bool) -> None:
        size = self.spec.size or ("one-column" if small else "two-column")
        widths = {"one-column": ONE_COLUMN, "two-column": TWO_COLUMNS}
        self.width = widths[size] if isinstance(size, str) else size[0]

    def add(self, titles: Sequence[str], columns: int, share_x: bool = False) -> None:
        self.figure = PaperFigure(figsize=(self.width, 3), dpi=150, layout="constrained")
        self.columns = columns
        grid = self.figure.add_gridspec(ceil(len(titles) / columns), columns)
        for number, title in enumerate(titles):
            first = self.axes[0] if self.axes else None
            ax = self.figure.add_subplot(
                grid[number], sharey=first, sharex=first if share_x else None
            )
            ax.tick_params(labelsize=FONT_SIZE, labelleft=number % columns == 0)
            if len(set(titles)) > 1 or (self.spec.title is None and not number):
                ax.set_title(fitted(title, self.panel_width - 0.2, size=FONT_SIZE + 0.5))
            self.axes.append(ax)

    def finish(self, drawn: Drawn) -> Figure:
        figure = self.figure
        x_label = fitted(drawn.labels[0], self.panel_width, 2, FONT_SIZE + 0.5)
        title = fitted(self.spec.title or "", self.width - 0.1, 3, FONT_SIZE + 1.5)
        heading = figure.text(0.5, 1, title, size=FONT_SIZE + 1.5, ha="center", va="top")
        self._add_legend()
        set_type(figure)
        top = self._height_of(heading) if title else 0
        bottom = sum(map(self._height_of, figure.legends))
        panel_rows = ceil(len(self.axes) / self.columns)
        fixed = top + bottom + line_count([x_label]) * LINE * 1.2 + panel_rows * self._trimmings()
        plot_height = self._plot_height(drawn.plot_height, fixed, panel_rows)
        height = fixed + panel_rows * plot_height
        figure.set_size_inches(self.width, height)

        y_label = fitted(drawn.labels[1], plot_height + 0.15, 3, FONT_SIZE + 0.5)
        for number, ax in enumerate(self.axes):
            ax.set_xlabel(x_label, visible=number >= len(self.axes) - self.columns)
            ax.set_ylabel(y_label, visible=number % self.columns == 0)
        heading.set_y(1 - 0.03 / height)
        for legend in figure.legends:
            legend.set_bbox_to_anchor((0.5, 0.02 / height))
        area = (0, bottom / height, 1, 1 - (bottom + top) / height)
        figure.set_layout_engine(ConstrainedLayoutEngine(rect=area, hspace=0.02, wspace=0.02))
        set_type(figure)
        return figure

    def _plot_height(self, wanted: float, fixed: float, panel_rows: int) -> float:
        names_down_the_side = self.axes[0].yaxis_inverted()
        lowest = wanted if names_down_the_side else _LOWEST_PANEL
        if isinstance(self.spec.size, tuple):
            height = (self.spec.size[1] - fixed) / panel_rows
            if height < lowest:
                self.notes.append("It is taller than its size asks, to keep its labels apart.")
            return max(height, lowest)
        if panel_rows > 2:
            return max(min(wanted * 0.8, (_TALLEST - fixed) / panel_rows), lowest)
        return wanted

    def _height_of(self, artist: Artist) -> float:
        return float(artist.get_window_extent().height / self.figure.dpi) + 0.06

    def _trimmings(self) -> float:
        """Return the height of a panel's title and tick labels."""
        ticks = LINE
        for ax in self.axes:
            for label in ax.get_xticklabels():
                text = label.get_text()
                tall = width_of(text) if label.get_rotation() else line_count([text]) * LINE
                ticks = max(ticks, tall)
        return ticks + 0.15 + line_count([ax.get_title() for ax in self.axes]) * LINE * 1.2

    def _add_legend(self) -> None:
        """Add the legend in as many columns as fit."""
        if not (keys := self.ordered_keys()):
            return
        room = self.width - 0.1
        longest = room / (2 if self.width > 5 else 1) - _KEY_WIDTH
        labels = [fitted(label, longest, 2) for label in keys]
        for rows in range(1, len(labels) + 1):
            count = ceil(len(labels) / rows)
            if sum(_KEY_WIDTH + max(map(width_of, c)) for c in _split(labels, count)) <= room:
                break
        spacing: dict[str, Any] = {"handletextpad": 0.4, "columnspacing": 1.2, "labelspacing": 0.3}
        legend = self.figure.legend(
            list(keys.values()),
            ["-"] * len(labels),
            loc="lower center",
            ncols=count,
            borderaxespad=0,
            borderpad=0.1,
            handlelength=1.9,
            **spacing,
        )
        name_keys(legend, labels)
        legend.set_in_layout(False)


def _split(labels: list[str], count: int) -> list[list[str]]:
    """Return a legend's columns. As in matplotlib, the first ones are the longer."""
    size, longer = divmod(len(labels), count)
    starts = [i * size + min(i, longer) for i in range(count + 1)]
    return [labels[starts[i] : starts[i + 1]] for i in range(count)]
