"""Results of several runs in one report."""

import re
import shutil
import warnings

import pandas as pd
import pytest

import secbench
from secbench.analysis.leads import leads_of
from secbench.report.figures.contents import planned_figures
from support.commands import ROOT, cli, write

HATS = {"generator": "hat", "claws": [2, 5], "weights": "equal"}
PLUGINS = """
import secbench

@secbench.algorithm("mine")
def mine(game):
    for e in game:
        if game.time > {wait} and game.is_independent([*game.accepted, e]):
            game.accept(e)

@secbench.algorithm("untouched")
def untouched(game):
    game.accept(next(iter(game)))

@secbench.metric("some", low=0, high=1)
def some(trial):
    return len(trial.accepted) > 1
"""
EXPERIMENT = """
plugins = ["mine.py"]
metrics = ["some"]
trials = 300
algorithms = [{ name = "mine" }, { name = "singla" }, { name = "untouched" }]
instances = [{ generator = "hat", claws = [2, 5] }]
figures = [{ kind = "heatmap" }]
"""


def waiting(share):
    @secbench.algorithm("mine")
    def mine(game):
        for e in game:
            if game.time > share and game.is_independent([*game.accepted, e]):
                game.accept(e)

    return mine


def run(rules, instances=HATS, trials=400, **options):
    return secbench.evaluate(rules, instances, trials=trials, **options)


def names(results, side="algorithm"):
    return list(results.summary[f"{side}_variant"].unique())


def test_versions_of_a_rule_are_compared_as_if_they_had_run_together():
    options = {"metrics": ["place", "selectability"], "objective": "metric.place"}
    old, new = (run([waiting(share), "singla"], **options) for share in (0.3, 0.2))
    both = secbench.combine({"old": old, "new": new})
    assert names(both) == ["mine [old]", "singla", "mine [new]"]
    rules = [{"name": waiting(0.3), "label": "mine [old]"}, "singla"]
    together = run([*rules, {"name": waiting(0.2), "label": "mine [new]"}], **options)
    for table in ("summary", "elements", "worst", "metrics", "differences", "claims"):
        ours, theirs = (
            getattr(results, table).drop(
                columns=["cell", "baseline_cell", "seconds", "run"], errors="ignore"
            )
            for results in (both, together)
        )
        if (
            "instance_variant" not in ours and table != "worst"
        ):  # these keep each run's rows together
            ours, theirs = (f.sort_values(list(f)).reset_index(drop=True) for f in (ours, theirs))
        pd.testing.assert_frame_equal(ours, theirs, obj=table)
    assert both.summary["cell"].is_unique and set(both.elements["cell"]) == set(
        both.summary["cell"]
    )
    assert [lead.level for lead in leads_of(both)] == [lead.level for lead in leads_of(together)]


def test_the_same_trials_count_once():
    short, long = (run(["singla", waiting(0.3)], trials=trials) for trials in (100, 400))
    for runs in ({"short": short, "long": long}, {"long": long, "short": short}):
        both = secbench.combine(runs)
        assert set(both.summary["run"]) == {"long"}
        pd.testing.assert_frame_equal(both.worst, long.worst)
    with pytest.warns(RuntimeWarning, match="count once"):
        assert len(secbench.combine({"a": long, "b": long}).summary) == 4


def test_runs_on_other_instances_make_one_worst_case():
    parts = {str(k): run("singla", HATS | {"claws": k}) for k in (1, 2, 3, 4, 5)}
    (ours,), (theirs,) = (
        results.worst.to_dict("records")
        for results in (secbench.combine(parts), run("singla", HATS | {"claws": [1, 2, 3, 4, 5]}))
    )
    for column in (
        "instances",
        "weight_fraction",
        "weight_fraction_low",
        "weight_fraction_instance",
    ):
        assert ours[column] == theirs[column]
    # No run kept bounds for five instances at once, so they are widened, and by enough.
    assert 0 < ours["weight_fraction_high"] - theirs["weight_fraction_high"] < 0.03


