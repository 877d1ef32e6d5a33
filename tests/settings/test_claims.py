"""Which guarantees are tested in a setting, and what is said where none can be."""

import numpy as np
import pytest

import secbench
from secbench import Guarantee
from support.settings import row_of, uniform

ONE = uniform([1])
LISTED = {"name": "secretary", "order": "listed"}
own_order = secbench.setting("own-order")(lambda rng, i: secbench.Deal(order=rng.permutation(i.n)))


def coin(claim, needs=(), everywhere=True):
    """Return an algorithm that accepts the first arrival half the time."""

    def rule(game):
        if game.rng.random() < 0.5:
            game.accept(next(game))

    guarantee = (lambda instance, setting: claim) if everywhere else claim
    return secbench.algorithm("coin", guarantee=guarantee, needs=needs)(rule)


@pytest.mark.parametrize("as_function", [False, True])
@pytest.mark.parametrize(
    ("setting", "needs", "is_tested"),
    [
        ("secretary", [], True),
        ("predictions", [], True),
        (LISTED, [], False),
        (own_order, [], False),
        ("iid", [], False),
        ("iid", ["matroid"], False),
        ("random-assignment", [], False),
        ("iid", ["samples"], True),
        ({"name": "iid", "order": "listed"}, ["samples"], False),
    ],
)
def test_where_a_plain_guarantee_is_tested(setting, needs, is_tested, as_function):
    false = Guarantee(probability=0.9)
    rule = coin((lambda instance: false) if as_function else false, needs, everywhere=False)
    assert row_of(rule, ONE, setting, trials=100)["verdict"] == ("refuted" if is_tested else "none")


def test_a_guarantee_with_a_parameter_setting_is_asked_in_every_setting():
    told = []

    def claim(instance, setting):
        told.append((setting.name, setting.parameters, setting.random_order, setting.weights_vary))

    rule = secbench.algorithm("idle", guarantee=claim)(lambda game: None)
    secbench.evaluate(rule, ONE, settings=[LISTED, {"name": "iid", "law": "pareto"}], trials=1)
    assert told == [
        ("secretary", {"order": "listed"}, False, False),
        ("iid", {"law": "pareto", "order": "random"}, True, True),
    ]


@pytest.mark.parametrize(
    ("value", "exact", "verdict"),
    [
        (0.5, True, "consistent"),
        (0.25, False, "consistent"),
        (0.25, True, "refuted"),
        (0.75, False, "refuted"),
    ],
)
@pytest.mark.parametrize("kind", ["probability", "weight", "mean"])
def test_claims_are_judged_where_weights_vary(kind, value, exact, verdict):
    claim = Guarantee(**{kind: value}, exact=exact, metric="share" if kind == "mean" else None)
    row = row_of(coin(claim), ONE, {"name": "iid", "law": "exponential"}, trials=1500)
    assert row["verdict"] == verdict
    assert ("against a claim" in row["message"]) == (verdict == "refuted")


def test_a_claim_about_a_metric_is_in_the_metric_s_own_units():
    score = secbench.metric("score", low=-10, high=30)(lambda t: 30 if t.accepted else -10)
    claims = [Guarantee(metric="score", mean=mean) for mean in (-50, 10, 16, 31)]
    verdicts = [row_of(coin(claim), ONE, trials=500, metrics=score)["verdict"] for claim in claims]
    assert verdicts == ["consistent", "consistent", "refuted", "refuted"]


def test_a_claim_about_a_metric_without_bounds_has_no_verdict():
    row = row_of(coin(Guarantee(metric="accepted", mean=0.9)), ONE, trials=200)
    assert (row["verdict"], "does not declare both" in row["message"]) == ("none", True)
    assert row["metric.accepted_high"] < 0.9


@secbench.setting("undeclared")
def undeclared(rng, instance, alpha: float = 1.3):
    return secbench.Deal(1 + rng.pareto(alpha, instance.n))


@pytest.mark.parametrize("trials", [100, 1000])
@pytest.mark.parametrize("setting", [{"name": "prophet", "law": "pareto"}, undeclared])
def test_without_a_variance_only_claims_about_weight_go_untested(setting, trials):
    row = row_of(coin(Guarantee(weight=0.99)), ONE, setting, trials=trials)
    assert (row["verdict"], "variance" in row["message"]) == ("none", True)
    assert row["weight_fraction_low"] < 0.5 < row["weight_fraction_high"]
    for claim in (Guarantee(probability=0.99), Guarantee(metric="share", mean=0.99)):
        assert row_of(coin(claim), ONE, setting, trials=100)["verdict"] == "refuted"


def test_an_undeclared_tail_takes_a_thousand_trials_to_refute_a_claim():
    rule, thin = coin(Guarantee(weight=0.99)), {"name": undeclared, "alpha": 30}
    few = row_of(rule, ONE, thin, trials=999)
    assert (few["verdict"], "run 1,000 trials" in few["message"]) == ("none", True)
    assert row_of(rule, ONE, thin, trials=1000)["verdict"] == "refuted"
    assert row_of(coin(Guarantee(weight=0.4)), ONE, thin, trials=999)["verdict"] == "consistent"


def test_a_huge_weight_that_no_trial_met_does_not_refute_a_true_claim():
    """Half the optimum's mean is in a weight that comes once in 2,500 deals. The rule waits."""

    @secbench.setting("jackpot")
    def jackpot(rng, instance):
        return secbench.Deal(np.array([2500.0 if rng.random() < 1 / 2500 else 1.0]))

    @secbench.algorithm(
        "wait", needs=["weights"], guarantee=lambda i, setting: Guarantee(weight=0.5)
    )
    def wait(game):
        if game.weight(e := next(game)) > 1:
            game.accept(e)

    rows = [row_of(wait, ONE, jackpot, trials=1000, seed=seed) for seed in range(4)]
    assert any(row["weight_fraction"] == 0 for row in rows)
    assert all(row["verdict"] != "refuted" and row["weight_fraction_high"] > 0.5 for row in rows)


def test_a_metric_without_a_variance_has_no_interval_and_the_row_says_why():
    weight = secbench.metric("weight", low=0)(lambda trial: trial.weights[0])
    row = row_of("first-fit", ONE, {"name": "iid", "law": "pareto"}, trials=4000, metrics=weight)
    assert np.isnan(row["metric.weight_high"])
    assert "metric.weight has no interval" in row["message"]


def test_a_claim_is_about_a_metric_at_its_defaults():
    @secbench.metric("top", low=0, high=1)
    def top(trial, k: int = 2):
        return any(e in trial.accepted for e in trial.optimum[:k])

    @secbench.algorithm("eager", guarantee=secbench.Guarantee(metric="top", mean=0.8))
    def eager(game):  # it gets 5/6 at k = 2, and 1/2 at k = 1
        for e in game:
            if game.can_accept(e):
                game.accept(e)

    def played(metric):
        return row_of(eager, uniform([4, 3, 2, 1], 2), metrics=[metric], trials=1000)

    assert played(top)["verdict"] == "consistent"
    row = played({"name": top, "k": 1, "label": "first"})
    assert row["verdict"] == "consistent"
    assert row["metric.first_high"] < 0.6 < row["metric.top_low"]
    with pytest.raises(secbench.InputError, match=r"other parameters.*label"):
        played({"name": top, "k": 1})
