"""What each setting deals. Each statistical test has a false-alarm rate of 1e-4."""

from collections import Counter
from itertools import count, permutations

import numpy as np
import pytest
from scipy import stats

import secbench
from secbench_instances import weight_laws
from support.games import AWKWARD, K4, chi_square_p
from support.settings import advised, row_of, trials_of, uniform

WEIGHTS = [3, 8, 1, 5]
FOUR = uniform(WEIGHTS, 2)
SETTINGS = ["secretary", "random-assignment", "iid", "prophet", "two-sided", "predictions"]


def weights_in(trials):
    return np.array([trial.weights for trial in trials])


def is_uniform_over_permutations(rows, items):
    expected = dict.fromkeys(permutations(items), len(rows) / 24)
    return chi_square_p(Counter(map(tuple, rows)), expected) > 1e-4


@pytest.mark.parametrize("name", SETTINGS)
def test_every_order(name):
    def played(order, trials=20):
        return trials_of("first-fit", FOUR, {"name": name, "order": order}, trials)

    shuffled = played("random", 600)
    assert is_uniform_over_permutations([trial.order for trial in shuffled], range(4))
    for order in ("listed", "reversed", "heaviest-first", "lightest-first"):
        for trial, usual in zip(played(order), shuffled, strict=False):
            falling = sorted(range(4), key=lambda e: -trial.weights[e])
            expected = falling if order.endswith("first") else [0, 1, 2, 3]
            expected = expected[:: -1 if order in ("reversed", "lightest-first") else 1]
            assert list(trial.order) == expected
            assert trial.accepted == trial.order[:2]
            assert trial.optimum == tuple(falling[:2])
            assert trial.weights.tolist() == usual.weights.tolist()
            assert trial.times[expected].tolist() == sorted(usual.times)


def test_a_deal_s_own_order_is_played_unless_the_table_gives_one():
    rotated = secbench.setting("rotated")(lambda rng, instance: secbench.Deal(order=[2, 3, 0, 1]))
    assert {t.order for t in trials_of("first-fit", FOUR, rotated, 5)} == {(2, 3, 0, 1)}
    listed = {"name": rotated, "order": "listed"}
    assert {t.order for t in trials_of("first-fit", FOUR, listed, 5)} == {(0, 1, 2, 3)}


def test_the_weight_order_is_exact_for_ties_and_for_weights_that_differ_in_their_last_bit():
    @secbench.setting("close", tail="light")
    def close(rng, instance):
        return secbench.Deal(rng.choice([0, -0.0, 5e-324, 1, 1 + 2**-52, 1 + 2**-51, 7], size=3))

    @secbench.algorithm("compare", needs=["weights"])
    def compare(game):
        arrivals = list(game)
        assert all(game.heavier(e - 1, e) for e in arrivals[1:])

    setting = {"name": close, "order": "heaviest-first"}
    for trial in trials_of(compare, uniform([1] * 3, 3), setting, 300):
        assert list(trial.order) == sorted(range(3), key=lambda e: (-trial.weights[e], e))
        assert trial.optimum == tuple(e for e in trial.order if trial.weights[e] > 0)


def test_random_assignment_shuffles_uniformly_and_apart_from_the_order():
    trials = trials_of("first-fit", FOUR, "random-assignment", 1200)
    assert is_uniform_over_permutations(weights_in(trials).tolist(), WEIGHTS)
    as_arrived = [trial.weights[list(trial.order)].tolist() for trial in trials]
    assert is_uniform_over_permutations(as_arrived, WEIGHTS)


@pytest.mark.parametrize("name", ["iid", "prophet"])
@pytest.mark.parametrize(
    ("law", "truth"),
    [("uniform", stats.uniform()), ("exponential", stats.expon()), ("pareto", stats.pareto(1))],
)
def test_weights_and_samples_are_independent_draws_from_the_distributions(name, law, truth):
    setting, scales = (
        {"name": name, "law": law},
        np.array(WEIGHTS if name == "prophet" else [1] * 4),
    )
    trials, samples = zip(*advised("samples", FOUR, setting, 500), strict=True)
    draws = truth.cdf(np.hstack([weights_in(trials) / scales, np.array(samples) / scales]))
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 1e-4
    neighbours = np.hstack([draws[1:], draws[:-1]])  # of this trial, and of the one before
    assert np.abs(np.corrcoef(neighbours.T) - np.eye(16)).max() < 5 / 500**0.5
    ((_, distributions),) = advised("distributions", FOUR, setting, 1)
    points, levels = np.array([-1, 0, 0.3, 1, 2.5, 40]), np.array([0, 0.2, 0.9, 1])
    for distribution, scale in zip(distributions, scales, strict=True):
        assert distribution.cdf(points) == pytest.approx(truth.cdf(points / scale))
        with np.errstate(all="raise"):
            assert distribution.ppf(levels) == pytest.approx(scale * truth.ppf(levels))
        assert distribution.ppf(0.5) == pytest.approx(scale * truth.median())


def test_a_prophet_s_element_of_weight_zero_is_always_zero():
    ((trial, (zero, _)),) = advised("distributions", uniform([0, 1]), "prophet", 1)
    assert (trial.weights[0], zero.cdf(-1), zero.cdf(0), zero.ppf(0.7)) == (0, 0, 1, 0)