def test_two_instances_with_one_label_are_never_one():
    def graph(edges):
        matroid = secbench.make_instance(matroid="graphic", edges=edges).matroid
        return secbench.Instance(matroid, [4, 3, 2, 1], names="abcd")

    first = run("singla", graph([[0, 1], [1, 2], [0, 2], [0, 1]]))
    second = run(["singla", "first-fit"], graph([[0, 1], [1, 2], [0, 2], [1, 2]]))
    with pytest.warns(RuntimeWarning, match='instance "graphic" is not the same'):
        both = secbench.combine({"a": first, "b": second})
    assert names(both, "instance") == ["graphic [a]", "graphic [b]"]
    assert list(both.summary["status"]) == ["ok", "skipped", "ok", "ok"]
    assert list(both.worst["instances"]) == [2, 1]
    assert set(both.differences["instance_variant"]) == {"graphic [b]"}
    drawn = {seed: run("singla", {"generator": "free", "n": 3}, seed=seed) for seed in (0, 1)}
    with pytest.warns(RuntimeWarning, match='instance "free" is not the same'):
        secbench.combine({str(seed): results for seed, results in drawn.items()})


def test_an_instance_is_the_same_whatever_else_a_run_measures():
    own = secbench.metric("own")(lambda trial: 1)  # which makes the elements' names travel
    both = secbench.combine({"a": run("singla"), "b": run(["singla", "first-fit"], metrics=own)})
    assert len(both.summary) == 4 and both.summary["metric.own"].notna().all()


def test_other_seeds_stay_apart_and_are_not_called_the_same_trials():
    with pytest.warns(RuntimeWarning, match="different seeds"):
        both = secbench.combine({"a": run("singla"), "b": run("singla", seed=1)})
    assert (names(both), len(names(both, "instance"))) == (["singla [a]", "singla [b]"], 2)
    assert not re.search("same trials|paired", secbench.plot(both, "paired").caption)
    assert (both.differences["difference_low"] < 0).all()


def test_the_reason_is_given_for_an_algorithm_that_stays_apart():
    runs = {name: run("singla", metrics=name, trials=20) for name in ("best", "place")}
    with pytest.warns(RuntimeWarning, match='"singla" has a version for each run.*all the metrics'):
        assert names(secbench.combine(runs)) == ["singla [best]", "singla [place]"]


def test_combined_results_can_be_combined_again():
    old, new, longer = run(waiting(0.3)), run(waiting(0.2)), run(waiting(0.2), trials=500)
    both = secbench.combine({"old": old, "new": new})
    again = secbench.combine({"both": both, "longer": longer})
    assert names(again) == ["mine [old]", "mine [new, longer]"]
    assert list(again.summary["trials"]) == [400, 500] * 2 and len(again.elements) == 2 * (5 + 11)


def test_a_metric_or_a_setting_that_was_changed_stays_apart():
    def with_factor(factor):
        metric = secbench.metric("m", low=0, high=9)(lambda trial: factor)
        deal = secbench.setting("s")(lambda rng, instance: secbench.Deal(instance.weights * factor))
        return run("singla", metrics=metric, settings=deal, trials=20)

    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        both = secbench.combine({"a": with_factor(1), "b": with_factor(2)})
    assert names(both, "setting") == ["s [a]", "s [b]"] and len(said) == 2
    assert both.metrics.groupby("metric")["mean"].max().to_dict() == {"m [a]": 1, "m [b]": 2}
    assert list(both.worst["metric.m [b]"].fillna(0)) == [0, 2]


def test_released_reports_combine_with_each_other_and_with_new_results(tmp_path):
    old = ROOT / "tests/release/1b22ef1/report"
    released = secbench.load(old).summary.query("status == 'ok'")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        both = secbench.combine(
            {"one": old.parents[1] / "c7ccc81/report", "two": old, "new": run("singla")}
        )
    kept = both.summary[both.summary["run"] == "two"]
    assert set(released["weight_fraction"]) <= set(both.summary["weight_fraction"]) and len(kept)
    assert both.differences[["difference_low", "difference_high"]].notna().all(axis=None)
    both.manifest["experiment"]["figures"] = [{"kind": "heatmap"}]
    pd.testing.assert_frame_equal(secbench.load(both.save(tmp_path)).summary, both.summary)


@pytest.mark.reports
def test_a_released_report_is_matched_with_its_run_of_today(tmp_path):
    release = ROOT / "tests/release/1b22ef1"
    again = secbench.run(release / "small.toml", out=tmp_path, jobs=1)
    both = secbench.combine({"then": release / "report", "now": again})
    assert len(both.summary) == len(again.summary)


