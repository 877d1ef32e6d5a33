"""What a metric may return, what a Trial shows it, and that its sums are exact."""

from fractions import Fraction
from itertools import pairwise
from math import isnan

import numpy as np
import pandas as pd
import pytest

import secbench
from secbench.engine import metric_sums
from secbench.engine.tally import Tally
from secbench.engine.trials import play
from secbench.limits import MAX_KEYS
from support.commands import write
from support.settings import is_near, match_in, row_of, trials_of, uniform

FIVE = uniform([3, 9, 1, 7, 5])


def measured(function, algorithm="greedy-improving", instance=FIVE, trials=300, **declared):
    metric = secbench.metric("m", **declared)(function)
    return secbench.evaluate(algorithm, instance, metrics=metric, trials=trials)


def failure_of(function, **options):
    with pytest.warns(RuntimeWarning, match="1 of 1 cells failed"):
        return measured(function, **options).summary["message"].item()


def test_none_leaves_a_trial_out():
    def weight(trial):
        return trial.weights[trial.accepted[0]] if trial.accepted else None

    results = measured(weight, low=0, high=9)
    values = [weight(trial) for trial in trials_of("greedy-improving", FIVE, None, 300)]
    kept = [value for value in values if value is not None]
    (row,), (mean,) = (f.to_dict("records") for f in (results.summary, results.metrics))
    assert 100 < len(kept) == row["metric.m_trials"] == mean["trials"] < row["trials"]
    assert row["metric.m"] == mean["mean"] == pytest.approx(np.mean(kept))
    assert "conditional" in results._repr_html_()


def test_a_metric_that_never_counts_says_so():
    results = measured(lambda trial: None)
    (row,) = results.summary.to_dict("records")
    assert isnan(row["metric.m"]) and row["metric.m_trials"] == 0 and results.metrics.empty
    assert "left every trial out" in row["message"] and row["status"] == "ok"


@pytest.mark.parametrize(("better", "worst"), [("higher", "light"), ("lower", "heavy")])
def test_each_key_has_its_own_mean_and_the_column_has_the_worst(better, worst):
    def by_group(trial):
        first = trial.order[0]
        name = "heavy" if trial.weights[first] > 4 else "light"
        return {name: trial.weights[first]}

    results = measured(by_group, low=0, high=9, better=better)
    firsts = pd.Series(t.weights[t.order[0]] for t in trials_of("singla", FIVE, None, 300))
    groups = firsts.groupby(np.where(firsts > 4, "heavy", "light"))
    means = results.metrics.set_index("key")
    assert list(results.metrics) == [
        *("cell", "algorithm", "instance", "setting", "metric", "key"),
        *("trials", "mean", "low", "high"),
    ]
    assert means["trials"].to_dict() == groups.size().to_dict()
    assert means["mean"].to_dict() == pytest.approx(groups.mean().to_dict())
    (row,) = results.summary.to_dict("records")
    assert (row["metric.m"], row["metric.m_key"]) == (means["mean"][worst], worst)


@pytest.mark.parametrize(("better", "end", "bound"), [("higher", "low", 0), ("lower", "high", 1)])
def test_a_key_that_no_trial_counted_may_be_the_worst(better, end, bound):
    def rows(rare):
        keys = lambda t: {"a": 0.5, "b": 0.5 if t.times[0] < rare else None}  # noqa: E731
        return measured(keys, low=0, high=1, better=better).summary.iloc[0]

    never, often = rows(0), rows(0.5)
    assert (never["metric.m"], never[f"metric.m_{end}"]) == (0.5, bound)
    assert "no trial counted for the key b" in never["message"]
    assert often[f"metric.m_{end}"] == pytest.approx(0.5, abs=0.05) and not often["message"]


@pytest.mark.parametrize(("share", "is_unknown"), [(1e-9, True), (0, False)])
def test_selectability_allows_for_an_element_that_can_be_active_and_never_was(share, is_unknown):
    setting = {"name": "contention", "mix": [[0.5, [0]], [0.49, [1]], [share, [2]]]}
    row = row_of("fading-coin", uniform([1, 1, 1]), setting, metrics="selectability", trials=200)
    assert (row["metric.selectability_low"] == 0) == ("the key 2" in row["message"]) == is_unknown


