"""From a spec to its figure. Importing this loads seaborn, which takes a while."""

from pathlib import Path

from secbench.analysis.results import Results
from secbench.report.csv_files import write_csv
from secbench.report.figures.kinds.arrivals import arrivals
from secbench.report.figures.kinds.comparison import comparison, paired
from secbench.report.figures.kinds.elements import elements
from secbench.report.figures.kinds.heatmap import heatmap
from secbench.report.figures.kinds.sweep import sweep
from secbench.report.figures.sheet import Drawing
from secbench.report.figures.specs import FigureSpec
from secbench.report.figures.style import FORMATS, paper_style, save_figure

ENDINGS = (*FORMATS, "csv")
_KINDS = {
    "comparison": comparison,
    "sweep": sweep,
    "elements": elements,
    "arrivals": arrivals,
    "cost": sweep,
    "heatmap": heatmap,
    "paired": paired,
}


def draw(results: Results, spec: FigureSpec) -> Drawing:
    """Draw a figure, or raise InputError if none of its cells has anything to show."""
    with paper_style():
        return _KINDS[spec.kind](results, spec)


def save_drawing(drawing: Drawing, stem: Path) -> None:
    """Write the figure in each format, laid out only once, and the table behind it."""
    figure = drawing.figure
    with paper_style():
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
    save_figure(figure, stem)
    write_csv(drawing.data, stem.with_name(f"{stem.name}.csv"))
