"""A search's figures: the trend over sizes, and a small graph that refutes a claim."""

import textwrap
from collections import Counter
from math import cos, pi, sin
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from scipy.spatial.distance import cdist

from secbench.analysis.measure import Measure
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.report.figures.style import (
    FAINT,
    INK,
    ONE_COLUMN,
    TWO_COLUMNS,
    PaperFigure,
    paper_style,
    plain_text,
)
from secbench.workbench.findings.victim import Victim
from secbench.workbench.playing.scores import is_of_elements

_MARKS = (("#d55e00", "o"), ("#0072b2", "s"), ("#009e73", "^"))  # of the worst families
_ROOM = 0.08  # that a number wants around it, where a component is 2 wide
_EDGES: dict[str, dict[str, Any]] = {
    "the victim": {"color": "#d55e00", "linewidth": 2.4},
    "in the optimum": {"color": "#0072b2", "linewidth": 1.3},
    "not in it": {"color": "#999999", "linewidth": 0.8, "linestyle": "--"},
}


def growth_figure(
    growth: pd.DataFrame, measure: Measure, claim: Guarantee | None, title: str
) -> Figure:
    """Draw the worst families with their intervals, and the others as faint lines."""
    families = [rows for _, rows in growth.groupby("family", sort=False)]
    with paper_style():
        figure = PaperFigure(figsize=(TWO_COLUMNS, 2.9), layout="constrained")
        axes = figure.subplots()
        for rows, (colour, marker) in zip(families, _MARKS, strict=False):
            name, part = rows["family"].iloc[0], rows["elements"].iloc[-1]
            label = textwrap.fill(name + ("" if part == "all" else f": {part}"), 34)
            style: dict[str, Any] = {"color": colour, "zorder": 4 if rows is families[0] else 3}
            axes.plot(rows["n"], rows["value"], marker=marker, label=plain_text(label), **style)
            axes.fill_between(rows["n"], rows["low"], rows["high"], alpha=0.15, lw=0, **style)
        if claim and claim.kind == measure.claim_kind:
            label = f"claim on the worst instance, {claim.value:.4g}"
            axes.axhline(claim.value, color=INK, linewidth=0.7, linestyle="--", label=label)
        limits = axes.get_ylim()  # those of the worst families; the others may run out of sight
        for number, rows in enumerate(others := families[len(_MARKS) :]):
            label = f"{len(others)} other families" if not number else "_"
            axes.plot(rows["n"], rows["value"], color="#c8c8c8", lw=0.5, label=label, zorder=1)
        axes.set(xscale="log", xlabel="Elements, n", ylim=limits)
        is_mean = is_of_elements(measure.name)
        axes.set_ylabel("Acceptance probability" if is_mean else plain_text(measure.words.label))
        axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,.0f}"))
        axes.xaxis.set(minor_formatter=NullFormatter())
        axes.set_title(title)
        axes.grid(True)
        meaning = "Mean over the optimum, or those named" if is_mean else None
        figure.legend(loc="outside right upper", title=meaning, alignment="left")
    figure.caption = (
        "The measure on each family that the search grew, with approximate 95% intervals for the"
        " worst. A probability is the mean over the optimum’s elements, or over those named, so"
        " the least may be lower."
    )
    return figure


