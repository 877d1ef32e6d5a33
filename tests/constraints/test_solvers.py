"""The shipped constraints' optima, against listing all sets and against other solvers."""

from fractions import Fraction
from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import secbench
from secbench_matroids.constraints import bipartite, knapsack, matching
from secbench_matroids.constraints.bipartite import BipartiteMatching
from secbench_matroids.constraints.knapsack import Knapsack
from secbench_matroids.constraints.matching import Matching

WEIGHTS = {
    "real": lambda rng: rng.random(),
    "tied": lambda rng: rng.randint(0, 2),
    "far apart": lambda rng: rng.randint(1, 3) * 10.0 ** rng.choice([-20, 0, 20]),
    "geometric": lambda rng: 2.0 ** -rng.randint(0, 90),
}


def drawn(family, n, rng):
    """Return a constraint, and a test of feasibility that owes nothing to it."""
    if family == "knapsack":
        sizes = [rng.randint(0, 13) for _ in range(n)]
        return Knapsack(sizes, 12), lambda s: sum(sizes[e] for e in s) <= 12
    edges = [(rng.randrange(5), rng.randrange(5)) for _ in range(n)]
    if family == "matching":
        return Matching(edges), lambda s: len({v for e in s for v in edges[e]}) == 2 * len(s)
    return BipartiteMatching(edges), lambda s: all(
        len({edges[e][side] for e in s}) == len(s) for side in (0, 1)
    )


def feasible_sets(n, fits):
    sets = [()]
    for e in range(n):
        sets += [(*s, e) for s in sets if fits((*s, e))]
    return sets


@pytest.mark.parametrize("law", WEIGHTS)
@pytest.mark.parametrize("family", ["knapsack", "matching", "bipartite"])
def test_the_optimum_is_exact_with_and_without_the_solver(family, law, monkeypatch):
    rng = Random(f"{family} {law}")
    for n in [*range(4), *[8] * 20, *[18] * 10]:
        constraint, fits = drawn(family, n, rng)
        weights = [WEIGHTS[law](rng) for _ in range(n)]
        sets = [s for s in feasible_sets(n, fits) if all(weights[e] for e in s)]
        value = {s: sum(Fraction(weights[e]) for e in s) for s in sets}
        best = max(sets, key=lambda s: (value[s], [e in s for e in range(n)]))
        found = tuple(sorted(secbench.Instance(constraint, weights).optimum.tolist()))
        assert value[found] == value[best]
        assert found == best or n > 12, "ties go to the lowest element"
        with monkeypatch.context() as patch:
            for module in (bipartite, knapsack, matching):
                patch.setattr(module, "SEARCHED_IN_FULL", 0)
            solved = tuple(sorted(secbench.Instance(constraint, weights).optimum.tolist()))
        assert value[solved] == value[best]


def test_a_large_bipartite_optimum_agrees_with_networkx():
    instance = secbench.make_instance(
        generator="random-bipartite-matching", arriving=40, waiting=30
    )
    graph = nx.Graph()
    for name, weight in zip(instance.names, instance.weights, strict=True):
        graph.add_edge(*name.split("–"), weight=weight)
    best = sum(graph.edges[pair]["weight"] for pair in nx.max_weight_matching(graph))
    assert (instance.n, instance.weights[instance.optimum].sum()) == (120, pytest.approx(best))


def test_a_large_knapsack_agrees_with_integer_programming():
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 1000, 150)
    weights = sizes + rng.integers(0, 100, 150)
    instance = secbench.Instance(Knapsack(sizes.tolist(), 20_000), weights)
    fits = LinearConstraint([sizes], ub=20_000)
    best = milp(
        -weights, constraints=fits, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
    )
    assert weights[instance.optimum].sum() == round(-best.fun)


@pytest.mark.parametrize(
    ("sizes", "capacity", "fits"),
    [
        ([0.1, 0.2], 0.3, True),
        ([0.1] * 10, 1, True),
        (["1/3"] * 3, 1, True),
        ([0.5, 0.5, 1e-30], 1, False),
        ([10**30, 1], 10**30, False),
    ],
)
def test_sizes_count_as_they_are_written(sizes, capacity, fits):
    table = {"constraint": "knapsack", "sizes": sizes, "capacity": capacity, "weights": "equal"}
    assert (secbench.make_instance(**table).optimum.size == len(sizes)) == fits


def test_a_graph_says_which_side_arrives():
    graph = nx.complete_bipartite_graph(2, 3)
    assert BipartiteMatching(graph).batches() == [[0, 1, 2], [3, 4, 5]]
    nx.set_node_attributes(
        graph, {v: 1 - side for v, side in graph.nodes("bipartite")}, "bipartite"
    )
    assert BipartiteMatching(graph).batches() == [[0, 3], [1, 4], [2, 5]]
    assert BipartiteMatching(graph).element_name(0) == "2–0"
    with pytest.raises(secbench.InputError, match="which side arrives"):
        BipartiteMatching(nx.path_graph(3))


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ({"constraint": "knapsack", "sizes": [1, -2]}, "item 1 has the size -2"),
        ({"constraint": "knapsack", "sizes": ["1/0"]}, "item 0 has the size 1/0"),
        ({"constraint": "knapsack", "sizes": ["1e999999999"]}, "item 0 has the size"),
        ({"constraint": "knapsack", "sizes": [1], "capacity": 0}, "the capacity is 0"),
        ({"constraint": "matching", "edges": list(combinations(range(101), 2))}, "at most 5,000"),
        (
            {"constraint": "bipartite-matching", "edges": [[v, v] for v in range(4001)]},
            "limit for an exact optimum is 16,000,000",
        ),
        ({"matroid": "knapsack"}, "That is the name of a constraint"),
        ({"matroid": "dual", "of": {"generator": "close-bids"}}, "gives no matroid"),
    ],
)
def test_refusals(table, complaint):
    with pytest.raises(secbench.InputError, match=complaint):
        secbench.evaluate("first-fit", table, trials=1)


def test_a_knapsack_that_is_too_hard_is_refused(monkeypatch):
    monkeypatch.setattr(knapsack, "MOST_PACKINGS", 10_000)
    rng = Random(0)
    sizes = [2 * rng.getrandbits(40) for _ in range(60)]
    table = {"constraint": "knapsack", "sizes": sizes, "capacity": sum(sizes) // 2 | 1}
    with pytest.raises(secbench.InputError, match="more than 10,000 partial packings"):
        secbench.evaluate("first-fit", table | {"weights": sizes}, trials=1)
