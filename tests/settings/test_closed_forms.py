"""Known values are met in each setting. Each comparison has a false-alarm rate of 1e-4."""

from math import exp, log

import numpy as np
import pytest
from scipy.stats import binom, binomtest

import secbench
from support.games import K4
from support.settings import is_near, row_of, uniform

EXPONENTIAL = {"name": "iid", "law": "exponential"}


def harmonic(n):
    return sum(1 / k for k in range(1, n + 1))


@secbench.algorithm("threshold", needs=["weights"])
def threshold(game, price: float = 1.0):
    for e in game:
        if game.weight(e) > price and game.can_accept(e):
            game.accept(e)


@pytest.mark.parametrize(("rank", "order"), [(1, "random"), (1, "listed"), (3, "reversed")])
def test_a_fixed_threshold_on_exponential_weights(rank, order):
    """Whatever passes the price 1 weighs 2 on average, and the k-th heaviest H(n) − H(k − 1)."""
    n, above = 6, np.arange(7)
    accepted = np.minimum(above, rank) @ binom.pmf(above, n, exp(-1))
    optimum = sum(harmonic(n) - harmonic(k) for k in range(rank))
    setting, metrics = EXPONENTIAL | {"order": order}, ["accepted", "share"]
    row = row_of(threshold, uniform(range(n), rank), setting, trials=6000, metrics=metrics)
    assert is_near(row, "weight_fraction", 2 * accepted / optimum)
    assert is_near(row, "competitive_ratio", optimum / (2 * accepted))
    assert is_near(row, "metric.accepted", accepted)
    assert row["optimum_weight"] == pytest.approx(optimum, rel=0.025)
    assert not is_near(row, "weight_fraction", 2 * accepted / optimum + 0.03)


def test_the_weight_fraction_is_a_ratio_of_means_and_the_share_a_mean_of_ratios():
    row = row_of(threshold, uniform([5]), EXPONENTIAL, trials=3000, metrics="share")
    assert is_near(row, "weight_fraction", 2 / exp(1))
    assert is_near(row, "metric.share", 1 / exp(1))


def test_a_fixed_threshold_on_scaled_weights():
    """For 2U then U, the price 1 gets E[2U; 2U > 1] = 3/4, and the optimum is 13/12."""
    row = row_of(threshold, uniform([2, 1]), {"name": "prophet", "order": "listed"}, trials=5000)
    assert is_near(row, "weight_fraction", 9 / 13)


@pytest.mark.parametrize("order", ["random", "listed"])
@pytest.mark.parametrize("name", ["iid", "random-assignment"])
def test_classical(name, order):
    """It rejects 3 of 8, and stops at arrival i with chance 3 / (i (i − 1)) on the best of i."""
    n, stops = 8, range(4, 9)
    setting = {"name": name, "order": order}
    row = row_of("classical", uniform(range(1, n + 1)), setting, trials=6000, metrics="best")
    best = 3 / n * sum(1 / (i - 1) for i in stops)
    gained = sum(3 / (i * (i - 1)) * i / (i + 1) for i in stops)  # in units of n + 1 if shuffled
    assert is_near(row, "min_probability", best)
    assert row["metric.best"] == row["min_probability"]
    assert is_near(row, "weight_fraction", gained / (n / (n + 1)))
    assert row["verdict"] == ("consistent" if order == "random" else "none")


def test_random_assignment_shuffles_ties_too():
    setting = {"name": "random-assignment", "order": "listed"}
    row = row_of("classical", uniform([1] * 4), setting, trials=3000)
    assert is_near(row, "min_probability", 11 / 24)


@pytest.mark.parametrize("instance", [K4, {"generator": "hat", "claws": 3}], ids=["K4", "hat"])
def test_dynamic_thinning_accepts_every_place_of_the_optimum_alike(instance):
    @secbench.metric("place", low=0, high=1)
    def place(trial, k: int = 0):
        return k < len(trial.optimum) and trial.optimum[k] in trial.accepted

    metrics = {"name": place, "k": [0, 1, 2, 3]}
    row = row_of("dynamic-thinning", instance, "random-assignment", trials=10_000, metrics=metrics)
    for k in range(row["rank"]):
        assert is_near(row, f"metric.place (k={k})", 0.3178)
        assert not is_near(row, f"metric.place (k={k})", 0.36)
    assert is_near(row, "min_probability", 0.3178)
    assert (round(row["guarantee"], 4), row["verdict"]) == (0.3178, "consistent")


def test_skipping_one_of_four_finds_the_best_11_times_in_24():
    metrics = ["best", "whole-optimum", "accepted", "share"]
    rule = {"name": "classical", "fraction": 0.25}
    row = row_of(rule, uniform([4, 3, 2, 1]), trials=10_000, metrics=metrics)
    assert is_near(row, "metric.best", 11 / 24)
    assert is_near(row, "metric.accepted", 3 / 4)
    assert is_near(row, "metric.share", (11 * 4 + 5 * 3 + 2 * 2) / 24 / 4)
    assert row["metric.whole-optimum"] == row["metric.best"]
    assert row["metric.share"] == pytest.approx(row["weight_fraction"])
    exact = binomtest(round(row["metric.best"] * 10_000), 10_000).proportion_ci()
    assert (row["metric.best_low"], row["metric.best_high"]) == pytest.approx(tuple(exact))


def test_the_least_probability_is_over_places_and_not_over_elements():
    """Two of three are optimal. Taking the first two in rising weight never gets the heaviest."""
    setting = {"name": "iid", "order": "lightest-first"}
    metrics = ["best", "whole-optimum"]
    results = secbench.evaluate(
        "first-fit", uniform([1, 1, 1], 2), settings=setting, trials=3000, metrics=metrics
    )
    row = results.summary.iloc[0]
    assert row["min_probability"] == row["metric.best"] == row["metric.whole-optimum"] == 0
    assert is_near(row, "weight_fraction", (1 + 2) / (2 + 3))
    assert results.elements["probability"].tolist() == pytest.approx([2 / 3] * 3, abs=0.04)


def test_a_place_counts_only_in_the_trials_whose_optimum_has_it():
    """The second place exists in one trial of four, and everything is accepted."""
    setting = {"name": "two-sided", "backs": [0, 0]}
    claimed = secbench.algorithm(
        "all", guarantee=lambda instance, setting: secbench.Guarantee(probability=1, exact=True)
    )(lambda game: [game.accept(e) for e in game])
    row = row_of(claimed, uniform([1, 2], 2), setting, trials=400, metrics=["best", "share"])
    assert (row["min_probability"], row["weight_fraction"], row["verdict"]) == (1, 1, "consistent")
    assert (row["metric.best"], row["metric.share"], row["optimum_size"]) == (1, 1, 2)
    assert row["min_probability_low"] == pytest.approx(1 + log(0.025) / 100, abs=0.015)
