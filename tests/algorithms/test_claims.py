"""The claims of the secretary algorithms: their values, and where they are withheld."""

from itertools import product
from math import e as EULER
from math import exp, log, sqrt

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.stats import binom

import secbench
from secbench_algorithms.general.greedy_improving_bounds import laminar_bound, uniform_bound
from secbench_algorithms.graphic.cycles import has_girth
from secbench_algorithms.uniform.single_reference_bound import best_parameters, share_of_weight
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.laminar import LaminarMatroid
from secbench_matroids.linear import LinearMatroid
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.uniform import UniformMatroid
from support.games import AWKWARD, K4, SHIPPED, U25, mutant, ranked, tally_of


def uniform(n, rank):
    return ranked(UniformMatroid(n, rank))


def cycle(length):
    return ranked(GraphicMatroid([(0, 0), *nx.cycle_graph(length).edges]))


LAMINAR = ranked(LaminarMatroid(6, [[0, 1, 2], [3, 4], range(6)], [1, 1, 3]))
BLOCKS = ranked(PartitionMatroid([0, 0, 1, 1, 1, 1, 2], [5, 3, 0]))
FANO = ranked(LinearMatroid(list(product((0, 1), repeat=3))[1:], field=2))
AXES = ranked(LinearMatroid([[1, 0], [0, 1], [2, 0]]))
EACH, WEIGHT = "probability", "weight"


@pytest.mark.parametrize(
    ("name", "parameters", "instance", "kind", "value"),
    [
        ("prophet-reduction", {}, K4, EACH, 7 / 256),
        ("prophet-reduction", {"p": 0, "q": 0.5}, K4, EACH, 1 / 8),
        ("graphic-generations", {}, K4, EACH, 0.26938),
        ("graphic-generations", {}, AWKWARD, None, None),
        ("graphic-mixture", {}, AWKWARD, EACH, 0.25048),
        ("graphic-mixture", {"p": 0.49}, K4, None, None),
        ("graphic-seen-taken", {}, AWKWARD, EACH, 0.25362),
        ("graphic-seen-taken", {"simple": True}, K4, EACH, 0.26543),
        ("graphic-seen-taken", {"simple": True}, AWKWARD, None, None),
        ("graphic-girth", {}, AWKWARD, EACH, 0.18394),
        ("graphic-girth", {"girth": 3}, AWKWARD, None, None),
        ("graphic-girth", {"girth": 3}, K4, EACH, 0.22736),
        ("graphic-girth", {"girth": 4}, K4, None, None),
        ("graphic-girth", {"girth": 4}, cycle(9), EACH, 0.25101),
        ("graphic-girth", {"girth": 5}, cycle(9), EACH, 0.26653),
        ("graphic-girth", {"girth": 9}, cycle(9), EACH, 0.29859),
        ("graphic-girth", {"girth": 9}, cycle(8), None, None),
        ("vertex-secretaries", {}, AWKWARD, WEIGHT, 1 / (2 * EULER)),
        ("rank-two-mixture", {}, U25, EACH, 0.34621),
        ("rank-two-mixture", {}, K4, None, None),
        ("greedy-improving", {}, U25, EACH, 0.40343),
        ("greedy-improving", {}, BLOCKS, EACH, 0.40343),
        ("greedy-improving", {}, LAMINAR, EACH, 0.31896),
        ("greedy-improving", {}, AXES, EACH, 0.32671),
        ("greedy-improving", {"p": 0.2}, uniform(4, 1), EACH, 0.2 * log(5)),
        ("greedy-improving", {"p": 0}, U25, None, None),
        ("greedy-improving", {}, K4, None, None),
        ("weight-buckets", {}, uniform(5, 4), WEIGHT, 1 / (2560 * 7)),
        ("ordinal-buckets", {}, uniform(9, 6), EACH, 1 / (64 * 4)),
        ("ordinal-buckets", {}, uniform(9, 7), EACH, 1 / (64 * 5)),
        ("ordinal-buckets", {"fences": "powers"}, uniform(9, 3), WEIGHT, 1 / (512 * 3)),
        ("ordinal-buckets", {"fences": "powers"}, uniform(9, 4), WEIGHT, 1 / (512 * 4)),
        ("best-bucket", {}, K4, None, None),
        ("laminar-neighbours", {}, LAMINAR, EACH, 1 / (3 * sqrt(3))),
        ("sparse-rows", {"k": 1}, AXES, EACH, 1 / EULER),
        ("sparse-rows", {}, AXES, EACH, 1 / 4),
        ("sparse-rows", {}, FANO, None, None),
        ("sparse-rows", {"k": 3}, FANO, EACH, 0.19245),
        ("kleinberg", {}, uniform(120, 100), WEIGHT, 1 / 2),
        ("kleinberg", {}, uniform(30, 25), None, None),
        ("optimistic", {}, U25, WEIGHT, 1 / EULER),
        ("optimistic", {"p": 0.3521}, U25, WEIGHT, 0.4168),
        ("optimistic", {"p": 0.3521}, uniform(5, 3), None, None),
        ("single-reference", {}, uniform(5, 1), WEIGHT, 1 / EULER),
    ],
)
def test_a_run_reports_the_claim(name, parameters, instance, kind, value):
    row = secbench.evaluate({"name": name, **parameters}, instance, trials=300).summary.iloc[0]
    assert row["status"] == "ok"
    if kind is None:
        assert np.isnan(row["guarantee"])
    else:
        assert (row["guarantee_kind"], row["verdict"]) == (kind, "consistent")
        assert row["guarantee"] == pytest.approx(value, rel=5e-5)  # the sources give 5 digits


