"""The experiments that show the shipped algorithms."""

import tomllib

import pandas as pd
import pytest

import secbench
from support.commands import ROOT
from support.games import SHIPPED


def named_in(name):
    text = (ROOT / f"experiments/{name}.toml").read_text(encoding="utf-8")
    names = [table["name"] for table in tomllib.loads(text)["algorithms"]]
    return {one for given in names for one in ([given] if isinstance(given, str) else given)}


def test_every_algorithm_is_in_an_experiment():
    names = ("field", "matching", "knapsack", "contention", "leaderboard")
    assert set().union(*map(named_in, names)) == set(SHIPPED)


@pytest.mark.reports
@pytest.mark.parametrize(
    ("name", "figure"), [("prophet", "best"), ("predictions", "ratio-against-error")]
)
def test_each_algorithm_has_a_claim_tested_and_the_figure_is_drawn(name, figure, tmp_path):
    file = ROOT / f"experiments/{name}.toml"
    summary = secbench.run(file, out=tmp_path, trials=200, jobs=1).summary
    assert set(summary["status"]) <= {"ok", "skipped"} and "refuted" not in set(summary["verdict"])
    assert set(summary.query("verdict == 'consistent'")["algorithm"]) == named_in(name)
    assert len(pd.read_csv(tmp_path / f"figures/{figure}.csv")) > 10
