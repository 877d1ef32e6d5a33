"""The tables hold what the trials gave, however the blocks were cut."""

from fractions import Fraction
from math import fsum

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

import secbench
from secbench.engine.exact_sums import column_digits, sums_of_products
from secbench.engine.tally import Tally
from secbench.engine.trials import play, replay
from support.games import AWKWARD, K4
from support.settings import match_in, row_of, trials_of, uniform


@secbench.setting("wild", advice=["hint"])
def wild(rng, instance):
    """Weights over 200 orders of magnitude, some of them zero, in an order of its own."""
    weights = 10.0 ** rng.uniform(-100, 100, instance.n) * (rng.random(instance.n) < 0.7)
    return secbench.Deal(weights, rng.permutation(instance.n), {"hint": rng.random(instance.n)})


@secbench.metric("balance")
def balance(trial):
    return fsum(trial.weights[list(trial.accepted)]) - trial.weights[0]


def content(tally):
    return {name: sums.tolist() for name, sums in tally.sums.items()}, tally.largest


@pytest.mark.parametrize("setting", [wild, {"name": "iid", "law": "pareto"}, "random-assignment"])
def test_blocks_add_up_exactly_wherever_they_are_cut(setting):
    match = match_in("singla", AWKWARD, setting, [balance, "share"], count_queries=True)
    whole = play(match, 1700, 2300)  # the survey of further deals ends within these
    cuts = [(2001, 2300), (1700, 1701), (1701, 2001)]
    parts = [Tally.unpack(play(match, *cut).packed(), 0) for cut in cuts]
    assert content(sum(parts[1:], parts[0])) == content(whole)
    assert content(play(match, 5, 99, seconds=0)) == content(play(match, 5, 6))


NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=8))
def test_sums_are_those_of_fractions(pairs):
    table = np.array(pairs)
    assert sums_of_products(*table.T)[0] == sum(Fraction(a) * Fraction(b) for a, b in pairs)
    digits = column_digits("x", abs(table)).items()
    total = sum(int(sums[0]) * Fraction(2) ** int(name.split("^")[1]) for name, sums in digits)
    assert total == sum(abs(Fraction(a)) for a, _ in pairs)


@pytest.mark.parametrize("setting", [wild, "prophet"])
def test_the_tables_hold_what_the_trials_gave(setting):
    trials = trials_of("singla", AWKWARD, setting, 300)
    results = secbench.evaluate("singla", AWKWARD, settings=setting, metrics=balance, trials=300)
    row, elements = results.summary.iloc[0], results.elements
    gained, best = (
        fsum(trial.weights[e] for trial in trials for e in getattr(trial, side))
        for side in ("accepted", "optimum")
    )
    assert row["weight_fraction"] == pytest.approx(gained / best, rel=1e-12)
    assert row["optimum_weight"] == pytest.approx(best / 300, rel=1e-12)
    assert row["optimum_size"] == max(len(trial.optimum) for trial in trials)
    assert row["metric.balance"] == pytest.approx(fsum(map(balance, trials)) / 300, rel=1e-12)
    means = np.mean([trial.weights for trial in trials], axis=0)
    assert elements["weight"].tolist() == pytest.approx(means, rel=1e-12)
    optimal = [sum(e in trial.optimum for trial in trials) / 300 for e in range(6)]
    assert elements["optimal_probability"].tolist() == optimal
    assert elements["optimal"].tolist() == [share > 0 for share in optimal]
    assert not elements["optimal"][2], "a loop is never optimal"
    accepted = [sum(e in trial.accepted for trial in trials) for e in range(6)]
    assert elements["accepted"].tolist() == accepted
    for trial in trials[:30]:
        assert list(trial.optimum) == list(
            secbench.Instance(AWKWARD.matroid, trial.weights).optimum
        )


def test_on_fixed_weights_an_element_is_optimal_always_or_never():
    elements = secbench.evaluate("singla", AWKWARD, trials=5).elements
    assert elements["optimal_probability"].tolist() == [0, 1, 0, 1, 0, 0]
    assert elements["weight"].tolist() == AWKWARD.weights.tolist()


