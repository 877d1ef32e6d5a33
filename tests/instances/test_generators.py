"""The shipped generators and weight laws."""

import sys
from collections import Counter
from itertools import combinations, permutations
from math import comb

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import secbench
from secbench import make_instance
from secbench_instances import catalogue, graphs, weight_laws
from support.laws import GENERAL, counts_fit, exact_probabilities

RANDOM = [
    "random-partition",
    "random-laminar",
    "random-transversal",
    "random-linear",
    "sparse-paving",
]
CATALOGUE_SIZES = [2, 4, 8, 17, 38, 98, 306, 1724]


def bases_of(instance):
    subsets = combinations(range(instance.n), instance.rank)
    return frozenset(filter(instance.matroid.is_independent, subsets))


@pytest.mark.parametrize("generator", RANDOM)
def test_random_instances_depend_on_the_seed_alone(generator):
    first, again, other = (make_instance(generator=generator, n=12, seed=s) for s in (1, 1, 2))
    assert bases_of(first) == bases_of(again) != bases_of(other)
    assert 1 < len(bases_of(first)) < comb(12, first.rank)  # the defaults are not trivial


@pytest.mark.parametrize("generator", [*RANDOM, "free"])
@pytest.mark.parametrize("n", [0, 1, 2, 3, 500])
def test_defaults_suit_every_size(generator, n):
    assert make_instance(generator=generator, n=n).n == n


@pytest.mark.parametrize(
    ("table", "rank"),
    [
        ({"generator": "free", "n": 9}, 9),
        ({"generator": "complete-graph", "vertices": 7}, 6),
        ({"generator": "hat", "claws": 5}, 6),
        ({"generator": "random-partition", "n": 200, "blocks": 3, "capacity": 2}, 6),
        ({"generator": "random-laminar", "n": 10, "depth": 0, "share": 0.7}, 7),
        ({"generator": "random-transversal", "n": 9, "vertices": 4, "degree": 4}, 4),
        ({"generator": "random-linear", "n": 60, "dimension": 5, "field": "rationals"}, 5),
        ({"generator": "random-linear", "n": 60, "dimension": 5, "field": 2**61 - 1}, 5),
        ({"generator": "sparse-paving", "n": 30, "rank": 6}, 6),
    ],
)
def test_keys_set_the_rank(table, rank):
    assert make_instance(**table).rank == rank


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"generator": "free", "n": 10**9}, "5,000,000"),
        ({"generator": "complete-graph", "vertices": 10**5}, "3,162"),
        ({"generator": "random-graph", "vertices": 4, "edges": 7}, "room for 6"),
        ({"generator": "random-linear", "n": 10**6, "dimension": 10**6}, "n × dimension"),
        ({"generator": "random-linear", "n": 5, "field": 4}, "no prime"),
        ({"generator": "random-transversal", "n": 10**6, "degree": 10**5}, "n × degree"),
        ({"generator": "random-transversal", "n": 5, "vertices": 2, "degree": 3}, "only 2"),
        ({"generator": "random-laminar", "n": 10**6, "depth": 60}, "depth"),
        ({"generator": "sparse-paving", "n": 10**6, "rank": 10**5}, "attempts"),
        ({"generator": "sparse-paving", "n": 3, "rank": 4}, "only 3"),
    ],
)
def test_impossible_or_oversize_keys_are_refused(table, words):
    with pytest.raises(secbench.InputError, match=words):
        make_instance(**table)


@pytest.mark.parametrize(
    ("which", "n", "rank", "bases"),
    [("fano", 7, 3, 28), ("non-fano", 7, 3, 29), ("vamos", 8, 4, 65), ("non-pappus", 9, 3, 76)],
)
def test_named_matroids_have_their_textbook_counts(which, n, rank, bases):
    instance = make_instance(generator="named-matroid", which=which)
    assert (instance.n, instance.rank, len(bases_of(instance))) == (n, rank, bases)


def test_vamos_breaks_ingletons_inequality_so_is_not_linear():
    bases = bases_of(make_instance(generator="named-matroid", which="vamos"))
    a, b, c, d = {0, 1}, {2, 3}, {4, 5}, {6, 7}

    def ranks(*subsets):
        return sum(max(len(s.intersection(basis)) for basis in bases) for s in subsets)

    assert ranks(a, b, a | b | c, a | b | d, c | d) > ranks(a | b, a | c, a | d, b | c, b | d)