@pytest.mark.reports
def test_the_command_combines_the_runs_of_an_edited_file(tmp_path):
    write(tmp_path / "e.toml", EXPERIMENT)
    for name, wait in (("old", 0.5), ("new", 0.25)):
        write(tmp_path / "mine.py", PLUGINS.format(wait=wait))
        assert cli("run", "e.toml", "--out", name, "--jobs", 1, cwd=tmp_path).returncode == 0
    (tmp_path / "mine.py").unlink()
    assert cli("report", "old", "new", "--out", "both", cwd=tmp_path).returncode == 0
    shutil.rmtree(tmp_path / "old")
    assert cli("report", "both", cwd=tmp_path).returncode == 0
    both = secbench.load(tmp_path / "both")
    assert names(both) == ["mine [old]", "singla", "untouched", "mine [new]"]
    assert both.summary["metric.some"].notna().all()
    assert set(pd.read_csv(tmp_path / "both/figures/paired.csv")["baseline"]) == {"mine [old]"}
    page = (tmp_path / "both/report.html").read_text("utf-8")
    assert "combined from 2 runs" in page and "The files behind" not in page
    assert "has a version for each run, since its code differs" in page
    assert cli("verify", "both", cwd=tmp_path).returncode != 0


HELPED = """
import logging, secbench, util
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

LOG, HERE, UNUSED = logging.getLogger("mine"), Path(__file__).parent, 1

@dataclass
class Fee:
    size: int = 2

@lru_cache
def penalty():
    LOG.debug(HERE)
    return 3 + Fee().size

def drawn(rng, n):
    return 4 + rng.random(n)

@secbench.weight_law("law")
def law(rng, n):
    return drawn(rng, n)

@secbench.metric("cost")
def cost(trial):
    from fees import fee
    return penalty() + fee() + util.tax()

@secbench.metric("sly")
def sly(trial):
    return globals()["UN" + "USED"]

@secbench.algorithm("mine")
def mine(game):
    game.accept(next(game))
"""


@pytest.fixture(scope="module")
def helped(tmp_path_factory):
    def evaluated(n, old="", new=""):
        folder = tmp_path_factory.mktemp("helped")
        write(folder / "fees.py", "def fee():\n    return 5".replace(old, new))
        util = "def tax():\n    return 6\n\ndef unrelated():\n    return 7"
        write(folder / "util.py", util.replace(old, new))
        plugins = [write(folder / "mine.py", HELPED.replace(old, new))]
        table, setting = {"generator": "free", "n": n}, {"name": "iid", "law": "law"}
        options = {"metrics": ["cost", "sly"], "settings": setting, "plugins": plugins, "jobs": 1}
        return run("mine", table, 5, **options)

    return evaluated(1), evaluated


@pytest.mark.processes
@pytest.mark.parametrize(
    ("old", "new", "apart"),
    [
        ("", "", []),
        (".parent, 1", ".parent, 9", ["sly"]),
        ("int = 2", "int = 9", ["cost", "sly"]),
        pytest.param("3 +", "9 +", ["cost", "sly"], marks=pytest.mark.quick),
        ("return 5", "return 9", ["cost", "sly"]),
        ("return 6", "return 9", ["cost", "sly"]),
        ("return 7", "return 9", ["sly"]),
        ("4 +", "9 +", ["iid", "sly"]),
    ],
)
def test_an_edit_sets_apart_just_what_can_reach_it(helped, old, new, apart):
    """The runs lie in different folders, and share no cell that could show the edit."""
    first, evaluated = helped
    with warnings.catch_warnings(action="ignore"):
        both = secbench.combine({"a": first, "b": evaluated(2, old, new)})
    labels = {*both.metrics["metric"], *both.summary["setting"], *both.summary["algorithm"]}
    assert sorted(label[:-4] for label in labels if label.endswith(" [b]")) == apart


def test_versions_get_a_paired_figure_only_where_they_met():
    def figures(new):
        both = secbench.combine({"old": run(waiting(0.3), trials=20), "new": new})
        return [spec.kind for spec in planned_figures([], both.summary, False)]

    assert "paired" in figures(run(waiting(0.2), trials=20))
    assert "paired" not in figures(run(waiting(0.2), HATS | {"claws": 9}, trials=20))


def test_bad_input_is_refused(tmp_path):
    results = run("singla", trials=5)
    for given in ([results], {}, {1: results}, {"a": results.summary}, {"a": tmp_path}):
        with pytest.raises(secbench.InputError):
            secbench.combine(given)
    assert "--out" in cli("report", "a", "b", cwd=tmp_path).stderr
    assert "would replace" in cli("report", "a", "b", "--out", "a", cwd=tmp_path).stderr
