"""Each element's acceptance probability, from the heaviest to the lightest."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from secbench.analysis.results import Results
from secbench.errors import InputError
from secbench.report import marks
from secbench.report.digits import absence
from secbench.report.lettering import LINE, fitted, width_of
from secbench.report.looks import Look, series_looks
from secbench.report.selection import select
from secbench.report.sheet import Drawing, Sheet
from secbench.report.specs import FigureSpec
from secbench.report.style import FAINT

_MOST_POINTS = 30
_MOST_LINEAR = 100
_MOST_NAMED = 20


def elements(results: Results, spec: FigureSpec) -> Drawing:
    rows = select(results.summary, spec)
    rows["absent"] = [absence(row, "n") for row in rows[["status", "n"]].to_dict("records")]
    rows.loc[(rows["n"] == 0) & (rows["absent"] == ""), "absent"] = "no elements"
    sheet = Sheet(spec, small=rows["panel"].nunique() == 1 and rows["hue"].nunique() <= 2)
    sheet.note_absent(rows)
    if (rows["absent"] != "").all():
        raise InputError(f"there is nothing to draw. {' '.join(sheet.notes)}")
    rows = sheet.facet(rows[rows["absent"] == ""])
    looks = series_looks(results.summary, rows, spec)
    sheet.keys |= {hue: marks.key(**look.points()) for hue, look in looks.items()}
    sheet.keys["in the optimum"] = marks.key(**Look(FAINT, "o").points())
    sheet.keys["outside it"] = marks.key(**Look(FAINT, "o").points(2), alpha=0.6)
    chosen = results.elements[results.elements["cell"].isin(rows["cell"])]
    cells = chosen.groupby("cell", sort=False)
    tables = []
    for ax, (title, panel) in zip(sheet.axes, rows.groupby("panel", sort=False), strict=True):
        n = int(panel["n"].max())
        log = n > _MOST_LINEAR if spec.log_x is None else spec.log_x
        for number, row in enumerate(panel.to_dict("records")):
            points = _pooled(cells.get_group(row["cell"]), log)
            shift = (number - (len(panel) - 1) / 2) / (len(panel) + 2) * (n <= _MOST_NAMED)
            _draw_cell(sheet, ax, points, row, looks[row["hue"]], shift)
            facts = {key: row[key] for key in ("cell", "algorithm_variant", "instance_variant")}
            tables.append(pd.DataFrame(facts | {"panel": title, **points.to_dict("series")}))
        ax.set_xscale("log" if log else "linear")
        marks.label_numbers(ax.xaxis, log, whole=True)
        if n <= _MOST_NAMED and not log and panel["instance_variant"].nunique() == 1:
            _name_ticks(sheet, ax, list(points["name"]))
        ax.grid(axis="y")
    data = pd.concat(tables)
    if spec.log_y and (data["probability"] == 0).any():
        sheet.notes.append("Elements that were never accepted lie below the scale.")
    if spec.log_y and (data["probability"] > 0).any():
        sheet.axes[0].set_yscale("log", nonpositive="mask")
    else:
        sheet.axes[0].set_ylim(bottom=-0.02 * sheet.axes[0].get_ylim()[1])
    marks.label_numbers(sheet.axes[0].yaxis, sheet.axes[0].get_yscale() == "log")
    if (data["elements"] > 1).any():
        sheet.notes.append(
            "Neighbours are pooled: a point is their mean, and its bar spans all their intervals."
        )
    caption = "Each element’s probability of being accepted, with its 95% interval."
    return sheet.finish(data, caption, ("Element, heaviest first", "Acceptance probability"), 1.5)


def _pooled(cell: pd.DataFrame, log: bool) -> pd.DataFrame:
    """Return a cell's elements by weight, in few enough pools. The optimum is pooled apart."""
    n = len(cell)
    ordered = cell.iloc[np.argsort(-cell["weight"].to_numpy(), kind="stable")]
    places = np.arange(1, n + 1)
    edges = (np.geomspace if log else np.linspace)(1, n + 1, _MOST_POINTS + 1)
    pool = np.searchsorted(edges, places, side="right") if n > _MOST_POINTS else places
    pools = ordered.assign(place=places, pool=pool).groupby(["pool", "optimal"])
    points = pools.agg(
        place=("place", "mean"),
        first_place=("place", "min"),
        last_place=("place", "max"),
        elements=("place", "size"),
        name=("name", "first"),
        probability=("probability", "mean"),
        probability_low=("probability_low", "min"),
        probability_high=("probability_high", "max"),
    )
    points["name"] = points["name"].where(points["elements"] == 1, "")
    return points.reset_index("optimal").sort_values("place", ignore_index=True)


def _draw_cell(
    sheet: Sheet, ax: Axes, points: pd.DataFrame, row: dict[Any, Any], look: Look, shift: float
) -> None:
    for optimal, part in points.groupby("optimal"):
        x = part["place"] + shift
        alpha, layer = (1.0, 3) if optimal else (0.55, 2.2)
        bounds = part["probability_low"], part["probability_high"]
        ax.vlines(x, *bounds, color=look.colour, linewidth=0.5, alpha=alpha * 0.8, zorder=layer)
        style: dict[str, Any] = look.points(3.6 if optimal else 1.8) | {
            "alpha": alpha,
            "zorder": layer,
        }
        if optimal:
            marks.draw_series(ax, x, part["probability"], **style)
        else:
            ax.plot(x, part["probability"], **style)
    if row["guarantee_kind"] == "probability":
        dashed: dict[str, Any] = {"linewidth": 0.6, "linestyle": (0, (4, 2))}
        ax.axhline(row["guarantee"], color=look.colour, zorder=2, **dashed)
        sheet.keys["guarantee"] = marks.key(**dashed)


def _name_ticks(sheet: Sheet, ax: Axes, names: list[str]) -> None:
    room = sheet.panel_width / len(names)
    ax.set_xlim(0.4, len(names) + 0.6)
    if all(name.isdigit() for name in names) or room < LINE:  # numbers would be read as places
        return
    labels = [fitted(name, 0.9, 1) for name in names]
    upright = max(map(width_of, labels)) > room - 0.04
    ax.set_xticks(range(1, len(names) + 1), labels, rotation=90 if upright else 0)
