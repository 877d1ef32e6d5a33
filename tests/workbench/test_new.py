import os
import shlex
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

import secbench
from support.commands import ROOT, cli, cli_process, write


def as_if_installed(project, site):
    """Return the environment in which a package's entry points are seen, without calling pip."""
    table = tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    info = site / f"{table['name'].replace('-', '_')}-{table['version']}.dist-info"
    write(info / "METADATA", f"Name: {table['name']}\nVersion: {table['version']}\n")
    points = [f"{name} = {module}" for name, module in table["entry-points"]["secbench"].items()]
    write(info / "entry_points.txt", "\n".join(["[secbench]", *points]))
    return {"PYTHONPATH": os.pathsep.join([str(site), str(project / "src")])}


@pytest.mark.workbench
def test_the_commands_that_new_prints_lead_to_a_report(tmp_path):
    printed = cli("new", "algorithm", "My-idea", "--out", "my ideas", cwd=tmp_path).stdout
    check, run = [shlex.split(line)[1:] for line in printed.split("then:\n")[1].splitlines()]
    assert "My-idea: no findings" in cli(*check, "--trials", 20, cwd=tmp_path).stdout
    assert cli(*run, "--trials", 50, cwd=tmp_path).returncode == 0
    summary = pd.read_csv(tmp_path / "reports/My-idea/summary.csv")
    assert set(summary["status"]) == {"ok"}
    assert set(summary["algorithm"]) == {"My-idea", "dynamic-thinning"}


@pytest.mark.workbench
@pytest.mark.parametrize("kind", ["matroid", "constraint", "generator", "experiment"])
def test_the_other_kinds_pass_the_check_and_run(kind, tmp_path, summary_of):
    *plugins, experiment = secbench.scaffold(kind, "my-idea", out=tmp_path)
    summary = summary_of(experiment, trials=20)
    assert set(summary["status"]) == {"ok"}
    if kind != "experiment":
        assert set(summary["instance"]) == {"my-idea"}
        assert secbench.check("my-idea", plugins=plugins).passed


@pytest.mark.parametrize(
    ("kind", "column", "expected"),
    [("setting", "setting.spread", [0.1, 1]), ("metric", "metric.my-idea", None)],
)
@pytest.mark.workbench
def test_a_new_setting_or_metric_passes_the_check_and_reaches_the_summary(
    kind, column, expected, tmp_path
):
    plugin, experiment = secbench.scaffold(kind, "my-idea", out=tmp_path)
    assert secbench.check("my-idea", plugins=[plugin], trials=5, jobs=1).passed
    summary = secbench.run(experiment, out=tmp_path / "r", trials=40, jobs=1).summary
    assert set(summary["status"]) == {"ok"}
    if expected:
        assert sorted(set(summary[column])) == expected
    else:
        assert summary[column].between(0.1, 0.7).all()


@pytest.mark.workbench
def test_a_new_packages_entry_point_and_test_work(tmp_path):
    secbench.scaffold("matroid", "my-jobs", package=True, out=tmp_path)
    project = tmp_path / "my-jobs"
    env = os.environ | as_if_installed(project, tmp_path / "site")

    def run_its_test():
        command = [sys.executable, "-B", "-m", "pytest", "-q"]
        return subprocess.run(command, cwd=project, env=env, capture_output=True, encoding="utf-8")

    assert "1 passed" in run_its_test().stdout
    source = project / "src/my_jobs/__init__.py"
    write(source, source.read_text(encoding="utf-8").replace("day <= deadline", "day == deadline"))
    assert "A smallest failing set" in run_its_test().stdout


@pytest.mark.workbench
def test_the_example_package_runs_in_two_workers(tmp_path):
    project = ROOT / "plugins/example"
    env = as_if_installed(project, tmp_path / "site")
    done = cli_process(
        "run", project / "example.toml", "--jobs", 2, "--trials", 500, cwd=tmp_path, env=env
    )
    assert done.returncode == 0, done.stderr
    summary = pd.read_csv(tmp_path / "reports/example/summary.csv")
    consistent = summary.query("verdict == 'consistent'")["algorithm"].value_counts().to_dict()
    assert consistent == {"dynamic-thinning": 12, "best-of-each-class": 1}  # all cells; rank one
    assert set(summary["status"]) == {"ok"}


@pytest.mark.parametrize("existing", ["my_rule.py", "my-rule.toml"])
def test_nothing_is_overwritten_or_half_written(existing, tmp_path):
    file = write(tmp_path / existing, "mine")
    with pytest.raises(secbench.InputError, match="exists, so nothing was written"):
        secbench.scaffold("algorithm", "my-rule", out=tmp_path)
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize(
    ("kind", "name", "message"),
    [
        ("algoritm", "x", 'Did you mean "algorithm"'),
        ("algorithm", "singla", "exists, in secbench"),
        *(("algorithm", name, "will not do") for name in ("", "../up", "2nd", "a b", 'q"', "é")),
        *(("matroid", name, "already uses") for name in ("class", "random", "numpy", "secbench")),
    ],
)
def test_unusable_names_are_refused(kind, name, message, tmp_path):
    with pytest.raises(secbench.InputError, match=message):
        secbench.scaffold(kind, name, out=tmp_path)
    assert not list(tmp_path.iterdir())