def graph_figure(instance: Instance, label: str, victim: Victim | None) -> Figure:
    """Draw a graph, with each edge's place in the order of weight."""
    ends = [tuple(instance.matroid.structure(e)) for e in range(instance.n)]
    graph: nx.Graph[Any] = nx.Graph(ends)
    at = _layout(graph)
    copies, drawn = Counter(map(frozenset, ends)), Counter[frozenset[Any]]()
    order, curves = instance.order.tolist(), []
    for pair in (frozenset(ends[e]) for e in order):
        curves.append(_curve(at[min(pair)], at[max(pair)], drawn[pair], copies[pair]))
        drawn[pair] += 1
    optimum, kinds = set(instance.optimum.tolist()), set()
    with paper_style():
        figure = PaperFigure(figsize=(ONE_COLUMN * 1.3, ONE_COLUMN * 1.3), layout="constrained")
        axes = figure.subplots()
        for place, (e, curve, (x, y)) in enumerate(zip(order, curves, _spots(curves), strict=True)):
            kind = "in the optimum" if e in optimum else "not in it"
            kinds.add(kind := "the victim" if victim and victim.element == e else kind)
            axes.plot(*curve.T, zorder=1, **_EDGES[kind])
            box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0}
            axes.text(x, y, str(place + 1), ha="center", va="center", size=6.5, bbox=box, color=INK)
        xs, ys = np.array(list(at.values())).T
        axes.scatter(xs, ys, s=16, color=INK, zorder=3)
        axes.set(aspect="equal", title=plain_text(textwrap.shorten(label, 70, placeholder="…")))
        axes.set_axis_off()
        handles = [Line2D([], [], label=kind, **_EDGES[kind]) for kind in _EDGES if kind in kinds]
        title = "Edges are numbered by weight, 1 being the heaviest"
        legend = figure.legend(handles=handles, title=title, loc="outside lower center", ncols=3)
        legend.get_title().set_color(FAINT)
    figure.caption = "The smallest graph found that refutes the claim."
    return figure


def _layout(graph: "nx.Graph[Any]") -> dict[Any, Any]:
    """Place the components side by side. Vertices that all hang on one pair stand between it."""
    at: dict[Any, Any] = {}
    for number, nodes in enumerate(nx.connected_components(graph)):
        part = graph.subgraph(nodes)
        hubs = sorted(nodes, key=part.degree, reverse=True)[:2]
        rest = [v for v in sorted(nodes) if v not in hubs]
        if len(rest) > 1 and all(set(part[v]) <= set(hubs) for v in rest):
            places: dict[Any, Any] = dict(zip(hubs, ((-1.0, 0.0), (1.0, 0.0)), strict=True))
            above = (len(rest) + 1) // 2  # the others hang below the edge between the pair
            places |= {v: (0.0, (above - i - (i >= above)) / above) for i, v in enumerate(rest)}
        else:
            places = nx.kamada_kawai_layout(part)
        corner = 2.6 * (number % 3), 2.6 * (number // 3)
        at |= {v: np.add(xy, corner) for v, xy in places.items()}
    return at


def _spots(curves: list[Any]) -> list[Any]:
    """Return a point on each edge for its number, as far from other edges and numbers as can be."""
    spots: list[Any] = []
    for curve in curves:
        inner = curve[len(curve) // 8 : -(len(curve) // 8)]
        others = np.vstack([curve[[0, -1]], *(each for each in curves if each is not curve)])
        room = np.minimum(cdist(inner, others).min(axis=1), _ROOM)
        if spots:
            room = np.minimum(room, cdist(inner, np.array(spots)).min(axis=1) / 3)
        # Among equally free points, the one nearest the middle wins.
        spots.append(inner[np.argmax(room - 1e-3 * np.linspace(-1, 1, len(inner)) ** 2)])
    return spots


def _curve(start: Any, end: Any, copy: int, copies: int) -> Any:
    """Return the points of an edge. Parallel ones bend apart, and a loop is a circle."""
    t = np.linspace(0, 1, 121)[:, None]
    if (start == end).all():
        centre = 0.12 * np.array([cos(2 * pi * copy / copies), sin(2 * pi * copy / copies)])
        turn = 2 * pi * t + np.arctan2(centre[1], centre[0]) + pi
        return start + centre + 0.12 * np.hstack([np.cos(turn), np.sin(turn)])
    across = (end - start)[::-1] * (1, -1)
    bend = (copy - (copies - 1) / 2) * min(0.45, 3 / copies)
    return start + t * (end - start) + t * (1 - t) * bend * across
