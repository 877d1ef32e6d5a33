"""A real Dask scheduler and two worker processes on loopback, started in another folder."""

import json
import os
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
from support.commands import cli, write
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
    done = cli("run", "grid.toml", "--scheduler", cluster.address, cwd=tmp_path, env=env)
    summary = summary_in(tmp_path / "reports/grid")
    assert done.returncode == 1
    assert summary["status"].tolist() == ["error", "error", "timeout", "error", "ok"]
    assert "lacks the plugin module absent" in summary["message"][0]
    assert "another version of the plugin module changed" in summary["message"][1]
    assert not any(psutil.Process(worker.pid).children() for worker in workers)


def test_a_worker_with_another_secbench_is_reported(cluster, tmp_path):
    copy = shutil.copytree(Path(secbench.__file__).parent, tmp_path / "there/secbench")
    with (copy / "engine/trials.py").open("a") as file:
        file.write("# another version\n")
    cluster.add_workers(1, {"PYTHONPATH": str(copy.parent)})
    write(tmp_path / "grid.toml", THINNING + UNIFORM)
    done = cli("run", "grid.toml", "--scheduler", cluster.address, cwd=tmp_path)
    assert (done.returncode, "another version of secbench" in done.stderr) == (2, True)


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


def test_no_scheduler(tmp_path):
    write(tmp_path / "grid.toml", THINNING + UNIFORM)
    with socket.socket() as closed:  # bound but not listening, so nobody else can answer there
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = cli("run", "grid.toml", "--scheduler", address, cwd=tmp_path)
    assert (done.returncode, "no Dask scheduler answers" in done.stderr) == (2, True)
