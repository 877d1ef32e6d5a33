"""Results as users hold them: shown in a notebook or a terminal, ranked, and saved."""

import json
import re
from html import unescape

import pandas as pd
import pytest

import secbench
from secbench.cli.results import print_results
from secbench.report.digits import estimate_text
from secbench.report.ranking import rankings_of
from support.commands import ROOT, write

INSTANCES = [{"generator": "free", "n": 4}, {"generator": "hat", "claws": 30}]


@pytest.fixture(scope="module")
def results():
    return secbench.evaluate(["first-fit", "dynamic-thinning"], INSTANCES, trials=500)


def test_only_like_is_ranked_with_like(awkward):
    found = {
        ranking.title: (ranking.is_ranked, [row["algorithm"] for row in ranking.rows])
        for ranking in rankings_of(awkward.summary, awkward.worst)
    }
    (title, (_, ordinal)), *_ = found.items()
    assert title == "Information: ordinal, on all 4 instances"
    assert len(ordinal) == 9 and ordinal[-1] == "idle"
    assert found["Information: weights + rank, on all 4 instances"] == (True, ["threshold-price"])
    assert found["Information: ordinal + rank, on only 1 of 4 instances"] == (True, ["virtual"])
    assert found["Not ranked: failed on some instance"] == (False, ["crash"])


def test_as_many_instances_are_not_the_same_instances(results):
    summary = results.summary.copy()
    summary.loc[
        summary["algorithm"].eq("first-fit") == summary["instance"].eq("hat"), "weight_fraction"
    ] = None
    assert [len(ranking.rows) for ranking in rankings_of(summary, results.worst)] == [1, 1]


def test_the_terminal_closes_with_the_worst_cases(results, awkward, capsys):
    print_results(results)
    cells, closing = capsys.readouterr().out.split("Worst case over the instances")
    for row in results.summary.to_dict("records"):
        assert estimate_text(row, "weight_fraction") in cells
    assert re.search(r"1\.  dynamic-thinning .*\n  2\.  first-fit .* hat\n.*only a bound", closing)
    print_results(awkward)
    closing = capsys.readouterr().out.split("Worst case over the instances")[1]
    assert "crash: It failed on 5 of 5 instances" in closing and "ranked only against" in closing


def test_a_notebook_shows_intervals_and_keeps_text_as_text(results, awkward):
    for shown in (unescape(results._repr_html_()), repr(results)):
        for row in results.summary.to_dict("records"):
            assert estimate_text(row, "min_probability") in shown
    html = awkward._repr_html_()
    assert html.index("Worst case") < html.index("Each cell")
    assert "&lt;script&gt;" in html and "<script>" not in html and "$x$" not in html


@pytest.mark.reports
def test_any_results_can_be_saved_and_come_back(results, tmp_path):
    before = json.dumps(results.manifest)
    first = secbench.load(results.save(tmp_path / "new/first"))
    second = secbench.load(first.save(str(tmp_path / "second")))
    assert json.dumps(results.manifest) == before and results.folder is None
    assert all((second.folder / name).is_file() for name in second.manifest["files"])
    assert second.manifest["format"] == 3 and list(second.folder.glob("figures/*.pdf"))
    pd.testing.assert_frame_equal(second.worst, results.worst, check_exact=True)
    written = pd.read_csv(second.folder / "worst.csv")
    assert list(written["weight_fraction"]) == pytest.approx(list(results.worst["weight_fraction"]))
    assert "secbench.evaluate" in (second.folder / "report.html").read_text("utf-8")


def test_saving_never_overwrites_what_is_not_a_report(results, tmp_path):
    mine = write(tmp_path / "summary.csv", "mine")
    for target in (tmp_path, mine):
        with pytest.raises(secbench.InputError, match="Choose"):
            results.save(target)
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["mine"]


def test_the_mean_of_queries_is_their_count_in_a_trial():
    def three_queries(game):
        for element in game:
            game.is_independent([element])

    instance = {"generator": "free", "n": 3}
    summary = secbench.evaluate(three_queries, instance, trials=10, count_queries=True).summary
    assert (summary["queries_mean"].item(), summary["queries_max"].item()) == (3, 3)


@pytest.mark.reports
def test_the_grid_ranks_the_constant_ratios_above_greedy_improving(tmp_path):
    grid = secbench.run(ROOT / "experiments/grid.toml", out=tmp_path, trials=1200, jobs=1)
    order = list(grid.worst["algorithm"])
    assert order[:2] == ["survivor", "dynamic-thinning"] and "greedy-improving" in order[2:]