@pytest.mark.parametrize("backs", [[10, 20, 30, 40], "exponential"])
def test_two_sided_cards_are_fixed_and_turned_by_fair_coins(backs):
    seen = advised("samples", FOUR, {"name": "two-sided", "backs": backs}, 800)
    cards = {tuple(map(frozenset, zip(trial.weights, shown, strict=True))) for trial, shown in seen}
    (cards,) = cards
    assert all(
        weight in card and len(card) == 2 for weight, card in zip(WEIGHTS, cards, strict=True)
    )
    assert backs == "exponential" or [max(card) for card in cards] == backs
    coins = Counter(tuple(trial.weights == WEIGHTS) for trial, _ in seen)
    assert len(coins) == 16
    assert stats.chisquare(list(coins.values())).pvalue > 1e-4


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, WEIGHTS),
        ({"predictions": [1, 0, 2, 9]}, [1, 0, 2, 9]),
        ({"error": 0.5, "noise": "adversarial"}, [4.5, 4, 1.5, 2.5]),
    ],
)
def test_fixed_predictions(keys, expected):
    for trial, predicted in advised("predictions", FOUR, {"name": "predictions", **keys}, 3):
        assert (predicted, trial.weights.tolist()) == (expected, WEIGHTS)


def test_noisy_predictions_are_drawn_in_each_trial():
    seen = advised("predictions", FOUR, {"name": "predictions", "error": 0.2}, 300)
    factors = np.array([predicted for _, predicted in seen]) / WEIGHTS
    assert stats.kstest(factors.ravel(), stats.uniform(0.8, 0.4).cdf).pvalue > 1e-4


def test_all_algorithms_meet_the_same_deals_and_seeds_differ():
    def deals(algorithm, seed):
        trials = trials_of(algorithm, K4, "iid", 200, seed=seed)
        return [(trial.weights.tolist(), trial.order) for trial in trials]

    idle = secbench.algorithm("idle", needs=["samples", "matroid"])(lambda game: None)
    assert deals("singla", 1) == deals(idle, 1) != deals(idle, 2)


def test_a_setting_that_only_advises_leaves_the_counts_as_they_are():
    results = secbench.evaluate(
        "singla", AWKWARD, settings=["secretary", {"name": "predictions", "error": 0.3}], trials=300
    )
    plain, with_advice = results.elements["accepted"].to_numpy().reshape(2, -1).tolist()
    assert plain == with_advice
    assert results.summary["weights_vary"].tolist() == [False, False]


def test_work_on_the_parameters_is_done_once():
    calls = Counter()

    def prepare(rng, instance, scale):
        calls["prepare"] += 1
        return {"scale": 2 * scale}

    @secbench.setting("scaled", prepare=prepare)
    def scaled(rng, instance, scale: float = 5):
        calls["deal"] += 1
        return secbench.Deal(instance.weights * scale)

    assert row_of("singla", FOUR, scaled, trials=500)["optimum_weight"] == 130
    assert calls["prepare"] == 1


@pytest.mark.parametrize("part", ["weights", "order", "advice"])
def test_a_deal_that_changes_without_rng_fails(part):
    calls = count()

    @secbench.setting("records", advice=["hint"])
    def records(rng, instance):
        parts = dict.fromkeys(("weights", "order", "advice"), (0, 1, 2, 3))
        parts[part] = (0, 1, 2, 3) if next(calls) < 50 else (3, 2, 1, 0)
        return secbench.Deal(parts["weights"], parts["order"], {"hint": parts["advice"]})

    idle = secbench.algorithm("idle", needs=["hint"])(lambda game: None)
    row = row_of(idle, FOUR, records, trials=100)
    assert row["status"] == "error"
    assert 'the setting "records" failed: its deal changed' in row["message"]


def test_the_default_law_is_uniform():
    assert row_of("singla", FOUR, "iid", trials=1)["setting.law"] == weight_laws.uniform.name


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.parametrize("n", [0, 2])
def test_a_matroid_of_rank_zero_has_nothing_to_measure(name, n):
    instance = {"matroid": "uniform", "n": n, "rank": 0}
    setting = {"name": name, "order": "lightest-first"}
    row = row_of("singla", instance, setting, trials=5, metrics="best")
    assert (row["status"], row["verdict"]) == ("ok", "none")
    assert np.isnan(row[["weight_fraction", "metric.best"]].astype(float)).all()


def test_an_order_that_the_setting_deals_is_not_called_random():
    rising = secbench.setting("rising")(lambda rng, instance: secbench.Deal(order=[2, 0, 3, 1]))
    settings = [{"name": rising, "order": ["random", "listed"]}, "secretary"]
    summary = secbench.evaluate("classical", FOUR, settings=settings, trials=5).summary
    assert summary["setting.order"].tolist() == ["dealt", "listed", "random"]


@pytest.mark.parametrize(
    ("draw", "fault"),
    [
        (lambda rng, n: rng.exponential(2, n), ""),
        (lambda rng, n: rng.exponential(1 / 2, n), "its distribution says"),
        (lambda rng, n: stats.expon(scale=2).rvs(n), "Take all randomness from rng"),
    ],
)
def test_a_weight_law_is_held_to_its_distribution_and_to_rng(draw, fault):
    law = secbench.weight_law("mine", distribution=stats.expon(scale=2), tail="light")(draw)
    row = row_of("full-information", uniform([1, 1]), {"name": "iid", "law": law}, trials=5)
    assert row["status"] == ("error" if fault else "ok")
    if fault:
        assert all(part in row["message"] for part in ('law "mine"', fault, "test_deals.py"))
