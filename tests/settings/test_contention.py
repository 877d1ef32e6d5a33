"""Contention resolution against exact values, which the usual mistakes must miss.

A mean is accepted within 4.5 standard errors, so each has a false-alarm rate below 1e-5.
"""

import inspect
from itertools import combinations, product
from math import e, prod

import numpy as np
import pytest

import secbench
from secbench_algorithms.other_settings import fading_coin, random_exchange
from secbench_settings.contention import contention
from support.settings import row_of, trials_of, uniform

SINGLE = uniform([1, 1, 1]), {"mix": [[1 / 2, [0]], [1 / 3, [1]], [1 / 6, [2]]]}
GRAPH = (
    {"matroid": "graphic", "edges": [[1, 3], [2, 3], [0, 3], [0, 1], [1, 2]]},
    {"mix": [[0.5, [2, 3, 4]], [0.3, [0, 2, 4]], [0.2, [0, 1, 3]]]},
)
CORRELATED = (
    {"matroid": "graphic", "edges": [[0, 1], [0, 1], [0, 2], [1, 2]]},
    {"prior": [[0.5, [0, 1, 2, 3]], [0.25, [0, 2]], [0.25, [3]]]},
)
RANKINGS = {"rankings": [[0.4, [0, 1, 2, 3]], [0.2, [1, 0, 2, 3]], [0.4, [1, 0, 3, 2]]]}
EXCHANGED = [71 / 100, 3 / 5, 7 / 8, 23 / 28, 9 / 10]
RANKED = [0.27486, 0.27486, 0.31413, 0.28725]


def measured(rule, case, trials=6000, setting="contention", **keys):
    options = {"settings": {"name": setting, **case[1], **keys}, "metrics": "selectability"}
    return secbench.evaluate(rule, case[0], trials=trials, **options)


def agrees(results, truth):
    keys, truth = results.metrics, np.array(truth)
    return abs(keys["mean"] - truth).lt(4.5 * np.sqrt(truth * (1 - truth) / keys["trials"])).all()


def planted(module, name, old, new):
    """Return a shipped rule with one piece of its source replaced."""
    source, namespace = inspect.getsource(module), {"__name__": "planted"}
    assert source.count(old) == 1
    exec(source.replace(old, new), namespace)
    return namespace[name]


@pytest.mark.parametrize(
    ("rule", "case", "keys", "truth", "verdict"),
    [
        ("fading-coin", SINGLE, {}, [1 - 1 / e] * 3, "consistent"),
        ("random-exchange", GRAPH, {}, EXCHANGED, "consistent"),
        ("survivor", CORRELATED, RANKINGS, RANKED, "consistent"),
    ],
)
def test_the_reference_values(rule, case, keys, truth, verdict):
    results = measured(rule, case, **keys)
    assert agrees(results, truth)
    assert results.summary["verdict"].tolist() == [verdict]


@pytest.mark.simulation
def test_the_reference_values_more_closely():
    assert agrees(measured("fading-coin", SINGLE, 60_000), [1 - 1 / e] * 3)
    assert agrees(measured("random-exchange", GRAPH, 60_000), EXCHANGED)
    assert agrees(measured("survivor", CORRELATED, 60_000, **RANKINGS), RANKED)


def test_without_its_coin_fading_coin_is_refuted():
    results = measured(
        planted(fading_coin, "fading_coin", "exp(-game.time * x)", "1"), SINGLE, 8000
    )
    assert agrees(results, [83 / 108, 25 / 36, 23 / 36])
    assert not agrees(results, [1 - 1 / e] * 3)


def test_fading_coin_s_claim_follows_the_sum_of_the_marginals():
    case = uniform([1, 1]), {"mix": [[0.1, [0]], [0.3, [1]], [0.2, []]]}
    results = measured("fading-coin", case)
    assert results.summary["guarantee"][0] == pytest.approx((1 - e**-0.4) / 0.4)
    assert agrees(results, [(1 - e**-0.4) / 0.4] * 2)


def test_drawing_among_the_working_copies_is_caught():
    old = "if label in members else 0 for share, members in mix"
    new = "if label in copy else 0 for (share, _), copy in zip(mix, copies)"
    results = measured(planted(random_exchange, "random_exchange", old, new), GRAPH)
    assert not agrees(results, EXCHANGED)
    assert results.metrics["mean"][0] == pytest.approx(61 / 75, abs=0.03)


def test_giving_one_partner_twice_is_caught():
    """Both elements of one set then push out the same element of the other, which falls short."""
    case = uniform([1] * 8, 4), {"mix": [[0.9, [0, 1, 2, 3]], [0.1, [4, 5, 6, 7]]]}
    old = "return {f: g for g, f in owners.items()}"
    new = "return {f: circuit[0] for f, circuit in circuits.items() if circuit}"
    right, wrong = (
        measured(rule, case, 4000).metrics["mean"][4:]
        for rule in ("random-exchange", planted(random_exchange, "random_exchange", old, new))
    )
    assert right.to_numpy() == pytest.approx(0.55, abs=0.11)  # its partner is sooner with 0.45
    assert wrong.min() < 0.35


