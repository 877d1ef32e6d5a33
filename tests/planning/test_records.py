"""A rerun from the store notices all that has changed, and a replay plays what was played."""

import re
import shlex

import pytest

import secbench
from support.commands import cli, write

PLUGIN = """
    from pathlib import Path

    import secbench

    @secbench.generator("mine")
    def mine(rng):
        with Path(__file__).with_name("builds").open("a") as file:
            file.write("x")
        return secbench.make_instance(generator="free", n=3)

    @secbench.algorithm("claims", guarantee=secbench.Guarantee(metric="level", mean=0.5))
    def claims(game):
        game.accept(next(game))
"""
METRIC = """
    import secbench

    @secbench.metric("level", low=0, high=1)
    def level(trial):
        return {}
"""
GRID = """
    plugins = ["mine.py", "level.py"]
    trials = 100
    {}
    [[algorithms]]
    name = "{}"
    [[instances]]
    generator = "mine"
"""


@pytest.mark.processes
@pytest.mark.quick
@pytest.mark.parametrize(
    ("metrics", "rule", "verdict"),
    [("", "claims", "refuted"), ('metrics = ["level"]', "first-fit", "none")],
    ids=["named by a guarantee", "listed"],
)
def test_an_edited_metric_is_measured_again(tmp_path, no_report, metrics, rule, verdict):
    write(tmp_path / "mine.py", PLUGIN)
    grid = write(tmp_path / "grid.toml", GRID.format(metrics, rule))

    def run(level):
        write(tmp_path / "level.py", METRIC.format(level))
        row = secbench.run(grid, out=tmp_path / "out", jobs=1).summary.iloc[0]
        return row["metric.level"], row["verdict"], len((tmp_path / "builds").read_text())

    assert run(0.75) == run(0.75)  # and the second has built nothing
    assert run(0.25) == (0.25, verdict, 2)


def test_the_replay_command_plays_the_rule_that_hides_a_shipped_one(tmp_path, no_report):
    text = 'import secbench\n@secbench.algorithm("singla")\ndef mine(game):\n    raise KeyError(7)'
    write(tmp_path / "my rule.py", text)
    write(
        tmp_path / "g.toml", 'algorithms = [{name="singla"}]\ninstances = [{generator="free", n=2}]'
    )
    done = cli("run", "g.toml", "--plugin", "my rule.py", "--jobs", 1, cwd=tmp_path)
    command = re.search(r"secbench (trace .*? --trial \d+)", done.stdout + done.stderr)[1]
    replayed = cli(*shlex.split(command), cwd=tmp_path)
    assert (replayed.returncode, "KeyError: 7" in replayed.stdout) == (1, True)


def test_no_command_is_offered_for_a_rule_from_python(tmp_path, no_report):
    mine = secbench.algorithm("singla")(lambda game: 1 / 0)
    text = 'algorithms = [{name="singla"}]\ninstances = [{generator="free", n=2}]'
    with pytest.warns(RuntimeWarning):
        results = secbench.run(
            write(tmp_path / "g.toml", text), out=tmp_path / "out", plugins=[mine], jobs=1
        )
    assert "plugins=…, trial=k), with the same plugins and k = 0" in results.summary["message"][0]
    assert results.manifest["command"].endswith("plugins=[singla])")
