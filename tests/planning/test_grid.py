"""From tables to rows."""

import json

import networkx as nx
import numpy as np
import pytest

import secbench
from support.commands import cli_process, write
from support.games import SHIPPED
from support.grids import THINNING, UNIFORM, counts_in, summary_in, table

TABLES = [
    THINNING + "p = [0.3, 0.5]\n",
    table("survivor") + "trials = 100\n",
    table("singla"),
    table("sample-reserve"),
    table("classical"),
    UNIFORM + 'weights = "pareto"\ndraws = 2\n',
    '[[instances]]\ngenerator = "random-graph"\nvertices = 7\nedges = 15\n',
    '[[instances]]\nmatroid = "partition"\nblocks = [0, 1, 0, 1, 1]\ncapacity = [1, 2]\n',
]


@pytest.mark.processes
def test_counts_depend_on_the_seed_and_the_cell_alone(tmp_path):
    def counts(name, tables, *flags, top="", **env):
        write(tmp_path / f"{name}.toml", "seed = 3\ntrials = 700\n" + top + "".join(tables))
        done = cli_process("run", f"{name}.toml", *flags, cwd=tmp_path, env=env)
        assert done.returncode == 0, done.stderr
        return counts_in(tmp_path / "reports" / name)

    first = counts("first", TABLES, "--jobs", 1)
    assert counts("two-reordered", TABLES[::-1], "--jobs", 2, PYTHONHASHSEED="7") == first
    assert counts("uncompiled", TABLES, SECBENCH_ENGINE="uncompiled") == first
    assert counts("oracle", TABLES, top="count_queries = true\n") == first
    assert counts("alone", [TABLES[2], TABLES[6]]).items() < first.items()
    assert counts("reseeded", TABLES, "--seed", 4) != first

    manifest = json.loads((tmp_path / "reports/uncompiled/manifest.json").read_bytes())
    assert (manifest["format"], manifest["engine"]) == (3, "uncompiled")
    assert summary_in(tmp_path / "reports/oracle")["queries_mean"].gt(0).all()
    columns = ["weight_fraction", "weight_fraction_low", "min_probability", "min_probability_high"]
    one, two = (
        summary_in(tmp_path / "reports" / name).set_index("cell").sort_index()[columns]
        for name in ("first", "two-reordered")
    )
    assert one.equals(two)


def test_the_columns_that_users_rely_on():
    results = secbench.evaluate("dynamic-thinning", {"generator": "hat", "claws": 2}, trials=500)
    sides = ("", "_low", "_high")
    measures = ("weight_fraction", "competitive_ratio", "min_probability")
    assert set(results.summary) >= {
        *("cell", "algorithm", "instance", "algorithm.p", "instance.claws", "draw", "n", "rank"),
        *("optimum_weight", "trials", "guarantee", "verdict", "queries_mean", "queries_max"),
        *("seconds", "status", "message", *(m + side for m in measures for side in sides)),
    }
    assert list(results.elements) == [
        *("cell", "algorithm", "instance", "element", "name", "weight", "optimal", "accepted"),
        *("trials", *(f"probability{side}" for side in sides), "optimal_probability", "setting"),
    ]
    row, elements = results.summary.iloc[0], results.elements
    assert elements["optimal"].tolist() == [True, True, False, True, False]
    assert row["optimum_weight"] == elements.query("optimal")["weight"].sum()
    share = elements["probability"] @ elements["weight"] / row["optimum_weight"]
    assert row["weight_fraction"] == pytest.approx(share)
    assert row["competitive_ratio_low"] == pytest.approx(1 / row["weight_fraction_high"])


def test_axes_draws_and_overlaps():
    summary = secbench.evaluate(
        {"name": "dynamic-thinning", "p": {"from": 0.1, "to": 0.3, "step": 0.1}},
        [
            {"matroid": "uniform", "n": [3, 4], "rank": 1, "weights": ["equal", "pareto"]},
            {"matroid": "uniform", "n": [4, 5], "rank": 1, "weights": "pareto", "draws": 2},
        ],
        trials=1,
    ).summary
    assert set(summary["algorithm.p"]) == {0.1, 0.2, 0.3}
    assert len(summary) == summary["cell"].nunique() == 3 * 7
    assert summary["instance_variant"].nunique() == 7
    assert summary.query("n == 5")["optimum_weight"].nunique() == 2


def test_tables_that_look_alike_stay_apart():
    paths = [{"matroid": "graphic", "edges": [[i, i + step] for i in range(99)]} for step in (1, 2)]
    summary = secbench.evaluate("first-fit", paths, trials=1).summary
    assert summary["instance_variant"].tolist() == ["graphic", "graphic #2"]


def test_whose_trials_win(tmp_path, no_report):
    algorithms = table("singla") + table("first-fit") + "trials = 30\n"
    instances = UNIFORM + UNIFORM + 'label = "own"\ntrials = 20\n'
    file = write(tmp_path / "grid.toml", "trials = 10\n" + algorithms + instances)
    assert secbench.run(file, out=tmp_path / "a").summary["trials"].tolist() == [10, 30, 20, 20]
    capped = secbench.run(file, out=tmp_path / "a", trials=25)
    assert capped.summary["trials"].tolist() == [25, 25, 20, 20]


