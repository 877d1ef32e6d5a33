"""Generators of graphic instances."""

from itertools import combinations
from math import isqrt
from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

import secbench
from secbench_matroids.graphic import GraphicMatroid

MOST = secbench.MAX_ELEMENTS


@secbench.generator("complete-graph")
def complete_graph(
    rng: np.random.Generator, vertices: Annotated[int, Interval(ge=0, le=isqrt(2 * MOST))]
) -> secbench.Instance:
    """An edge between every two vertices."""
    return secbench.Instance(GraphicMatroid(list(combinations(range(vertices), 2))))


@secbench.generator("random-graph")
def random_graph(
    rng: np.random.Generator,
    vertices: Annotated[int, Interval(ge=0, le=2 * MOST)],
    edges: Annotated[int, Interval(ge=0, le=MOST)],
) -> secbench.Instance:
    """A uniformly random simple graph with this many vertices and edges."""
    pairs = vertices * (vertices - 1) // 2
    if edges > pairs:
        raise secbench.InputError(
            f"{vertices} vertices have room for {pairs} edges, not {edges}."
            " Raise vertices or lower edges."
        )
    # The pair u < v has the number v(v − 1)/2 + u.
    numbers = rng.choice(pairs, size=edges, replace=False)
    v = ((1 + np.sqrt(1 + 8 * numbers)) // 2).astype(np.int64)
    u = numbers - v * (v - 1) // 2
    return secbench.Instance(GraphicMatroid(list(zip(u.tolist(), v.tolist(), strict=True))))


@secbench.generator("hat")
def hat(
    rng: np.random.Generator, claws: Annotated[int, Interval(ge=0, le=(MOST - 1) // 2)]
) -> secbench.Instance:
    """One very heavy edge u–v, and `claws` light paths u–w–v. It defeats greedy rules."""
    light = [(end, f"w{claw}") for claw in range(1, claws + 1) for end in "uv"]
    weights = list(range(len(light), 0, -1))
    heavy = 1000 * max(sum(weights), 1)
    return secbench.Instance(GraphicMatroid([("u", "v"), *light]), [heavy, *weights])


@secbench.generator("repeated-star")
def repeated_star(
    rng: np.random.Generator,
    leaves: Annotated[int, Interval(ge=0, le=isqrt(MOST))],
    copies: Annotated[int, Interval(ge=1, le=isqrt(MOST))],
) -> secbench.Instance:
    """A centre that is joined to each leaf by `copies` parallel edges."""
    return secbench.Instance(GraphicMatroid([(0, 1 + e // copies) for e in range(leaves * copies)]))


@secbench.generator("named-graph")
def named_graph(
    rng: np.random.Generator, graph: Literal["les-miserables", "karate-club"]
) -> secbench.Instance:
    """A real weighted network that ships with networkx."""
    import networkx  # slow to load, and needed nowhere else in this file

    if graph == "les-miserables":
        network, credit = networkx.les_miserables_graph(), "Knuth (1993)"
    else:
        network, credit = networkx.karate_club_graph(), "Zachary (1977)"
    rows = list(network.edges(data="weight"))
    return secbench.Instance(
        GraphicMatroid([(u, v) for u, v, _ in rows]),
        [weight for _, _, weight in rows],
        note=f"Network and weights from {credit}, through networkx.",
    )
