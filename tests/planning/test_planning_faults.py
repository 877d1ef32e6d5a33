"""Plugin code that runs before the trials fails its own cells, and runs no more than it must."""

import pytest

import secbench
from support.commands import write
from support.grids import THINNING, UNIFORM, table

pytestmark = pytest.mark.usefixtures("no_report")

PLUGIN = """\
import os, sys, time, secbench

def fault():
    {fault}

@secbench.generator("faulty")
def generator(rng, n: int = 3):
    return fault() or secbench.make_instance(matroid="uniform", n=n, rank=1)

@secbench.weight_law("faulty")
def law(rng, n):
    return fault()

@secbench.algorithm("faulty", guarantee=lambda instance: fault())
def rule(game):
    pass

@secbench.setting("faulty")
def setting(rng, instance):
    return fault()

@secbench.hookimpl
def secbench_generators(): return [generator]
@secbench.hookimpl
def secbench_weight_laws(): return [law]
@secbench.hookimpl
def secbench_algorithms(): return [rule]
@secbench.hookimpl
def secbench_settings(): return [setting]
"""
GENERATED = '[[instances]]\ngenerator = "faulty"\n'
USES = {
    "generator": THINNING + UNIFORM + GENERATED,
    "weight law": THINNING + UNIFORM + UNIFORM + 'weights = "faulty"',
    "guarantee": THINNING + table("faulty") + UNIFORM,
    "setting": 'settings = ["secretary", "faulty"]\n' + THINNING + UNIFORM,
}


def run(folder, fault, tables, top=""):
    write(folder / "mine.py", PLUGIN.format(fault=fault))
    file = write(folder / "grid.toml", f'plugins = ["mine.py"]\ntrials = 5\n{top}\n{tables}')
    return secbench.run(file, out=folder / "out", jobs=1)


@pytest.mark.parametrize("user", USES)
def test_an_exit_fails_its_own_cell_with_the_line(user, tmp_path):
    with pytest.warns(RuntimeWarning, match="1 of 2 cells failed"):
        summary = run(tmp_path, "sys.exit(0)", USES[user]).summary
    assert summary["status"].tolist() == ["ok", "error"]
    assert "SystemExit: 0 (at mine.py:4" in summary["message"][1]


@pytest.mark.parametrize(
    "user", ["generator", *(pytest.param(u, marks=pytest.mark.processes) for u in list(USES)[1:])]
)
def test_a_hang_fails_its_own_cell_with_the_line(user, tmp_path, monkeypatch):
    monkeypatch.setattr("secbench.execution.worker_guard._LEAST_SECONDS", 0)
    with pytest.warns(RuntimeWarning, match="1 of 2 cells failed"):
        summary = run(tmp_path, "while True: pass", USES[user], "timeout = 4").summary
    assert summary["status"].tolist() == ["ok", "timeout"]
    assert "mine.py:4" in summary["message"][1]


def test_a_crash_fails_its_own_cell(tmp_path):
    with pytest.warns(RuntimeWarning, match="1 of 2 cells failed"):
        summary = run(tmp_path, "os._exit(0)", USES["generator"]).summary
    assert summary["status"].tolist() == ["ok", "error"]


def test_an_exit_in_the_calling_process_fails_its_cell_too():
    @secbench.generator("leaving")
    def leaving(rng):
        raise SystemExit(0)

    with pytest.warns(RuntimeWarning, match=r"SystemExit: 0 \(at test_planning_faults\.py"):
        secbench.evaluate("singla", {"generator": "leaving"}, plugins=[leaving])


@pytest.mark.processes
def test_a_finished_cell_s_instance_is_not_built_again(tmp_path):
    log, data = tmp_path / "built.log", write(tmp_path / "data.txt", "1")
    logged = f"open({str(data)!r}).read(); open({str(log)!r}, 'a').write('.')"

    def built(tables=THINNING + GENERATED):
        log.write_text("")
        results = run(tmp_path, logged, tables)
        return len(log.read_text()), results

    (count, first), (again, second) = built(), built()
    assert (count, again) == (1, 0)
    assert second.summary.equals(first.summary)
    assert second.elements.equals(first.elements)
    assert built(THINNING + GENERATED + "n = [3, 4]")[0] == 1
    assert built(THINNING + "trials = 9\n" + GENERATED)[0] == 1
    assert built(table("singla") + GENERATED)[0] == 1
    data.write_text("2")
    assert built(table("singla") + GENERATED)[0] == 1


def test_a_slow_build_shows_progress(monkeypatch, capsys):
    import threading

    shown = threading.Event()
    monkeypatch.setattr(
        "secbench.progress.show", lambda share, text: "Building waiting" in text and shown.set()
    )

    @secbench.generator("waiting")
    def waiting(rng):
        assert shown.wait(120)
        return secbench.make_instance(generator="free", n=1)

    with secbench.progress.displayed(on_standard_error=True):
        results = secbench.evaluate("singla", {"generator": "waiting"}, trials=1, plugins=[waiting])
    assert results.summary["status"][0] == "ok"


def nested(depth):
    table = {"matroid": "uniform", "n": 5, "rank": 2}
    for _ in range(depth):
        table = {"matroid": "dual", "of": table}
    return table


@pytest.mark.parametrize(("depth", "rank"), [(25, 3), (50, 2)])
def test_deep_nesting_is_built_and_played(depth, rank):
    summary = secbench.evaluate("dynamic-thinning", nested(depth), trials=20, jobs=1).summary
    assert (summary["status"][0], summary["rank"][0]) == ("ok", rank)


@pytest.mark.parametrize("depth", [51, 200, 5000])
def test_deeper_nesting_is_refused(depth):
    with pytest.raises(secbench.InputError, match="nested more than 50 deep"):
        secbench.evaluate("singla", nested(depth))
