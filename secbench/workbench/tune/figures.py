"""A tuning's figure: the worst case over one or two numbers, or how far each of more has moved."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from secbench.analysis.measure import Measure
from secbench.report.digits import decimals
from secbench.report.figures.style import INK, ONE_COLUMN, PaperFigure, paper_style, plain_text
from secbench.workbench.tune.landscape import Spot
from secbench.workbench.tune.ranges import Choice, Range, Space

_BLUE = "#0072b2"
_ROUGH = 0.5  # of the value


def tuning_figure(space: Space, choice: Choice, spots: list[Spot], measure: Measure) -> Figure:
    ranges = space.ranges
    height = 2.8 if spots else 1.2 + 0.22 * len(ranges)
    label = plain_text(f"{measure.words.label}, worst found")
    with paper_style():
        figure = PaperFigure(figsize=(1.25 * ONE_COLUMN, height), layout="constrained")
        axes = figure.subplots()
        if not spots:
            _moves(axes, ranges, space.start, choice)
            figure.legend(loc="outside lower center", ncols=2)
            figure.caption = "Where in its range each tuned number started, and where it ended."
            return figure
        doubt, size = np.median([(spot.doubt, abs(spot.value)) for spot in spots], axis=0)
        if is_rough := doubt > _ROUGH * size:
            axes.set_title("Few trials: the worst case may be far worse", size="small")
        if len(ranges) == 1:
            _curve(axes, ranges, choice, spots, label, measure, doubt * is_rough)
        else:
            _heat_map(axes, ranges, choice, spots, label)
        title = f"{'Start kept' if choice == space.start else 'Chosen'}: {space.text(choice)}"
        figure.suptitle(plain_text(textwrap.shorten(title, 60)))
    figure.caption = (
        "At each point, all instances were raced, and the worst was measured on fresh trials, to"
        f" within about {2 * max(spot.error for spot in spots):.2g} (95%). A race can miss an"
        " instance that is a little worse."
    )
    return figure


def _curve(
    axes: Axes,
    ranges: list[Range],
    choice: Choice,
    spots: list[Spot],
    label: str,
    measure: Measure,
    doubt: float,
) -> None:
    x, values, errors = np.array([(*spot.choice, spot.value, spot.error) for spot in spots]).T
    axes.plot(x, values, marker="o", color=_BLUE)
    worse, better = np.maximum(2 * errors, doubt) * measure.sign, 2 * errors * measure.sign
    ends = (np.clip(end, *measure.bounds) for end in (values - worse, values + better))
    axes.fill_between(x, *ends, color=_BLUE, alpha=0.15, lw=0)
    axes.axvline(choice[0], color=INK, linewidth=0.7, linestyle="--")
    axes.set(xlabel=plain_text(ranges[0].name), ylabel=label)
    axes.grid(True)


def _heat_map(
    axes: Axes, ranges: list[Range], choice: Choice, spots: list[Spot], label: str
) -> None:
    xs, ys = (sorted({spot.choice[side] for spot in spots}) for side in (0, 1))
    values = np.array([spot.value for spot in spots]).reshape(len(xs), len(ys)).T
    mesh = axes.pcolormesh(xs, ys, values, shading="nearest", cmap="Blues")
    axes.figure.colorbar(mesh, ax=axes, label=label)
    places = max(decimals(3 * max(spot.error for spot in spots)), 0)
    for spot in spots:
        colour = "white" if spot.value > values.min() + 0.6 * np.ptp(values) else INK
        x, y = spot.choice
        axes.text(x, y, f"{spot.value:.{min(places, 3)}f}", ha="center", va="center", color=colour)
    axes.plot(*choice, marker="o", markersize=17, fillstyle="none", color="#d55e00", clip_on=False)
    axes.set(xticks=xs, yticks=ys, xlabel=plain_text(ranges[0].name))
    axes.set_ylabel(plain_text(ranges[1].name))


def _moves(axes: Axes, ranges: list[Range], start: Choice, choice: Choice) -> None:
    rows = np.arange(len(ranges))
    before, after = (
        np.clip([each.share_of(x) for each, x in zip(ranges, values, strict=True)], 0, 1)
        for values in (start, choice)
    )
    axes.hlines(rows, before, after, color="#c8c8c8", zorder=1)
    # The ring is wide enough to show around a start that is kept.
    axes.plot(before, rows, "o", ms=8, color=INK, fillstyle="none", label="Start", clip_on=False)
    axes.plot(after, rows, "o", color=_BLUE, label="Chosen", clip_on=False)
    names = [
        plain_text(f"{each.name} = {value:g}  ({each.low:g} to {each.high:g})")
        for each, value in zip(ranges, choice, strict=True)
    ]
    axes.set_yticks(rows, names)
    axes.set_xticks([0, 0.5, 1], ["low end", "middle", "high end"])
    axes.set(xlim=(0, 1), ylim=(len(ranges) - 0.5, -0.5), xlabel="Place in the range")
    axes.grid(True, axis="x")
