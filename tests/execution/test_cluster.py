"""A real Dask scheduler and two worker processes on loopback, started in another folder."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import secbench
from secbench.compiled import active_engine
from secbench.execution import cluster as cluster_module
from secbench.progress import displayed
from support.commands import cli, cli_process, write
from support.grids import (
    THINNING,
    UNIFORM,
    counts_in,
    install,
    plugin_text,
    start,
    summary_in,
    table,
    wait_until,
    with_plugin,
)

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    with ExitStack() as stack:

        def dask(*arguments, env=None):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=folder,
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)} | (env or {}),
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        def address():
            with suppress(OSError, ValueError):
                return json.loads((folder / "scheduler.json").read_bytes())["address"]

        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        found = wait_until(address, "the scheduler is up")

        def add_workers(count, env=None):
            flags = ("--no-nanny", "--nthreads", "1")
            workers = [dask("worker", found, *flags, env=env) for _ in range(count)]
            with distributed.Client(found, set_as_default=False) as client:
                client.wait_for_workers(count, timeout=180)
            return workers

        yield SimpleNamespace(address=found, scheduler=scheduler, add_workers=add_workers)


@pytest.mark.programs
def test_the_same_counts_as_a_local_run_with_no_shared_files_and_a_worker_killed(cluster, tmp_path):
    study, began = tmp_path / "study", tmp_path / "began"
    write(study / "pace.py", "PAUSE = 0.004")
    rows = "".join(f"{i % 97},{i * i % 89},{i}\n" for i in range(3000))  # too large to send inline
    write(study / "edges.csv", "source,target,weight\n" + rows)
    body = f"""
        import pace
        open({str(began)!r} + str(os.getppid()), "w").close()
        time.sleep(pace.PAUSE)
        if game.rng.random() < 0.5 and game.can_accept(e := next(game)):
            game.accept(e)
    """
    graph = '[[instances]]\ngenerator = "graph-file"\npath = "edges.csv"\n'
    with_plugin(study, "mine", body, "trials = 1000", THINNING + UNIFORM + graph)
    assert cli("run", "grid.toml", "--out", tmp_path / "local", cwd=study).returncode == 0

    flags = ("--out", tmp_path / "remote", "--scheduler", cluster.address)
    with start("run", "study/grid.toml", *flags, cwd=tmp_path) as run:
        assert any("Waiting for a worker" in line for line in run.stderr)
        shutil.rmtree(study)  # so the workers have only what is sent to them
        victim, _ = cluster.add_workers(2)
        wait_until(Path(f"{began}{victim.pid}").exists, "that worker is playing")
        assert run.poll() is None
        victim.kill()
        output = run.communicate(timeout=300)
    assert run.returncode == 0, output
    assert counts_in(tmp_path / "remote") == counts_in(tmp_path / "local")


@pytest.mark.programs
def test_faults_and_missing_plugins_cost_their_own_cells(cluster, tmp_path):
    for name in ("absent", "changed"):
        env = install(tmp_path / "here", name, plugin_text(name, "pass"))
    theirs = install(tmp_path / "there", "changed", plugin_text("changed", "return"))
    workers = cluster.add_workers(2, theirs)
    for name, body in (("hangs", "time.sleep(999)"), ("dies", "os._exit(1)")):
        write(tmp_path / f"{name}.py", plugin_text(name, body))
    names = ("absent", "changed", "hangs", "dies", "singla")
    top = 'plugins = ["hangs.py", "dies.py"]\ntimeout = 2\ntrials = 1\n'
    write(tmp_path / "grid.toml", top + "".join(map(table, names)) + UNIFORM)
    done = cli_process("run", "grid.toml", "--scheduler", cluster.address, cwd=tmp_path, env=env)
    summary = summary_in(tmp_path / "reports/grid")
    assert done.returncode == 1
    assert summary["status"].tolist() == ["error", "error", "timeout", "error", "ok"]
    assert "lacks the plugin module absent" in summary["message"][0]
    assert "another version of the plugin module changed" in summary["message"][1]
    assert not any(psutil.Process(worker.pid).children() for worker in workers)


OWN_SETTING_AND_METRIC = """
import os
import numpy as np
import secbench
import dials

@secbench.setting("heavy-last", advice=["hint"])
def heavy_last(rng: np.random.Generator, instance: secbench.Instance) -> secbench.Deal:
    weights = rng.random(instance.n)
    weights[-1] = dials.TOP
    return secbench.Deal(weights=weights, advice={"hint": weights})

@secbench.algorithm("follows-hints", needs=["hint"])
def follows_hints(game):
    for e in game:
        if game.advice("hint")[game.label(e)] > 0.5 and game.can_accept(e):
            game.accept(e)

