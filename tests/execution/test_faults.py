"""A fault costs its own cell, and an interruption costs nothing."""

import os
import re
import signal

import psutil
import pytest

import secbench
from support.commands import cli
from support.grids import is_gone, start, summary_in, wait_until, with_plugin

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

FAULTS = {
    "1 / 0": ("error", "ZeroDivisionError: division by zero (at faulty.py:7)"),
    "game.accept(5)": ("violation", "has not arrived yet (at faulty.py:7)"),
    "sys.exit(0)": ("error", "SystemExit"),
    "input()": ("error", "EOFError"),
    "os._exit(7)": ("error", "died (exit code 7)"),
    "os.kill(os.getpid(), 9)": ("error", "died (signal 9"),
    "import ctypes; ctypes.string_at(0)": ("error", "faulty.py:7"),
    "while True: pass": ("timeout", "more than 2 s (at faulty.py:7)"),
    "sum(range(10**18))": ("timeout", "more than 2 s (at faulty.py:7)"),  # one long C call
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.processes
def test_a_fault_costs_one_cell_and_names_the_same_trial_for_any_jobs(fault, tmp_path, no_report):
    body = f"if game.rng.random() < 0.001:\n    {fault}"
    file = with_plugin(tmp_path, "faulty", body, "trials = 20_000\ntimeout = 2")
    status, words = FAULTS[fault]
    messages = set()
    for jobs in (1, 2):
        with pytest.warns(RuntimeWarning, match="1 of 2 cells failed"):
            results = secbench.run(file, out=tmp_path / f"out{jobs}", jobs=jobs)
        summary = results.summary
        assert summary["status"].tolist() == [status, "ok"]
        assert summary["trials"].tolist() == [0, 20_000]
        assert summary["weight_fraction"].isna().tolist() == [True, False]
        assert set(results.elements["algorithm"]) == {"dynamic-thinning"}
        message = summary["message"][0]
        assert words in message
        assert re.search(rf"secbench trace .* --cell {summary['cell'][0]} --trial \d+$", message)
        messages.add(message)
    assert len(messages) == 1 or status == "timeout"


def test_the_first_failing_trial_is_named_even_if_a_later_one_fails_sooner(tmp_path, no_report):
    body = "time.sleep(0.002)\nassert game.rng.random() > 0.004"
    file = with_plugin(tmp_path, "faulty", body, "trials = 5000")
    with pytest.warns(RuntimeWarning):
        one, many = (secbench.run(file, out=tmp_path / f"o{j}", jobs=j).summary for j in (1, 6))
    assert one["message"][0] == many["message"][0]


@pytest.mark.processes
def test_the_timeout_is_for_a_trial_not_for_a_cell(tmp_path, no_report):
    file = with_plugin(tmp_path, "slow", "time.sleep(0.1)", "trials = 30\ntimeout = 2")
    assert set(secbench.run(file, out=tmp_path / "out", jobs=1).summary["status"]) == {"ok"}


def test_a_failed_cell_makes_the_command_exit_1_with_a_whole_report(tmp_path):
    with_plugin(tmp_path, "faulty", "1 / 0", "trials = 10")
    done = cli("run", "grid.toml", "--seed", 5, cwd=tmp_path)
    assert done.returncode == 1
    assert "secbench trace grid.toml --seed 5 --cell" in done.stdout
    assert summary_in(tmp_path / "reports/grid")["status"].tolist() == ["error", "ok"]


def held_up(folder):
    """Write a grid whose first cell waits, in its worker, for as long as the file "hold" exists."""
    (folder / "hold").touch()
    body = f"""
        while os.path.exists({str(folder / "hold")!r}):
            open({str(folder / "waiting")!r}, "w").close()
            time.sleep(0.02)
    """
    with_plugin(folder, "held", body, "trials = 100")


@pytest.mark.processes
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("interruption", ["SIGINT", "SIGTERM"])
def test_an_interruption_leaves_no_worker_and_says_how_to_resume(interruption, jobs, tmp_path):
    held_up(tmp_path)
    options = {"start_new_session": True, "preexec_fn": lambda: signal.signal(2, signal.SIG_DFL)}
    with start("run", "grid.toml", "--jobs", jobs, cwd=tmp_path, **options) as run:
        wait_until((tmp_path / "waiting").exists, "the trial has begun")
        workers = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, getattr(signal, interruption))  # to the group, as a terminal sends it
        _, errors = run.communicate(timeout=120)
    assert workers
    assert all(map(is_gone, workers))
    assert run.returncode == 130
    assert "to resume, run the same command" in errors
    assert "Traceback" not in errors


def test_a_second_run_is_refused_and_a_worker_killed_from_outside_is_replaced(tmp_path):
    held_up(tmp_path)
    with start("run", "grid.toml", "--jobs", 1, cwd=tmp_path) as first:
        try:
            wait_until((tmp_path / "waiting").exists, "the trial has begun")
            second = cli("run", "grid.toml", "--fresh", cwd=tmp_path)
            (worker,) = psutil.Process(first.pid).children()
            worker.kill()
        finally:
            (tmp_path / "hold").unlink()
        first.communicate(timeout=120)
    assert (second.returncode, "another secbench is writing" in second.stderr) == (2, True)
    assert first.returncode == 0
    assert summary_in(tmp_path / "reports/grid")["trials"].tolist() == [100, 100]
