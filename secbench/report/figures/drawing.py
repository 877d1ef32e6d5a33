"""From a spec to its figure. Importing this loads seaborn, which takes a while."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from secbench.analysis.results import Measurements, measure_of
from secbench.progress import printable
from secbench.report.columns import remarks_on
from secbench.report.csv_files import write_csv
from secbench.report.figures.captions import circumstances
from secbench.report.figures.given_axes import GivenAxes
from secbench.report.figures.keys import by_key
from secbench.report.figures.kinds.arrivals import arrivals
from secbench.report.figures.kinds.comparison import comparison
from secbench.report.figures.kinds.elements import elements
from secbench.report.figures.kinds.heatmap import heatmap, with_rows
from secbench.report.figures.kinds.paired import paired
from secbench.report.figures.kinds.scatter import scatter
from secbench.report.figures.kinds.sweep import sweep
from secbench.report.figures.layout import OwnFigure
from secbench.report.figures.selection import PLACE, select
from secbench.report.figures.specs import FigureSpec
from secbench.report.figures.style import FORMATS, paper_style, save_figure
from secbench.report.mathematics import FIGURE_TEXTS, Piece, Typesetter, as_written, escaped, split
from secbench.report.staging import write_text
from secbench.report.tables.latex import LETTER_MACRO, latex_text

ENDINGS = (*FORMATS, "csv", "txt", "ltx")  # not "tex", which an author may well have taken
_KINDS = {
    "comparison": comparison,
    "sweep": sweep,
    "elements": elements,
    "arrivals": arrivals,
    "cost": sweep,
    "heatmap": heatmap,
    "paired": paired,
    "ratio": paired,
    "scatter": scatter,
}


@dataclass(frozen=True)
class Drawing:
    """A figure, the table behind it, how to read it, and notes on what it leaves out.

    `pieces` holds the caption and the notes together, with their mathematics. `cuts` are the notes
    on what did not fit.
    """

    figure: Figure
    data: pd.DataFrame
    caption: str
    notes: list[str]
    pieces: list[Piece]
    cuts: list[str]

    @property
    def whole_caption(self) -> str:
        return " ".join([self.caption, *self.notes])


def draw(results: Measurements, spec: FigureSpec, ax: Any = None) -> Drawing:
    """Draw a figure, in `ax` if given, or raise InputError if its cells have nothing to show."""
    labels = Typesetter(results.manifest)
    if spec.y:
        spec = replace(spec, measure=measure_of(results, spec.y))
    if spec.shows_keys:
        results, measure = by_key(results, spec.measure)
        spec = replace(spec, measure=measure)
    if not labels.math:
        texts: dict[str, Any] = {
            key: escaped(text) for key in FIGURE_TEXTS if (text := getattr(spec, key))
        }
        lines = tuple(line._replace(label=escaped(line.label)) for line in spec.lines)
        spec = replace(spec, **texts, lines=lines)
    if spec.kind == "heatmap":
        spec = with_rows(results.summary, spec, labels)
    cells = select(results.summary, spec, labels)
    with paper_style() if ax is None else nullcontext():
        panels = OwnFigure(spec, labels) if ax is None else GivenAxes(spec, labels, ax)
        drawn = _KINDS[spec.kind](results, cells, panels)
        figure = panels.finish(drawn)
    cells = cells if drawn.cells is None else drawn.cells
    if spec.y:
        panels.notes += map(escaped, remarks_on(spec.measure, cells))
    caption = " ".join([drawn.caption, *circumstances(cells, spec, labels)])
    data = drawn.data.reset_index(drop=True)
    for column in data.columns.intersection(PLACE):
        data[column] = [as_written(one) if isinstance(one, str) else one for one in data[column]]
    notes = [as_written(note) for note in panels.notes]
    pieces = split(" ".join([caption, *panels.notes]))
    return Drawing(figure, data, as_written(caption), notes, pieces, panels.cuts)


def save_drawing(drawing: Drawing, stem: Path) -> None:
    """Write the figure in each format, laid out only once, with its table and its caption."""
    figure = drawing.figure
    with paper_style():
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
    save_figure(figure, stem)
    write_csv(drawing.data, stem.with_name(f"{stem.name}.csv"))
    for ending, text in (("txt", drawing.whole_caption), ("ltx", _latex_caption(drawing.pieces))):
        path = stem.with_name(f"{stem.name}.{ending}")
        write_text(path, printable(text) + "\n")


def _latex_caption(pieces: list[Piece]) -> str:
    text = "".join(latex_text(p) if isinstance(p, str) else f"${p.latex}$" for p in pieces)
    macro = f"{LETTER_MACRO}%\n" if "secbenchletter" in text else ""
    return rf"{macro}\caption[]{{{text}}}"  # with [], none of it is written to the list of figures
