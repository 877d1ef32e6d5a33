"""Each element's acceptance probability, from the heaviest to the lightest."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from secbench.analysis.measures import MIN_PROBABILITY
from secbench.analysis.results import Measurements
from secbench.report.digits import absence
from secbench.report.figures import marks, spacing
from secbench.report.figures.panels import MOST_SERIES, Drawn, Panels
from secbench.report.figures.points import CELL_NAMES, worst_cells
from secbench.report.figures.series import SeriesStyle, series_styles
from secbench.report.figures.style import FAINT
from secbench.report.figures.wrapping import LINE, fitted, longest_word
from secbench.report.mathematics import escaped

_POINTS_AN_INCH = 14
_MOST_NAMED = 20
_CHANCE: dict[str, Any] = {"marker": "_", "markersize": 8, "markeredgewidth": 1.2, "linestyle": ""}


def elements(results: Measurements, cells: pd.DataFrame, panels: Panels) -> Drawn:
    spec = panels.spec
    rows = worst_cells(results, cells, MIN_PROBABILITY) if spec.worst else cells
    rows = rows.assign(absent=[absence(row, "n") for row in rows.to_dict("records")])
    rows.loc[(rows["n"] == 0) & (rows["absent"] == ""), "absent"] = "no elements"
    panels.choose_width(rows["panel"].nunique() == 1 and rows["hue"].nunique() <= 2)
    panels.note_absent(rows)
    rows = panels.facet(panels.first(rows[rows["absent"] == ""], "hue", MOST_SERIES, "series"))
    styles = series_styles(results.summary, rows, spec)
    panels.keys |= {hue: marks.key(**style.points()) for hue, style in styles.items()}
    chosen = results.elements[results.elements["cell"].isin(rows["cell"])]
    by_cell = dict(list(chosen.groupby("cell", sort=False)))
    by_panel = [panel for _, panel in rows.groupby("panel", sort=False)]
    drawn = [
        _Profiles(panels, *pair, by_cell, styles)
        for pair in zip(panels.axes, by_panel, strict=True)
    ]
    data = pd.concat(table for one in drawn for table in one.tables)
    for ax in panels.axes:
        if spec.log_y and (data["probability"] > 0).any():
            ax.set_yscale("log", nonpositive="mask")
        else:
            marks.include_zero(ax)
    shifted = [one.spread() for one in drawn]

    caption = ["Each element’s probability of being accepted, with its 95% confidence interval."]
    caption += ["Each algorithm is shown on its worst instance."] * spec.worst
    if vary := bool(rows["weights_vary"].any()):
        caption.append(
            "Where weights vary, elements stand in the order of their mean weight, and a grey dash"
            " is an element’s probability of being in the optimum."
        )
    if "guarantee" in panels.keys:
        caption.append(
            "A dashed line is the guarantee for the optimum’s elements, and ends in a hollow copy"
            " of its algorithm’s marker."
        )
    caption += [spacing.SHIFTED] * any(shifted)
    if spec.log_y and (data["probability"] == 0).any():
        panels.notes.append("Elements that were never accepted lie below the scale.")
    if (data["elements"] > 1).any():
        panels.notes.append(
            "Neighbours are pooled: a point is their mean, and its bar spans all their intervals."
        )
    x_label = f"Element, by decreasing {'mean ' * vary}weight"
    return Drawn(data, " ".join(caption), spec.axis_labels(x_label, "Acceptance probability"), 1.5)


class _Profiles:
    """The cells of one panel."""

    def __init__(
        self,
        panels: Panels,
        ax: Axes,
        rows: pd.DataFrame,
        by_cell: dict[Any, pd.DataFrame],
        styles: dict[str, SeriesStyle],
    ) -> None:
        self._panels, self._ax = panels, ax
        self.tables: list[pd.DataFrame] = []
        self._tags: list[spacing.Tag] = []
        self._series: list[tuple[pd.DataFrame, list[Artist]]] = []
        n, most = int(rows["n"].max()), round(panels.panel_width * _POINTS_AN_INCH) + 2
        log = n > most if panels.spec.log_x is None else panels.spec.log_x
        markers = []
        for _, game in rows.groupby(["instance_variant", "setting_variant"], sort=False):
            # Mean weights are estimates, so one cell's give the order for all that met those deals.
            guide = by_cell[game["cell"].iloc[game["trials"].to_numpy().argmax()]]
            vary = bool(game["weights_vary"].iloc[0])
            for row in game.to_dict("records"):
                points = _pooled(by_cell[row["cell"]], guide, vary, most, log)
                markers += self._draw_cell(points, row, styles[row["hue"]])
                facts = {key: row[key] for key in (*CELL_NAMES, "panel")}
                self.tables.append(pd.DataFrame(facts | points))
            if vary:
                ax.plot(points["place"], points["optimal_probability"], color="#999999", **_CHANCE)
                panels.keys["probability of being in the optimum"] = marks.mark_key(
                    color="#999999", **_CHANCE
                )
        for number, line in marks.draw_series(ax, markers).items():
            self._series[number // 2][1].append(line)
        if log:
            ax.set_xscale("log")
        else:
            ax.set_xlim(0.5 - n / 100, 0.5 + n * 1.01)
        marks.label_numbers(ax.xaxis, whole=True)
        orders = {tuple(table.sort_values("place")["name"]) for table in self.tables}
        if n <= min(_MOST_NAMED, most) and not log and len(orders) == 1:
            self._name_ticks(list(orders.pop()))
        ax.grid(True, axis="y")

    def spread(self) -> bool:
        """Place what depends on the axes' limits, and return whether any series was shifted."""
        marks.label_numbers(self._ax.yaxis)
        spacing.draw_tags(self._ax, self._tags)
        return spacing.dodge(self._ax, self._series, self._panels.panel_width)

    def _draw_cell(
        self, points: dict[str, Any], row: dict[Any, Any], style: SeriesStyle
    ) -> list[marks.Series]:
        """Draw a cell's intervals and guarantee, and return its large and its small points."""
        ax, keys = self._ax, self._panels.keys
        names = {"place": "x", "probability": "value"}
        names |= {"probability_low": "low", "probability_high": "high"}
        table = pd.DataFrame({short: points[name] for name, short in names.items()})
        large = points["optimal"] | row["weights_vary"]
        markers, bars = [], list[Artist]()
        for part, size, alpha, layer in ((table[large], 3.6, 1, 3), (table[~large], 2, 0.65, 2.2)):
            line: dict[str, Any] = {"linewidth": 0.5, "alpha": alpha**2, "zorder": layer}
            bars.append(ax.vlines(part["x"], part["low"], part["high"], color=style.colour, **line))
            shown = style.points(size) | {"alpha": alpha, "zorder": layer}
            markers.append(marks.Series(part["x"], part["value"], shown))
        self._series.append((table, bars))
        if row["weights_vary"]:  # its guarantee is about the optimum's places, not these elements
            return markers
        keys["in the optimum"] = marks.mark_key(**SeriesStyle(FAINT, "o").points())
        keys["outside it"] = marks.mark_key(**SeriesStyle(FAINT, "o").points(2), alpha=0.65)
        is_claimed = row["guarantee_kind"] == "probability" and not np.isnan(row["guarantee"])
        if is_claimed and self._panels.spec.guarantees:
            ax.axhline(row["guarantee"], color=style.colour, **marks.GUARANTEE | {"linewidth": 0.6})
            self._tags.append(spacing.Tag(None, row["guarantee"], marks.hollow(style)))
            keys["guarantee"] = marks.guarantee_key()
        return markers

    def _name_ticks(self, names: list[str]) -> None:
        room = self._panels.panel_width / len(names)
        if all(name.isdigit() for name in names) or room < LINE:  # numbers would be read as places
            return
        names = [escaped(name) for name in names]
        upright = max(map(longest_word, names)) > room - 0.06
        labels = [fitted(name, 0.9, 1) if upright else fitted(name, room - 0.06) for name in names]
        self._ax.set_xticks(range(1, len(names) + 1), labels, rotation=90 if upright else 0)


