"""One measure for each cell, side by side in named groups. The kind "paired" uses these too."""

from math import ceil
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from secbench.analysis.results import Measurements
from secbench.report.figures import marks
from secbench.report.figures.captions import on_intervals
from secbench.report.figures.panels import MOST_SERIES, Drawn, Panels
from secbench.report.figures.points import points_of, table_behind
from secbench.report.figures.series import SeriesStyle, series_styles
from secbench.report.figures.style import FAINT, ONE_COLUMN
from secbench.report.figures.terms import column_label, measure_label, measure_phrase
from secbench.report.figures.wrapping import LINE, fitted, line_count, longest_word, width_of

_SLOT = 0.105  # the least width of a point's place, in inches
_TALLEST = 7.0
_SMALL = "small"


def comparison(results: Measurements, cells: pd.DataFrame, panels: Panels) -> Drawn:
    spec = panels.spec
    groups = Groups(results.summary, panels.within_scale(points_of(results, cells, spec)), panels)
    rows = groups.rows
    drawn = rows[rows["absent"] == ""]
    caption = [f"The {measure_phrase(spec, rows)}.", *on_intervals(drawn)]
    if drawn["claim"].notna().any():
        caption.append("A dash in the colour of a point marks its guarantee.")
    label = measure_label(spec, rows)
    zero = spec.measure.bounds[0] <= 0
    return groups.finish(table_behind(rows, spec), " ".join(caption), label, zero)