def test_a_ranking_that_depends_on_the_arrival_order_is_caught():
    def early_is_heavy(rng, instance, prior, rankings):
        deal = contention(rng, instance, None, prior, rankings, **prepared)
        order = rng.permutation(instance.n)
        return secbench.Deal((deal.weights > 0) * (4.0 - np.argsort(order)), order)

    built = secbench.make_instance(**CORRELATED[0])
    prepared = contention.prepare(None, built, None, CORRELATED[1]["prior"], RANKINGS["rankings"])

    results = measured("survivor", CORRELATED, 300, early_is_heavy, **RANKINGS)
    assert results.summary["status"][0] == "ok" and not agrees(results, RANKED)


def test_an_active_set_that_is_always_independent_gets_one_over_e():
    case = uniform([1] * 3, 2), {"prior": [[0.6, [0, 1]], [0.3, [2]]], "rankings": "best"}
    results = measured("survivor", case)
    assert agrees(results, [1 / e] * 3)
    assert results.summary["offline_optimum.selectability"][0] == pytest.approx(1)


def brute_optimum(matroid, chances):
    subsets = [set(s) for k in range(matroid.n + 1) for s in combinations(range(matroid.n), k)]
    independent = [s for s in subsets if matroid.is_independent(list(s))]
    ranks = {frozenset(s): max(len(i) for i in independent if i <= s) for s in subsets}
    sums = [
        [
            sum(p * size(t & set(r)) for p, r in chances)
            for size in (lambda s: ranks[frozenset(s)], len)
        ]
        for t in subsets
    ]
    return min(rank / size for rank, size in sums if size)


@pytest.mark.parametrize("case", [SINGLE, GRAPH, CORRELATED])
def test_the_best_rankings_reach_the_offline_optimum(case):
    instance = secbench.make_instance(**case[0])
    chances = case[1].get("prior")
    if not chances:
        x = [sum(share for share, s in case[1]["mix"] if i in s) for i in range(instance.n)]
        chances = [
            (prod(x[i] if bit else 1 - x[i] for i, bit in enumerate(bits)), np.flatnonzero(bits))
            for bits in product([0, 1], repeat=instance.n)
        ]
    b = brute_optimum(instance.matroid, chances)
    assert case is not CORRELATED or b == pytest.approx(3 / 5)

    @secbench.metric("kept", low=0, high=1)
    def kept(trial):
        return {i: i in trial.optimum for i in np.flatnonzero(trial.weights)}

    setting = {"name": "contention", **case[1], "rankings": "best"}
    results = secbench.evaluate("first-fit", case[0], settings=setting, metrics=kept, trials=5000)
    assert results.summary["offline_optimum.selectability"][0] == pytest.approx(b)
    assert (results.metrics["mean"] > b - 4.5 * np.sqrt(0.25 / results.metrics["trials"])).all()
    assert f"offline optimum {b:.4g}" in repr(results) + results._repr_html_()


def test_the_mix_is_offered_by_labels_and_hides_the_listing():
    told = []

    @secbench.algorithm("read", needs=["mix", "marginals"])
    def read(game):
        mix = game.advice("mix")
        assert all(list(members) == sorted(members) for _, members in mix)
        labels = [game.label(a) for a in game]
        told.append([[share for share, members in mix if label in members] for label in labels])
        assert [game.advice("marginals")[x] for x in labels] == pytest.approx([*map(sum, told[-1])])

    (trial,) = trials_of(read, GRAPH[0], {"name": "contention", **GRAPH[1]}, 1)
    by_element = [[0.3, 0.2], [0.2], [0.5, 0.3], [0.5, 0.2], [0.5, 0.3]]
    assert told[0] == [by_element[i] for i in trial.order]
    assert (
        row_of(read, CORRELATED[0], {"name": "contention", **CORRELATED[1]})["status"] == "skipped"
    )


@pytest.mark.parametrize("generator", ["hat", "random-linear", "random-transversal"])
def test_random_exchange_keeps_its_half_on_random_bases(generator):
    instance = {"generator": generator} | ({"claws": 4} if generator == "hat" else {"n": 12})
    row = measured("random-exchange", (instance, {"mix": "random-bases"}), 600).summary.iloc[0]
    assert (row["status"], row["verdict"]) == ("ok", "consistent")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "either mix or prior"),
        ({"mix": [[0.5, [0]]], "prior": [[0.5, [0]]]}, "either mix or prior"),
        ({"mix": [[0.7, [0]], [0.7, [1]]]}, "add up to 1.4"),
        ({"prior": [[0.7, [0]], [0.7, [1]]]}, "add up to 1.4"),
        ({"mix": [[-0.1, [0]]]}, "mix"),
        ({"mix": [[0.5, [0, 1]]]}, "set 1 is not independent"),
        ({"prior": [[0.5, [8]]]}, "holds 8"),
        ({"prior": [[0.5, [1, 1]]]}, "twice"),
        ({"prior": [[1, [0, 1]]], "rankings": [[0.5, [0, 1]]]}, "add up to 0.5"),
        ({"prior": [[1, [0, 1]]], "rankings": [[1, [0, 2]]]}, "lacks the element 1"),
        ({"prior": [[1, [0, 1]]], "rankings": "best"}, "up to 7 elements"),
    ],
)
def test_bad_input_is_refused_before_any_trial(keys, words):
    with pytest.raises(secbench.InputError, match=words):
        measured("first-fit", (uniform([1] * 8), keys))
