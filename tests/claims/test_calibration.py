"""False refutations of each form of claim, the power of the test of a law, and `resolution`.

The trials are simulated, so the truth is known. A count of false alarms is held to the 1 − 1e-5
quantile of what the stated risk allows.
"""

import numpy as np
import pytest
from scipy.stats import binom, chi2

import secbench
from secbench import Guarantee
from secbench.analysis.verdicts import refutation, verdict_on
from secbench.engine.tally import UNIT, KeySums, MetricTally, Tally

SIZE = 5
FREE = secbench.make_instance(generator="free", n=SIZE, weights="equal")
CHANCES = np.array([0.3, 0.5, 0.02, 0.9, 0.3])
LAWS = {
    "die": np.full(6, 1 / 6),
    "falling": (falling := 0.6 ** np.arange(30)) / falling.sum(),
    "rare": (rare := 1 / np.arange(1, 3001) ** 1.2) / rare.sum(),
}


def accepting(chances, rng, trials):
    """Each element is accepted independently, and the metric "m" has a key for each."""
    taken = rng.random((trials, SIZE)) < chances
    tally, counts = Tally.empty(SIZE), taken.sum(axis=0)
    tally.sums["trials"][0], tally.sums["accepted"][:SIZE] = trials, counts
    tally.sums["squares"][:] = (taken.mean(axis=1) ** 2).sum() * UNIT
    keys = {str(e): KeySums(trials, k, k) for e, k in enumerate(counts.tolist())}
    tally.metrics["metric.m"] = MetricTally((0, 1), "higher", 0, trials, keys)
    return tally


def drawing(law, rng, trials):
    counts = rng.multinomial(trials, law).tolist()
    keys = {str(key): KeySums(trials, k, k) for key, k in enumerate(counts) if k}
    metric = MetricTally((0, 1), "higher", 0, trials, keys, dict.fromkeys(keys, 0))
    return Tally({}, metrics={"metric.m": metric})


def moved(chances, error):
    """Put an error on the second chance, which is the hardest to measure."""
    return chances + error * (np.arange(len(chances)) == 1)


def shifted(law, error):
    """Put an error on the likeliest outcome, at the cost of all the others."""
    return np.append(law[0] + error, law[1:] * (1 - error / (1 - law[0])))


def law_claim(law):
    return Guarantee(metric="m", distribution=dict(enumerate(law)))


LISTED = dict(enumerate(CHANCES))
# Each claim, and the truth when it is off by some error.
FORMS = {
    "lower": (Guarantee(probability=0.3), accepting, lambda error: 0.3 - error),
    "upper": (Guarantee(probability=0.3, at_most=True), accepting, lambda error: 0.3 + error),
    "weight": (Guarantee(weight=0.3, exact=True), accepting, lambda error: 0.3 + error),
    "elements": (Guarantee(probability=LISTED, exact=True), accepting, lambda x: moved(CHANCES, x)),
    "keys": (Guarantee(metric="m", mean=LISTED), accepting, lambda x: moved(CHANCES, -x)),
    **{
        name: (law_claim(law), drawing, lambda error, law=law: shifted(law, error))
        for name, law in LAWS.items()
    },
}


def refuted(form, error, runs, risk, trials=1000, seed=0):
    claim, simulate, truth = FORMS[form]
    rng = np.random.default_rng(seed)
    tallies = (simulate(truth(error), rng, trials) for _ in range(runs))
    return sum(bool(refutation(FREE, tally, claim, risk)) for tally in tallies)


@pytest.mark.parametrize(
    "form",
    [
        f if f in ("keys", "falling") else pytest.param(f, marks=pytest.mark.simulation)
        for f in FORMS
    ],
)
def test_true_claims_are_refuted_no_more_often_than_the_risk_allows(form):
    runs = 500 if form == "rare" else 2000
    assert refuted(form, 0, runs, 0.05, trials=300) <= binom.isf(1e-5, runs, 0.05)


def test_pearsons_test_would_fail_that_on_rare_outcomes():
    law, rng = LAWS["rare"], np.random.default_rng(0)
    pearson = ((rng.multinomial(300, law, 2000) - 300 * law) ** 2 / (300 * law)).sum(axis=1)
    assert (pearson > chi2.isf(0.05, len(law) - 1)).sum() > binom.isf(1e-5, 2000, 0.05)


@pytest.mark.parametrize(
    "form", [*list(FORMS)[:-1], pytest.param("rare", marks=pytest.mark.simulation)]
)
def test_twice_the_resolution_is_refuted_and_half_of_it_is_not(form):
    # Twice the resolution is over 3 standard errors past the test's threshold, and half of it
    # is refuted in under 10% of runs. So either count errs with a chance below 1e-4.
    claim, simulate, truth = FORMS[form]
    tally = simulate(truth(0), np.random.default_rng(1), 1000)
    resolution = verdict_on(FREE, tally, claim, 0.001).resolution
    assert refuted(form, 2 * resolution, 30, 0.001) >= 27
    assert refuted(form, resolution / 2, 30, 0.001) <= 10


@pytest.mark.parametrize("outcomes", [6, 100, pytest.param(2000, marks=pytest.mark.simulation)])
def test_a_law_is_tested_with_close_to_pearsons_power(outcomes):
    # Every outcome is a little off, by 1.3 times the error that Pearson's test finds half the time.
    trials, law, rng = 50_000, np.full(outcomes, 1 / outcomes), np.random.default_rng(2)
    error = np.sqrt((chi2.isf(0.001, outcomes - 1) - outcomes + 2) / trials)
    truth, claim = law * (1 + 1.3 * error * (-1) ** np.arange(outcomes)), law_claim(law)
    found = [refutation(FREE, drawing(truth, rng, trials), claim, 0.001) for _ in range(60)]
    assert sum(map(bool, found)) >= 30


def test_many_outcomes_that_occur_once_each_but_should_not_refute_a_law():
    law, truth = (np.repeat([(1 - rare) / 10, rare / 5000], [10, 5000]) for rare in (1e-3, 7e-3))
    tally = drawing(truth, np.random.default_rng(3), 4000)
    assert "the 5,000 least likely" in refutation(FREE, tally, law_claim(law), 0.001)


def test_a_law_that_is_tested_at_each_stage_shares_the_risk_among_them():
    coin = secbench.metric("first", outcomes=True)(lambda trial: trial.order[0])
    rule = {"name": "first-fit", "claims": [{"metric": coin, "distribution": {0: 0.5, 1: 0.5}}]}
    once, staged = (
        secbench.evaluate(rule, {"generator": "free", "n": 2}, **options).claims.iloc[0]
        for options in ({"trials": 1000}, {"trials": 10**6, "precision": 0.2})
    )
    assert staged["trials"] == 1000 and staged["resolution"] > 1.1 * once["resolution"]