@secbench.metric("took-the-last", low=0, high=1)
def took_the_last(trial: secbench.Trial) -> float:
    return len(trial.weights) - 1 in trial.accepted

@secbench.metric("supervisor")
def supervisor(trial: secbench.Trial) -> float:
    return os.getppid()

@secbench.hookimpl
def secbench_settings():
    return [heavy_last]

@secbench.hookimpl
def secbench_algorithms():
    return [follows_hints]

@secbench.hookimpl
def secbench_metrics():
    return [took_the_last, supervisor]
"""


def test_a_setting_and_a_metric_of_ones_own_travel_to_the_workers(cluster, tmp_path, no_report):
    (worker,) = cluster.add_workers(1)
    write(tmp_path / "study/dials.py", "TOP = 2.0")
    write(tmp_path / "study/own.py", OWN_SETTING_AND_METRIC)
    top = 'plugins = ["own.py"]\ntrials = 4000\nobjective = "metric.place"\n'
    top += 'metrics = ["took-the-last", "supervisor", "selectability", "stop-time"]\n'
    tables = table("follows-hints") + '[[settings]]\nname = "heavy-last"\n' + UNIFORM
    file = write(tmp_path / "study/grid.toml", top + tables)
    remote = secbench.run(file, out=tmp_path / "remote", scheduler=cluster.address)
    local = secbench.run(file, out=tmp_path / "local", jobs=1)

    assert remote.summary["metric.supervisor"].tolist() == [worker.pid]
    ours, theirs = (side.metrics.query("metric != 'supervisor'") for side in (remote, local))
    assert ours.equals(theirs) and ours["key"].nunique() > 2
    measures = ["weight_fraction", "min_probability", "metric.took-the-last"]
    assert remote.summary[measures].values.tolist() == local.summary[measures].values.tolist()
    # The last element is taken unless two earlier ones passed their fair coins. The margin is five
    # standard errors, so a sound run fails with a probability below 1e-6.
    exact = sum((1 + earlier) / 2**earlier for earlier in range(8)) / 8
    assert remote.summary["metric.took-the-last"][0] == pytest.approx(exact, abs=0.04)


def test_a_worker_with_another_secbench_is_reported(cluster, tmp_path):
    copy = shutil.copytree(Path(secbench.__file__).parent, tmp_path / "there/secbench")
    with (copy / "engine/trials.py").open("a") as file:
        file.write("# another version\n")
    cluster.add_workers(1, {"PYTHONPATH": str(copy.parent)})
    write(tmp_path / "grid.toml", THINNING + UNIFORM)
    done = cli("run", "grid.toml", "--scheduler", cluster.address, cwd=tmp_path)
    assert (done.returncode, "another version of secbench" in done.stderr) == (2, True)


@pytest.mark.programs
def test_a_cluster_that_starts_with_one_worker_grows_and_is_lost(cluster, tmp_path):
    def all_play(workers):
        for worker in workers:
            wait_until((tmp_path / f"began{worker.pid}").exists, "that worker is playing")

    first = cluster.add_workers(1)
    body = f"open({str(tmp_path / 'began')!r} + str(os.getppid()), 'w').close()\ntime.sleep(0.01)"
    with_plugin(tmp_path, "slow", body, "trials = 1_000_000")
    with start("run", "grid.toml", "--scheduler", cluster.address, cwd=tmp_path) as run:
        all_play(first)
        all_play(cluster.add_workers(1))
        assert not psutil.Process(run.pid).children()
        cluster.scheduler.kill()
        _, errors = run.communicate(timeout=300)
    assert (run.returncode, "same command to resume" in errors) == (2, True), errors
    assert "Traceback" not in errors


def test_a_worker_with_the_other_engine_is_refused(cluster, tmp_path):
    if active_engine() != "compiled":
        pytest.skip("needs both engines")
    cluster.add_workers(1, {"SECBENCH_ENGINE": "uncompiled"})
    file = write(tmp_path / "grid.toml", THINNING + UNIFORM)
    with pytest.raises(
        secbench.InputError, match="uncompiled engine and this machine the compiled"
    ):
        secbench.run(file, out=tmp_path / "out", scheduler=cluster.address)


@pytest.mark.programs
def test_when_all_workers_leave_the_run_waits_then_stops_and_can_be_resumed(
    cluster, tmp_path, monkeypatch, capsys, no_report
):
    (worker,) = cluster.add_workers(1)
    leave, out = tmp_path / "leave", tmp_path / "out"
    leave.touch()
    body = f"""
        time.sleep(0.002)
        if game.rng.random() < 0.5 and game.can_accept(e := next(game)):
            game.accept(e)
        if next(PLAYED) == 900 and os.path.exists({str(leave)!r}):
            os.kill({worker.pid}, 9)
            time.sleep(999)
    """
    head = "PLAYED = iter(range(10**9))"
    file = with_plugin(tmp_path, "mine", body, "trials = 1000", UNIFORM, head=head)
    monkeypatch.setattr(cluster_module, "_WAIT_FOR_WORKERS_SECONDS", 2)
    with (
        displayed(on_standard_error=True),
        pytest.raises(secbench.InputError, match=r"no worker for 2 s.*same command to resume"),
    ):
        secbench.run(file, out=out, scheduler=cluster.address)
    _, waiting, afterwards = capsys.readouterr().err.partition("Waiting for a worker to join")
    assert waiting
    assert " left" not in afterwards

    leave.unlink()
    with displayed(on_standard_error=True):
        resumed = secbench.run(file, out=out, jobs=1)
    assert "trials are taken from the store" in capsys.readouterr().err
    unbroken = secbench.run(file, out=tmp_path / "unbroken", jobs=1)
    assert resumed.elements["accepted"].tolist() == unbroken.elements["accepted"].tolist()


def test_an_adaptive_cluster_with_no_workers_starts_one(tmp_path, monkeypatch, no_report):
    monkeypatch.setattr(cluster_module, "_WAIT_FOR_WORKERS_SECONDS", 180)
    file = write(tmp_path / "grid.toml", "trials = 100\n" + THINNING + UNIFORM)
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    ) as adaptive:
        adaptive.adapt(minimum=0, maximum=1)
        results = secbench.run(file, out=tmp_path / "out", scheduler=adaptive.scheduler_address)
    assert results.summary["trials"].tolist() == [100]


def test_no_private_module_of_joblib_or_dask_is_imported():
    private = re.compile(r"(from|import) (joblib|dask|distributed)(\.\w+)*(\.| import )_")
    assert private.search("from joblib._dask import DaskDistributedBackend")
    sources = Path(secbench.__file__).parent.rglob("*.py")
    assert not [path for path in sources if private.search(path.read_text(encoding="utf-8"))]


def test_no_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.5)
    file = write(tmp_path / "grid.toml", THINNING + UNIFORM)
    with socket.socket() as closed:  # bound but not listening, so nobody else can answer there
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(secbench.InputError, match="no Dask scheduler answers"):
            secbench.run(file, out=tmp_path / "out", scheduler=address)


def test_a_tls_address_without_its_settings(tmp_path):
    file = write(tmp_path / "grid.toml", THINNING + UNIFORM)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tls://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(secbench.InputError, match="needs Dask's TLS settings"):
            secbench.run(file, out=tmp_path / "out", scheduler=address)


@pytest.mark.programs
def test_a_worker_with_another_version_of_a_library_stores_nothing(cluster, tmp_path):
    def library(side, version):
        site = tmp_path / side / "site-packages"
        write(site / "dial.py", f"CHANCE = {version}")
        write(site / f"dial-{version}.dist-info/METADATA", f"Name: dial\nVersion: {version}\n")
        return {"PYTHONPATH": str(site)}

    cluster.add_workers(1, library("there", 0.0))
    body = "if game.rng.random() < dial.CHANCE: game.accept(next(game))"
    with_plugin(tmp_path, "mine", body, "trials = 50", head="import dial")
    env, out = library("here", 1.0), tmp_path / "reports/grid"
    cli_process("run", "grid.toml", "--scheduler", cluster.address, cwd=tmp_path, env=env)
    assert summary_in(out)["status"].tolist() == ["error", "ok"]
    assert "has version 0.0 of dial, which a plugin imports" in summary_in(out)["message"][0]
    cli_process("run", "grid.toml", cwd=tmp_path, env=env)
    assert summary_in(out)["weight_fraction"][0] > 0


@pytest.mark.programs
def test_idle_and_hanging_workers_end_with_a_killed_driver(cluster, tmp_path):
    def started():
        return [child for worker in workers for child in psutil.Process(worker.pid).children()]

    workers = cluster.add_workers(2)
    body = f"open({str(tmp_path / 'began')!r}, 'w').close()\ntime.sleep(999)"
    with_plugin(tmp_path, "hangs", body, "trials = 1")
    with start("run", "grid.toml", "--scheduler", cluster.address, cwd=tmp_path):
        wait_until((tmp_path / "began").exists, "the trial has begun")
        assert started()
    wait_until(lambda: not started(), "they have ended")
