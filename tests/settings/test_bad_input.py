"""Bad input is refused before any trial, and a bad deal or metric fails its own cells."""

import random
import sys
from math import inf, nan

import numpy as np
import pytest

import secbench
from secbench import Deal
from support.settings import row_of, trials_of, uniform

THREE = uniform([3, 2, 1])

REFUSED = [
    ({"settings": "idd"}, 'Did you mean "iid"'),
    ({"settings": {"name": "iid", "law": "exponental"}}, 'Did you mean "exponential"'),
    ({"settings": {"name": "iid", "laws": "uniform"}}, 'Did you mean "law"'),
    ({"settings": {"name": "iid", "law": 3}}, r"settings\[1\]: law"),
    ({"settings": {"name": "iid", "order": "heavy"}}, "heaviest-first"),
    ({"settings": {"name": "two-sided", "backs": [1, 2]}}, "backs: 2 numbers for 3 elements"),
    ({"settings": {"name": "two-sided", "backs": [1, 2, -1]}}, r"settings\[1\]: backs"),
    ({"settings": {"name": "two-sided", "backs": [1, 2, inf]}}, "backs"),
    ({"settings": {"name": "predictions", "error": 1.5}}, "error is 1.5"),
    ({"settings": {"name": "predictions", "error": -0.1}}, r"settings\[1\]: error"),
    ({"settings": {"name": "predictions", "error": nan}}, r"settings\[1\]: error"),
    ({"settings": {"name": "predictions", "noise": "gauss"}}, "adversarial"),
    ({"settings": {"name": "predictions", "predictions": [1]}}, "1 numbers for 3 elements"),
    ({"settings": {"name": "predictions", "predictions": [1, 2, nan]}}, "predictions"),
    ({"settings": {"name": "predictions", "predictions": [1, 2, inf]}}, "predictions"),
    ({"settings": {"name": "predictions", "predictions": [1] * 3, "error": 0.1}}, "either"),
    ({"metrics": "bets"}, 'Did you mean "best"'),
    ({"metrics": {"name": "best", "k": 1}}, r"metrics\[1\]"),
    ({"metrics": ["best", {"name": "share", "label": "best_low"}]}, "two different metrics"),
    ({"needs": ["sample"]}, 'no setting offers as advice. Did you mean "samples"'),
]


@pytest.mark.parametrize(("keys", "complaint"), REFUSED, ids=str)
def test_bad_input_is_refused_before_any_trial(keys, complaint):
    played, keys = [], dict(keys)
    rule = secbench.algorithm("watch", needs=keys.pop("needs", ()))(lambda g: played.append(1))
    with pytest.raises(secbench.InputError, match=complaint):
        secbench.evaluate(rule, THREE, trials=1, **keys)
    assert not played


def test_bad_declarations_are_refused():
    with pytest.raises(ValueError, match="low below high"):
        secbench.metric("m", low=1, high=0)(len)
    with pytest.raises(ValueError, match='cannot be called "weights"'):
        secbench.setting("s", advice=["weights"])(len)
    with pytest.raises(ValueError, match='"light" or "heavy"'):
        secbench.setting("s", tail="thin")(len)


GOOD = {"weights": np.ones(3), "order": [0, 1, 2], "advice": {"hint": [0, 0, 0]}}
BAD_DEALS = {
    "a negative weight": ({"weights": np.array([1, -1.0, 1])}, "element 1 has the weight -1.0"),
    "a negative in a list": ({"weights": [1, 1, -2]}, "element 2 has the weight -2.0"),
    "NaN": ({"weights": np.array([nan, 1, 1])}, "element 0 has the weight nan"),
    "infinity": ({"weights": np.array([1, inf, 1])}, "element 1 has the weight inf"),
    "an overflow": ({"weights": np.full(3, 1e308)}, "add up to more than"),
    "too few weights": ({"weights": np.ones(2)}, "2 weights for 3 elements"),
    "one number": ({"weights": 1.0}, "must be a list of numbers"),
    "text": ({"weights": ["1", "2", "3"]}, "Use a number"),
    "a repeated arrival": ({"order": [0, 1, 1]}, "no permutation"),
    "an order from 1": ({"order": [1, 2, 3]}, "no permutation"),
    "a short order": ({"order": [0, 1]}, "no permutation"),
    "an order of floats": ({"order": [0.0, 1.0, 2.0]}, "no permutation"),
    "short advice": ({"advice": {"hint": [1]}}, 'the advice "hint" is [1]'),
    "advice by element": ({"advice": {"hint": dict.fromkeys(range(3))}}, "Give a list of 3"),
    "no advice": ({"advice": {}}, 'lacks the advice "hint"'),
    "nameless advice": ({"advice": [1, 2, 3]}, "no table"),
    "short ties": ({"ties": [1]}, "Give 3 numbers"),
}
hinted = secbench.algorithm("hinted", needs=["hint"])(lambda game: None)


def sometimes(fault, chance):
    @secbench.setting("faulty", advice=["hint"], tail="light")
    def faulty(rng, instance):
        return fault() if rng.random() < chance else Deal(**GOOD)

    return faulty