def _pooled(
    cell: pd.DataFrame, guide: pd.DataFrame, vary: bool, most: int, log: bool
) -> dict[str, Any]:
    """Return a cell's elements by weight, in up to `most` pools. A fixed optimum stays apart."""
    n = len(cell)
    heaviest_first = np.argsort(-guide["weight"].to_numpy(), kind="stable")
    places = np.arange(1, n + 1)
    edges = (np.geomspace if log else np.linspace)(1, n + 1, most + 1)
    pools = np.searchsorted(edges, places, side="right") if n > most else places
    pools = 2 * pools + (0 if vary else cell["optimal"].to_numpy()[heaviest_first])
    by_pool = np.argsort(pools, kind="stable")
    _, starts, sizes = np.unique(pools[by_pool], return_index=True, return_counts=True)
    order, places = heaviest_first[by_pool], places[by_pool]

    def over_pools(combine: np.ufunc, values: "pd.Series[Any]") -> Any:
        return combine.reduceat(values.to_numpy()[order], starts)

    chance = guide["optimal_probability" if vary else "optimal"].astype(float)
    return {
        "optimal": over_pools(np.logical_and, cell["optimal"]),
        "place": np.add.reduceat(places, starts) / sizes,
        "first_place": places[starts],
        "last_place": places[starts + sizes - 1],
        "elements": sizes,
        "name": np.where(sizes == 1, cell["name"].iloc[order[starts]].to_numpy(dtype=object), ""),
        "probability": over_pools(np.add, cell["probability"]) / sizes,
        "probability_low": over_pools(np.minimum, cell["probability_low"]),
        "probability_high": over_pools(np.maximum, cell["probability_high"]),
        "optimal_probability": over_pools(np.add, chance) / sizes,
    }
