"""The baselines against exact values. Each comparison has a false-alarm rate of 1e-4."""

from collections import defaultdict
from fractions import Fraction
from itertools import permutations
from math import ceil, comb, exp, factorial, log, log2

import networkx as nx
import numpy as np
import pytest

import secbench
from secbench.model.claims import claim_of
from secbench_algorithms.other_families.matched_basis import match
from secbench_algorithms.uniform.classical import cutoff
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.uniform import UniformMatroid
from support.games import AWKWARD, K4, SHIPPED, U25, ranked, tally_of
from support.laws import GENERAL, counts_fit, greedy, weight_order

TRIALS = 40_000


def enumerated(rule, instance, p=0.0):
    """Return exact chances over all orders and sample sizes. `rule` yields (chance, accepted)."""
    n, chances = instance.n, np.zeros(instance.n)
    for k in range(n + 1):
        if size_chance := comb(n, k) * p**k * (1 - p) ** (n - k):
            for order in permutations(range(n)):
                for chance, accepted in rule(instance, order, k):
                    chances[list(accepted)] += chance * size_chance / factorial(n)
    return chances


def best_of(instance, elements):
    return greedy(instance.matroid, [e for e in weight_order(instance.weights) if e in elements])


def improving(instance, order, k):
    return [
        (e, best)
        for i, e in enumerate(order)
        if e in (best := best_of(instance, order[: i + 1])) and i >= k
    ]


def first_fit(instance, order, k):
    yield 1, greedy(instance.matroid, order)


def greedy_improving(instance, order, k):
    yield 1, greedy(instance.matroid, [e for e, _ in improving(instance, order, k)])


def threshold_price(instance, order, k):
    half, weights = ceil(instance.n / 2), instance.weights
    top = max((weights[e] for e in order[:half] if instance.matroid.is_independent([e])), default=0)
    choices = ceil(log2(instance.rank)) + 1
    for j in range(choices):
        priced = [e for e in order[half:] if weights[e] >= top / 2**j]
        yield 1 / choices, greedy(instance.matroid, priced)


def virtual(instance, order, k):
    # Elements are ranked, so a lower number is heavier. The dummies are lighter than all.
    dummies = range(instance.n, instance.n + instance.rank)
    best, accepted = sorted([*order[:k], *dummies])[: instance.rank], []
    for e in order[k:]:
        *best, pushed = sorted([*best, e])
        if pushed in dummies or pushed in order[:k]:
            accepted.append(e)
    yield 1, accepted


def graphic_orientation(instance, order, k):
    ends, heads, accepted = instance.matroid.structure, set(), []
    for e, best in improving(instance, order, k):
        if not heads & set(ends(e)):
            forest = nx.Graph(map(ends, best))
            root = min(nx.node_connected_component(forest, ends(e)[0]))
            heads.add(max(ends(e), key=nx.shortest_path_length(forest, root).get))
            accepted.append(e)
    yield 1, accepted


def classical(instance, order, k):
    real = [e for e in order if instance.matroid.is_independent([e])]
    records = [e for i, e in enumerate(real) if best_of(instance, real[: i + 1])[0] == e]
    yield 1, [e for e in records if order.index(e) >= 2][:1]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("name", "rule", "instance", "p"),
    [
        ("first-fit", first_fit, AWKWARD, 0),
        ("classical", classical, AWKWARD, 0),
        ("greedy-improving", greedy_improving, AWKWARD, 0.5),
        ("threshold-price", threshold_price, AWKWARD, 0),
        ("threshold-price", threshold_price, U25, 0),
        ("virtual", virtual, U25, exp(-1)),
        ("graphic-orientation", graphic_orientation, K4, 0.5),
    ],
)
def test_against_enumeration(name, rule, instance, p):
    counts, chances = tally_of(name, instance, TRIALS).accepted, enumerated(rule, instance, p)
    assert counts_fit(counts, TRIALS, chances)
    assert not counts_fit(counts, TRIALS, chances * 0.93)


@pytest.mark.parametrize(
    ("n", "k", "chance"), [(1, 0, 1), (10, 3, 0.398690), (100, 37, 0.371043), (1000, 368, 0.368196)]
)
def test_classical_reference_values(n, k, chance):
    instance = ranked(UniformMatroid(n, 1))
    claim = claim_of(SHIPPED["classical"], instance, {"fraction": None})
    assert (cutoff(n, None), claim.probability, claim.exact) == (
        k,
        pytest.approx(chance, abs=1e-6),
        True,
    )
    assert counts_fit(tally_of("classical", instance, 5000).accepted[:1], 5000, [claim.probability])