@pytest.fixture(scope="module")
def first_bad_trial():
    """The setting's draws depend on its name alone, so a sound namesake shows them."""
    coins = secbench.setting("faulty", tail="light")(lambda rng, i: Deal([rng.random()] * 3))
    trials = trials_of("first-fit", THREE, coins, 200)
    first = next(number for number, trial in enumerate(trials) if trial.weights[0] < 0.05)
    assert first > 0
    return first


@pytest.mark.parametrize("name", BAD_DEALS)
def test_a_bad_deal_fails_its_cell_and_names_the_setting(name, first_bad_trial):
    parts, complaint = BAD_DEALS[name]
    for chance, start in ((1, ""), (0.05, f"trial {first_bad_trial}: ")):
        row = row_of(hinted, THREE, sometimes(lambda: Deal(**GOOD | parts), chance), trials=200)
        assert row["status"] == "error"
        assert row["message"].startswith(f'{start}the setting "faulty" failed: ')
        assert complaint in row["message"]
        assert "(at test_bad_input.py:" in row["message"]


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: sys.exit(3), "SystemExit"),
        (lambda: [1, 2, 3], "Return a secbench.Deal"),
        (lambda: Deal(**GOOD | {"weights": None}), "only some of its deals give weights"),
        (lambda: Deal(**GOOD | {"order": None}), "only some of its deals give an order"),
    ],
)
def test_a_setting_that_breaks_later_names_the_trial(fault, complaint, first_bad_trial):
    setting = sometimes(fault, 0.05)
    assert row_of(hinted, THREE, setting, trials=first_bad_trial)["status"] == "ok"
    message = row_of(hinted, THREE, setting, trials=200)["message"]
    assert message.startswith(f'trial {first_bad_trial}: the setting "faulty" failed: ')
    assert complaint in message


def test_an_algorithm_that_fails_first_is_blamed_although_deals_are_drawn_ahead():
    row = row_of(lambda game: 1 / 0, THREE, sometimes(lambda: None, 0.05), trials=200)
    assert row["message"].startswith("trial 0: ZeroDivisionError")


@pytest.mark.parametrize(
    ("deal", "complaint"),
    [
        (lambda: Deal(np.random.default_rng().random(3), advice=GOOD["advice"]), "from rng"),
        (lambda: Deal(advice={"hint": [random.random() for _ in range(3)]}), "from rng"),
        (lambda: Deal(advice={"hint": [0] * 3, "tip": [0] * 3}), 'advice=["tip"]'),
        (lambda: Deal(advice=GOOD["advice"], ties=[0, 1, 2]), "ties without weights"),
    ],
)
def test_a_setting_that_would_mislead_is_stopped_at_its_first_deal(deal, complaint):
    row = row_of(hinted, THREE, sometimes(deal, 1), trials=5)
    assert (row["status"], complaint in row["message"]) == ("error", True)


def test_a_prepare_that_returns_no_parameters_is_named():
    setting = secbench.setting("s", prepare=lambda rng, instance: None)(lambda rng, i: Deal())
    assert "its prepare returned None" in row_of("singla", THREE, setting)["message"]


def test_a_setting_cannot_change_the_instance_for_other_cells():
    @secbench.setting("in-place")
    def in_place(rng, instance):
        instance.order[:] = instance.order[::-1]
        return Deal()

    with pytest.warns(RuntimeWarning, match="1 of 2 cells failed"):
        summary = secbench.evaluate(
            "classical",
            THREE,
            settings=[in_place, {"name": "secretary", "order": "listed"}],
            trials=5,
        ).summary
    assert summary["status"].tolist() == ["error", "ok"]
    assert summary["weight_fraction"][1] == 0


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (lambda trial: 1 / 0, "failed: ZeroDivisionError"),
        (lambda trial: trial.weights.fill(0), "failed: ValueError"),
        (lambda trial: nan, "returned nan"),
        (lambda trial: -inf, "returned -inf"),
        (lambda trial: np.float64(1.001), "returned 1.001"),
        (lambda trial: -1e-9, "returned -1e-09"),
        (lambda trial: [1], "returned [1]"),
        (lambda trial: "1", "returned '1'"),
        (lambda trial: 10**400, "failed: OverflowError"),
    ],
)
@pytest.mark.parametrize("setting", ["secretary", "iid"])
def test_a_bad_metric_fails_its_cell_with_the_place(fault, complaint, setting):
    orders = [trial.order for trial in trials_of("dynamic-thinning", THREE, setting, 50)]

    @secbench.metric("odd", low=0, high=1)
    def odd(trial):
        return fault(trial) if trial.order == orders[9] else np.where(True, 1, 0)

    row = row_of("dynamic-thinning", THREE, setting, trials=50, metrics=["best", odd])
    assert row["status"] == "error"
    assert row["message"].startswith(
        f'trial {orders.index(orders[9])}: the metric "odd" {complaint}'
    )
    assert "(at test_bad_input.py:" in row["message"]
    assert np.isnan(row["metric.best"])