class Groups:
    """Draws the points. If each group is one point and their names are long, it lies sideways."""

    def __init__(self, summary: pd.DataFrame, rows: pd.DataFrame, panels: Panels) -> None:
        self.panels = panels
        self._alone = bool((rows["x"] == rows["hue"]).all())
        needed = rows["x"].nunique() * self._group_width(rows)
        one = rows["panel"].nunique() == 1
        panels.choose_width(one and (self._alone or needed <= ONE_COLUMN - panels.margin))
        self.sideways = self._alone and needed > panels.room
        self.height = 1.75
        panels.note_absent(rows, needs_points=False)
        self.rows, parts = self._lay_sideways(rows) if self.sideways else self._lay_upright(rows)
        in_grid_order = self.rows.sort_index()
        self._styles = series_styles(summary, in_grid_order, panels.spec)
        if not self._alone:
            panels.keys |= {hue: marks.key(**s.points()) for hue, s in self._styles.items()}
        across = len(parts[0][1])
        for ax, (title, names) in zip(panels.axes, parts, strict=True):
            self._draw_panel(ax, self.rows[self.rows["panel"] == title], names, across)

    def finish(self, data: pd.DataFrame, caption: str, measure: str, zero: bool) -> Drawn:
        """Set the measure's axis, which reaches zero if `zero` says so."""
        spec = self.panels.spec
        for ax in self.panels.axes:
            if spec.log_y and (self.rows["absent"] == "").any():
                (ax.set_xscale if self.sideways else ax.set_yscale)("log")
            elif (self.rows["absent"] != "").all():
                (ax.set_xlim if self.sideways else ax.set_ylim)(0, 1)
            elif zero:
                marks.include_zero(ax, self.sideways)
        for ax in self.panels.axes:
            marks.label_numbers(ax.xaxis if self.sideways else ax.yaxis)
        labels = spec.axis_labels(column_label(spec.x, self.rows), measure)
        return Drawn(data, caption, marks.oriented(*labels, self.sideways), self.height)

    def _group_width(self, rows: pd.DataFrame) -> float:
        names = rows["x"].unique()[:200]
        points = 1 if self._alone else min(rows["hue"].nunique(), MOST_SERIES)
        words = min(max(map(longest_word, names)), 0.9)
        # Long names should keep to a few lines.
        third = min(max(width_of(fitted(name, 9, 1)) for name in names) / 2.7, 1.3)
        return float(max((points + 1) * _SLOT, words + 0.1, third, 0.3))

    def _lay_upright(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[tuple[str, list[str]]]]:
        """Make the panels. Groups that do not fit across the page go on in a panel below."""
        panels, columns, across = self.panels, 1, rows["x"].nunique()
        if not self._alone:
            most = min(MOST_SERIES, int(panels.room / _SLOT) - 1) if panels.wraps else MOST_SERIES
            rows = panels.first(rows, "hue", most, "series")
        if panels.wraps:
            least = self._group_width(rows)
            fitting = int(panels.room / (across * least + 0.12))
            columns = max(min(fitting, rows["panel"].nunique(), 3), 1)
            across = max(int(panels.room / columns / least), 1)
            rows = panels.first(rows, "x", across * panels.most_rows, "groups")
            bands = ceil(rows["x"].nunique() / across)
            across = ceil(rows["x"].nunique() / bands)
            rows = panels.first(rows, "panel", panels.most_rows // bands * columns, "panels")
        names = list(rows["x"].unique())
        starts = range(0, len(names), across)
        parts = [(t, names[i : i + across]) for t in rows["panel"].unique() for i in starts]
        panels.add([title for title, _ in parts], columns)
        width = panels.panel_width / across
        upended = width < 0.9 * min(max(map(longest_word, names)), 0.9)  # only in a user's axes
        for ax, (_, part) in zip(panels.axes, parts, strict=True):
            labels = [fitted(name, *((1.5, 2) if upended else (width - 0.06, 5))) for name in part]
            ax.set_xticks(range(len(part)), labels, rotation=90 * upended)
            ax.set_xlim(-0.5, across - 0.5)
            for boundary in range(1, len(part)):
                ax.axvline(boundary - 0.5, color="#cccccc", linewidth=0.5, zorder=1)
        return rows, parts

    def _lay_sideways(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[tuple[str, list[str]]]]:
        panels = self.panels
        if panels.spec.worst and rows["panel"].nunique() == 1:
            # Those that met all instances are ranked first.
            more_is_better = panels.spec.measure.better == "higher"
            order = {"instances": False, "value": not more_is_better}
            rows = rows.sort_values(list(order), ascending=list(order.values()), kind="stable")
        widest = min(panels.width * 0.6, 2.6)
        labels = {name: fitted(name, widest, 2) for name in rows["x"].unique()[:100]}
        step = LINE * line_count(list(labels.values())) + 0.015
        rows = panels.first(rows, "x", int(_TALLEST / step), "groups")
        names = list(rows["x"].unique())
        self.height = max(len(names) * step, min(len(names) * 0.2, 1.75))
        panels.margin = max(width_of(labels[name]) for name in names) + 0.15
        if panels.wraps:
            panels.most_rows = min(max(int(_TALLEST / (self.height + 0.5)), 1), panels.most_rows)
        rows = panels.facet(rows, share_x=True, narrowest=1.2)
        for ax in panels.axes:
            ax.set_yticks(range(len(names)), [labels[name] for name in names])
            ax.set_ylim(len(names) - 0.5, -0.5)
            ax.grid(True, axis="y", linestyle=(0, (1, 2)))
        return rows, [(title, names) for title in rows["panel"].unique()]

    def _draw_panel(self, ax: Axes, rows: pd.DataFrame, names: list[str], across: int) -> None:
        count = 1 if self._alone else len(self._styles)
        group = self.height / across if self.sideways else self.panels.panel_width / across
        step = min(1 / (count + (count > 1)), 0.17 / group)
        points = []
        for number, (hue, style) in enumerate(self._styles.items()):
            cells = rows[(rows["hue"] == hue) & rows["x"].isin(names)]
            places = cells["x"].map(names.index).to_numpy(dtype=float)
            places = places + (0 if self._alone else step * (number - (count - 1) / 2))
            drawn = (cells["absent"] == "").to_numpy()
            self._write_absent(ax, places[~drawn], cells[~drawn], style)
            places, cells = places[drawn], cells[drawn]
            point = marks.oriented(places, cells["value"], self.sideways)
            points.append(marks.Series(*point, style.points()))
            marks.draw_intervals(ax, places, cells, style.colour, self.sideways)
            marks.ring_refuted(ax, places, cells, self.panels.keys, self.sideways)
            self._draw_guarantees(ax, places, cells, style, step * 0.35, group)
        marks.draw_series(ax, points)
        groups, measure = marks.oriented("x", "y", self.sideways)
        ax.tick_params(axis=groups, length=0)
        (ax.set_xmargin if self.sideways else ax.set_ymargin)(0.06)
        ax.grid(True, axis=measure)

    def _write_absent(self, ax: Axes, places: Any, cells: pd.DataFrame, style: SeriesStyle) -> None:
        whys = cells["absent"].mask(cells["refuted"].astype(bool), cells["absent"] + ", refuted")
        frame = ax.get_yaxis_transform() if self.sideways else ax.get_xaxis_transform()
        upright = {"rotation": 90, "ha": "center", "va": "bottom"}
        font: dict[str, Any] = {"size": _SMALL, "color": FAINT if self._alone else style.colour}
        font |= {"va": "center_baseline"} if self.sideways else upright
        for place, why in zip(places, whys, strict=True):
            ax.text(*marks.oriented(place, 0.03, self.sideways), why, font, transform=frame)

    def _draw_guarantees(
        self,
        ax: Axes,
        places: Any,
        cells: pd.DataFrame,
        style: SeriesStyle,
        half: float,
        group_width: float,
    ) -> None:
        """Draw a dash at each guarantee, and a dotted stem from there to its point."""
        claimed = cells["claim"].notna().to_numpy()
        if not claimed.any():
            return
        places, claims, values = places[claimed], cells["claim"][claimed], cells["value"][claimed]
        dashes, stems = (ax.vlines, ax.hlines) if self.sideways else (ax.hlines, ax.vlines)
        dashes(claims, places - half, places + half, color=style.colour, linewidth=1.2, zorder=2.8)
        dotted: Any = [(0, (1, 1.6))]
        stems(
            places, claims, values, color=style.colour, linewidth=0.6, linestyles=dotted, zorder=2
        )
        if self._alone and not self.sideways and group_width > 0.66:  # there is room for its value
            for place, claim in zip(places + half + 0.015 / group_width, claims, strict=True):
                text = f"{claim:.4f}".rstrip("0").rstrip(".")
                ax.text(place, claim, text, size=_SMALL, va="center_baseline", in_layout=False)
        dash = {"marker": "|" if self.sideways else "_", "markersize": 7, "markeredgewidth": 1.2}
        self.panels.keys["guarantee"] = marks.mark_key(**dash, linestyle="")
