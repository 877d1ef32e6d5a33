"""Acceptance of the optimum's elements over arrival time."""

import numpy as np
import pandas as pd

from secbench.analysis.results import Measurements, objective_of
from secbench.engine.tally import TIME_BINS
from secbench.report.columns import is_standard
from secbench.report.digits import absence
from secbench.report.figures import marks
from secbench.report.figures.panels import MOST_SERIES, Drawn, Panels
from secbench.report.figures.points import CELL_NAMES, worst_cells
from secbench.report.figures.series import series_styles

_FEWEST_A_BIN = 400  # expected arrivals; with fewer, a curve is mostly noise
_PROBABILITY = (
    "The probability that an element of the optimum is accepted if it arrives at a given time:"
    " acceptances over expected arrivals, in {} bins, so noise can lift it above 1."
)
# Where the order need not be random, the optimum may arrive early or late.
_DENSITY = "Acceptances of the optimum’s elements, per element and unit of time, in {} bins."


def arrivals(results: Measurements, cells: pd.DataFrame, panels: Panels) -> Drawn:
    spec = panels.spec
    rows = worst_cells(results, cells, objective_of(results)) if spec.worst else cells
    rows = rows.assign(
        absent=[absence(row, "weight_fraction") for row in rows.to_dict("records")],
        arrivals=rows["trials"] * _optimum_sizes(results, rows),
    )
    panels.choose_width(rows["panel"].nunique() == 1 and rows["hue"].nunique() <= 6)
    panels.note_absent(rows)
    rows = panels.first(rows[rows["absent"] == ""], "hue", MOST_SERIES, "series")
    rows = panels.facet(rows, share_x=True)
    styles = {
        hue: style.points(3.5) | {"linestyle": style.dashes, "linewidth": 0.9}
        for hue, style in series_styles(results.summary, rows, spec).items()
    }
    panels.keys |= {hue: marks.key(**style) for hue, style in styles.items()}
    fewest = rows["arrivals"].min()
    bins = next((count for count in (TIME_BINS, 25, 10) if fewest / count >= _FEWEST_A_BIN), 5)
    times = (np.arange(bins) + 0.5) / bins
    spacing = max(bins // 7, 1)
    tables = []
    for ax, (_, panel) in zip(panels.axes, rows.groupby("panel", sort=False), strict=True):
        curves = []
        for number, row in enumerate(panel.to_dict("records")):
            accepted = results._arrival_times.loc[row["cell"]].to_numpy()
            accepted = accepted.reshape(bins, -1).sum(axis=1)
            rate = accepted * bins / row["arrivals"]
            style = styles[row["hue"]] | {"markevery": (2 * number % spacing, spacing)}
            curves.append(marks.Series(times, rate, style))
            facts = {key: row[key] for key in (*CELL_NAMES, "panel")}
            values = {"time": times, "accepted": accepted, "probability": rate}
            tables.append(pd.DataFrame(facts | values))
        marks.draw_series(ax, curves)
        ax.set_xlim(0, 1)
        ax.set_xticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
        ax.grid(True)
        marks.label_numbers(ax.yaxis)
    standard = is_standard(rows)
    caption = (_PROBABILITY if standard else _DENSITY).format(bins)
    caption += " The area under a curve is the mean acceptance probability over the optimum."
    caption += " Each algorithm is shown on its worst instance." * spec.worst
    label = "Acceptance probability in OPT" if standard else "Acceptance density in OPT"
    return Drawn(pd.concat(tables), caption, spec.axis_labels("Arrival time", label))


def _optimum_sizes(results: Measurements, rows: pd.DataFrame) -> "pd.Series[float]":
    """Return the mean size of a trial's optimum, which is not the instance's where weights vary."""
    if not rows["weights_vary"].any():
        return rows["optimum_size"]
    sizes = results.elements.groupby("cell")["optimal_probability"].sum()
    return rows["cell"].map(sizes)
