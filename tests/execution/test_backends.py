"""The grid on joblib's back ends: its own, Dask's, and IPython Parallel's, all on loopback."""

import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from joblib import Parallel, ParallelBackendBase, delayed, parallel_config
from joblib.parallel import BACKENDS

import secbench
from secbench.execution import remote
from secbench.execution.backends import open_pool
from support.commands import cli, write
from support.grids import (
    THINNING,
    UNIFORM,
    counts_in,
    is_gone,
    plugin_text,
    start,
    table,
    wait_until,
    with_plugin,
)

SMALL = {"matroid": "uniform", "n": 6, "rank": 2}


def where_played(**keys):
    """Return the process that played a trial, and the one that watched it."""
    metrics = [
        secbench.metric("process")(lambda trial: os.getpid()),
        secbench.metric("watcher")(lambda trial: os.getppid()),
    ]
    row = secbench.evaluate("first-fit", SMALL, trials=1, metrics=metrics, **keys).summary.iloc[0]
    return row["metric.process"], row["metric.watcher"]


class OldStyle(ParallelBackendBase):
    """Like most third parties' back ends, it cannot hand over results as they come."""

    submitted = 0

    def __init__(self, workers=2, **options):
        super().__init__(**options)
        self.workers, self.threads = workers, ThreadPoolExecutor(2)

    def effective_n_jobs(self, n_jobs):
        return self.workers

    def submit(self, func, callback=None):
        OldStyle.submitted += 1
        return self.threads.submit(func)

    def retrieve_result(self, out, timeout=None):
        return out.result()


@contextmanager
def dask(folder):
    distributed = pytest.importorskip("distributed")
    place = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(folder),
    }
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **place) as cluster,
        distributed.Client(cluster) as client,
        parallel_config("dask"),
    ):
        yield
        assert client.submit(abs, -1).result() == 1  # the caller's client stays open


@contextmanager
def ipyparallel(folder):
    ipp = pytest.importorskip("ipyparallel")
    with ipp.Cluster(
        n=2, controller_ip="127.0.0.1", profile_dir=str(folder), log_level=40
    ) as client:
        client.load_balanced_view().register_joblib_backend("two-engines")
        with parallel_config("two-engines"):
            yield


@pytest.mark.programs
@pytest.mark.filterwarnings("ignore:2 of 4 cells failed", "ignore:`apply_async`")
@pytest.mark.parametrize("backend", ["loky", "multiprocessing", dask, ipyparallel])
def test_the_same_counts_and_faults_as_by_default(backend, tmp_path, no_report):
    write(tmp_path / "hangs.py", plugin_text("hangs", "time.sleep(999)"))
    write(tmp_path / "dies.py", plugin_text("dies", "os.abort()"))
    note = f"open({str(tmp_path / 'watcher')!r} + str(os.getppid()), 'w').close()"
    write(tmp_path / "notes.py", plugin_text("notes", note))
    top = 'plugins = ["hangs.py", "dies.py", "notes.py"]\ntimeout = 2\ntrials = 1\n'
    faulty = THINNING + "trials = 30000\n" + "".join(map(table, ["hangs", "dies", "notes"]))
    file = write(tmp_path / "grid.toml", top + faulty + UNIFORM)
    with backend(tmp_path) if callable(backend) else parallel_config(backend, n_jobs=2):
        there = secbench.run(file, out=tmp_path / "there")
    (noted,) = tmp_path.glob("watcher*")
    assert noted.name != f"watcher{os.getpid()}"
    here = secbench.run(file, out=tmp_path / "here", jobs=2)

    assert there.elements["accepted"].tolist() == here.elements["accepted"].tolist()
    assert there.summary["status"].tolist() == ["ok", "timeout", "error", "ok"]
    assert "more than 2 s (at hangs.py:6)" in there.summary["message"][1]
    assert "Aborted) (at dies.py:6)" in there.summary["message"][2]


def test_evaluate_plays_here_unless_joblib_is_configured_otherwise():
    me = os.getpid()
    assert where_played()[0] == me
    for config in ({"n_jobs": 1}, {"backend": "sequential"}, {"verbose": 0}):
        with parallel_config(**config):
            assert where_played()[0] == me
    with parallel_config(n_jobs=2):
        assert where_played()[1] == me
    with parallel_config("loky", n_jobs=2):
        assert me not in where_played()


def test_evaluate_starts_no_workers_inside_the_callers_own_loop():
    loop = Parallel(n_jobs=2, backend="threading")
    assert loop([delayed(where_played)()]) == [(os.getpid(), os.getppid())]


@pytest.mark.parametrize(
    ("config", "jobs", "workers"),
    [
        ({"n_jobs": 5}, None, 5),
        ({"n_jobs": 5}, 3, 3),
        ({"backend": "threading", "n_jobs": 4}, None, 4),
        ({"backend": "sequential"}, 3, 1),
        ({"backend": "loky", "n_jobs": 1}, None, 1),
    ],
)
def test_jobs_comes_before_n_jobs(config, jobs, workers):
    with parallel_config(**config):
        pool = open_pool(jobs, 1)
    pool.close()
    assert pool.workers == workers


def test_loky_plays_in_todays_folder_with_todays_variables(tmp_path, monkeypatch):
    dial = secbench.metric("dial")(lambda trial: int(os.environ["DIAL"]) + len([*Path().iterdir()]))
    for number in (1, 2):
        monkeypatch.setenv("DIAL", str(10 * number))
        monkeypatch.chdir(write(tmp_path / str(number) / "one", "").parent)
        with parallel_config("loky", n_jobs=2):
            results = secbench.evaluate("first-fit", SMALL, trials=1, metrics=dial)
        assert results.summary["metric.dial"][0] == 10 * number + 1


