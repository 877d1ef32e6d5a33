"""A measure against a number: the kinds "sweep" and "cost"."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from secbench.analysis.results import Measurements
from secbench.arithmetic import value_of
from secbench.report.figures import marks, spacing
from secbench.report.figures.captions import listed, on_intervals
from secbench.report.figures.columns import short_name
from secbench.report.figures.panels import MOST_SERIES, Drawn, Panels
from secbench.report.figures.points import points_of, table_behind
from secbench.report.figures.series import SeriesStyle, series_styles
from secbench.report.figures.spacing import Tag
from secbench.report.figures.specs import FigureSpec
from secbench.report.figures.style import FAINT, INK
from secbench.report.figures.terms import (
    column_label,
    measure_label,
    measure_phrase,
    parameter_name,
)
from secbench.report.figures.wrapping import fitted
from secbench.report.mathematics import escaped

_JOINING: dict[str, Any] = {"linestyle": "-", "linewidth": 0.7}
_GIVEN_DASHES = ((0, (1, 1.3)), (0, (6, 1.5, 1, 1.5)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))


def sweep(results: Measurements, cells: pd.DataFrame, panels: Panels) -> Drawn:
    spec = panels.spec
    rows = _with_references(panels.within_scale(points_of(results, cells, spec)), spec.x)
    drawn = rows[rows["absent"] == ""]
    panels.note_absent(rows)
    panels.choose_width(drawn["panel"].nunique() == 1 and drawn["hue"].nunique() <= 6)
    rows = rows[rows["panel"].isin(drawn["panel"]) & rows["hue"].isin(drawn["hue"])]
    rows = panels.first(rows, "hue", MOST_SERIES, "series")
    rows = panels.facet(rows, share_x=spec.x.startswith(("algorithm.", "setting.")))
    drawn = rows[rows["absent"] == ""]
    styles = series_styles(results.summary, drawn, spec)
    # A lone series is easier to hold against its guarantee without a line of its own.
    joined = len(styles) > 1 or bool(drawn["claim"].isna().all())
    for hue, style in styles.items():
        panels.keys[hue] = marks.key(**style.points() | (_JOINING if joined else {}))
    between = partial(_guarantee_curve, results, cells, spec)
    by_panel = [panel for _, panel in rows.groupby("panel", sort=False)]
    curves = [
        _Curves(panels, *pair, styles, joined, between)
        for pair in zip(panels.axes, by_panel, strict=True)
    ]
    for ax in panels.axes:  # only now, since seaborn would send the values through the scale
        ax.set(**{f"{axis}scale": "log" for axis in "xy" if getattr(spec, f"log_{axis}")})
        ax.grid(True)
    for ax, one in zip(panels.axes, curves, strict=True):
        _draw_given_lines(ax, one.span, panels)
        spacing.draw_tags(ax, one.tags)
    for ax in panels.axes:
        marks.label_numbers(ax.xaxis, whole=bool((drawn["x"].dropna() % 1 == 0).all()))
        marks.label_numbers(ax.yaxis)
    if len(panels.axes) == 1:
        marks.tick_the_points(panels.axes[0].xaxis, drawn["x"].dropna().unique())

    name = parameter_name(spec.x)
    caption = [f"The {measure_phrase(spec, rows)}, against {name}.", *on_intervals(drawn)]
    if len(references := drawn.loc[drawn["x"].isna(), "hue"]):
        caption.append(
            f"A horizontal line, with its interval at the right, shows what has no {name}:"
            f" {listed(references, 6, 'line')}."
        )
    if drawn["claim"].notna().any():
        tagged = ", and ends in a hollow copy of its marker" * any(one.tags for one in curves)
        caption.append(f"A dashed line is the guarantee of a series{tagged}.")
        if any(one.has_gaps for one in curves):
            caption.append("Where it is known only at the points, each has a dash.")
    labels = spec.axis_labels(column_label(spec.x, rows), measure_label(spec, rows))
    return Drawn(table_behind(rows, spec), " ".join(caption), labels)


def _with_references(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """Keep a point that lacks x as a reference line, if it is its series' only one in a panel."""
    lacking = rows["x"].isna()
    placed = ~lacking & (rows["absent"] == "")
    alone = rows.groupby(["panel", "hue"])["x"].transform("size") == 1
    reference = alone & rows["panel"].isin(rows.loc[placed, "panel"])
    unplaced = lacking & ~reference & (rows["absent"] == "")
    return rows.assign(absent=rows["absent"].mask(unplaced, f"no {escaped(short_name(column))}"))


