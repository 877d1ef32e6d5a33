"""The examples on groups, noise and a submodular value, against their known figures.

Each comparison has a false-alarm rate of 1e-4.
"""

import math
import runpy

import pytest

import secbench
from support.commands import ROOT
from support.settings import is_near, row_of

FILES = {
    "examples/fair_secretary/fair.toml": "picks",
    "examples/noisy_k_secretary/noisy.toml": "noise",
    "examples/submodular/coverage.toml": "coverage",
    "experiments/contention.toml": "selectability",
}


def plugins_in(path):
    return runpy.run_path(str(ROOT / "examples" / path))


@pytest.mark.reports
@pytest.mark.parametrize("file", FILES)
def test_an_example_runs_and_draws_its_figure(file, tmp_path):
    summary = secbench.run(ROOT / file, out=tmp_path, trials=200, jobs=1).summary
    assert set(summary["status"]) == {"ok"} and "refuted" not in set(summary["verdict"])
    assert (tmp_path / "figures" / f"{FILES[file]}.png").is_file()


def test_the_fair_secretary_picks_a_third_more_often():
    own = plugins_in("fair_secretary/fair.py")
    table = {"generator": "table-file", "feature_columns": ["group"]}
    table["path"] = str(ROOT / "examples/fair_secretary/candidates.csv")
    chances = {"fair": 1 - 4 ** (-4 / 3), "one_random_group": 1 - 1 / math.e}
    for name, chance in chances.items():
        assert is_near(
            row_of(own[name], table, metrics="accepted", trials=4000), "metric.accepted", chance
        )
    assert chances["fair"] / chances["one_random_group"] == pytest.approx(1.333, abs=5e-4)


def test_under_much_noise_a_rule_is_blind():
    rule = plugins_in("noisy_k_secretary/noisy.py")["on_pace"]
    instance, options = (
        {"matroid": "uniform", "n": 20, "rank": 4},
        {"metrics": ["overlap", "accepted"]},
    )
    clear, blind = (
        row_of(rule, instance, {"name": "noisy-weights", "sigma": sigma}, trials=1000, **options)
        for sigma in (0, 1e6)
    )
    assert is_near(blind, "metric.overlap", blind["metric.accepted"] / 20)
    assert clear["metric.overlap_low"] > 2 * blind["metric.overlap_high"]


def test_segment_secretaries_earns_its_exact_share():
    own = plugins_in("submodular/coverage_value.py")
    worth = {"a": 16, "b": 8, "c": 4, "d": 2, "e": 5}
    covers = [[(point, worth[point]) for point in s] for s in ("ab", "ac", "bd", "cd", "e")]
    instance = {"matroid": "uniform", "n": 5, "rank": 2, "features": {"covers": covers}}
    row = row_of(own["segment_secretaries"], instance, metrics=own["coverage"], trials=5000)
    assert is_near(row, "metric.coverage", 0.58818) and row["verdict"] == "consistent"
