"""Intervals cover, and true guarantees survive, at no worse than the stated rates.

A rate is faulted only if a binomial test rejects it at 1e-4, which is each check's false-alarm
rate. Every check is also shown to fault a deliberately wrong method.
"""

from math import exp

import numpy as np
import pytest
from scipy.stats import binom, binomtest

import secbench
from secbench.analysis import measures
from secbench.analysis.facts import CellFacts
from secbench.analysis.frames import Played, summary_of
from secbench.analysis.intervals import clopper_pearson, mean_interval
from secbench.analysis.verdicts import FALSE_ALARM, refutation
from secbench.engine.trials import play
from support.games import K4, match_of
from support.laws import P_STAR, exact_probabilities
from support.simulated import at_most, free, tally_from

GAMMA = P_STAR * (1 - exp(1 - 1 / P_STAR))


def simulated(instance, chances, trials, repeats, together=False):
    rng = np.random.default_rng(0)
    shape = (trials, 1 if together else instance.n)
    return [
        tally_from(instance, rng.random(shape) < chances * np.ones(instance.n))
        for _ in range(repeats)
    ]


@pytest.mark.parametrize("trials", [1, 7, 1000])
def test_clopper_pearson_agrees_with_scipy(trials):
    counts = sorted({0, 1, trials // 3, trials})
    exact = [tuple(binomtest(k, trials).proportion_ci()) for k in counts]
    assert np.transpose(clopper_pearson(counts, trials, 0.025)) == pytest.approx(np.array(exact))
    assert [mean_interval(k, k, trials, 0.025) for k in counts] == pytest.approx(np.array(exact))


@pytest.mark.simulation
def test_real_runs_are_calibrated():
    """2,000 seeds of Dynamic Thinning on K4, whose every measure is known exactly."""
    chances = np.array(exact_probabilities("dynamic-thinning", K4))
    fraction = chances @ K4.weights / K4.weights[K4.optimum].sum()
    claim = secbench.Guarantee(probability=GAMMA, exact=True)
    misses, narrow, alarms, loose_alarms = [], [], [], []
    for seed in range(2000):
        tally = play(match_of("dynamic-thinning", K4, seed), 0, 150)
        low, high = measures.element_intervals(tally)
        weight, least = measures.weight_fraction(K4, tally), measures.min_probability(K4, tally)
        covered = (weight.low <= fraction <= weight.high, least.low <= GAMMA <= least.high)
        misses.append(~np.array([*covered, *((low <= chances) & (chances <= high))]))
        narrow.append(abs(weight.value - fraction) > (weight.high - weight.low) / 3)
        alarms.append(bool(refutation(K4, tally, claim, FALSE_ALARM)))
        loose_alarms.append(bool(refutation(K4, tally, claim, 0.2)))
    assert all(at_most(0.05, column) for column in np.transpose(misses))
    assert at_most(FALSE_ALARM, alarms)
    assert at_most(0.2, loose_alarms)
    assert not at_most(0.05, narrow)
    assert not at_most(FALSE_ALARM, loose_alarms)


@pytest.mark.parametrize("trials", [3, 30, 300])
@pytest.mark.parametrize("heavy_chance", [0.002, 0.02, 0.5, 0.99])
def test_the_weight_interval_covers_when_one_rare_element_holds_the_weight(trials, heavy_chance):
    instance, chances = free([1000, 1, 1, 1]), np.array([heavy_chance, 0.3, 0.3, 0.3])
    truth = chances @ instance.weights / 1003
    found = [
        measures.weight_fraction(instance, t) for t in simulated(instance, chances, trials, 1000)
    ]
    assert at_most(0.05, [not e.low <= truth <= e.high for e in found])


def test_a_normal_interval_would_not_cover_there():
    shares = np.random.default_rng(0).random((1000, 30)) < 0.02
    assert not at_most(0.05, abs(shares.mean(axis=1) - 0.02) > 1.96 * shares.std(axis=1) / 30**0.5)


def test_the_least_probability_is_not_biased_by_high_rank():
    instance = free(np.ones(3000))
    tallies = simulated(instance, 0.318, 1000, 40)
    found = [measures.min_probability(instance, tally) for tally in tallies]
    # One estimate has a standard error of at most 0.015, so this is four of the mean's.
    assert np.mean([e.value for e in found]) == pytest.approx(0.318, abs=0.0095)
    assert np.mean([tally.accepted.min() / 1000 for tally in tallies]) < 0.275
    assert at_most(0.05, [not e.low <= 0.318 <= e.high for e in found])
    naive = [clopper_pearson([tally.accepted.min()], 1000, 0.025)[1][0] for tally in tallies]
    assert not at_most(0.05, np.array(naive) < 0.318)


def test_the_least_probability_finds_one_weak_element():
    instance, chances = free(np.ones(50)), np.array([0.2] + [0.4] * 49)
    found = [measures.min_probability(instance, t) for t in simulated(instance, chances, 500, 400)]
    assert np.mean([e.value for e in found]) == pytest.approx(0.2, abs=0.004)
    assert at_most(0.05, [not e.low <= 0.2 <= e.high for e in found])


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("kind", ["probability", "weight"])
def test_verdicts_hold_their_rate_and_have_power(kind, exact, together):
    instance = free(np.arange(1, 21))
    tallies = simulated(instance, 0.3, 1000, 400, together)

    def refuted(value):
        claim = secbench.Guarantee(**{kind: value}, exact=exact)
        return [bool(refutation(instance, tally, claim, 0.05)) for tally in tallies]

    assert at_most(0.05, refuted(0.3))
    assert all(refuted(0.42))
    assert all(refuted(0.19)) if exact else not any(refuted(0.19))


def test_many_elements_that_are_each_a_little_short_are_refuted():
    instance = free(np.ones(3000))
    (tally,) = simulated(instance, 0.312, 6000, 1)
    assert "on average" in refutation(instance, tally, secbench.Guarantee(probability=0.318), 0.001)


def test_the_risk_is_shared_among_a_run_s_cells():
    """A count that is rare enough to refute a claim alone is not, among 1,000 cells."""
    instance, claim = free([1]), secbench.Guarantee(probability=0.5)
    tally = tally_from(instance, (np.arange(1000) < binom.ppf(1e-4, 1000, 0.5))[:, None])
    facts = CellFacts("c", "a", "a", {}, "ordinal", "i", "i", {}, 0, instance, claim, False)
    assert summary_of([Played(facts, tally)])["verdict"][0] == "refuted"
    assert summary_of([Played(facts, tally)] * 1000)["verdict"][0] == "consistent"
    assert summary_of([Played(facts, tally, stages=20)])["verdict"][0] == "consistent"


def test_stopping_for_precision_keeps_the_coverage():
    instance, rng, truth = free([1]), np.random.default_rng(0), 0.02
    goals, misses, stops = measures.stages(64_000, 0.0125), [], set()
    for _ in range(1000):
        taken = rng.random((goals[-1], 1)) < truth
        for goal in goals:
            tally = tally_from(instance, taken[:goal])
            if measures.widest_interval(instance, tally, len(goals)) <= 0.0125:
                break
        (low,), (high,) = measures.element_intervals(tally, len(goals))
        misses.append(not low <= truth <= high)
        stops.add(goal)
    assert len(stops) > 1, "the stopping time must depend on the data, or this shows nothing"
    assert at_most(0.05, misses)
