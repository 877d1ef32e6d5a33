"""Generators of matchings and knapsacks: random ones, and hard ones for the shipped rules."""

from typing import Annotated

import numpy as np
from annotated_types import Interval

import secbench
from secbench_instances.graphs import random_graph
from secbench_matroids.constraints.bipartite import BipartiteMatching
from secbench_matroids.constraints.knapsack import MOST_ITEMS, Knapsack
from secbench_matroids.constraints.matching import MOST_EDGES, Matching

_DOMINANT = 1_000_000  # times all other weights together
_SIZE_STEPS = 10_000

Side = Annotated[int, Interval(ge=0, le=4000)]
Items = Annotated[int, Interval(ge=1, le=MOST_ITEMS)]


@secbench.generator("random-bipartite-matching")
def random_bipartite_matching(
    rng: np.random.Generator,
    arriving: Side,
    waiting: Side,
    density: Annotated[float, Interval(ge=0, le=1)] = 0.1,
) -> secbench.Instance:
    """A uniformly random bipartite graph in which this share of the possible edges is present."""
    count = round(density * arriving * waiting)
    if count > secbench.MAX_ELEMENTS:
        raise secbench.InputError(
            f"{count:,} edges are over the limit of {secbench.MAX_ELEMENTS:,}. Lower density."
        )
    pairs = np.sort(rng.choice(arriving * waiting, size=count, replace=False)).tolist()
    edges = [(f"a{pair // waiting}", f"w{pair % waiting}") for pair in pairs]
    return secbench.Instance(BipartiteMatching(edges))


@secbench.generator("random-matching")
def random_matching(
    rng: np.random.Generator,
    vertices: Annotated[int, Interval(ge=0, le=2 * MOST_EDGES)],
    edges: Annotated[int, Interval(ge=0, le=MOST_EDGES)],
) -> secbench.Instance:
    """The matchings of a uniformly random simple graph with this many vertices and edges."""
    graph = random_graph(rng, vertices, edges).matroid
    return secbench.Instance(Matching([graph.structure(e) for e in range(edges)]))


@secbench.generator("random-knapsack")
def random_knapsack(
    rng: np.random.Generator, n: Items, largest: Annotated[float, Interval(gt=0, le=1)] = 1.0
) -> secbench.Instance:
    """A knapsack of capacity 1, with sizes that are uniform up to `largest`, in 10,000 steps."""
    steps = rng.integers(1, _SIZE_STEPS + 1, n).tolist()
    return secbench.Instance(Knapsack([f"{step * largest / _SIZE_STEPS:.10g}" for step in steps]))


@secbench.generator("double-star")
def double_star(
    rng: np.random.Generator, leaves: Annotated[int, Interval(ge=0, le=MOST_EDGES // 2 - 1)] = 3
) -> secbench.Instance:
    """One very heavy edge with `leaves` light edges at each end: tight for `prefix-optimum`."""
    light = [(end, f"{end}{leaf}") for end in "uv" for leaf in range(1, leaves + 1)]
    return secbench.Instance(Matching([("u", "v"), *light]), _one_dominant(1 + len(light)))


@secbench.generator("one-prize")
def one_prize(
    rng: np.random.Generator, arriving: Annotated[int, Interval(ge=1, le=4000)]
) -> secbench.Instance:
    """All bid for one waiting vertex, and one bid dwarfs the rest: tight for `prefix-optimum`."""
    edges = [(f"a{bidder}", "prize") for bidder in range(arriving)]
    return secbench.Instance(BipartiteMatching(edges), _one_dominant(arriving))


@secbench.generator("close-bids")
def close_bids(rng: np.random.Generator) -> secbench.Instance:
    """Four close bids, whose best bidder is needed elsewhere: hard for `greedy-prices`."""
    edges = [*((f"a{bidder}", "w0") for bidder in range(4)), ("a0", "w1")]
    return secbench.Instance(BipartiteMatching(edges), [1003, 1002, 1001, 1000, 1000])


@secbench.generator("full-items")
def full_items(rng: np.random.Generator, n: Items) -> secbench.Instance:
    """Each item fills the knapsack, and one dwarfs the rest: tight for `big-or-small`."""
    return secbench.Instance(Knapsack([1] * n), _one_dominant(n))


def _one_dominant(n: int) -> list[int]:
    light = list(range(n - 1, 0, -1))
    return [_DOMINANT * max(sum(light), 1), *light]
