"""Laying a figure out: a title, panels, a legend and notes, at a fixed printed width."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from secbench.errors import InputError
from secbench.report.digits import counted
from secbench.report.figures import fonts
from secbench.report.figures.lettering import LINE, fitted, line_count, width_of
from secbench.report.figures.marks import Keys
from secbench.report.figures.specs import FigureSpec
from secbench.report.figures.style import FAINT, FONT_SIZE, ONE_COLUMN, TWO_COLUMNS, PaperFigure

MOST_SERIES = 16
MOST_PANEL_ROWS = 4
MARGIN = 0.6  # inches left of the panels, for the vertical axis
_NOTE_SIZE = FONT_SIZE - 1
_NARROWEST_PANEL = 1.9
_LOWEST_PANEL = 0.7
_TALLEST = 8.5  # leaves room for a caption on a page
_KEY_WIDTH = 0.4


@dataclass(frozen=True)
class Drawing:
    """A figure, the table behind it, a sentence on how to read it, and what it leaves out."""

    figure: Figure
    data: pd.DataFrame
    caption: str
    notes: list[str]


class Sheet:
    """One figure in the making. Its height follows from what it holds, unless the spec sets it."""

    def __init__(self, spec: FigureSpec, small: bool) -> None:
        self.spec = spec
        size = spec.size or ("one-column" if small else "two-column")
        widths = {"one-column": ONE_COLUMN, "two-column": TWO_COLUMNS}
        self.width = widths[size] if isinstance(size, str) else size[0]
        self.figure = PaperFigure(figsize=(self.width, 3), dpi=150, layout="constrained")
        self.notes: list[str] = []
        self.keys: Keys = {}
        self.axes: list[Axes] = []
        self.columns = 1

    @property
    def panel_width(self) -> float:
        return (self.width - MARGIN) / self.columns - 0.12 * (self.columns > 1)

    def first(self, rows: pd.DataFrame, column: str, most: int, noun: str) -> pd.DataFrame:
        """Return the rows with one of the first values of a column, and note any others."""
        values = rows[column].unique()
        if len(values) > most:
            self.notes.append(f"Shows the first {most} of {len(values):,} {noun}.")
        return rows[rows[column].isin(values[:most])]

    def facet(self, rows: pd.DataFrame, share_x: bool = False) -> pd.DataFrame:
        """Make a titled panel for each value of `panel` that fits, and return their rows."""
        across = max(int((self.width - MARGIN) / _NARROWEST_PANEL), 1)
        rows = self.first(rows, "panel", across * MOST_PANEL_ROWS, "panels")
        rows = self.first(rows, "hue", MOST_SERIES, "series")
        titles = list(rows["panel"].unique())
        self.add_panels(titles, ceil(len(titles) / ceil(len(titles) / across)), share_x)
        return rows

    def add_panels(self, titles: Sequence[str], columns: int, share_x: bool = False) -> None:
        self.columns = columns
        grid = self.figure.add_gridspec(ceil(len(titles) / columns), columns)
        for number, title in enumerate(titles):
            first = self.axes[0] if self.axes else None
            ax = self.figure.add_subplot(
                grid[number], sharey=first, sharex=first if share_x else None
            )
            ax.tick_params(labelsize=FONT_SIZE, labelleft=number % columns == 0)
            if len(set(titles)) > 1 or not (self.spec.title or number):
                ax.set_title(fitted(title, self.panel_width, size=FONT_SIZE + 0.5))
            self.axes.append(ax)

    def note_absent(self, rows: pd.DataFrame) -> None:
        """Name the cells that have no mark, by the reason in their column `absent`.

        Raise InputError if that is all of them.
        """
        for reason, cells in rows[rows["absent"] != ""].groupby("absent", sort=False):
            names = cells["algorithm_variant"] + " on " + cells["instance_variant"]
            more = f" and {counted(len(names) - 2, 'more cell')}" if len(names) > 2 else ""
            self.notes.append(f"Not drawn ({reason}): {'; '.join(names[:2])}{more}.")
        if (rows["absent"] != "").all():
            raise InputError(f"there is nothing to draw. {' '.join(self.notes)}")

    def finish(
        self, data: pd.DataFrame, caption: str, labels: tuple[str, str], plot_height: float = 1.55
    ) -> Drawing:
        """Add the axes' labels and all that surrounds the panels, and set the height."""
        spec, figure = self.spec, self.figure
        chosen = (spec.x_label, spec.y_label)
        x_label, y_label = (a if b is None else b for a, b in zip(labels, chosen, strict=True))
        x_label = fitted(x_label, self.panel_width, 2, FONT_SIZE + 0.5)
        title = fitted(spec.title, self.width - 0.1, 3, FONT_SIZE + 1.5)
        notes = "\n".join(fitted(note, self.width - 0.1, 3, _NOTE_SIZE) for note in self.notes)
        heading = figure.text(0.5, 1, title, size=FONT_SIZE + 1.5, ha="center", va="top")
        footing = figure.text(
            0.05 / self.width, 0, notes, size=_NOTE_SIZE, color=FAINT, va="bottom"
        )
        self._add_legend()
        self._set_type()
        top, foot = (self._height_of(text) if text.get_text() else 0 for text in (heading, footing))
        legend_height = sum(map(self._height_of, figure.legends))
        panel_rows = ceil(len(self.axes) / self.columns)
        fixed = top + foot + legend_height + line_count([x_label]) * LINE * 1.2
        fixed += panel_rows * self._trimmings()
        remarks = list(self.notes)
        if isinstance(spec.size, tuple):
            lowest = plot_height if spec.kind == "heatmap" else _LOWEST_PANEL
            plot_height = (spec.size[1] - fixed) / panel_rows
            if plot_height < lowest:
                plot_height = lowest
                remarks.append("It is taller than its size asks, to keep its labels apart.")
        elif panel_rows > 2:
            fitting = max((_TALLEST - fixed) / panel_rows, _LOWEST_PANEL)
            plot_height = min(plot_height * 0.8, fitting)
        height = fixed + panel_rows * plot_height
        figure.set_size_inches(self.width, height)

        y_label = fitted(y_label, plot_height + 0.15, 3, FONT_SIZE + 0.5)
        for number, ax in enumerate(self.axes):
            ax.set_xlabel(x_label, visible=number >= len(self.axes) - self.columns)
            ax.set_ylabel(y_label, visible=number % self.columns == 0)
        heading.set_y(1 - 0.03 / height)
        footing.set_y(0.03 / height)
        for legend in figure.legends:
            legend.set_bbox_to_anchor((0.5, (foot + 0.02) / height))
        bottom = (foot + legend_height) / height
        area = (0, bottom, 1, 1 - bottom - top / height)
        figure.set_layout_engine(ConstrainedLayoutEngine(rect=area, hspace=0.02, wspace=0.02))
        self._set_type()
        return Drawing(figure, data.reset_index(drop=True), caption, remarks)

    def _set_type(self) -> None:
        fonts.use_fallback_fonts(self.figure)
        for text in self.figure.findobj(Text):
            if "\n" in text.get_text():
                text.set_linespacing(1.15)  # by default it would follow the font's tallest letter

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
        if not self.keys:
            return
        room = self.width - 0.1
        longest = room / (2 if self.width > 5 else 1) - _KEY_WIDTH
        labels = [fitted(label, longest, 2) for label in self.keys]
        for rows in range(1, len(labels) + 1):
            count = ceil(len(labels) / rows)
            if sum(_KEY_WIDTH + max(map(width_of, c)) for c in _split(labels, count)) <= room:
                break
        spacing: dict[str, Any] = {"handletextpad": 0.4, "columnspacing": 1.2, "labelspacing": 0.3}
        legend = self.figure.legend(
            list(self.keys.values()),
            ["-"] * len(labels),  # matplotlib would drop a label that starts with "_"
            loc="lower center",
            ncols=count,
            borderaxespad=0,
            borderpad=0.1,
            handlelength=1.9,
            **spacing,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        legend.set_in_layout(False)


def _split(labels: list[str], count: int) -> list[list[str]]:
    """Return a legend's columns. As in matplotlib, the first ones are the longer."""
    size, longer = divmod(len(labels), count)
    starts = [i * size + min(i, longer) for i in range(count + 1)]
    return [labels[starts[i] : starts[i + 1]] for i in range(count)]
