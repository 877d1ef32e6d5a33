"""Weight laws with parameters, and the predictions that come with drawn weights."""

import numpy as np
import pytest
from scipy import stats

import secbench
from secbench_instances import weight_laws
from support.commands import write
from support.settings import advised, row_of, trials_of, uniform

LAWS = [
    ({"name": "pareto", "shape": 2.5}, stats.pareto(2.5)),
    ({"name": "lognormal", "mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=np.e)),
    ({"name": "gamma", "shape": 0.7, "scale": 3}, stats.gamma(0.7, scale=3)),
    ({"name": "binomial", "trials": 7, "p": 0.3}, stats.binom(7, 0.3)),
]
THREE = uniform([1, 2, 3])


@pytest.mark.parametrize(("table", "truth"), LAWS, ids=[table["name"] for table, _ in LAWS])
def test_draws_and_advice_follow_scipy(table, truth):
    """By Dvoretzky, Kiefer and Wolfowitz, a gap of 0.03 has a chance below 1e-7."""
    levels = np.linspace(0.05, 0.95, 19)
    points = truth.ppf(levels)
    drawn = secbench.make_instance(generator="free", n=10_000, weights=table).weights
    assert np.abs((drawn[:, None] <= points).mean(axis=0) - truth.cdf(points)).max() < 0.03
    ((_, (told, *_)),) = advised("distributions", THREE, {"name": "iid", "law": table}, 1)
    assert told.ppf(levels) == pytest.approx(points)
    assert told.cdf(points) == pytest.approx(truth.cdf(points))


def test_a_law_s_parameters_are_axes_and_decide_its_tail():
    law = {"name": "pareto", "shape": [1.5, 8]}
    options = {"settings": {"name": "iid", "law": ["uniform", law]}, "trials": 200}
    summary = secbench.evaluate("first-fit", THREE, **options).summary
    assert summary["setting.law"].tolist() == ["uniform", "pareto", "pareto"]
    assert summary["setting.law.shape"].tolist()[1:] == [1.5, 8]
    assert summary["setting_variant"][2] == "iid (law=pareto, law.shape=8)"
    assert ["no variance" in message for message in summary["message"]] == [False, True, False]
    fixed = secbench.evaluate("first-fit", THREE | {"weights": law}, trials=1).summary
    assert fixed["instance.weights.shape"].tolist() == [1.5, 8]
    assert fixed["optimum_weight"][0] ** 1.5 == pytest.approx(fixed["optimum_weight"][1] ** 8)


def test_spelling_out_a_default_changes_nothing():
    laws = ["pareto", {"name": "pareto", "shape": 1}, weight_laws.pareto.given(shape=1.0)]
    rows = [row_of("singla", THREE, {"name": "iid", "law": law}, trials=20) for law in laws]
    assert len({(row["cell"], row["weight_fraction"]) for row in rows}) == 1


@pytest.mark.processes
def test_a_law_of_one_s_own_reaches_the_workers_and_the_store(tmp_path):
    write(
        tmp_path / "mine.py",
        "import secbench\n@secbench.weight_law('all', tail=lambda level: 'light')\n"
        "def all_(rng, n, level: float):\n    return [level] * n\n",
    )
    for levels in ([2, 3], [3, 5]):
        text = (
            "plugins=['mine.py']\ntrials=4\n[[algorithms]]\nname='first-fit'\n[[instances]]\n"
            f"generator='free'\nn=1\n[[settings]]\nname='iid'\nlaw={{name='all', level={levels}}}"
        )
        results = secbench.run(write(tmp_path / "e.toml", text), out=tmp_path / "out", jobs=1)
        assert results.summary["optimum_weight"].tolist() == levels


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ({"name": "pareto", "shap": 2}, 'Did you mean "shape"'),
        ({"name": "gamma", "shape": -1}, "shape"),
        ({"name": "binomial", "p": 2}, "p"),
        ({"shape": 2}, "name"),
    ],
)
def test_a_bad_law_is_refused(law, words):
    with pytest.raises(secbench.InputError, match=words):
        secbench.evaluate("first-fit", THREE, settings={"name": "iid", "law": law})
    with pytest.raises(secbench.InputError, match=words):
        secbench.make_instance(generator="free", n=2, weights=law)


def test_only_a_continuous_law_carries_the_claims_that_need_one():
    laws = [{"name": "gamma", "shape": 3}, {"name": "binomial", "trials": 2}]
    options = {"settings": {"name": "iid", "law": laws}, "trials": 200}
    summary = secbench.evaluate("full-information", THREE, **options).summary
    assert summary["verdict"].tolist() == ["consistent", "none"]


@pytest.mark.parametrize("noise", ["uniform", "adversarial", "additive"])
def test_predictions_follow_each_trial_s_own_weights(noise):
    setting = {"name": "predictions", "law": {"name": "gamma", "shape": 50}, "error": 0.5}
    pairs = advised("predictions", uniform([1] * 4), setting | {"noise": noise}, 100)
    weights, told = np.array([[trial.weights, told] for trial, told in pairs]).swapaxes(0, 1)
    errors = told - weights if noise == "additive" else told / weights - 1
    assert len(np.unique(weights)) == 400
    assert errors.min() == pytest.approx(-0.5, abs=0.03) == -errors.max()
    if noise == "adversarial":
        assert ((errors < 0) == (weights > np.median(weights, axis=1, keepdims=True))).all()


def test_a_feature_may_hold_the_predictions():
    instance = THREE | {"features": {"score": [30, 1, 2], "group": ["a", "b", "c"]}}
    setting = {"name": "predictions", "feature": "score"}
    assert advised("predictions", instance, setting, 1)[0][1] == [30, 1, 2]
    assert row_of("learned-dynkin", instance, setting, trials=9)["guarantee"] == 0.215
    for keys in ({"feature": "age"}, {"feature": "group"}, {"law": "uniform"}, {"error": 0.1}):
        with pytest.raises(secbench.InputError, match="feature"):
            trials_of("first-fit", instance, setting | keys, 1)


@pytest.mark.parametrize(("keys", "claim"), [({}, 0.6), ({"law": "uniform"}, 0.215)])
def test_an_additive_error_is_no_relative_one(keys, claim):
    setting = {"name": "predictions", "noise": "additive", "error": 2.5} | keys
    row = row_of("learned-dynkin", uniform([10, 11, 12]), setting, trials=200)
    assert (row["guarantee"], row["verdict"]) == (pytest.approx(claim), "consistent")
