"""Acceptance of the optimum's elements over arrival time."""

from typing import Any

import numpy as np
import pandas as pd

from secbench.analysis.intervals import count_bounds
from secbench.analysis.measures import TAIL
from secbench.analysis.results import Measurements, objective_of
from secbench.engine.tally import TIME_BINS
from secbench.report.digits import absence
from secbench.report.figures import marks
from secbench.report.figures.panels import MOST_SERIES, Drawn, Panels
from secbench.report.figures.points import CELL_NAMES, worst_cells
from secbench.report.figures.series import series_styles

_FEWEST_A_BIN = 400  # expected arrivals; with fewer, a curve is mostly noise
_PROBABILITY = (
    "The share of the optimum’s elements that are accepted, among those that arrive in each of {}"
    " bins of time."
)
# Where the order is not random, the optimum may never arrive at some times.
_DENSITY = "Acceptances of the optimum’s elements, per element and unit of time, in {} bins."
_BANDS = " Bands are 95% confidence intervals, which hold even if a trial accepts all or nothing."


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
    is_random = bool((rows["setting.order"] == "random").all())
    tables, used = [], set()
    for ax, (_, panel) in zip(panels.axes, rows.groupby("panel", sort=False), strict=True):
        fewest = panel["arrivals"].min()
        bins = next((count for count in (TIME_BINS, 25, 10) if fewest / count >= _FEWEST_A_BIN), 5)
        times = (np.arange(bins) + 0.5) / bins
        spacing = max(bins // 7, 1)
        used.add(bins)
        curves = []
        for number, row in enumerate(panel.to_dict("records")):
            values = _curve(results, row, bins, is_random)
            band: dict[str, Any] = {
                "color": styles[row["hue"]]["color"],
                "alpha": 0.18,
                "linewidth": 0,
            }
            ax.fill_between(times, values["probability_low"], values["probability_high"], **band)
            style = styles[row["hue"]] | {"markevery": (2 * number % spacing, spacing)}
            seen = values["arrived"] > 0
            curves.append(marks.Series(times[seen], values["probability"][seen], style))
            facts = {key: row[key] for key in (*CELL_NAMES, "panel")}
            tables.append(pd.DataFrame(facts | {"time": times} | values))
        marks.draw_series(ax, curves)
        ax.set_xlim(0, 1)
        ax.set_xticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
        ax.grid(True)
        marks.label_numbers(ax.yaxis)
    caption = (_PROBABILITY if is_random else _DENSITY).format(
        " or ".join(map(str, sorted(used)))
    ) + _BANDS
    caption += " The area under a curve is the mean acceptance probability over the optimum."
    caption += " Each algorithm is shown on its worst instance." * spec.worst
    label = "Acceptance probability in OPT" if is_random else "Acceptance density in OPT"
    return Drawn(pd.concat(tables), caption, spec.axis_labels("Arrival time", label))


def _curve(
    results: Measurements, row: dict[Any, Any], bins: int, is_random: bool
) -> dict[str, Any]:
    """Return each bin's counts, and their ratio with its interval."""
    counts = results._arrival_times.loc[row["cell"]].dropna().to_numpy(dtype=np.int64)
    accepted, *counted = counts.reshape(-1, bins, TIME_BINS // bins).sum(axis=2)
    # An earlier secbench did not count the arrivals, so their expected number stands in.
    arrived = counted[0] if counted else np.maximum(row["arrivals"] / bins, accepted)
    if not is_random:
        arrived = np.full(bins, row["arrivals"])
    shares = accepted / np.where(arrived > 0, arrived, np.nan)
    # Elements of one trial may share their fate. If all do, the arrivals are worth this many
    # independent ones (Kish's effective sample size).
    sizes = arrived * row["trials"] / (arrived + row["trials"])
    pairs = zip(np.nan_to_num(shares), sizes, strict=True)
    low, high = np.transpose([count_bounds(share * size, size, TAIL) for share, size in pairs])
    columns = {"probability": shares, "probability_low": low, "probability_high": high}
    scaled = {name: values * (1 if is_random else bins) for name, values in columns.items()}
    return {"accepted": accepted, "arrived": arrived} | scaled


def _optimum_sizes(results: Measurements, rows: pd.DataFrame) -> "pd.Series[float]":
    """Return the mean size of a trial's optimum, which is not the instance's where weights vary."""
    if not rows["weights_vary"].any():
        return rows["optimum_size"]
    sizes = results.elements.groupby("cell")["optimal_probability"].sum()
    return rows["cell"].map(sizes)