@pytest.mark.parametrize(
    ("bound", "rank", "at_one_half", "best_p", "at_best"),
    [
        (uniform_bound, 2, 0.40343, 0.3824, 0.42737),
        (uniform_bound, 3, 0.43058, 0.3867, 0.45760),
        (uniform_bound, 10, 0.48265, 0.3883, 0.52722),
        (laminar_bound, 2, 0.32671, 0.4241, 0.33420),
        (laminar_bound, 3, 0.31896, 0.4490, 0.32254),
        (laminar_bound, 10, 0.30849, 0.4897, 0.30867),
        (laminar_bound, 10**6, 1 - log(2), 0.5, 1 - log(2)),
    ],
)
def test_the_bounds_of_greedy_improving(bound, rank, at_one_half, best_p, at_best):
    best = minimize_scalar(lambda p: -bound(rank, p), bounds=(0.3, 0.6))
    assert (bound(rank, 0.5), -best.fun) == pytest.approx((at_one_half, at_best), abs=6e-6)
    assert best.x == pytest.approx(best_p, abs=6e-5)


def test_the_uniform_bound_has_its_limits():
    assert uniform_bound(10**7, 0.5) == pytest.approx(0.5, abs=1e-3)
    assert uniform_bound(10**7, 0.37) == pytest.approx(1 - exp(-1), abs=3e-3)


@pytest.mark.parametrize(
    ("k", "place", "p", "share"),
    [
        (1, 1, 0.3679, 0.3678),
        (2, 1, 0.2546, 0.4119),
        (3, 2, 0.3476, 0.4449),
        (4, 2, 0.2929, 0.4785),
        (5, 2, 0.2525, 0.4999),
        (10, 3, 0.2160, 0.5660),
    ],
)
def test_single_reference_finds_the_published_parameters(k, place, p, share):
    assert best_parameters(k, None, None) == (place, pytest.approx(p, abs=1.1e-4))
    assert share <= share_of_weight(k, place, p) < share + 1e-4


@pytest.mark.parametrize(("k", "r", "p"), [(1, 1, 0.9), (3, 1, 0.05), (4, 3, 0.6), (2, 4, 0.3)])
def test_the_share_of_single_reference_is_the_published_integral(k, r, p):
    def density(t):
        i, m, a = np.ogrid[:k, :k, :r]
        terms = binom.pmf(m, i, t) * binom.pmf(a, m, p / t)
        return np.sum(terms * binom.sf(r - a - 1, k + r - 1 - m, p / t) * (m - a < k)) / k

    assert share_of_weight(k, r, p) == pytest.approx(quad(density, p, 1)[0], abs=1e-9)


@pytest.mark.parametrize(
    ("name", "parameters", "rank"),
    [
        ("greedy-improving", {"p": 0.2}, 3),
        ("single-reference", {}, 4),
        ("optimistic", {"p": 0.3521}, 2),
    ],
)
def test_a_claim_on_uniform_matroids_is_tight(name, parameters, rank):
    instance = secbench.Instance(UniformMatroid(80, rank), [1] * rank + [0] * (80 - rank))
    row = secbench.evaluate({"name": name, **parameters}, instance, trials=10_000).summary.iloc[0]
    assert row["weight_fraction"] == pytest.approx(row["guarantee"], abs=0.02)  # 4 standard errors


def test_the_bound_of_greedy_improving_is_not_declared_exact():
    def verdict(rule):
        return secbench.evaluate(rule, uniform(3, 2), trials=4000).summary["verdict"][0]

    mistake = ("uniform_bound(rank, p))", "uniform_bound(rank, p), exact=True)")
    assert verdict("greedy-improving") == "consistent"
    assert verdict(mutant("general.greedy_improving", mistake).greedy_improving) == "refuted"


def test_sparse_rows_clears_its_bound_on_the_fano_plane():
    counts = tally_of("sparse-rows", FANO, 4000, k=3).accepted[FANO.optimum]
    assert binom.sf(counts.min() - 1, 4000, 0.19245) < 1e-4


def test_kleinberg_leaves_the_last_of_the_optimum_below_three_quarters():
    counts = tally_of("kleinberg", uniform(800, 200), 1000).accepted
    assert counts[199] < 750 < counts[0]


def test_the_girth_is_that_of_the_shortest_circuit():
    rng = np.random.default_rng(0)
    for _ in range(60):
        edges = rng.integers(8, size=(8, 2)).tolist()
        instance = ranked(GraphicMatroid(edges))
        proper = [e for e, (u, v) in enumerate(edges) if u != v]
        subsets = (
            [e for e, keep in zip(proper, mask, strict=True) if keep]
            for mask in product((0, 1), repeat=len(proper))
        )
        dependent = (len(s) for s in subsets if not instance.matroid.is_independent(s))
        shortest = min(dependent, default=99)
        assert all(has_girth(instance, girth) == (girth <= shortest) for girth in range(2, 8))


def test_every_algorithm_plays_without_elements_and_with_only_loops():
    tables = [
        {"matroid": "uniform", "n": [0, 3], "rank": 0},
        {"matroid": "graphic", "edges": [[0, 0], [1, 1]]},
        {"matroid": "laminar", "n": 2, "sets": [[0, 1]], "capacities": 0},
        {"matroid": "linear", "columns": [[0], [0]]},
        {"matroid": "partition", "blocks": [0, 0], "capacity": 0},
    ]
    assert set(secbench.evaluate(list(SHIPPED), tables, trials=8).summary.status) == {
        "ok",
        "skipped",
    }


def test_the_released_claims_are_read_as_before():
    assert SHIPPED["singla"].guarantee.probability == 0.25
    assert SHIPPED["dynamic-thinning"].guarantee(K4, 0.5).exact
    assert SHIPPED["classical"].guarantee(U25, fraction=None) is None
