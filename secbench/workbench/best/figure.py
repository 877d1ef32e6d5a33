"""Each algorithm's worst weight order beside the best possible, as a figure."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from secbench.report.figures import style
from secbench.report.figures.lettering import LINE, fitted
from secbench.report.figures.series import algorithm_looks
from secbench.workbench.best.api import OBJECTIVES
from secbench.workbench.best.comparison import Comparison
from secbench.workbench.best.tables import absence_of, caveats, marks_of

_ROW = 0.19  # inches for an algorithm
_AROUND_A_PANEL = 0.5
_TALLEST = 7.5
_NAME_WIDTH = 1.7
_BOUND_LINES: dict[str, dict[str, Any]] = {
    "blind": {"color": style.INK, "linewidth": 0.9, "linestyle": "-"},
    "known": {"color": style.INK, "linewidth": 0.9, "linestyle": (0, (1.5, 1))},
}


def save_figures(comparisons: Sequence[Comparison], stem: Path) -> None:
    """Write the figure. What does not fit a page goes on in `stem`-2, `stem`-3 and so on."""
    for number, page in enumerate(_pages(comparisons), 1):
        with style.paper_style():
            figure = draw(page)
        style.save_figure(figure, stem if number == 1 else stem.with_name(f"{stem.name}-{number}"))


def draw(page: list[list[Comparison]]) -> Figure:
    """Draw a row of panels for each matroid, with a panel for each objective."""
    comparisons = [c for row in page for c in row]
    width = style.TWO_COLUMNS if len(page[0]) > 1 else style.ONE_COLUMN + 1
    notes = [fitted(note, width - 0.1, 3, style.FONT_SIZE - 1) for note in caveats(comparisons)]
    foot = "\n".join(notes)
    height = sum(map(_height, page)) + 0.55 + len(foot.splitlines()) * LINE
    figure = style.PaperFigure(figsize=(width, height), layout="constrained")
    ratios = [len(row[0].algorithms) for row in page]
    grid = figure.subplots(
        len(page), len(page[0]), squeeze=False, sharey="row", height_ratios=ratios
    )
    panel_width = (width - _NAME_WIDTH) / len(page[0])
    for ax, c in zip(grid.flat, comparisons, strict=True):
        _draw_panel(ax, c)
        ax.set_title(fitted(str(c.matroid), panel_width, 2, style.FONT_SIZE + 0.5))
    for ax, c in zip(grid[-1], page[-1], strict=True):
        ax.set_xlabel(fitted(OBJECTIVES[c.objective].capitalize(), panel_width, 2))
    keys = [Line2D([], [], color=style.FAINT, marker="o", label="worst order, 95% interval")]
    used = {w.bounded_by for c in comparisons for w in c.algorithms.values() if c.bound_of(w)}
    keys += [
        Line2D([], [], label=f"best possible, {information}", **line)
        for information, line in _BOUND_LINES.items()
        if information in used
    ]
    figure.legend(
        handles=keys, loc="outside upper center", ncols=3, columnspacing=1, handletextpad=0.4
    )
    if foot:
        figure.supxlabel(foot, x=0.01, ha="left", size=style.FONT_SIZE - 1, color=style.FAINT)
    return figure


def _draw_panel(ax: Axes, c: Comparison) -> None:
    looks = algorithm_looks(worst.plugin for worst in c.algorithms.values())
    for y, worst in enumerate(c.algorithms.values()):
        if worst.failure:
            ax.text(0.01, y, absence_of(worst), color=style.FAINT, va="center_baseline")
            continue
        (value, low, high), look = worst.estimate, looks[worst.plugin]
        ax.plot([low, high], [y, y], color=look.colour, linewidth=0.7)
        ax.plot(value, y, clip_on=False, **look.points())
        if (bound := c.bound_of(worst)) and worst.bounded_by:
            ax.fill_betweenx(
                [y - 0.5, y + 0.5], bound.low, bound.high, color="#cccccc", linewidth=0
            )
            ax.vlines(bound.high, y - 0.5, y + 0.5, **_BOUND_LINES[worst.bounded_by])
    names = [fitted(name, _NAME_WIDTH, 1) + marks_of(w) for name, w in c.algorithms.items()]
    ax.set_yticks(range(len(names)), names)
    ax.set(xlim=(-0.02, 1.02), ylim=(len(names) - 0.5, -0.5))
    ax.tick_params(axis="y", length=0)
    ax.grid()


def _height(row: list[Comparison]) -> float:
    return len(row[0].algorithms) * _ROW + _AROUND_A_PANEL


def _pages(comparisons: Sequence[Comparison]) -> Iterator[list[list[Comparison]]]:
    page: list[list[Comparison]] = []
    for matroid in dict.fromkeys(c.matroid for c in comparisons if c.algorithms):
        row = [c for c in comparisons if c.matroid is matroid]
        if page and sum(map(_height, [*page, row])) > _TALLEST:
            yield page
            page = []
        page.append(row)
    if page:
        yield page
