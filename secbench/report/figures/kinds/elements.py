"""Each element's acceptance probability, from the heaviest to the lightest."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from secbench.analysis.results import Results
from secbench.report.digits import Row, absence
from secbench.report.figures import marks
from secbench.report.figures.lettering import LINE, fitted, longest_word
from secbench.report.figures.selection import select
from secbench.report.figures.series import Look, series_looks
from secbench.report.figures.sheet import Drawing, Sheet
from secbench.report.figures.specs import FigureSpec
from secbench.report.figures.style import FAINT

_POINTS_AN_INCH = 14
_MOST_NAMED = 20


def elements(results: Results, spec: FigureSpec) -> Drawing:
    rows = select(results.summary, spec)
    rows["absent"] = [absence(row, "n") for row in rows[["status", "n"]].to_dict("records")]
    rows.loc[(rows["n"] == 0) & (rows["absent"] == ""), "absent"] = "no elements"
    sheet = Sheet(spec, small=rows["panel"].nunique() == 1 and rows["hue"].nunique() <= 2)
    sheet.note_absent(rows)
    rows = sheet.facet(rows[rows["absent"] == ""])
    looks = series_looks(results.summary, rows, spec)
    sheet.keys |= {hue: marks.key(**look.points()) for hue, look in looks.items()}
    sheet.keys["in the optimum"] = marks.key(**Look(FAINT, "o").points())
    sheet.keys["outside it"] = marks.key(**Look(FAINT, "o").points(2), alpha=0.6)
    chosen = results.elements[results.elements["cell"].isin(rows["cell"])]
    cells = chosen.groupby("cell", sort=False)
    most = round(sheet.panel_width * _POINTS_AN_INCH) + 2
    tables = []
    for ax, (title, panel) in zip(sheet.axes, rows.groupby("panel", sort=False), strict=True):
        n = int(panel["n"].max())
        log = n > most if spec.log_x is None else spec.log_x
        series = []
        for number, row in enumerate(panel.to_dict("records")):
            points = _pooled(cells.get_group(row["cell"]), most, log)
            shift = (
                (number - (len(panel) - 1) / 2) / (len(panel) + 2) * (n <= _MOST_NAMED and not log)
            )
            series += _draw_cell(sheet, ax, points, row, looks[row["hue"]], shift)
            facts = {key: row[key] for key in ("cell", "algorithm_variant", "instance_variant")}
            tables.append(pd.DataFrame(facts | {"panel": title, **points}))
        marks.draw_series(ax, series)
        ax.set_xscale("log" if log else "linear")
        if not log:
            ax.set_xlim(0.5 - n / 100, 0.5 + n * 1.01)
        marks.label_numbers(ax.xaxis, log, whole=True)
        if n <= min(_MOST_NAMED, most) and not log and panel["instance_variant"].nunique() == 1:
            _name_ticks(sheet, ax, list(points["name"]))
        ax.grid(axis="y")
    data = pd.concat(tables)
    if spec.log_y and (data["probability"] == 0).any():
        sheet.notes.append("Elements that were never accepted lie below the scale.")
    if spec.log_y and (data["probability"] > 0).any():
        sheet.axes[0].set_yscale("log", nonpositive="mask")
    else:
        marks.start_at_zero(sheet.axes[0])
    marks.label_numbers(sheet.axes[0].yaxis, sheet.axes[0].get_yscale() == "log")
    if (data["elements"] > 1).any():
        sheet.notes.append(
            "Neighbours are pooled: a point is their mean, and its bar spans all their intervals."
        )
    caption = "Each element’s probability of being accepted, with its 95% interval."
    return sheet.finish(data, caption, ("Element, heaviest first", "Acceptance probability"), 1.5)


def _pooled(cell: pd.DataFrame, most: int, log: bool) -> dict[str, Any]:
    """Return a cell's elements by weight, in up to `most` pools. The optimum is pooled apart."""
    n = len(cell)
    heaviest_first = np.argsort(-cell["weight"].to_numpy(), kind="stable")
    places = np.arange(1, n + 1)
    edges = (np.geomspace if log else np.linspace)(1, n + 1, most + 1)
    pools = np.searchsorted(edges, places, side="right") if n > most else places
    pools = 2 * pools + cell["optimal"].to_numpy()[heaviest_first]
    by_pool = np.argsort(pools, kind="stable")
    _, starts, sizes = np.unique(pools[by_pool], return_index=True, return_counts=True)
    order, places = heaviest_first[by_pool], places[by_pool]

    def over_pools(combine: np.ufunc, column: str) -> Any:
        return combine.reduceat(cell[column].to_numpy()[order], starts)

    return {
        "optimal": over_pools(np.logical_and, "optimal"),
        "place": np.add.reduceat(places, starts) / sizes,
        "first_place": places[starts],
        "last_place": places[starts + sizes - 1],
        "elements": sizes,
        "name": np.where(sizes == 1, cell["name"].iloc[order[starts]].to_numpy(dtype=object), ""),
        "probability": over_pools(np.add, "probability") / sizes,
        "probability_low": over_pools(np.minimum, "probability_low"),
        "probability_high": over_pools(np.maximum, "probability_high"),
    }


def _draw_cell(
    sheet: Sheet, ax: Axes, points: dict[str, Any], row: Row, look: Look, shift: float
) -> list[marks.Series]:
    """Draw a cell's intervals and guarantee, and return its points."""
    series = []
    for part, size, alpha, layer in (
        (points["optimal"], 3.6, 1.0, 3),
        (~points["optimal"], 1.8, 0.55, 2.2),
    ):
        x = points["place"][part] + shift
        bounds = points["probability_low"][part], points["probability_high"][part]
        ax.vlines(x, *bounds, color=look.colour, linewidth=0.5, alpha=0.8 * alpha**2, zorder=layer)
        style = look.points(size) | {"alpha": alpha, "zorder": layer}
        series.append(marks.Series(x, points["probability"][part], style))
    if row["guarantee_kind"] == "probability":
        dashed: dict[str, Any] = {"linewidth": 0.6, "linestyle": (0, (4, 2))}
        ax.axhline(row["guarantee"], color=look.colour, zorder=2, **dashed)
        sheet.keys["guarantee"] = marks.key(**dashed)
    return series


def _name_ticks(sheet: Sheet, ax: Axes, names: list[str]) -> None:
    room = sheet.panel_width / len(names)
    if all(name.isdigit() for name in names) or room < LINE:  # numbers would be read as places
        return
    upright = max(map(longest_word, names)) > room - 0.06
    labels = [fitted(name, 0.9, 1) if upright else fitted(name, room - 0.06) for name in names]
    ax.set_xticks(range(1, len(names) + 1), labels, rotation=90 if upright else 0)