def test_a_replay_shows_the_trial_that_was_played():
    played = trials_of("dynamic-thinning", K4, wild, 40)[37]
    again = replay(match_in("dynamic-thinning", K4, wild, [balance]), 37)
    assert again.weights.tolist() == played.weights.tolist()
    assert (again.elements, again.optimum) == (list(played.order), list(played.optimum))
    assert [again.elements[e] for e in again.accepted] == list(played.accepted)
    assert again.metrics == {"metric.balance": balance(played)}


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**1000])
def test_the_scale_of_the_weights_changes_no_share(scale):
    columns = ["weight_fraction", "weight_fraction_low", "weight_fraction_high", "metric.share"]
    usual, scaled = (
        row_of("singla", uniform([3 * unit, unit]), "prophet", trials=100, metrics="share")
        for unit in (1.0, scale)
    )
    assert scaled[columns].tolist() == pytest.approx(usual[columns].tolist(), rel=1e-9)


def test_a_metric_too_large_for_an_interval_keeps_its_mean():
    huge = secbench.metric("huge")(lambda trial: 1.7e308 * (-1) ** trial.order[0])
    row = row_of("singla", K4, trials=50, metrics=huge)
    assert abs(row["metric.huge"]) < 1.7e308
    assert np.isnan(row["metric.huge_low"])


@pytest.mark.parametrize("setting", ["secretary", "iid"])
def test_a_cell_that_may_stop_early_divides_its_risk_among_the_stops(setting):
    """It may stop at 1,000, 2,000, 4,000 or 5,000 trials, and does at 2,000."""
    options = {"trials": 5000, "precision": 0.07, "metrics": "best"}
    results = secbench.evaluate("classical", uniform([1, 0, 0]), settings=setting, **options)
    row, element = results.summary.iloc[0], results.elements.iloc[0]
    assert row["trials"] == 2000

    def exact(share):
        return pytest.approx(binomtest(round(share * 2000), 2000).proportion_ci(1 - 0.05 / 4))

    for measure in ("min_probability", "metric.best"):
        assert (row[f"{measure}_low"], row[f"{measure}_high"]) == exact(row[measure])
    assert (element["probability_low"], element["probability_high"]) == exact(
        element["probability"]
    )
    fixed = row_of("classical", uniform([1, 0, 0]), setting, trials=2000)
    widths = [r["weight_fraction_high"] - r["weight_fraction_low"] for r in (row, fixed)]
    assert widths[0] / widths[1] == pytest.approx(2.498 / 1.960, abs=0.02)  # normal quantiles


def test_min_probability_divides_its_risk_among_the_stops_on_higher_rank():
    """The second heaviest is taken half the time. Only its count can set the lower bound."""

    def rule(game):
        for e in game:
            if game.weight(e) == 9 or game.rng.random() < 0.5:
                game.accept(e)

    rule = secbench.algorithm("rule", needs=["weights"])(rule)
    results = secbench.evaluate(rule, uniform([9, 1], 2), trials=4000, precision=0.5)
    row, count = results.summary.iloc[0], int(results.elements["accepted"][1])
    low, high = (binomtest(count, 1000).proportion_ci(1 - 0.05 / parts) for parts in (3, 3 * 3))
    assert (row["min_probability_low"], row["min_probability_high"]) == pytest.approx(
        (low.low, high.high)
    )


@pytest.mark.parametrize("setting", ["secretary", "iid"])
def test_the_mean_and_the_most_queries_are_the_algorithm_s_own(setting):
    asked = []

    def ask(game):
        asked.append(game.rng.randrange(9))
        for _ in range(asked[-1]):
            game.is_independent([])

    row = row_of(ask, K4, setting, trials=300, count_queries=True)
    assert (row["queries_mean"], row["queries_max"]) == (sum(asked) / 300, max(asked))
