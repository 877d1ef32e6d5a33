"""Intervals cover, and true claims survive, where weights vary and for metrics.

A rate is faulted only if a binomial test rejects it at 1e-4. For the manual's tables, run this file
with `PYTHONPATH=tests python tests/settings/test_coverage.py`.
"""

from math import isnan

import numpy as np
import pytest

import secbench
from secbench import Guarantee
from secbench.analysis import measures
from secbench.analysis.metrics import metric_mean
from secbench.analysis.verdicts import FALSE_ALARM, refutation
from secbench.engine.trials import play
from support.games import K4
from support.settings import match_in, uniform
from support.simulated import at_most
from support.varying import LAWS, METRICS, RULES, metric_trials, true_fraction, weight_trials


def weight_errors(name, rule, trials, repeats, risk=FALSE_ALARM):
    """Return, for each repeat, whether the interval missed and whether the truth was refuted."""
    rng, truth = np.random.default_rng(0), true_fraction(LAWS[name], RULES[rule])
    claim, errors = Guarantee(weight=truth, exact=True), []
    for _ in range(repeats):
        tally = weight_trials(rng, LAWS[name], RULES[rule], trials)
        _, low, high = measures.weight_fraction(None, tally)
        errors.append((not low <= truth <= high, bool(refutation(None, tally, claim, risk))))
    return np.transpose(errors)


def metric_errors(name, trials, repeats):
    """Return, for each repeat, whether the interval missed and whether it was left blank."""
    rng, (draw, truth, low) = np.random.default_rng(0), METRICS[name]
    errors = []
    for _ in range(repeats):
        tally = metric_trials(draw(rng, trials), low)
        mean = metric_mean(tally, "metric.m")
        errors.append((truth < mean.low or truth > mean.high, isnan(mean.low)))
    return np.transpose(errors)


@pytest.mark.parametrize("rule", ["the top 2%", "all but the top 2%"])
@pytest.mark.parametrize(
    ("name", "trials"),
    [
        *((name, 30) for name in ("uniform", "exponential", "lognormal 2", "pareto 1.5")),
        ("rare 0.002", 300),
        *(pytest.param(name, 1000, marks=pytest.mark.simulation) for name in LAWS),
    ],
)
def test_the_weight_fraction_covers_and_its_true_value_stands(name, trials, rule):
    misses, alarms = weight_errors(name, rule, trials, 200)
    assert at_most(0.05, misses)
    assert at_most(FALSE_ALARM, alarms)


def test_the_verdict_holds_a_loose_rate_too():
    assert at_most(0.1, weight_errors("exponential", "the top half", 200, 200, risk=0.1)[1])


def test_a_normal_interval_would_not_cover_there():
    law, rng = LAWS["exponential"], np.random.default_rng(0)
    best = law.draw(rng, (200, 30))
    gained = best * (best > law.top(0.02))
    ratios = gained.sum(axis=1) / best.sum(axis=1)
    errors = np.linalg.norm(gained - ratios[:, None] * best, axis=1) / best.sum(axis=1)
    assert not at_most(0.05, abs(ratios - true_fraction(law, RULES["the top 2%"])) > 1.96 * errors)


def test_weights_too_rare_for_a_few_trials_refute_nothing():
    misses, alarms = weight_errors("rare 0.002", "the top 2%", 30, 100)
    assert misses.any(), "the deals must have missed the rare weight, or this shows nothing"
    assert not alarms.any()


def test_the_interval_is_nearly_the_normal_one_after_many_trials():
    law, rule, trials = LAWS["exponential"], RULES["the top half"], 20_000
    _, low, high = measures.weight_fraction(
        None, weight_trials(np.random.default_rng(0), law, rule, trials)
    )
    best = law.draw(np.random.default_rng(1), 200_000)
    spread = (best * (best > law.top(0.5)) - true_fraction(law, rule) * best).std()
    assert 1 < (high - low) / (2 * 1.96 * spread / trials**0.5) < 1.2


@pytest.mark.parametrize("name", METRICS)
def test_a_metric_without_an_upper_bound_is_covered_or_left_blank(name):
    misses, blanks = metric_errors(name, 300, 300)
    assert at_most(0.05, misses)
    if not name.startswith(("pareto", "lognormal")):
        assert at_most(0.01, blanks)  # it takes three standard errors to be left blank


@pytest.mark.parametrize("exact", [False, True])
def test_claims_about_a_skewed_metric_hold_their_rate_and_have_power(exact):
    rng = np.random.default_rng(0)
    tallies = [metric_trials(10 * rng.beta(0.1, 0.9, 400) - 2, -2, 8) for _ in range(150)]

    def refuted(mean):
        claim = Guarantee(metric="m", mean=mean, exact=exact)
        return [bool(refutation(K4, tally, claim, 0.05)) for tally in tallies]

    assert at_most(0.05, refuted(-1))
    assert all(refuted(0.2))


def accept_at_random(game):
    for e in game:
        if game.rng.random() < 0.3:
            game.accept(e)


@pytest.mark.parametrize(
    "setting", ["iid", {"name": "two-sided", "backs": [0, 0, 0]}], ids=["all places", "some places"]
)
def test_min_probability_covers_in_real_trials(setting):
    """Each of three free elements is accepted with chance 0.3, so every place is."""
    match = match_in(accept_at_random, uniform([3, 2, 1], 3), setting)
    tallies = [play(match, start, start + 80) for start in range(0, 200 * 80, 80)]
    found = [measures.min_probability(match.instance, tally) for tally in tallies]
    assert at_most(0.05, [not e.low <= 0.3 <= e.high for e in found])
    assert all(e.low <= e.value <= e.high for e in found)
    assert np.mean([e.value for e in found]) == pytest.approx(0.3, abs=0.03)
    claims = [Guarantee(probability=chance, exact=True) for chance in (0.3, 0.75)]
    true, false = ([bool(refutation(None, t, c, 0.05)) for t in tallies] for c in claims)
    assert at_most(0.05, true)
    assert all(false)


def test_a_place_that_the_optimum_seldom_has_does_not_decide_min_probability():
    @secbench.setting("sparse", tail="light")
    def sparse(rng, instance):
        return secbench.Deal(1.0 * (rng.random(instance.n) < 0.25))

    match = match_in(accept_at_random, uniform([1] * 6, 6), sparse)
    tallies = [play(match, start, start + 300) for start in range(0, 20 * 300, 300)]
    found = [measures.min_probability(match.instance, tally).value for tally in tallies]
    assert found == pytest.approx([0.3] * 20, abs=0.15)


if __name__ == "__main__":
    for name in LAWS:
        rates = [weight_errors(name, rule, 1000, 400).mean(axis=1) for rule in RULES]
        print(f"weights, {name}: misses and false refutations", np.max(rates, axis=0), flush=True)
    for name in METRICS:
        print(f"metric, {name}: misses and blanks", metric_errors(name, 1000, 1000).mean(axis=1))