def test_non_pappus_is_the_pappus_configuration_without_one_line():
    bases = bases_of(make_instance(generator="named-matroid", which="non-pappus"))
    lines = [*set(combinations(range(9), 3)) - bases, (6, 7, 8)]
    incidences = nx.Graph((point, line) for line in lines for point in line)
    assert nx.is_isomorphic(incidences, nx.pappus_graph())


def test_random_graphs_are_simple_and_uniform():
    """A fair generator fails with probability 1e-4; one that never joins a pair does fail."""
    rng = np.random.default_rng(1)
    drawn = [graphs.random_graph(rng, 4, 2).names for _ in range(1500)]
    counts = list(Counter(map(frozenset, drawn)).values())
    assert len(counts) == comb(6, 2)
    assert counts_fit(counts, 1500, [1 / 15] * 15)
    assert not counts_fit([0, *counts[1:]], 1500, [1 / 15] * 15)


@pytest.mark.parametrize(
    ("name", "graph"),
    [("les-miserables", nx.les_miserables_graph), ("karate-club", nx.karate_club_graph)],
)
def test_named_graphs_have_the_optimum_that_networkx_finds(name, graph):
    instance = make_instance(generator="named-graph", graph=name)
    assert instance.weights[instance.optimum].sum() == nx.maximum_spanning_tree(graph()).size(
        "weight"
    )


def test_the_hats_heavy_edge_outweighs_the_rest_and_each_claw_spans_it():
    hat = make_instance(generator="hat", claws=4)
    assert hat.weights[0] > 100 * hat.weights[1:].sum()
    assert not any(hat.matroid.is_independent([0, e, e + 1]) for e in (1, 3, 5, 7))


def test_weight_laws_follow_their_own_distribution_and_no_other():
    """Kolmogorov–Smirnov: a true law fails with probability 1e-4."""
    laws = {"uniform": stats.uniform(), "exponential": stats.expon(), "pareto": stats.pareto(1)}
    for name in laws:
        weights = getattr(weight_laws, name)(np.random.default_rng(1), 5000)
        assert [law for law in laws if stats.kstest(weights, laws[law].cdf).pvalue > 1e-4] == [name]


def test_geometric_weights_halve_and_stay_distinct_and_positive():
    assert sorted(make_instance(generator="free", n=3, weights="geometric").weights) == [
        0.25,
        0.5,
        1,
    ]
    many = make_instance(generator="free", n=5000, weights="geometric").weights
    assert len(set(many[many > 0])) == 5000


@pytest.fixture
def database():
    pytest.importorskip("matroid_database", reason="the catalogue extra is absent")


@pytest.mark.parametrize(("n", "size"), list(enumerate(CATALOGUE_SIZES, 1)))
def test_the_catalogue_has_the_known_number_of_different_matroids(database, n, size):
    # Each is checked against the exchange axiom as it is built.
    found = [bases_of(catalogue.catalogue(None, n, index)) for index in range(size)]
    for index in (size, -1):
        with pytest.raises(secbench.InputError, match=f"{size:,} matroids"):
            make_instance(generator="catalogue", n=n, index=index)
    assert len(set(found)) == size
    if n <= 6:
        relabelled = (
            frozenset(
                frozenset(frozenset(p[e] for e in b) for b in bases) for p in permutations(range(n))
            )
            for bases in found
        )
        assert len(set(relabelled)) == size  # no two are isomorphic


@pytest.mark.exhaustive
@pytest.mark.parametrize("algorithm", GENERAL)
def test_the_exact_laws_hold_on_a_sample_of_the_catalogue(database, algorithm):
    """A true law fails with probability at most 1e-4; one that is off by a fifth does fail."""
    trials, seeds = 1500 if algorithm == "survivor" else 10_000, range(12)
    counts, chances = [], []
    for seed in seeds:
        instance = make_instance(generator="catalogue", n=5 + seed % 4, seed=seed)
        counts += list(
            secbench.evaluate(algorithm, instance, trials=trials, seed=seed)
            .elements.sort_values("element")
            .accepted
        )
        chances += exact_probabilities(algorithm, instance)
    assert counts_fit(counts, trials, chances)
    assert not counts_fit(counts, trials, [0.8 * chance for chance in chances])


def test_without_the_extra_the_catalogue_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matroid_database", None)
    catalogue._all_matroids.cache_clear()
    with pytest.raises(secbench.InputError, match="pip install matroid-database"):
        make_instance(generator="catalogue", n=3)