def test_keys_that_python_holds_equal_are_one_and_numbers_come_in_order():
    def keys(trial):
        one = [1, True, 1.0, np.int64(1), np.True_][trial.order[0]]
        return {10: 0, one: 1, (one, "a"): 0, -2.5: 0, "b10": 0, "b9": 0}

    means = measured(keys).metrics
    assert list(means["key"]) == ["-2.5", "1", "10", "(1, 'a')", "b9", "b10"]
    assert set(means["trials"]) == {300}


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (lambda t: {"a": 0, "b": 2}, "returned 2 for the key 'b'"),
        (lambda t: {"a": float("nan")}, "returned nan for the key 'a'"),
        (lambda t: {"a": [1]}, "returned [1] for the key 'a'"),
        (lambda t: {object(): 1}, "cannot be a key"),
        (lambda t: {1: 1, "1": 0}, "read alike"),
        (lambda t: {"a": 1} if t.accepted else 0, "a number in some trials and a mapping"),
        (lambda t: t.advice("prediction"), 'offers no advice "prediction"'),
        (lambda t: t.place(-1), "no element -1"),
    ],
)
def test_a_bad_value_fails_its_cell(function, complaint):
    assert complaint in failure_of(function, low=0, high=1)


def test_the_limit_on_keys_is_the_stated_one():
    complaint = failure_of(lambda t: dict.fromkeys(range(MAX_KEYS + 1), 1), trials=2)
    assert "more than 10,000 keys" in complaint


@pytest.mark.simulation
def test_the_limit_on_keys_holds_across_blocks(tmp_path, no_report, monkeypatch):
    monkeypatch.setattr(metric_sums, "MAX_KEYS", 10)  # workers keep theirs, so only the sum is over
    assert len(measured(lambda t: dict.fromkeys(range(10), 1), trials=2).metrics) == 10
    at_once = failure_of(lambda t: dict.fromkeys(range(11), 1), trials=2)
    write(
        tmp_path / "m.py",
        "import secbench\n"
        "m = secbench.metric('m', low=0, high=1)("
        "lambda trial: {(trial.times[0], k): 1 for k in range(3)})",
    )
    text = 'plugins = ["m.py"]\nmetrics = ["m"]\nalgorithms = [{name = "first-fit"}]\n'
    file = tmp_path / "e.toml"
    write(file, text + 'instances = [{generator = "free", n = 2}]')
    assert secbench.run(file, out=tmp_path / "r", trials=3, jobs=1).summary["status"].item() == "ok"
    for _ in range(2):  # the second time, all of its blocks are in the store
        with pytest.warns(RuntimeWarning, match="cells failed"):
            results = secbench.run(file, out=tmp_path / "r", trials=5, jobs=1)
        assert results.summary["message"].item() == at_once


def test_bounds_may_depend_on_the_instance():
    sizes = {"matroid": "uniform", "n": [1, 4, 30], "rank": 1}
    results = measured(lambda t: 1, instance=sizes, low=1, high=lambda instance: instance.n)
    widths = (results.summary["metric.m_high"] - 1).tolist()
    assert widths[0] == 0 and widths[2] / widths[1] == pytest.approx(29 / 3)
    assert "returned 6" in failure_of(lambda t: 6, high=lambda instance: instance.n)
    assert "bounds on this instance are 9" in failure_of(lambda t: 1, low=9, high=lambda i: i.n)
    assert "ZeroDivisionError" in failure_of(lambda t: 1, high=lambda instance: 1 / 0)
    with pytest.raises(ValueError, match='"higher" or "lower"'):
        secbench.metric("m", better="less")(len)