def _draw_given_lines(ax: Axes, span: tuple[float, float], panels: Panels) -> None:
    spec = panels.spec
    x = (np.geomspace if spec.log_x else np.linspace)(*span, 200)
    for line, dashes in zip(spec.lines, _GIVEN_DASHES, strict=False):
        y = value_of(line.formula, dict.fromkeys(spec.variables, x))
        style: dict[str, Any] = {"color": FAINT, "linewidth": 0.9, "linestyle": dashes}
        shown = np.where(np.isfinite(y) & ((y > 0) | (not spec.log_y)), y, np.nan)
        if np.isnan(shown).all():
            panels.notes.append(f"Not drawn (no value on this scale): the line {line.label}.")
        elif shown.ndim:
            ax.plot(x, shown, zorder=1.9, **style)
        else:
            ax.axhline(float(shown), zorder=1.9, **style)
            ax.update_datalim([(span[0], float(shown))], updatex=False)
        if not np.isnan(shown).all():
            panels.keys[line.label] = marks.mark_key(**style)
    ax.autoscale_view()


def _guarantee_curve(
    results: Measurements, cells: pd.DataFrame, spec: FigureSpec, points: pd.DataFrame
) -> pd.DataFrame | None:
    """Return x and claim along a series' points and between them, if the run worked that out."""
    first = points[points["claim"].notna()].iloc[0].to_dict()
    own = cells[(cells["hue"] == first["hue"]) & (cells["panel"] == first["panel"])]
    claiming = set(own.loc[own["guarantee"].notna(), "cell"])
    curves = [c for c in results._curves if c.column == spec.x and claiming.intersection(c.cells)]
    if claiming - {cell for c in curves for cell in c.cells} or any(
        c.x != curves[0].x for c in curves
    ):
        return None
    bounds = [[spec.measure.claim_in(first | {"guarantee": y}) for y in c.y] for c in curves]
    claims = np.array([[bound[1] if bound else np.nan for bound in one] for one in bounds])
    weakest = spec.measure.sign * (spec.measure.sign * claims).min(axis=0)  # of a worst case
    curve = pd.DataFrame({"x": curves[0].x, "claim": weakest})
    return curve[curve["x"].between(points["x"].min(), points["x"].max())]


def _known_stretches(points: pd.DataFrame) -> pd.DataFrame:
    """Return x and claim, with a gap between points unless they agree or are next in a count."""
    x, claims = points["x"].astype(float), points["claim"]
    is_next = (x.diff() == 1) & bool((x % 1 == 0).all())
    is_apart = (claims.diff().abs() > 1e-12) & ~is_next
    gaps = pd.DataFrame({"x": (x - x.diff() / 2)[is_apart], "claim": np.nan})
    line = pd.concat([pd.DataFrame({"x": x, "claim": claims}), gaps])
    return line.sort_values("x", kind="stable").reset_index(drop=True)


def _share_a_guarantee(rows: pd.DataFrame) -> bool:
    """Return whether all series are of one algorithm, which claims the same for them all."""
    agreeing = rows.groupby("x")["claim"].nunique(dropna=False) == 1
    return bool(rows["algorithm"].nunique() == 1 and rows["x"].notna().all() and agreeing.all())