@pytest.mark.parametrize(
    "command",
    [
        "run grid.toml",
        *(
            pytest.param(command, marks=pytest.mark.processes)
            for command in (
                "best grid.toml --objective probability --information blind",
                "check first-fit --trials 20",
                "search first-fit --trials 200",
                "tune survivor --over p=0.4:0.6 --trials 99 --no-search --instances grid.toml",
            )
        ),
    ],
)
def test_every_command_takes_a_back_end(command, tmp_path, monkeypatch):
    monkeypatch.setitem(BACKENDS, "old-style", OldStyle)
    monkeypatch.setattr(OldStyle, "submitted", 0)
    write(tmp_path / "grid.toml", "trials = 50\n" + THINNING + UNIFORM.replace("8", "3"))
    done = cli(*command.split(), "--backend", "old-style", "--out", "there", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (submitted := OldStyle.submitted)
    if command.startswith("run"):
        cli("run", "grid.toml", "--out", "here", cwd=tmp_path)
        assert counts_in(tmp_path / "here") == counts_in(tmp_path / "there")
        assert OldStyle.submitted == submitted


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("--backend lokky", 'Did you mean "loky"?'),
        ("--backend loky --scheduler tcp://127.0.0.1:1", "--scheduler is for Dask"),
        ("--backend ray", "python -m pip install ray"),
        ("--backend dask", "--backend dask needs a cluster"),
    ],
)
def test_a_name_that_cannot_work_is_refused(flags, reason, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", None)
    if "needs a cluster" in reason:
        pytest.importorskip("distributed")
    write(tmp_path / "grid.toml", THINNING + UNIFORM)
    done = cli("run", "grid.toml", *flags.split(), cwd=tmp_path)
    assert (done.returncode, reason in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("method", ["configure", "submit", "retrieve_result"])
def test_a_back_end_that_fails_is_refused_with_its_reason(method, monkeypatch):
    def fails(*arguments, **options):
        raise ConnectionError("the queue is closed")

    monkeypatch.setattr(OldStyle, method, fails)
    refusal = pytest.raises(secbench.InputError, match=r"OldStyle.*the queue is closed")
    with parallel_config(OldStyle()), refusal:
        secbench.evaluate("first-fit", SMALL, trials=1)


def test_a_back_end_without_workers_is_refused():
    with parallel_config(OldStyle(0)), pytest.raises(secbench.InputError, match="has no workers"):
        secbench.evaluate("first-fit", SMALL, trials=1)


def test_idle_workers_end_where_nobody_is_left_to_end_them(monkeypatch):
    monkeypatch.setattr(remote, "_IDLE_SECONDS", 0.3)
    with parallel_config(OldStyle()):
        worker = int(where_played()[0])
    wait_until(lambda: not psutil.pid_exists(worker), "the worker has ended")


def test_a_job_holds_no_bytecode_and_first_compares_the_pythons(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 99, 0))
        call = remote.call_for("run", None, {})
    program = "import pickle, sys; f, *given = pickle.load(sys.stdin.buffer); print(f(*given))"
    # The standard pickle cannot hold bytecode, and without its site the Python has no secbench.
    command = [sys.executable, "-S", "-I", "-c", program]
    printed = subprocess.check_output(command, input=pickle.dumps(call)).decode()
    assert "and this machine CPython 3.99. Use the same Python" in printed
    printed = subprocess.check_output(command, input=pickle.dumps(remote.call_for("", None, {})))
    assert b"lacks this secbench" in printed


@pytest.mark.processes
def test_a_hanging_worker_under_loky_ends_with_a_killed_driver(tmp_path):
    body = f"open({str(tmp_path / 'began')!r} + str(os.getpid()), 'w').close()\ntime.sleep(999)"
    with_plugin(tmp_path, "hangs", body, "trials = 1", UNIFORM)
    with start("run", "grid.toml", "--backend", "loky", "--jobs", 2, cwd=tmp_path) as run:
        (began,) = wait_until(lambda: list(tmp_path.glob("began*")), "the trial has begun")
        started = psutil.Process(run.pid).children(recursive=True)
        worker = psutil.Process(int(began.name.removeprefix("began")))
    try:
        wait_until(lambda: is_gone(worker), "the worker has ended")
    finally:
        for left in started:  # loky's own processes wait five minutes for more work
            with suppress(psutil.NoSuchProcess):
                left.kill()


@pytest.mark.processes
@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_ctrl_c_ends_a_back_ends_processes_without_a_traceback(backend, tmp_path):
    body = f"open({str(tmp_path / 'began')!r}, 'w').close()\ntime.sleep(0.01)"
    with_plugin(tmp_path, "slow", body, "trials = 1_000_000", UNIFORM)
    flags = ("--backend", backend, "--jobs", 2)
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    options = {"start_new_session": True, "preexec_fn": lambda: signal.signal(2, signal.SIG_DFL)}
    with start("run", "grid.toml", *flags, cwd=tmp_path, **options) as run:
        wait_until((tmp_path / "began").exists, "a trial has begun")
        started = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, signal.SIGINT)
        _, errors = run.communicate(timeout=180)
    assert (run.returncode, "Traceback" in errors) == (130, False), errors
    wait_until(lambda: all(map(is_gone, started)), "all its processes have ended")
