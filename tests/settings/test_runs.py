"""Settings and metrics in whole runs: workers, resuming, the example package and the manual."""

import re
import shutil
import sys
from functools import lru_cache
from types import ModuleType

import pandas as pd
import pytest

import secbench
from support.commands import ROOT, cli_process, write
from support.games import K4
from support.grids import install, summary_in

PLUGIN = """
import functools, os, pathlib, secbench

@secbench.setting("noisy", advice=["hint"], tail="light")
def noisy(rng, instance, sigma: float = 1.0):
    weights = instance.weights * rng.lognormal(0, sigma, instance.n)
    return secbench.Deal(weights, advice={"hint": instance.weights})

@secbench.metric("gain")
def gain(trial):
    return sum(trial.weights[e] for e in trial.accepted)

@functools.lru_cache
def studied(matroid):
    print("studying in", os.getpid(), flush=True)
    return matroid.rank

@secbench.algorithm("hinted", needs=["matroid", "hint"])
def hinted(game):
    for e in game:
        if game.advice("hint")[game.label(e)] < studied(game.matroid) and game.can_accept(e):
            game.accept(e)

@secbench.hookimpl
def secbench_settings(): return [noisy]
@secbench.hookimpl
def secbench_metrics(): return [gain]
@secbench.hookimpl
def secbench_algorithms(): return [hinted]
"""
GRID = """
plugins = ["mine.py"]
metrics = ["gain", "best"]
figures = [{ kind = "comparison" }]
algorithms = [{ name = "hinted" }]
instances = [{ matroid = "uniform", n = 5, rank = 3, weights = [5, 4, 2.5, 2, 1] }]
settings = [{ name = "noisy" }]
"""


def numbers(results):
    return results.summary.drop(columns=["seconds", "cell"]), results.elements.drop(columns="cell")


@pytest.mark.processes
def test_workers_and_resuming_change_no_number_and_an_edit_is_noticed(tmp_path):
    plugin, grid = write(tmp_path / "mine.py", PLUGIN), write(tmp_path / "grid.toml", GRID)
    out = tmp_path / "out"
    assert not cli_process("run", grid, "--out", out, "--trials", 333, cwd=tmp_path).returncode
    done = cli_process("run", grid, "--out", out, "--trials", 3000, "--jobs", 2, cwd=tmp_path)
    assert "333 trials are taken from the store" in done.stderr + done.stdout
    processes = re.findall(r"studying in (\d+)", done.stdout + done.stderr)
    assert 1 <= len(processes) == len(set(processes)), "once in each process"

    def here(trials):
        instance = {"matroid": "uniform", "n": 5, "rank": 3, "weights": [5, 4, 2.5, 2, 1]}
        options = {"settings": "noisy", "metrics": ["gain", "best"], "plugins": [plugin]}
        return secbench.evaluate("hinted", instance, trials=trials, **options)

    for ours, theirs in zip(numbers(secbench.load(out)), numbers(here(3000)), strict=True):
        columns = ours.select_dtypes("number").columns
        pd.testing.assert_frame_equal(
            ours[columns], theirs[columns], check_exact=True, check_dtype=False
        )

    gains = [summary_in(out)["metric.gain"][0]]
    for old, new in (
        ("return sum(", "return 2 * sum("),
        ("= instance.weights *", "= 3 * instance.weights *"),
    ):
        write(plugin, plugin.read_text(encoding="utf-8").replace(old, new))
        gains.append(secbench.run(grid, out=out, trials=3000, jobs=1).summary["metric.gain"][0])
    assert gains == pytest.approx([gains[0], 2 * gains[0], 6 * gains[0]])


def test_work_on_the_known_matroid_is_done_once_for_all_blocks():
    studied = lru_cache(lambda matroid: matroid.rank)
    rule = secbench.algorithm("study", needs=["matroid"])(lambda game: studied(game.matroid) * 0)
    instances = [K4, {"generator": "hat", "claws": 2}]
    secbench.evaluate(rule, instances, settings="iid", trials=2000, precision=0.001)
    assert studied.cache_info()[:2] == (2 * 2000 - 2, 2)


@pytest.mark.processes
def test_the_example_s_setting_and_metric_reach_the_summary_a_sweep_and_a_table(tmp_path):
    example = ROOT / "plugins/example"
    shutil.copytree(example / "src", site := tmp_path / "site")
    env = install(site, "example", "from secbench_example.hooks import *\n")
    done = cli_process(
        "run", example / "example.toml", "--trials", 40, "--jobs", 1, cwd=tmp_path, env=env
    )
    assert done.returncode == 0, done.stderr
    summary = summary_in(out := tmp_path / "reports/example")
    rows = summary[summary["setting"] == "sold-out"]
    assert sorted(rows["setting.chance"]) == [0.2] * 6 + [0.5] * 6 + [0.8] * 6
    assert rows["metric.hit-rate"].between(0.02, 0.9).all()
    drawn = pd.read_csv(out / "figures/hit-rate.csv")
    for axis, column in (("x", "setting.chance"), ("metric.hit-rate", "metric.hit-rate")):
        assert sorted(drawn[axis]) == pytest.approx(sorted(rows[column]))
    assert (out / "figures/hit-rate.pdf").stat().st_size > 0
    table = (out / "tables/metric-hit-rate.tex").read_text(encoding="utf-8")
    assert "sold-out" in table
    printed = [float(number) for number in re.findall(r"\d\.\d+", table)]
    assert all(min(abs(x - mean) for x in printed) < 0.0051 for mean in rows["metric.hit-rate"])


def test_the_manual_s_examples_run(monkeypatch, capsys):
    text = (ROOT / "docs/settings.md").read_text(encoding="utf-8")
    monkeypatch.setitem(sys.modules, "manual", manual := ModuleType("manual"))
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", text, re.S | re.M)), vars(manual))
    assert manual.results.summary["weight_fraction"].max() == pytest.approx(1)
    claimed = secbench.algorithm("claimed", guarantee=manual.half, needs=["weights", "samples"])
    summary = secbench.evaluate(
        [claimed(manual.beat_the_samples.function), "first-fit"],
        {"matroid": "uniform", "n": 4, "rank": 1},
        settings=["noisy", {"name": "iid", "law": ["beta", "exponential"]}],
        plugins=[manual.noisy, manual.beta],
        trials=500,
    ).summary
    assert summary["status"].tolist() == ["skipped"] + ["ok"] * 5
    assert summary["verdict"].tolist().count("consistent") == 1
