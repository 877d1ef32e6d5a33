"""An objective is the headline everywhere, and every measure is one record."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import secbench
from secbench.analysis import measures, paired
from secbench.analysis.leads import leads_of
from secbench.analysis.measure import Estimate, Measure, Words
from secbench.report.tables.content import table_of
from support.commands import ROOT, cli, write
from support.figures import drawing, faults

RULES = [{"name": "greedy-improving", "p": [0.1, 0.4]}, "first-fit"]
SIZES = {"matroid": "uniform", "n": [5, 40], "rank": 1}
BY_PLACE = ["greedy-improving (p=0.1)", "greedy-improving (p=0.4)", "first-fit"]
EXPERIMENT = """
objective = "metric.place"
metrics = ["stop-time", "selectability"]
trials = 600
algorithms = [{ name = "first-fit" }, { name = "greedy-improving", p = [0.4, 0.1] }]
instances = [{ matroid = "uniform", n = [5, 40], rank = 1 }]
figures = [{ kind = "comparison", worst = true }]
"""


@secbench.metric("parity", low=0, high=1)
def parity(trial):
    return {name: any(e % 2 == k for e in trial.accepted) for k, name in enumerate(["even", "odd"])}


@pytest.fixture(scope="module")
def results():
    metrics = [parity, "stop-time", "selectability"]
    return secbench.evaluate(RULES, SIZES, metrics=metrics, objective="metric.place", trials=1000)


def test_the_worst_case_and_the_order_follow_a_lower_is_better_objective(results):
    worst, large = results.worst, results.summary[results.summary["n"] == 40]
    assert list(worst["algorithm_variant"]) == BY_PLACE
    assert list(worst["metric.place"]) == pytest.approx(list(large["metric.place"]))
    assert set(worst["metric.place_instance"]) == {"uniform (n=40)"}
    assert worst["metric.place_low"].iloc[2] < 20.5 < worst["metric.place_high"].iloc[2]
    lead = leads_of(results)[1]
    assert lead.is_clear and lead.leader["algorithm_variant"] == BY_PLACE[0] and lead.margin.low > 0


@pytest.mark.parametrize(
    ("objective", "column"),
    [
        ("min_probability", "min_probability"),
        ("competitive_ratio", "weight_fraction"),
        ("best", "metric.best"),
        (parity, "metric.parity"),
        (lambda trial: not trial.accepted, None),
    ],
)
def test_any_measure_can_be_the_objective(objective, column):
    results = secbench.evaluate(RULES, SIZES, objective=objective, trials=300)
    column = column or results.manifest["experiment"]["objective"]
    assert results.worst[column].is_monotonic_decreasing and results.worst[column].nunique() == 3
    best = results.summary.groupby("instance_variant", sort=False)[column].max()
    assert [lead.leader[column] for lead in leads_of(results)] == list(best)


def test_results_can_be_pickled_after_use(results):
    shown = results._repr_html_()
    assert pickle.loads(pickle.dumps(results))._repr_html_() == shown


def test_a_perfect_score_does_not_hide_an_instance_with_few_trials():
    sizes = {"matroid": "uniform", "n": [1, 50], "rank": 1}
    results = secbench.evaluate("first-fit", sizes, objective="place", trials=2)
    assert results.worst["metric.place"].item() == results.summary["metric.place"][1] > 1


def test_an_unknown_objective_is_refused_with_the_mend():
    with pytest.raises(secbench.InputError, match=r'objective: there is no.*"metric.place"'):
        secbench.evaluate("first-fit", SIZES, objective="metric.plaec")
    labelled = {"name": "place", "label": "rank"}
    with pytest.raises(secbench.InputError, match=r"metric\.rank"):
        secbench.evaluate("first-fit", SIZES, objective="metric.place", metrics=labelled)


def test_a_rule_without_a_value_on_some_instance_is_not_ranked_with_the_rest():
    def shy(game):
        for e in game:
            if game.n < 10 and not game.accepted:
                game.accept(e)

    @secbench.metric("got", low=1, high=lambda instance: instance.n, better="lower")
    def got(trial):
        return trial.place(trial.accepted[0]) if trial.accepted else None

    results = secbench.evaluate([shy, "first-fit"], SIZES, objective=got, trials=200)
    assert list(results.worst["algorithm"]) == ["first-fit", "shy"]
    assert "leaves out instances" in results.worst["note"][1]
    assert "on only 1 of 2 instances" in results._repr_html_()


@pytest.mark.simulation
def test_the_report_and_the_terminal_lead_with_it_and_another_needs_no_trial(tmp_path):
    write(tmp_path / "e.toml", EXPERIMENT)
    out = cli("run", "e.toml", "--out", "r", "--jobs", 1, cwd=tmp_path).stdout
    assert "best first by place (lower is better)" in out
    assert re.search(r"1\. +greedy-improving \(p=0\.1\)", out)
    folder = tmp_path / "r"
    assert list(pd.read_csv(folder / "worst.csv")["algorithm_variant"]) == BY_PLACE
    page = (folder / "report.html").read_text("utf-8")
    assert re.search(r"\(p=0\.1\)</b> has the best measured worst case: .* in place", page)
    assert "**" in (folder / "tables/metric-place.md").read_text("utf-8")
    assert "**" not in (folder / "tables/weight-fraction.md").read_text("utf-8")
    assert (folder / "figures/worst-comparison-metric-place.pdf").is_file()
    loaded = secbench.load(folder)
    for name in ("metrics", "differences"):
        written, frame = pd.read_csv(folder / f"{name}.csv"), getattr(loaded, name)
        assert list(written) == list(frame) and len(frame)
        pd.testing.assert_frame_equal(
            written.select_dtypes(float).drop(columns="key", errors="ignore"),
            frame.select_dtypes(float),
        )

    write(tmp_path / "e.toml", EXPERIMENT.replace("metric.place", "min_probability"))
    again = secbench.redraw(folder, experiment=tmp_path / "e.toml")
    assert again.worst["algorithm_variant"][0] == "greedy-improving (p=0.4)"


def test_resuming_changes_no_key(tmp_path, no_report):
    write(tmp_path / "e.toml", EXPERIMENT)
    secbench.run(tmp_path / "e.toml", out=tmp_path / "r", trials=77, jobs=1)
    resumed = secbench.run(tmp_path / "e.toml", out=tmp_path / "r", jobs=2)
    rules = ["first-fit", {"name": "greedy-improving", "p": [0.4, 0.1]}]
    metrics = ["stop-time", "selectability", "place"]
    direct = secbench.evaluate(rules, SIZES, metrics=metrics, trials=600)
    pd.testing.assert_frame_equal(resumed.metrics, direct.metrics, check_exact=True)


def test_precision_waits_for_a_rare_key():
    rare = secbench.metric("m", low=0, high=1)(lambda t: {t.times[0] < 0.05: t.times[1] < 0.5})
    results = secbench.evaluate("first-fit", SIZES | {"n": 5}, metrics=rare, precision=0.2)
    assert results.summary["trials"].item() > 1000
    assert (results.metrics["high"] - results.metrics["low"]).max() <= 0.2


def test_differences_hold_each_ordered_pair(results, monkeypatch):
    table = results.differences
    assert len(table) == 2 * 6 * 6  # instances, pairs and measures
    values = results.summary.set_index("cell")
    for row in table.itertuples():
        ours, theirs = (values.loc[cell, row.measure] for cell in (row.cell, row.baseline_cell))
        assert row.difference_low <= row.difference == ours - theirs <= row.difference_high
        assert not theirs or row.ratio_low <= row.ratio == ours / theirs <= row.ratio_high
    monkeypatch.setattr(paired, "MOST_DIFFERENCES", 10)
    few = paired.differences_table(results)
    assert (set(few["measure"]), set(few["baseline"])) == ({"metric.place"}, {BY_PLACE[0]})


def test_a_figure_shows_each_keys_own_mean(results):
    drawn = drawing(results, kind="comparison", x="key", y="metric.parity")
    both = drawn.data.merge(results.metrics.query("metric == 'parity'"), on=["cell", "key"])
    assert len(both) == 12 and not faults(drawn.figure)
    for ours, theirs in (("", "mean"), ("_low", "low"), ("_high", "high")):
        assert list(both[f"metric.parity{ours}"]) == list(both[theirs])
    curve = drawing(results, kind="sweep", x="key", y="metric.selectability", where={"n": 5})
    assert sorted(set(curve.data["x"])) == [0, 1, 2, 3, 4]


def test_a_scatter_has_intervals_both_ways(results):
    keys = {"x": "metric.stop-time", "y": "metric.place", "along": "algorithm.p"}
    drawn = drawing(results, kind="scatter", where={"n": 40}, **keys)
    (ax,) = drawn.figure.axes
    bars = {
        tuple(bar.ravel())
        for lines in ax.collections
        if hasattr(lines, "get_segments")
        for bar in lines.get_segments()
    }
    for row in results.summary.query("n == 40").to_dict("records"):
        (x, left, right), (y, low, high) = (
            [row[keys[axis] + side] for side in ("", "_low", "_high")] for axis in "xy"
        )
        assert {(x, low, x, high), (left, y, right, y)} <= bars
    assert "conditional" in drawn.whole_caption and not faults(drawn.figure)


def test_a_ratio_figure_shows_the_table_of_differences(results):
    drawn = drawing(results, kind="ratio", y="metric.place", baseline="first-fit")
    table = results.differences.query("measure == 'metric.place' and baseline == 'first-fit'")
    columns = ["ratio", "ratio_low", "ratio_high"]
    np.testing.assert_allclose(drawn.data[columns], table[columns])


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"kind": "comparison", "x": "key", "y": "metric.place"}, "has no keys"),
        ({"kind": "comparison", "x": "key", "y": "weight_fraction"}, "only a metric has keys"),
        ({"kind": "comparison", "x": "key", "worst": True}, "without worst"),
        ({"kind": "sweep", "x": "key", "y": "metric.parity"}, "does not hold numbers"),
        ({"kind": "scatter"}, 'needs a measure for the key "x"'),
        ({"kind": "scatter", "x": "metric.nope"}, "x: the run has no"),
    ],
)
def test_a_bad_figure_is_refused(results, keys, complaint):
    with pytest.raises(secbench.InputError, match=complaint):
        secbench.plot(results, **keys)


def test_a_new_built_in_measure_is_one_record(monkeypatch, tmp_path):
    def size(instance, tally, stages):
        mean = tally.accepted.sum() / tally.trials
        return Estimate(mean, mean - 0.01, mean + 0.01)

    record = Measure("size", "Set size", Words("Size", "mean size"), "lower", estimator=size)
    monkeypatch.setitem(measures.BUILT_IN, "size", record)
    results = secbench.evaluate(RULES, SIZES, objective="size", trials=300)
    assert results.worst["algorithm_variant"][0] == "greedy-improving (p=0.4)"
    assert (
        "Mean size (lower is better)"
        in table_of(results.summary, results.worst, record, set()).caption
    )
    assert secbench.plot(results, "comparison").axes[0].get_ylabel() == "Size"
    results.manifest["experiment"]["figures"] = [{"kind": "heatmap"}]
    folder = results.save(tmp_path)
    assert "<th>Set size</th>" in (folder / "report.html").read_text("utf-8")
    assert "tables/size.tex" in json.loads((folder / "manifest.json").read_text())["files"]


def test_a_report_of_format_2_gains_the_metrics_table():
    old = secbench.load(ROOT / "tests/release/1b22ef1/report")
    assert len(old.metrics) and len(old.differences)
    cells = old.summary.set_index("cell")
    for row in old.metrics.itertuples():
        cell = cells.loc[row.cell]
        assert (row.mean, row.trials) == (cell[f"metric.{row.metric}"], cell["trials"])
        assert cell[f"metric.{row.metric}_trials"] == row.trials