@pytest.mark.parametrize("setting", ["secretary", "iid"])
def test_sums_are_exact_however_blocks_are_cut(setting, monkeypatch):
    def wild(trial):
        return (trial.times[0] - 0.5) * 10.0 ** (40 * trial.order[0] - 80)

    keyed = secbench.metric("k")(
        lambda t: {t.order[1]: wild(t), "no": None, "half": 0.5, "n": t.order[0]}
    )
    some = secbench.metric("s")(lambda t: wild(t) if t.accepted else None)
    match = match_in("greedy-improving", FIVE, setting, [keyed, some])
    whole = play(match, 0, 500)
    monkeypatch.setattr(metric_sums, "_PAIRS_AT_ONCE", 20)
    blocks = [play(match, *span) for span in pairwise([0, 1, 2, 77, 300, 500])]
    cut = sum((Tally.unpack(b.packed(), 0) for b in reversed(blocks)), Tally.empty(5))
    for column, metric in whole.metrics.items():
        assert cut.metrics[column] == metric
    assert list(cut.sums["batch totals of metric.s"]) == list(
        whole.sums["batch totals of metric.s"]
    )
    values = [wild(t) for t in trials_of("greedy-improving", FIVE, setting, 500) if t.order[1] == 3]
    sums = cut.metrics["metric.k"].keys["3"]
    assert sums[:3] == (len(values), *(sum(Fraction(v) ** p for v in values) for p in (1, 2)))
    assert sums.above == sorted(values, reverse=True)


def test_places_follow_the_trials_own_weights_and_ties():
    for trial in trials_of("first-fit", FIVE, "iid", 20):
        places = [1 + sum(trial.weights > weight) for weight in trial.weights]
        assert list(map(trial.place, range(5))) == places
        assert list(trial.instance.weights) == [3, 9, 1, 7, 5]

    @secbench.setting("tied")
    def tied(rng, instance):
        return secbench.Deal(weights=[1] * 5, ties=rng.permutation(5))

    trials = trials_of("first-fit", FIVE, tied, 20)
    assert all(trial.place(trial.optimum[0]) == 1 for trial in trials)
    assert len({trial.optimum for trial in trials}) > 1


def test_a_metric_sees_advice_that_the_algorithm_does_not_need():
    @secbench.setting("doubled", advice=["hint"])
    def doubled(rng, instance):
        weights = rng.random(instance.n)
        return secbench.Deal(weights=weights, advice={"hint": 2 * weights})

    agrees = secbench.metric("m")(lambda t: list(t.advice("hint")) == list(2 * t.weights))
    assert row_of("first-fit", FIVE, doubled, trials=50, metrics=agrees)["metric.m"] == 1


@pytest.mark.simulation
def test_names_reach_a_metric_in_a_worker():
    named = secbench.Instance(
        secbench.make_instance(generator="free", n=2).matroid, [1, 2], names="ab"
    )
    metric = secbench.metric("m")(lambda t: {t.instance.names[e]: 1 for e in t.accepted})
    results = secbench.evaluate("first-fit", named, metrics=metric, trials=5, jobs=1)
    assert list(results.metrics["key"]) == ["a", "b"]


def test_a_new_column_takes_no_metrics_name():
    metrics = [secbench.metric(name)(lambda t: 7) for name in ("m", "m_trials")]
    assert row_of("first-fit", FIVE, trials=5, metrics=metrics)["metric.m_trials"] == 7


def test_the_shipped_metrics_meet_their_closed_forms():
    """first-fit takes the first two arrivals. Each check is wrongly false with chance 1e-4."""
    names = ["place", "best-value", "best", "overlap", "value", "stop-time", "selectability"]
    instance = uniform([4, 4, 2, 1, 0], rank=2)
    results = secbench.evaluate("first-fit", instance, metrics=names, trials=4000)
    (row,) = results.summary.to_dict("records")
    for name, truth in zip(names, [2, 0.7, 0.4, 0.4, 4.4, 1 / 3, 0.4], strict=True):
        assert is_near(row, f"metric.{name}", truth), name
    assert list(results.metrics.query("metric == 'selectability'")["key"]) == list("0123")
    idle = row_of(lambda game: None, instance, trials=5, metrics=["place", "stop-time"])
    assert (idle["metric.place"], idle["metric.stop-time_trials"]) == (5, 0)