def test_degenerate_instances_give_sensible_rows():
    tables = [
        {"label": "empty", "matroid": "uniform", "n": 0, "rank": 0},
        {"label": "empty", "matroid": "graphic", "edges": []},
        {"label": "empty", "matroid": "uniform", "n": 3, "rank": 0},
        {"label": "empty", "matroid": "uniform", "n": 3, "rank": 2, "weights": [0, 0, 0]},
        {"label": "one", "matroid": "uniform", "n": 1, "rank": 1},
        {"label": "equal", "matroid": "graphic", "edges": [[0, 1]] * 3, "weights": "equal"},
    ]
    summary = secbench.evaluate(list(SHIPPED), tables, trials=400).summary.query(
        "status != 'skipped'"
    )
    assert set(summary["status"]) == {"ok"}
    empty, others = summary.query("instance == 'empty'"), summary.query("instance != 'empty'")
    assert empty[["weight_fraction", "competitive_ratio", "min_probability"]].isna().all(axis=None)
    assert set(empty["verdict"]) == {"none"}
    assert empty["message"].str.contains("optimum is empty").all()
    assert "refuted" not in set(others["verdict"])
    assert others["weight_fraction"].between(others["weight_fraction_low"], 1).all()


def test_a_false_claim_is_refuted_on_the_side_that_it_claims():
    def claiming(**claim):
        guarantee = secbench.Guarantee(**claim)
        return secbench.algorithm(str(guarantee), guarantee=guarantee)(SHIPPED["singla"].function)

    claims = [
        claiming(probability=0.45),
        claiming(weight=0.45),
        claiming(probability=0.25, exact=True),
        claiming(probability=0.25),
        claiming(weight=0.375, exact=True),
    ]
    summary = secbench.evaluate(
        claims, {"matroid": "uniform", "n": 2, "rank": 1, "weights": [1, 0]}
    ).summary
    assert summary["verdict"].tolist() == ["refuted"] * 3 + ["consistent"] * 2


def test_evaluate_takes_networkx_graphs_and_matches_a_run(tmp_path, no_report):
    graph = nx.les_miserables_graph()
    weights = np.array([weight for *_, weight in graph.edges(data="weight")])
    instance = secbench.make_instance(matroid="graphic", edges=graph, weights=weights)
    here = secbench.evaluate("singla", instance, trials=200, seed=5)
    named = '[[instances]]\ngenerator = "named-graph"\ngraph = "les-miserables"'
    file = write(tmp_path / "grid.toml", table("singla") + named)
    there = secbench.run(file, out=tmp_path / "out", trials=200, seed=5)
    assert here.elements["accepted"].tolist() == there.elements["accepted"].tolist()
    assert here.summary["optimum_weight"][0] == nx.maximum_spanning_tree(graph).size("weight")


def test_a_derived_matroid_keeps_the_weights_and_names_of_its_parts():
    hat = {"generator": "hat", "claws": 2}
    dual, plain = secbench.make_instance(matroid="dual", of=hat), secbench.make_instance(**hat)
    assert (dual.weights.tolist(), dual.names) == (plain.weights.tolist(), plain.names)
    assert dual.rank == plain.n - plain.rank


def test_a_networkx_graph_keeps_its_weights():
    graph = nx.MultiGraph([(0, 1, {"weight": 100}), (0, 1, {"weight": 1}), (1, 2, {"weight": 5})])
    assert secbench.make_instance(matroid="graphic", edges=graph).weights.tolist() == [100, 1, 5]
    graph.add_edge(2, 3)
    with pytest.raises(secbench.InputError, match="2–3 has none"):
        secbench.make_instance(matroid="graphic", edges=graph)
    assert secbench.make_instance(matroid="graphic", edges=graph, weights="equal").n == 4


def test_python_s_own_sequences_serve_as_values_and_axes():
    graphs = [
        {"matroid": "graphic", "edges": e} for e in (np.eye(2, dtype=int), nx.path_graph(4).edges)
    ]
    instances = [*graphs, {"generator": "hat", "claws": range(2, 4)}]
    p = np.linspace(0.25, 0.75, 3)
    summary = secbench.evaluate(
        "dynamic-thinning", instances, parameters={"p": p}, trials=1
    ).summary
    assert summary["n"].tolist() == np.repeat([2, 3, 5, 7], 3).tolist()
    assert summary["algorithm.p"].tolist() == p.tolist() * 4


def test_made_instances_keep_their_names_and_parameters():
    hats = [secbench.make_instance(generator="hat", claws=claws) for claws in (3, 9)]
    results = secbench.evaluate("singla", hats, trials=1)
    assert results.summary["instance_variant"].tolist() == ["hat (claws=3)", "hat (claws=9)"]
    assert "weight_fraction" in repr(results)


def test_the_dual_of_a_networkx_graph_keeps_its_weights():
    graph = {
        "matroid": "graphic",
        "edges": nx.Graph([(0, 1, {"weight": 7}), (1, 2, {"weight": 5})]),
    }
    assert secbench.make_instance(matroid="dual", of=graph).weights.tolist() == [7, 5]


def test_of_overlapping_tables_the_larger_count_of_trials_runs():
    tables = [{"name": "singla", "trials": trials} for trials in (3, 7, 5)]
    summary = secbench.evaluate(tables, {"generator": "hat", "claws": 1}).summary
    assert summary["trials"].tolist() == [7]


def test_a_suite_is_the_same_for_every_seed(tmp_path):
    text = """
        import secbench

        @secbench.hookimpl
        def secbench_suites():
            return [secbench.Suite("mine", [dict(generator="random-graph", vertices=6, edges=9)])]
    """
    file = write(tmp_path / "mine.py", text)
    one, two = (
        secbench.evaluate("singla", {"suite": "mine"}, trials=1, seed=seed, plugins=[file]).elements
        for seed in (1, 2)
    )
    assert one[["name", "weight"]].equals(two[["name", "weight"]])
