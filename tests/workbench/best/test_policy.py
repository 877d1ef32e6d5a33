"""The optimal policy attains its value, on its own matroid and on no other."""

import pickle
from itertools import permutations, product

import pytest

import secbench
from secbench import best_possible
from support.exact_play import least_payoff
from support.small_matroids import (
    K4,
    K4_LESS_AN_EDGE,
    graph,
    paving,
    relabelled,
    uniform,
)

CASES = list(product(["probability", "weight"], ["known", "blind"]))
WHIRL = paving(6, 3, "012 234 450")  # it differs from K4 in one set


def ranked(matroid, order):
    return secbench.Instance(matroid, [matroid.n - list(order).index(e) for e in range(matroid.n)])


@pytest.mark.parametrize("case", CASES, ids="-".join)
@pytest.mark.parametrize(
    "matroid",
    [
        graph("01 01 12 20"),
        graph("01 12 20 23"),
        graph("01 11 12 20"),
        pytest.param(K4_LESS_AN_EDGE, marks=pytest.mark.exhaustive),
    ],
    ids=["a doubled edge", "a coloop", "a loop", "K4 − e"],
)
def test_the_least_payoff_over_all_orders_is_exactly_the_value(matroid, case):
    best = best_possible(matroid, *case)
    copy = relabelled(matroid, [*range(1, matroid.n), 0])
    played = least_payoff(best.algorithm, copy, permutations(range(matroid.n)), case[0])
    assert played == pytest.approx(best.low, abs=1e-9)


@pytest.mark.parametrize(("information", "seconds"), [("known", 1e-9), ("blind", 1e6)])
def test_an_unfinished_policy_attains_its_lower_bound(information, seconds, monkeypatch):
    monkeypatch.setattr("secbench.workbench.best.solving.MOST_EXACT_VARIABLES", 0)
    matroid = graph("01 12 20 23")
    best = best_possible(matroid, "probability", information, gap=0.01, seconds=seconds)
    played = least_payoff(best.algorithm, matroid, permutations(range(4)), "probability")
    assert 0 < best.low < best.high - 1e-6
    assert played == pytest.approx(best.low, abs=1e-9)


@pytest.mark.parametrize("information", ["known", "blind"])
def test_the_policy_keeps_its_guarantee_in_the_real_game(information):
    """The verdicts raise a false alarm at most once in 1,000 runs."""
    best = best_possible(K4, information=information)
    copy = relabelled(K4, [3, 0, 5, 1, 2, 4])
    instances = [ranked(K4, range(6)), ranked(copy, range(6)), ranked(copy, [4, 2, 0, 1, 5, 3])]
    summary = secbench.evaluate(best.algorithm, instances, trials=2000).summary
    assert summary["guarantee"].tolist() == [best.low] * 3
    assert summary["verdict"].tolist() == ["consistent"] * 3
    greedy = secbench.Algorithm("first-fit", first_fit, best.algorithm.guarantee)
    assert (
        "refuted" in secbench.evaluate(greedy, instances, trials=2000).summary["verdict"].tolist()
    )


def first_fit(game):
    for e in game:
        if game.can_accept(e):
            game.accept(e)


@pytest.mark.exhaustive
def test_policies_stay_apart_and_play_alike_in_workers():
    policies = [best_possible(m, *case).algorithm for m in (K4, WHIRL) for case in CASES]
    instances = [ranked(K4, range(6)), ranked(WHIRL, range(6))]
    copies = pickle.loads(pickle.dumps(policies))
    here = secbench.evaluate(policies, instances, trials=100).summary
    there = secbench.evaluate(copies, instances, trials=100, jobs=1).summary
    assert here["algorithm"].nunique() == 8
    assert here["status"].tolist() == ["ok"] * 4 + ["skipped"] * 8 + ["ok"] * 4
    assert here["weight_fraction"].nunique() == 8
    assert here["weight_fraction"].equals(there["weight_fraction"])


@pytest.mark.parametrize("information", ["known", "blind"])
def test_other_matroids_get_neither_a_number_nor_a_claim(information):
    policy = best_possible(K4, information=information).algorithm
    with_a_loop = graph("01 02 12 03 13 33")
    others = [secbench.Instance(m) for m in (WHIRL, with_a_loop, uniform(3, 5), uniform(3, 500))]
    summary = secbench.evaluate(policy, others, trials=200).summary
    assert summary["status"].tolist() == ["skipped"] * 4
    assert summary["message"].str.contains("made for another matroid").all()
    assert [policy.guarantee(other) for other in others] == [None] * 4

    wrapped = secbench.Algorithm("wrapped", lambda game: policy(game), needs=policy.needs)
    with pytest.warns(RuntimeWarning, match="4 of 4 cells failed"):
        summary = secbench.evaluate(wrapped, others, trials=1000).summary
    assert summary["message"].str.contains("made for another matroid").all()


@pytest.mark.parametrize("information", ["known", "blind"])
def test_the_policy_for_a_free_matroid_takes_all_but_the_loops(information):
    for matroid in (uniform(0, 0), uniform(0, 2), graph("01 11 12")):
        policy = best_possible(matroid, information=information).algorithm
        results = secbench.evaluate(policy, matroid, trials=20)
        assert results.summary["status"].tolist() == ["ok"]
    assert results.elements["probability"].tolist() == [1, 0, 1]
