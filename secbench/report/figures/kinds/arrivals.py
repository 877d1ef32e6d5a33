"""Acceptance of the optimum's elements over arrival time."""

import numpy as np
import pandas as pd

from secbench.analysis.results import Results
from secbench.engine.tally import TIME_BINS
from secbench.report.digits import absence
from secbench.report.figures import marks
from secbench.report.figures.selection import select
from secbench.report.figures.series import series_looks
from secbench.report.figures.sheet import Drawing, Sheet
from secbench.report.figures.specs import FigureSpec

_FEWEST_A_BIN = 400  # expected arrivals; with fewer, a curve is mostly noise


def arrivals(results: Results, spec: FigureSpec) -> Drawing:
    rows = select(results.summary, spec)
    rows["absent"] = [absence(row, "min_probability") for row in rows.to_dict("records")]
    sheet = Sheet(spec, small=rows["panel"].nunique() == 1 and rows["hue"].nunique() <= 6)
    sheet.note_absent(rows)
    rows = sheet.facet(rows[rows["absent"] == ""], share_x=True)
    styles = {
        hue: look.points(3.5) | {"linestyle": look.dashes, "linewidth": 0.9}
        for hue, look in series_looks(results.summary, rows, spec).items()
    }
    sheet.keys |= {hue: marks.key(**style) for hue, style in styles.items()}
    arrived = (rows["trials"] * rows["optimum_size"]).min()
    bins = next((count for count in (TIME_BINS, 25, 10) if arrived / count >= _FEWEST_A_BIN), 5)
    times = (np.arange(bins) + 0.5) / bins
    spacing = max(bins // 7, 1)
    tables = []
    for ax, (_, panel) in zip(sheet.axes, rows.groupby("panel", sort=False), strict=True):
        curves = []
        for number, row in enumerate(panel.to_dict("records")):
            accepted = results._arrival_times.loc[row["cell"]].to_numpy()
            accepted = accepted.reshape(bins, -1).sum(axis=1)
            # Arrival times are uniform, so each bin expects the same number of arrivals.
            rate = accepted * bins / (row["trials"] * row["optimum_size"])
            style = styles[row["hue"]] | {"markevery": (2 * number % spacing, spacing)}
            curves.append(marks.Series(times, rate, style))
            facts = {k: row[k] for k in ("cell", "algorithm_variant", "instance_variant", "panel")}
            values = {"time": times, "accepted": accepted, "probability": rate}
            tables.append(pd.DataFrame(facts | values))
        marks.draw_series(ax, curves)
        ax.set_xlim(0, 1)
        ax.set_xticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
        ax.grid()
    marks.label_numbers(sheet.axes[0].yaxis, log=False)
    caption = (
        "The probability that an element of the optimum is accepted if it arrives at a given time:"
        f" acceptances over expected arrivals, in {bins} bins, so noise can lift it above 1. The"
        " area under a curve is the mean probability over the optimum."
    )
    return sheet.finish(pd.concat(tables), caption, ("Arrival time", "Acceptance in the optimum"))