def test_classical_cutoff_is_the_best_and_fraction_is_exact():
    for n in range(3, 60):
        chances = [Fraction(k, n) * sum(Fraction(1, j) for j in range(k, n)) for k in range(1, n)]
        assert cutoff(n, None) == 1 + chances.index(max(chances))
    assert cutoff(100, 0.29) == 29


def test_classical_claims_less_with_loops_and_nothing_on_higher_rank():
    looped = ranked(PartitionMatroid([0, 1, 0, 0], [1, 0]))
    assert not claim_of(SHIPPED["classical"], looped, {"fraction": None}).exact
    assert claim_of(SHIPPED["classical"], U25, {"fraction": None}) is None


@pytest.mark.simulation
@pytest.mark.quick
@pytest.mark.parametrize(
    ("name", "table", "bound", "slack"),
    [
        ("virtual", {"matroid": "uniform", "n": 200, "rank": 3}, exp(-1), 0.015),
        (
            "transversal-matching",
            {"matroid": "transversal", "neighbours": [[0]] * 60},
            exp(-1),
            0.015,
        ),
        ("greedy-improving", {"matroid": "uniform", "n": 100, "rank": 1}, log(2) / 2, 0.015),
    ],
)
def test_a_guarantee_holds_where_it_is_nearly_tight(name, table, bound, slack):
    row = secbench.evaluate(name, table, trials=TRIALS).summary.iloc[0]
    assert (row["verdict"], row["guarantee"]) == ("consistent", pytest.approx(bound))
    assert row["min_probability"] < bound + slack


def test_transversal_matching_against_enumeration():
    neighbours = [[0, 1], [0], [1, 2], [2], [0, 2]]
    instance = secbench.make_instance(
        matroid="transversal", neighbours=neighbours, weights=[5, 4, 3, 2, 1]
    )

    def rule(instance, order, k):
        taken = {}
        for e, best in improving(instance, order, k):
            lists = [instance.matroid.structure(f) for f in best]
            vertices = match(lists)
            assert len(set(vertices.values())) == len(best)
            assert all(vertices[i] in allowed for i, allowed in enumerate(lists))
            taken.setdefault(vertices[best.index(e)], e)
        yield 1, taken.values()

    chances = enumerated(rule, instance, exp(-1))
    assert chances[instance.optimum].min() >= exp(-1)
    assert counts_fit(tally_of("transversal-matching", instance, TRIALS).accepted, TRIALS, chances)


def heavy_edge_share(claws, trials):
    """Simulate greedy-improving on the hat directly, up to the arrival of the heavy edge."""
    rng, taken = np.random.default_rng(0), 0
    for _ in range(trials):
        heavy, (first, second) = rng.random(), rng.random((2, claws))
        closed = np.maximum(first, second)
        earliest_heavier = np.minimum.accumulate([np.inf, *closed[:-1]])
        # A claw's lighter edge improves unless its other edge and a heavier claw are there.
        second_improves = (second < first) | (second < earliest_heavier)
        blocked = (np.minimum(first, second) > 0.5) & (closed < heavy) & second_improves
        taken += heavy > 0.5 and not blocked.any()
    return taken / trials


@pytest.mark.simulation
def test_the_hat_defeats_greedy_improving_and_no_general_algorithm():
    algorithms = [
        {"name": name, "trials": 300 if name == "survivor" else 10_000}
        for name in ("greedy-improving", *GENERAL)
    ]
    results = secbench.evaluate(
        algorithms, {"generator": "hat", "claws": [5, 20, 80]}, trials=10_000
    )
    heavy = defaultdict(list)
    for row in results.elements.query("element == 0").itertuples():
        heavy[row.algorithm].append(row.probability)
    direct = [heavy_edge_share(claws, 20_000) for claws in (5, 20, 80)]
    assert heavy["greedy-improving"] == pytest.approx(direct, abs=0.025)  # over 4 standard errors
    assert direct == pytest.approx([0.37, 0.24, 0.13], abs=0.025)
    assert set(results.summary.query("algorithm != 'greedy-improving'")["verdict"]) == {
        "consistent"
    }


def test_cells_outside_an_algorithm_s_families_are_skipped_with_the_reason():
    summary = secbench.evaluate(["virtual", "graphic-orientation"], [K4, U25], trials=10).summary
    assert summary["status"].tolist() == ["skipped", "ok", "ok", "skipped"]
    assert summary["message"][0] == "virtual is for uniform matroids, and this is graphic"
    assert summary["information"][:2].tolist() == ["ordinal + rank", "ordinal + structure"]
    assert np.isnan(summary["weight_fraction"][0])
