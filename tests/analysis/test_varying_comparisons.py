"""Worst cases and leads where weights vary, and of metrics, from played trials.

Each check of a rate raises a false alarm with chance 1e-4.
"""

from functools import partial

import pandas as pd
import pytest

import secbench
from secbench.analysis.leads import FALSE_LEAD, leads_of
from support.simulated import at_most

SINGLE = {"generator": "free", "n": 1}


def coin(game, skip: int = 0, chance: float = 0.3):
    """Accept by a coin that rules with another `skip` do not share."""
    for _ in range(skip):
        game.rng.random()
    for element in game:
        if game.rng.random() < chance:
            game.accept(element)


@secbench.algorithm("modest", needs=["weights"])
def modest(game):
    for element in game:
        if game.weight(element) < 0.5:
            game.accept(element)


@secbench.metric("loss")
def loss(trial):
    return 100.0 * (trial.optimum[0] in trial.accepted) - 50


@pytest.mark.simulation
def test_equal_rules_rarely_lead_and_their_worst_cases_cover():
    rules = [coin, partial(coin, skip=4)]
    keys = {"settings": {"name": "iid", "law": "exponential"}, "metrics": [loss], "trials": 200}
    instances = {"generator": "free", "n": [1, 2, 3, 4]}
    runs = [secbench.evaluate(rules, instances, seed=k, **keys) for k in range(100)]
    assert at_most(FALSE_LEAD, [any(lead.is_clear for lead in leads_of(run)) for run in runs])
    worst = pd.concat(run.worst for run in runs)
    cells = pd.concat([run.summary for run in runs], keys=range(len(runs)), names=["run"])
    for measure, truth in (
        ("weight_fraction", 0.3),
        ("min_probability", 0.3),
        ("metric.loss", -20),
    ):
        value, low, high = (worst[measure + side] for side in ("", "_low", "_high"))
        naive = cells.groupby(["run", "algorithm_variant"])[measure].min().mean()
        print(measure, ((low > truth) | (high < truth)).mean(), value.mean(), naive, value.std())
        assert at_most(0.05, (low > truth) | (high < truth))
        assert abs(value.mean() - truth) < (truth - naive) / 2


def test_the_least_probability_may_exceed_the_weight_fraction():
    # It takes uniform weights below 1/2: half of the elements, and a quarter of the weight.
    instances = [SINGLE, SINGLE | {"label": "again"}]
    (row,) = secbench.evaluate(modest, instances, settings="iid", trials=2000).worst.to_dict(
        "records"
    )
    assert row["weight_fraction"] == pytest.approx(0.25, abs=0.04)
    assert row["min_probability"] == pytest.approx(0.5, abs=0.05)


def test_weights_without_a_variance_give_no_lead():
    rules = [coin, "first-fit"]
    tables = {"name": "iid", "law": ["exponential", "pareto"]}
    light, heavy = leads_of(secbench.evaluate(rules, SINGLE, settings=tables, trials=2000))
    assert light.is_clear and not heavy.is_clear


def test_the_least_of_a_metric_is_that_of_the_worst_instance():
    instances = [{"generator": "free", "n": 3}, {"matroid": "uniform", "n": [3, 0], "rank": 1}]
    results = secbench.evaluate("first-fit", instances, metrics=["best", "accepted"], trials=900)
    (row,) = results.worst.to_dict("records")
    assert row["metric.best"] == results.summary["metric.best"][1] == pytest.approx(1 / 3, abs=0.07)
    assert row["metric.best_instance"] == "uniform (n=3)" and row["metric.accepted"] == 1
    assert row["metric.best_low"] == results.summary["metric.best_low"][1]
    assert row["metric.best_high"] > results.summary["metric.best_high"][1]


def test_a_metrics_least_mean_is_not_the_least_of_noisy_means():
    instances = [{"generator": "free", "n": n} for n in range(1, 13)]
    rules = [partial(coin, skip=12 * k) for k in range(12)]
    results = secbench.evaluate(rules, instances, metrics=[loss], trials=100)
    naive = results.summary.groupby("algorithm_variant")["metric.loss"].min()
    # A cell's standard error is 4.6, so the naive mean is near −27.5. Both have one below 1.
    assert naive.mean() < -24 < results.worst["metric.loss"].mean() < -16


def test_a_lead_must_outweigh_a_large_weight_that_was_not_seen():
    rules = [partial(coin, chance=0, skip=skip) for skip in (0, 1)]
    tables = [{"name": "secretary"}, {"name": "iid", "law": "exponential"}]
    fixed, varying = leads_of(secbench.evaluate(rules, SINGLE, settings=tables, trials=500))
    # The largest of 500 exponential weights is below 4 times their mean with chance 1e-4.
    assert varying.margin.high > 4 * fixed.margin.high > 0
