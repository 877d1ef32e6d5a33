"""Constraints in reports, in workers and in the workbench."""

import re

import pytest

import secbench
from secbench.model.instance import weights_of
from support.commands import ROOT, cli, write

HAT = {"generator": "hat", "claws": 2}
ITEMS = {"constraint": "knapsack", "sizes": [6, 5, 5], "capacity": 10, "weights": [3, 2, 2]}


def test_a_ranking_says_that_it_mixes_constraints():
    mixed = secbench.evaluate(["first-fit", "singla"], [HAT, ITEMS], trials=50)
    assert "on all 2 instances (mixing knapsack, matroid)" in mixed._repr_html_()
    assert "on only 1 of 2 instances (matroid)" in mixed._repr_html_()
    assert "over several constraints: matroid, knapsack" in mixed.worst["note"][0]
    figure = secbench.plot(mixed, kind="comparison", worst=True)
    assert "several constraints" in figure.caption
    plain = secbench.evaluate(["first-fit", "singla"], [HAT, HAT | {"claws": 3}], trials=5)
    assert "on all 2 instances<" in plain._repr_html_()


def test_show_trace_and_best(tmp_path):
    file = write(tmp_path / "bids.toml", 'instances = [{ generator = "close-bids" }]')
    assert "5 elements in 4 batches" in cli("show", file, cwd=tmp_path).stdout
    arrivals = secbench.trace("greedy-prices", {"generator": "close-bids"}).arrivals
    assert arrivals["time"].nunique() == 4
    assert arrivals["weight"][arrivals["optimal"]].sum() == 2002
    with pytest.raises(secbench.InputError, match=r"knapsack is no matroid. The best possible"):
        secbench.best_possible(ITEMS)


def manual_examples():
    page = (ROOT / "docs/constraints.md").read_text(encoding="utf-8")
    return re.findall(r"```python\n(.*?)```", page, re.DOTALL)


def test_the_manual_s_intersection_has_the_optimum_of_a_bipartite_matching():
    space = {"__name__": "manual"}
    for example in manual_examples():
        exec(example, space)
    edges = [(u, v) for u in range(3) for v in range(4)]
    sides = [{"matroid": "partition", "blocks": [edge[side] for edge in edges]} for side in (0, 1)]
    both = secbench.make_instance(constraint=space["Intersection"], first=sides[0], second=sides[1])
    matching = secbench.make_instance(
        constraint="bipartite-matching", edges=edges, weights=weights_of(both)
    )
    assert both.optimum.tolist() == matching.optimum.tolist()


@pytest.mark.processes
def test_a_user_s_constraint_runs_in_workers_and_again_from_the_store(tmp_path):
    _, experiment = secbench.scaffold("constraint", "spaced", out=tmp_path)
    first, again = (secbench.run(experiment, out=tmp_path / "out", trials=50, jobs=1) for _ in "12")
    columns = ["constraint", "optimum_weight", "weight_fraction", "status"]
    assert first.summary[columns].equals(again.summary[columns])
    assert set(again.summary["constraint"]) == {"spaced"}
    assert secbench.load(tmp_path / "out").summary["rank"].isna().all()


@pytest.mark.workbench
@pytest.mark.parametrize("name", ["knapsack", "matching", "bipartite-matching", "random-knapsack"])
def test_the_shipped_constraints_pass_the_check(name):
    assert not secbench.check(name, jobs=1).findings


@pytest.mark.workbench
def test_the_check_finds_a_solver_that_is_rarely_wrong():
    class Sloppy(secbench.Constraint):
        def is_independent(self, elements):
            return len(elements) <= 1

        def optimum(self, weights):
            return [0 if 77 in weights else int(weights.argmax())]  # about one round in thirty

    assert [finding.kind for finding in secbench.check(Sloppy(9)).findings] == ["optimum"]


@pytest.mark.workbench
def test_a_search_brings_the_rule_to_its_guarantee_and_refutes_a_false_one():
    found = secbench.search("prefix-optimum", trials=100_000, jobs=1)
    assert (found.measure, found.verdict) == ("weight_fraction", "consistent")
    assert found.value == pytest.approx(found.guarantee.value, abs=0.01)
    claim = secbench.Guarantee(weight=0.3)
    fill = secbench.algorithm("fill", guarantee=claim, families=["knapsack"])(
        lambda game: [game.accept(e) for e in game if game.can_accept(e)] and None
    )
    refuted = secbench.search(fill, trials=30_000, jobs=1)
    assert (refuted.verdict, refuted.smallest.constraint.family) == ("refuted", "knapsack")


@pytest.mark.simulation
def test_tuning_finds_the_half_that_edge_arrivals_call_for():
    tuned = secbench.tune(
        "prefix-optimum",
        {"fraction": (0.05, 0.95)},
        parameters={"fraction": 0.1},
        instances={"generator": "double-star"},
        search=False,
        trials=60_000,
        jobs=1,
    )
    assert int(7 * tuned.parameters["fraction"]) in (3, 4)
    assert tuned.low <= 2 / 7 + 0.01 and tuned.high >= 2 / 7 - 0.01


@pytest.mark.reports
@pytest.mark.parametrize("name", ["matching", "knapsack"])
def test_the_experiments_refute_nothing(name, tmp_path):
    summary = secbench.run(ROOT / f"experiments/{name}.toml", out=tmp_path, trials=300).summary
    assert set(summary["status"]) <= {"ok", "skipped"}
    assert set(summary["verdict"]) == {"consistent", "none"}
    assert list((tmp_path / "figures").glob("*.pdf"))
