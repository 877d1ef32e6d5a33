import re
import shlex
import subprocess
import sys
from collections import Counter

import pandas as pd
import pytest

import secbench
from support.commands import SECBENCH, cli, cli_process, write

GRID = """
    seed = 4
    trials = 40
    [[algorithms]]
    name = ["dynamic-thinning", "virtual"]
    [[instances]]
    label = "$x^ costs \\\\frac"
    matroid = "graphic"
    edges = [[0, 1], [1, 2], [0, 2], [2, 3], [0, 3]]
    weights = [5, 9, 7, 1, 2]
    """


def breaking(tmp_path, faulty, how):
    return write(
        tmp_path / "a grid.toml",
        f"""
        plugins = ['{faulty / "bad_habits.py"}']
        [[algorithms]]
        name = "breaker"
        how = "{how}"
        [[instances]]
        generator = "hat"
        claws = 4
        """,
    )


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    file = write(folder / "grid.toml", GRID)
    return file, secbench.run(file, out=folder / "report", jobs=1)


def test_the_traces_of_all_trials_add_up_to_the_runs_counts(grid):
    file, results = grid
    cell = results.summary.query("status == 'ok'")["cell"].item()
    accepted = Counter()
    for trial in range(40):
        rows = secbench.trace(file, cell=cell, trial=trial).arrivals
        assert rows["time"].is_monotonic_increasing
        accepted.update(rows.query("decision == 'accepted'")["element"])
    counts = results.elements.query("cell == @cell")["accepted"]
    assert [accepted[e] for e in range(5)] == counts.tolist()
    by_element = rows.sort_values("element")
    assert by_element["weight"].tolist() == [5, 9, 7, 1, 2]
    assert by_element["place"].tolist() == [3, 1, 2, 5, 4]
    assert by_element["optimal"].tolist() == [False, True, True, False, True]


def test_other_parameters_meet_the_same_arrivals_and_the_figure_shows_them(grid, tmp_path):
    file, results = grid
    cell = results.summary["cell"][0]
    late, early = (secbench.trace(file, cell=cell, parameters={"p": p}) for p in (0.9999, 0.01))
    assert late.arrivals["time"].equals(early.arrivals["time"])
    assert set(late.arrivals["decision"]) == {"rejected"}
    figure = late.figure()
    figure.savefig(tmp_path / "figure.png")  # the label is text, not mathematics
    rejected, optimum = figure.axes[0].lines
    assert rejected.get_xydata().tolist() == late.arrivals[["time", "place"]].to_numpy().tolist()
    assert sorted(optimum.get_ydata()) == [1, 2, 4]


@pytest.mark.workbench
def test_a_failed_cells_command_replays_it_and_opens_the_debugger_there(faulty, tmp_path):
    file = breaking(tmp_path, faulty, "rare")
    assert cli("run", file.name, "--seed", 9, "--out", "r", cwd=tmp_path).returncode == 1
    message = pd.read_csv(tmp_path / "r/summary.csv")["message"][0]
    command = shlex.split(message[message.index("secbench trace") :])[1:]
    done = cli_process(*command, "--pdb", cwd=tmp_path, input="p secret * 2\nquit\n")
    assert done.returncode == 1
    decisions = re.findall(r"^\d .* (\w+)$", done.stdout, re.MULTILINE)
    assert decisions == ["rejected"] * 3 + ["failed"] + ["unseen"] * 5
    assert "(Pdb) 84" in done.stdout
    assert (tmp_path / re.search(r"Timeline: (.*\.png)", done.stdout)[1]).stat().st_size > 5000


@pytest.mark.workbench
def test_the_debugger_opens_in_the_algorithm_for_a_broken_rule(faulty, tmp_path):
    file = breaking(tmp_path, faulty, "peek")
    assert (
        "(Pdb) 'peek'"
        in cli_process("trace", file, "--pdb", cwd=tmp_path, input="p how\nq\n").stdout
    )


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_shows_where_a_trial_hangs(tmp_path):
    # Short sleeps, since Python 3.14 notices a signal sent just before a sleep only after it.
    write(
        tmp_path / "stuck.py",
        """
        import time
        import secbench

        def stuck(game):
            print("inside", flush=True); [time.sleep(0.1) for _ in range(600)]

        @secbench.hookimpl
        def secbench_algorithms():
            return [secbench.algorithm("stuck")(stuck)]
        """,
    )
    tables = 'algorithms = [{name = "stuck"}]\ninstances = [{generator = "hat", claws = 1}]'
    write(tmp_path / "stuck.toml", tables)
    command = [*SECBENCH, "trace", "stuck.toml", "--plugin", "stuck.py"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, encoding="utf-8") as child:
        assert child.stdout.readline() == "inside\n"
        child.terminate()  # handled as Ctrl-C, and never ignored by a background job
        assert "stopped by Ctrl-C (at stuck.py:6)" in child.communicate()[0]


def test_an_empty_instance_is_traced(tmp_path):
    tables = 'algorithms = [{name = "singla"}]\ninstances = [{generator = "free", n = 0}]'
    done = cli("trace", write(tmp_path / "empty.toml", tables), cwd=tmp_path)
    assert done.returncode == 0
    assert "Accepted 0 of 0 arrivals" in done.stdout


def test_bad_input_is_refused(grid):
    file, results = grid
    ok, skipped = results.summary["cell"][:2]
    for options, message in [
        ({}, f"Choose one with --cell:\n  {ok}  dynamic-thinning on"),
        ({"cell": ok[:-1]}, f'Did you mean "{ok}"'),
        ({"cell": skipped}, "has no trials: virtual is for uniform"),
        ({"cell": ok, "trial": -1}, "trial: -1 will not do"),
        ({"cell": ok, "parameters": {"p": 7}}, "p: 7 will not do"),
    ]:
        with pytest.raises(secbench.InputError, match=re.escape(message)):
            secbench.trace(file, **options)
