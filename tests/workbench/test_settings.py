"""Checking settings and metrics, and algorithms in settings. False alarms have chance ≤ 0.001."""

import re

import pytest

import secbench
from secbench.testing import assert_passes
from support.commands import cli
from support.toy_plugins import above_the_least_sample, negative, repeating, unseeded

QUICK = {"trials": 3, "jobs": 1}


@pytest.mark.workbench
def test_an_algorithm_is_checked_in_the_settings_and_orders_that_it_claims(tmp_path, summary_of):
    result = secbench.check(above_the_least_sample, trials=150, jobs=1, out=tmp_path)
    (finding,) = result.findings
    assert (finding.kind, "(setting: iid, lightest-first)" in finding.instance) == ("refuted", True)
    assert "likewise" not in finding.message  # so the claim stood in random order
    assert "prophet" in result.notes[0]
    again = summary_of(finding.file, above_the_least_sample)
    assert again["verdict"].tolist() == ["refuted"]


def test_a_search_plays_in_one_setting_and_its_experiment_repeats_it(tmp_path):
    setting = ["--setting", "iid", "--set", "setting.law=exponential"]
    done = cli("search", "virtual", *setting, "--trials", 5000, "--jobs", 1, cwd=tmp_path)
    file = tmp_path / re.search("secbench run (.*)", done.stdout)[1]
    assert '[[settings]]\nname = "iid"\nlaw = "exponential"' in file.read_text(encoding="utf-8")
    with pytest.raises(secbench.InputError, match="give one setting"):
        secbench.search("virtual", setting={"name": "iid", "order": ["random", "listed"]})


def test_a_claim_on_a_metric_is_searched_and_refuted():
    claim = secbench.Guarantee(metric="best", mean=0.5)

    @secbench.algorithm("first", guarantee=claim, families="uniform")
    def first(game):
        for e in game:
            if game.can_accept(e):
                game.accept(e)

    result = secbench.search(first, trials=20_000, jobs=1)
    assert (result.measure, result.verdict, result.high < 0.1) == ("metric.best", "refuted", True)


@pytest.mark.workbench
@pytest.mark.parametrize(
    ("function", "kind", "clue"),
    [
        (negative, "error", "has the weight -"),
        (repeating, "error", "is no permutation"),
        (unseeded, "randomness", "the setting calls the global random.random"),
    ],
)
def test_a_faulty_setting_is_found(function, kind, clue):
    result = secbench.check(secbench.setting("faulty", advice=["hint"])(function), **QUICK)
    assert (result.findings[0].kind, clue in result.findings[0].message) == (kind, True), result


def test_instances_that_a_setting_refuses_are_skipped():
    result = assert_passes("predictions", parameters={"predictions": [1, 2]}, **QUICK)
    assert 0 < result.instances < 10
    assert "the setting refused" in result.notes[0]


SEEN = []


@pytest.mark.workbench
@pytest.mark.parametrize(
    ("function", "kind", "clue"),
    [
        (lambda trial: len(trial.accepted), "error", 'the metric "faulty" returned 2'),
        (lambda trial: 0 / len(trial.accepted), "error", "ZeroDivisionError"),
        (lambda trial: SEEN.append(0) or 1 / len(SEEN), "state", "which trials ran before"),
    ],
)
def test_a_faulty_metric_is_found(function, kind, clue):
    result = secbench.check(secbench.metric("faulty", low=0, high=1)(function), **QUICK)
    assert (result.findings[0].kind, clue in result.findings[0].message) == (kind, True), result


def test_a_trace_shows_the_weights_and_advice_that_the_algorithm_met():
    met = []

    @secbench.algorithm("reader", needs=["weights", "samples"])
    def reader(game):
        for e in game:
            label = game.label(e)
            met.append([game.weight(e), int(label), game.advice("samples")[label]])

    instance = {"matroid": "uniform", "n": 6, "rank": 2, "weights": [1] * 6}
    secbench.evaluate(reader, instance, settings="iid", trials=3, seed=5)
    traced = secbench.trace(reader, instance, setting="iid", trial=2, seed=5)
    rows = traced.arrivals
    assert rows[["weight", "label", "advice.samples"]].to_numpy().tolist() == met[12:18] == met[18:]
    assert rows["optimal"].tolist() == (rows["weight"].rank() > 4).tolist()
    assert rows["place"].tolist() == rows["weight"].rank(ascending=False).tolist()
    assert "advice.samples</th>" in traced._repr_html_()
