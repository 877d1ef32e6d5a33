"""The axes that a figure is drawn in, and the legend and notes that gather while it is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

from secbench.errors import InputError
from secbench.report.figures import fonts
from secbench.report.figures.captions import cell_names, listed
from secbench.report.figures.marks import Keys
from secbench.report.figures.specs import FigureSpec
from secbench.report.mathematics import Typesetter

MOST_SERIES = 16
NARROWEST_PANEL = 1.9


class Drawn(NamedTuple):
    """What a kind of figure returns: its table, its caption's opening, and its axes' labels."""

    data: pd.DataFrame
    caption: str
    labels: tuple[str, str]
    plot_height: float = 1.7  # inches
    cells: pd.DataFrame | None = None  # those behind the figure, if they are not the chosen ones


class Panels(ABC):
    """A figure in the making. Widths are in inches, for text of the paper style's size."""

    width: float
    most_rows: int
    wraps: bool  # whether there can be more panels than the figure's values call for

    def __init__(self, spec: FigureSpec, labels: Typesetter) -> None:
        self.spec = spec
        self.labels = labels
        self.axes: list[Axes] = []
        self.columns = 1
        self.margin = 0.6  # beside the panels, for the vertical axis
        self.keys: Keys = {}
        self.notes: list[str] = []
        self.cuts: list[str] = []  # those of the notes that say what did not fit

    @abstractmethod
    def choose_width(self, small: bool) -> None:
        """Take one column for a small figure and two for another, if the width is still open."""

    @abstractmethod
    def add(self, titles: Sequence[str], columns: int, share_x: bool = False) -> None:
        """Fill `axes` with a panel for each title."""

    @abstractmethod
    def finish(self, drawn: Drawn) -> Figure:
        """Add the axes' labels and all that surrounds the panels."""

    @property
    def room(self) -> float:
        return self.width - self.margin

    @property
    def panel_width(self) -> float:
        return self.room / self.columns - 0.12 * (self.columns > 1)

    def first(self, rows: pd.DataFrame, column: str, most: int, noun: str) -> pd.DataFrame:
        """Return the rows with one of the first values of a column, and note any others."""
        values = rows[column].unique()
        if len(values) > most:
            self.cuts.append(f"Shows the first {most} of {len(values):,} {noun}.")
            self.notes.append(self.cuts[-1])
        return rows[rows[column].isin(values[:most])]

    def facet(
        self, rows: pd.DataFrame, share_x: bool = False, narrowest: float = NARROWEST_PANEL
    ) -> pd.DataFrame:
        """Make a titled panel for each value of `panel` that fits, and return their rows."""
        across = max(int(self.room / narrowest), 1)
        rows = self.first(rows, "panel", across * self.most_rows, "panels")
        titles = list(rows["panel"].unique())
        self.add(titles, ceil(len(titles) / ceil(len(titles) / across)), share_x)
        return rows

    def note_absent(self, rows: pd.DataFrame, needs_points: bool = True) -> None:
        """Name the cells that have no mark, by the reason in their column `absent`.

        Raise InputError if that is all of them, unless the figure shows the reasons in their place.
        """
        settings = rows["setting_variant"].nunique() > 1
        for reason, cells in rows[rows["absent"] != ""].groupby("absent", sort=False):
            names = listed(cell_names(cells, self.labels, settings), 2, "cell", "; ")
            # A worst case is named by its algorithm alone, which may be drawn at other places.
            drawn = rows.loc[rows["absent"] == "", "algorithm_variant"]
            is_partly = "instances" in rows and cells["algorithm_variant"].isin(drawn).any()
            self.notes.append(
                f"Not drawn{' in some places' * bool(is_partly)} ({reason}): {names}."
            )
        if needs_points and (rows["absent"] != "").all():
            raise InputError(f"there is nothing to draw. {' '.join(self.notes)}")

    def within_scale(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Drop and note the guarantees so weak that they would squeeze all points into a corner."""
        drawn = rows[rows["absent"] == ""]
        weak = rows["claim"] > drawn["value"].max() * (20 if self.spec.log_y else 3)
        if not self.spec.measure.inverse_of or not weak.any():
            return rows
        names = listed(rows.loc[weak, "algorithm_variant"].map(self.labels.markup), 4, "algorithm")
        self.notes.append(f"Not drawn (far above the scale): guarantees of {names}.")
        return rows.assign(claim=rows["claim"].mask(weak))

    def ordered_keys(self) -> Keys:
        """Return the legend's entries, with those that explain a mark after the series."""
        return dict(sorted(self.keys.items(), key=lambda item: item[1].get_gid() == "mark"))


def name_keys(legend: Legend, labels: list[str]) -> None:
    """Set a legend's texts afterwards, since matplotlib would drop one that starts with "_"."""
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def set_type(artist: Artist) -> None:
    fonts.use_fallback_fonts(artist)
    for text in artist.findobj(Text):
        if "\n" in text.get_text():
            text.set_linespacing(1.15)  # by default it would follow the font's tallest letter
