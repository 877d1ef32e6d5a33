"""Each algorithm's worst weight order beside the best possible, as a figure."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from secbench.report.figures import style
from secbench.report.figures.series import algorithm_styles
from secbench.report.figures.wrapping import fitted
from secbench.report.mathematics import Typesetter
from secbench.workbench.best.comparison import Comparison
from secbench.workbench.best.tables import METHOD, absence_of
from secbench.workbench.best.worst_order import WorstOrder

Row: TypeAlias = list[Comparison]  # one matroid, under each objective

CAPTION = " ".join(
    [
        "Each algorithm’s worst weight order, beside the certified upper bound on what an ordinal",
        "algorithm with its information can guarantee. A grey band reaches to the lower bound.",
        *METHOD,
        "Where only some orders were tried, or an algorithm sees weights, worse ones may exist.",
        "An algorithm that sees weights is not ordinal, so it is shown without a bound.",
    ]
)
_AXIS_LABELS = {
    "probability": "Least acceptance probability in the optimum",
    "weight": "Least share of the optimum’s weight",
}
_BOUND_LINES: dict[str | None, dict[str, Any]] = {
    "blind": {"color": style.INK, "linewidth": 0.9, "linestyle": "-"},
    "known": {"color": style.INK, "linewidth": 0.9, "linestyle": (0, (1.5, 1))},
}
# In inches.
_ALGORITHM_HEIGHT, _AROUND_A_PANEL, _AROUND_THE_FIGURE, _TALLEST = 0.19, 0.5, 0.5, 7.5
_NAME_WIDTH, _PANEL_WIDTH = 1.6, 1.9


def figures(comparisons: Sequence[Comparison], labels: Typesetter) -> Iterator[Figure]:
    """Yield a figure for each page, with a row of panels for each matroid."""
    page: list[Row] = []
    for matroid in dict.fromkeys(c.matroid for c in comparisons if c.algorithms):
        row = [c for c in comparisons if c.matroid is matroid]
        if page and _height([*page, row]) > _TALLEST:
            yield _figure(page, labels)
            page = []
        page.append(row)
    yield _figure(page, labels)


def _height(page: list[Row]) -> float:
    panels = (len(row[0].algorithms) * _ALGORITHM_HEIGHT + _AROUND_A_PANEL for row in page)
    return sum(panels) + _AROUND_THE_FIGURE


@style.paper_style()
def _figure(page: list[Row], labels: Typesetter) -> Figure:
    size = (style.TWO_COLUMNS, _height(page))
    figure = style.PaperFigure(figsize=size, layout=ConstrainedLayoutEngine(wspace=0.05))
    grid = figure.subplots(len(page), len(page[0]), squeeze=False, sharey="row")
    for axes, row in zip(grid, page, strict=True):
        for ax, c in zip(axes, row, strict=True):
            _draw_panel(ax, c)
            width = 2 * _PANEL_WIDTH / len(row)
            ax.set_title(fitted(labels.markup(str(c.matroid)), width, 2, style.FONT_SIZE + 0.5))
            ax.set_xlabel(_AXIS_LABELS[c.objective], visible=row is page[-1])
        names = [fitted(labels.markup(name), _NAME_WIDTH, 1) for name in row[0].algorithms]
        axes[0].set_yticks(range(len(names)), names)
        for y, worst in enumerate(row[0].algorithms.values()):
            beside = {"va": "center_baseline", "color": style.FAINT, "size": style.FONT_SIZE - 1}
            axes[-1].text(1.04, y, _caveat(worst), beside)
    used = {
        w.bounded_by for row in page for c in row for w in c.algorithms.values() if not w.failure
    }
    keys = [Line2D([], [], color=style.FAINT, marker="o", label="worst order, 95% interval")]
    keys += [
        Line2D([], [], label=f"best possible, {information}", **line)
        for information, line in _BOUND_LINES.items()
        if information in used
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    return figure


def _draw_panel(ax: Axes, c: Comparison) -> None:
    styles = algorithm_styles(worst.plugin for worst in c.algorithms.values())
    for y, worst in enumerate(c.algorithms.values()):
        if worst.failure:
            ax.text(0.01, y, absence_of(worst), color=style.FAINT, va="center_baseline")
            continue
        value, low, high = worst.estimate
        ax.plot([low, high], [y, y], color=styles[worst.plugin].colour, linewidth=0.7)
        ax.plot(value, y, **styles[worst.plugin].points())
        if bound := c.bound_of(worst):
            ends = [y - 0.5, y + 0.5]
            ax.fill_betweenx(ends, bound.low, bound.high, color="#cccccc", linewidth=0)
            ax.plot([bound.high] * 2, ends, solid_capstyle="butt", **_BOUND_LINES[worst.bounded_by])
    ax.set(xlim=(-0.02, 1.02), ylim=(len(c.algorithms) - 0.5, -0.5))
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x")


def _caveat(worst: WorstOrder) -> str:
    remarks = ["sees weights: no bound"] if "weights" in worst.needs else []
    if worst.orders_tried < worst.orders:
        remarks.append("not all orders")
    return "" if worst.failure else "; ".join(remarks)