class _Curves:
    """The series of one panel."""

    def __init__(
        self,
        panels: Panels,
        ax: Axes,
        rows: pd.DataFrame,
        styles: dict[str, SeriesStyle],
        joined: bool,
        between: Callable[[pd.DataFrame], pd.DataFrame | None],
    ) -> None:
        self._panels, self._ax, self._between = panels, ax, between
        self.has_gaps = False
        self.tags: list[Tag] = []
        self.span = rows["x"].min(), rows["x"].max()
        points = []
        if shared := len(styles) > 1 and _share_a_guarantee(rows):
            self._draw_guarantees(
                rows.dropna(subset="x").drop_duplicates("x").sort_values("x"), INK, None
            )
        for hue, style in styles.items():
            own = rows[rows["hue"] == hue]
            for row in own[own["x"].isna() & (own["absent"] == "")].to_dict("records"):
                self._draw_reference(row, style)
            cells = own[own["x"].notna()].sort_values("x")
            drawn = cells[cells["absent"] == ""]
            marks.draw_intervals(ax, drawn["x"], drawn, style.colour)
            marks.ring_refuted(ax, drawn["x"], drawn, panels.keys)
            if not shared:
                self._draw_guarantees(cells, style.colour, style if len(styles) > 1 else None)
            if joined and len(drawn):  # the line breaks at a cell that has no point
                values = cells["value"].where(cells["absent"] == "")
                ax.plot(cells["x"], values, color=style.colour, zorder=2.2, **_JOINING)
            size = 4.0 if len(cells) <= 30 else 2.5
            points.append(marks.Series(drawn["x"], drawn["value"], style.points(size)))
        marks.draw_series(ax, points)
        spec = panels.spec
        if spec.y.startswith("queries") and spec.x in ("n", "instance.n") and spec.guarantees:
            self._draw_query_bound(rows["x"].dropna())

    def _draw_reference(self, row: dict[Any, Any], style: SeriesStyle) -> None:
        ax = self._ax
        ax.axhline(row["value"], color=style.colour, linewidth=0.8, zorder=2.1)
        interval = None if np.isnan(row["low"]) else (row["low"], row["high"])
        ax.update_datalim([(1, end) for end in interval or ()], updatex=False)
        self.tags.append(Tag(None, row["value"], style.points(), interval))
        if not np.isnan(row["claim"]):
            ax.axhline(row["claim"], color=style.colour, **marks.GUARANTEE)
            self.tags.append(Tag(None, row["claim"], marks.hollow(style)))
            self._panels.keys["guarantee"] = marks.guarantee_key()

    def _draw_guarantees(self, cells: pd.DataFrame, colour: str, owner: SeriesStyle | None) -> None:
        """Draw the line of guarantees. Among several, each ends in the marker of its `owner`."""
        claims = cells["claim"]
        if claims.isna().all():
            return
        curve = self._between(cells)
        line = _known_stretches(cells) if curve is None else curve
        self.has_gaps |= curve is None and len(line) > len(cells)
        known = line["claim"].notna()
        lone = list(known & line["claim"].shift().isna() & line["claim"].shift(-1).isna())
        dash: dict[str, Any] = {"marker": "_", "markersize": 10, "markevery": lone}
        self._ax.plot(line["x"], line["claim"], color=colour, **dash, **marks.GUARANTEE)
        claimed = cells[claims.notna()]
        self._panels.keys["guarantee"] = marks.guarantee_key(INK if owner else colour)
        if owner:
            last = claimed.iloc[-1]
            self.tags.append(Tag(last["x"], last["claim"], marks.hollow(owner)))
        elif len(self._panels.axes) <= 3 and self._panels.spec.x.startswith("algorithm."):
            self._mark_peak(line[known], set(claimed["x"]))

    def _mark_peak(self, cells: pd.DataFrame, points: set[float]) -> None:
        """Name the best guarantee, unless it lies at an end."""
        spec, ax = self._panels.spec, self._ax
        lower_is_better = spec.measure.better == "lower"
        scores = cells["claim"].to_numpy() * (-1 if lower_is_better else 1)
        best = int(scores.argmax())
        if scores[best] > max(scores[0], scores[-1]):
            x, claim = cells["x"].iloc[best], cells["claim"].iloc[best]
            ax.axvline(x, color=FAINT, linewidth=0.5, linestyle=(0, (1, 2)), zorder=1.5)
            where = (
                f"{claim:.5g} at {{}} = {x:.4g}"
                if x in points
                else f"{claim:.3g} near {{}} = {x:.2g}"
            )
            name = fitted(where.format(parameter_name(spec.x)), 3)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            along = (x - cells["x"].min()) / (cells["x"].max() - cells["x"].min())
            side = "center" if spec.log_x else ("left", "center", "right")[min(int(along * 3), 2)]
            font = {"size": "small", "ha": side, "bbox": box, "zorder": 1.8}
            height = 0.82 if lower_is_better else 0.04
            ax.text(x, height, f"best guarantee:\n{name}", font, transform=ax.get_xaxis_transform())

    def _draw_query_bound(self, sizes: "pd.Series[float]") -> None:
        """Draw n(n + 1), the cost of one greedy scan for each arrival and one more."""
        if sizes.nunique() > 1:
            space = np.geomspace if self._panels.spec.log_x else np.linspace
            n = space(sizes.min(), sizes.max(), 60)
            self._ax.plot(n, n * (n + 1), color=INK, **marks.GUARANTEE)
            self._panels.keys["$n(n + 1)$"] = marks.guarantee_key()
