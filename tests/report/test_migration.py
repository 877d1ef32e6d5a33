"""Reports in format 1 gain a worst case."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import secbench
from secbench.report.migration import recovered_evidence, summary_with_settings

RELEASE = Path(__file__).parents[1] / "release/c7ccc81"


@pytest.mark.parametrize("precision", [None, 0.06])
def test_stages_and_joint_bounds_are_recovered_from_the_intervals(precision):
    instances = [
        {"matroid": "uniform", "n": [0, 1, 3, 9], "rank": 0},
        {"generator": "free", "n": 2},
    ]
    instances.append({"generator": "hat", "claws": [1, 4]})
    rules = ["first-fit", "singla", "virtual"]
    results = secbench.evaluate(rules, instances, trials=4000, precision=precision)
    recovered, true = recovered_evidence(results.summary, results.elements), results._evidence
    assert set(recovered["stages"]) == {3 if precision else 1}
    columns = ["stages", "weight_fraction/4", "weight_fraction/7"]
    pd.testing.assert_frame_equal(recovered[columns], true[columns], rtol=1e-6)
    assert (recovered["min_probability/7"] >= true["min_probability/7"] - 0.002).all()


@pytest.fixture(scope="module")
def rerun(tmp_path_factory):
    return secbench.run(RELEASE / "small.toml", out=tmp_path_factory.mktemp("rerun"), jobs=1)


def test_a_released_report_has_the_columns_of_a_new_run(rerun):
    old, new = secbench.load(RELEASE / "report"), rerun
    for before, now, added in [
        (old.summary, new.summary, "^setting|algorithm_name|weights_vary"),
        (old.elements, new.elements, "setting|optimal_probability"),
    ]:
        assert list(before) == list(now)
        pd.testing.assert_frame_equal(before.filter(regex=added), now.filter(regex=added))


def test_a_labelled_algorithm_gets_its_name_back():
    text = 'algorithms = [{ name = "singla", label = "theirs" }, { name = "virtual" }]'
    summary = pd.DataFrame({"algorithm": ["theirs", "virtual"], "instance": "hat", "draw": 0})
    found = summary_with_settings(summary, {"experiment": {"text": text}})
    assert list(found["algorithm_name"]) == ["singla", "virtual"]


def test_a_released_report_has_the_worst_case_of_a_new_run(rerun, tmp_path):
    old = shutil.copytree(RELEASE / "report", tmp_path / "old")
    new = rerun.worst
    before = secbench.load(old).worst
    secbench.redraw(old)
    for worst in (before, secbench.load(old).worst, pd.read_csv(old / "worst.csv")):
        assert list(worst) == list(new)
        same = new.filter(regex="^weight_fraction|^competitive_ratio|^algorithm_variant")
        pd.testing.assert_frame_equal(worst[same.columns], same, rtol=1e-6)
        assert list(worst["min_probability_low"]) == pytest.approx(list(new["min_probability_low"]))
        assert (
            worst["min_probability"].between(*worst.filter(regex="min.*(low|high)").T.values).all()
        )
    assert set(new["note"]) == {""}
