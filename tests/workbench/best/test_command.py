"""`secbench best`, as users run it."""

import json
from hashlib import sha256
from itertools import permutations

import pandas as pd
import pytest

from support.commands import cli, write
from support.exact_play import least_payoff
from support.small_matroids import graph

TRIANGLE = """
    [[instances]]
    matroid = "graphic"
    edges = [[0, 1], [1, 2], [2, 0], [2, 3]]
    weights = ["uniform", "pareto"]
    label = "=paw & $5"
"""
PLUGINS = """
    import secbench

    def watch_one(game):
        seen = []
        for e in game:
            if seen and sum(game.heavier(f, e) for f in seen) < 2 and game.can_accept(e):
                game.accept(e)
            seen.append(e)

    @secbench.algorithm("seeing", needs=["structure"])
    def seeing(game):
        watch_one(game)

    @secbench.algorithm("heavy", needs=["weights"])
    def heavy(game):
        for e in game:
            if game.weight(e) > 1.5 and game.can_accept(e):
                game.accept(e)

    @secbench.algorithm("advised", needs=["samples"])
    def advised(game):
        watch_one(game)

    @secbench.algorithm("broken")
    def broken(game):
        raise KeyError("oops")

    @secbench.hookimpl
    def secbench_algorithms():
        return [secbench.Algorithm("watch-one", watch_one), seeing, heavy, advised, broken]
"""


# In this setting, watch-one would never accept the heaviest element.
OTHER_GAME = """
    metrics = ["best"]
    settings = [{name = "iid", order = "heaviest-first"}, {name = "prophet"}]
"""


def best(folder, names, instances, *options, top=""):
    write(folder / "mine.py", PLUGINS)
    algorithms = f"    [[algorithms]]\n    name = {json.dumps(names)}\n" if names else ""
    top += '    plugins = ["mine.py"]\n    trials = 2000\n'
    write(folder / "small.toml", top + algorithms + instances)
    return cli("best", "small.toml", "--jobs", 1, *options, cwd=folder)


def worst_orders(folder):
    frame = pd.read_csv(folder / "reports/best-small/worst-orders.csv")
    return frame.set_index(["algorithm", "objective"]).sort_index()


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("best")
    names = ["watch-one", "seeing", "heavy", "advised", "virtual", "broken"]
    done = best(folder, names, TRIANGLE, "--orders", 20, top=OTHER_GAME)
    return done, folder, worst_orders(folder)


@pytest.mark.parametrize("objective", ["probability", "weight"])
def test_the_worst_order_is_found_and_measured(compared, objective):
    """Twice the margin of a 95% interval is passed by chance less than once in 10,000 times."""
    plugin = {}
    exec(PLUGINS.replace("\n    ", "\n"), plugin)
    matroid, row = graph("01 12 20 23"), compared[2].loc["watch-one", objective]
    least = least_payoff(plugin["watch_one"], matroid, permutations(range(4)), objective)
    order = json.loads(row["order"])
    assert least_payoff(plugin["watch_one"], matroid, [order], objective) == pytest.approx(least)
    assert abs(row["worst"] - least) < row["worst_high"] - row["worst_low"] < 0.05
    assert (row["orders"], row["orders_tried"], row["trials"]) == (4, 4, 2000)


def test_each_algorithm_stands_beside_the_bound_for_its_information(compared):
    _, folder, rows = compared
    bounds = pd.read_csv(folder / "reports/best-small/best-possible.csv")
    assert len(bounds) == 4  # the two weight laws give one matroid
    high = bounds.set_index(["objective", "information"])["high"]
    for name, information in (("watch-one", "blind"), ("seeing", "known")):
        row = rows.loc[name, "probability"]
        assert (row["information"], row["best_high"]) == (
            information,
            high["probability", information],
        )
    assert rows.loc["seeing", "weight"]["best_high"] == high["weight", "known"]
    assert rows.loc["heavy", ["information", "best_low", "best_high"]].isna().all(axis=None)


def test_it_says_that_only_the_secretary_setting_is_played(compared):
    done, folder, rows = compared
    assert "settings were not used" in done.stdout and "metrics were not measured" in done.stdout
    assert rows.loc["advised", "status"].tolist() == ["skipped"] * 2
    assert 'needs the advice "samples", which secretary does not offer' in done.stderr
    for name in ("best-possible.tex", "worst-orders.tex", "worst-orders.txt"):
        assert "secretary setting" in (folder / "reports/best-small" / name).read_text("utf-8")


def test_it_says_when_not_all_orders_were_tried(compared):
    done, folder, rows = compared
    assert rows.loc["seeing", "weight"][["orders", "orders_tried"]].tolist() == [24, 20]
    marked = [line.split()[0] for line in done.stdout.splitlines() if "†" in line]
    assert marked == ["seeing", "seeing", "†"] and "† Not all weight orders" in done.stdout
    assert "Not all weight" in (folder / "reports/best-small/worst-orders.tex").read_text("utf-8")


def test_an_algorithm_that_sees_weights_is_tried_on_several_for_each_order(compared):
    assert compared[2].loc["heavy", "weight"]["worst"] == 0
    assert "‡ It sees weights" in compared[0].stdout


def test_a_failed_or_skipped_algorithm_gets_no_number(compared):
    done, _, rows = compared
    assert done.returncode == 1
    assert rows.loc[["virtual", "broken"], "status"].tolist() == ["skipped"] * 2 + ["error"] * 2
    assert rows.loc[["virtual", "broken"], "worst"].isna().all()
    assert "KeyError: 'oops'" in done.stderr and "virtual is for uniform" in done.stderr


def test_the_files_keep_text_as_text(compared):
    done, folder, rows = compared
    files = {path.name: path for path in (folder / "reports/best-small").glob("[a-z]*")}
    endings = {"best-possible": "csv tex", "worst-orders": "csv tex txt pdf png svg"}
    assert set(files) == {f"{stem}.{e}" for stem, some in endings.items() for e in some.split()}
    assert set(rows["matroid"]) == {"'=paw & $5"}
    assert r"=paw \& {\char36}5" in files["worst-orders.tex"].read_text(encoding="utf-8")
    assert "=paw & $5 (4 elements, rank 3)" in done.stdout


def test_instances_alone_give_the_bounds_and_replace_earlier_files(tmp_path):
    stale = write(tmp_path / "reports/best-small/worst-orders-2.pdf", "")
    write(stale.with_name(".secbench-lock"), "")
    write(stale.with_name(".secbench-best"), f"{sha256().hexdigest()} {stale.name}")
    mine = write(stale.with_name("notes.txt"), "mine")
    uniform = '    [[instances]]\n    matroid = "uniform"\n    n = 3\n    rank = [0, 2]\n'
    done = best(tmp_path, [], uniform, "--objective", "probability", "--information", "known")
    assert done.returncode == 0 and "worst" not in done.stdout and "not used" not in done.stdout
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()[:3]]
    assert lines == [
        "matroid objective known",
        "uniform (rank=0) (3 elements, rank 0) probability 1",
        "uniform (rank=2) (3 elements, rank 2) probability 0.66666666 to 0.66666667",
    ]
    assert mine.exists() and not stale.exists()


def test_a_matroid_past_the_limit_is_refused_before_any_work(tmp_path):
    done = best(tmp_path, [], TRIANGLE + '    [[instances]]\n    generator = "hat"\n    claws = 50')
    assert (done.returncode, done.stdout) == (2, "")
    assert "small.toml: instances[2]: the matroid has 101 elements" in done.stderr
    assert not (tmp_path / "reports").exists()
