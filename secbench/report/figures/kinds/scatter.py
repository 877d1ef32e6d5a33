"""One measure against another, with intervals both ways."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from secbench.analysis.results import Measurements, measure_of
from secbench.report.columns import plain_title, remarks_on
from secbench.report.figures import marks
from secbench.report.figures.captions import on_intervals
from secbench.report.figures.columns import is_numeric
from secbench.report.figures.panels import MOST_SERIES, Drawn, Panels
from secbench.report.figures.points import points_of, table_behind
from secbench.report.figures.series import series_styles
from secbench.report.figures.style import FAINT
from secbench.report.figures.terms import measure_label, measure_phrase, parameter_name
from secbench.report.figures.wrapping import fitted
from secbench.report.mathematics import escaped

_ENDS = ["value", "low", "high"]
_BESIDE: dict[str, Any] = {"size": "small", "color": FAINT, "textcoords": "offset points"}


def scatter(results: Measurements, cells: pd.DataFrame, panels: Panels) -> Drawn:
    spec = replace(panels.spec, guarantees=False)
    other = replace(spec, y=spec.x, measure=measure_of(results, spec.x), log_y=spec.log_x)
    rows, across = (points_of(results, cells, one) for one in (spec, other))
    rows["absent"] = rows["absent"].where(rows["absent"] != "", across["absent"])
    panels.note_absent(rows)
    rows = rows[rows["absent"] == ""]
    panels.choose_width(rows["panel"].nunique() == 1 and rows["hue"].nunique() <= 6)
    rows = panels.facet(panels.first(rows, "hue", MOST_SERIES, "series"), share_x=True)
    is_joined = bool(spec.along) and is_numeric(rows[spec.along])
    line = {"linestyle": "-", "linewidth": 0.7} if is_joined else {}
    styles = series_styles(results.summary, rows, spec)
    panels.keys |= {hue: marks.key(**style.points() | line) for hue, style in styles.items()}
    spans = [np.ptp(side.loc[rows.index, "value"]) for side in (across, rows)]
    for ax, (_, panel) in zip(panels.axes, rows.groupby("panel", sort=False), strict=True):
        points = []
        for hue, own in panel.groupby("hue", sort=False):
            own = own.sort_values(spec.along) if is_joined else own
            style, xs = styles[str(hue)], across.loc[own.index]
            marks.draw_intervals(ax, xs["value"], own, style.colour)
            marks.draw_intervals(ax, own["value"], xs, style.colour, sideways=True)
            points.append(marks.Series(xs["value"], own["value"], style.points() | line))
            if spec.along:
                places = pd.DataFrame({"x": xs["value"], "y": own["value"], "text": own["row"]})
                _name_points(ax, places[own[spec.along].notna()], is_joined, spans)
        marks.draw_series(ax, points)
    for ax in panels.axes:  # only now, since seaborn would send the values through the scale
        ax.set(**{f"{axis}scale": "log" for axis in "xy" if getattr(spec, f"log_{axis}")})
        ax.margins(0.12 if spec.along else 0.08, 0.08)
        ax.grid(True)
        marks.label_numbers(ax.xaxis)
        marks.label_numbers(ax.yaxis)

    caption = [f"The {measure_phrase(spec, rows)}, against the {measure_phrase(other, rows)}."]
    caption += on_intervals(pd.concat([rows[_ENDS], across.loc[rows.index, _ENDS]]).dropna())
    if is_joined:
        caption.append(
            f"A line follows {parameter_name(spec.along)}, whose value stands at its ends."
        )
    lower = [one.measure for one in (spec, other) if one.measure.better == "lower"]
    caption += [f"For {escaped(plain_title(measure))}, lower is better." for measure in lower]
    caption += ["The two worst cases may be on different instances."] * spec.worst
    panels.notes += map(escaped, remarks_on(other.measure, cells))
    data = table_behind(rows, spec).drop(columns=["x", "claim", "verdict"])
    columns = [column for column in other.measure.columns if column not in data]
    data[columns] = across.loc[rows.index, _ENDS[: len(columns)]]
    if spec.along:
        data[spec.along] = rows[spec.along]
    labels = spec.axis_labels(measure_label(other, rows), measure_label(spec, rows))
    return Drawn(data, " ".join(caption), labels, 2.1)


def _name_points(ax: Axes, places: pd.DataFrame, is_joined: bool, spans: list[float]) -> None:
    """Name each point or, of a line, its ends, on the side away from the line."""
    points = list(places.itertuples(index=False, name=None))
    named: list[tuple[Any, ...]] = [(*point, 1) for point in points]
    if is_joined and len(points) > 1:
        (x, y, first), (last_x, last_y, last) = points[0], points[-1]
        named = [(*points[0], x - points[1][0]), (*points[-1], last_x - points[-2][0])]
        if abs(x - last_x) <= spans[0] / 15 and abs(y - last_y) <= spans[1] / 25:
            named = [(x, y, f"{first} to {last}", 1)]
    for x, y, text, away in named:
        shift, side = (4, "left") if away >= 0 else (-4, "right")
        ax.annotate(fitted(text, 1.2, 1), (x, y), (shift, 2), ha=side, **_BESIDE)
