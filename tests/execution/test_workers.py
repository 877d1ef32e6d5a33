"""Worker processes end when they should, and only then."""

import os
import subprocess
import sys
import threading
from contextlib import closing, suppress

import psutil
import pytest

from secbench.execution.worker.process import Task
from secbench.execution.worker.supervisor import Supervisor
from support.grids import is_gone, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process control")

A_CHILD = "import subprocess; child = subprocess.Popen(['sleep', '999']).pid"


@pytest.fixture
def supervisor():
    with closing(Supervisor()) as supervisor:
        yield supervisor


def execute(supervisor, code):
    return supervisor.run(Task(exec, (), (code, {})), {}, 180)


def test_workers_that_exited_while_idle_are_not_given_tasks(supervisor, tmp_path):
    meet_and_tire = f"""if True:
        import os, threading, time
        open({str(tmp_path)!r} + f"/{{os.getpid()}}", "w").close()
        while len(os.listdir({str(tmp_path)!r})) < 3:
            time.sleep(0.02)
        threading.Timer(0.5, os._exit, [0]).start()
    """
    threads = [threading.Thread(target=execute, args=(supervisor, meet_and_tire)) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for file in tmp_path.iterdir():
        with suppress(ChildProcessError):  # wait for its exit, and leave it to be found dead
            os.waitid(os.P_PID, int(file.name), os.WEXITED | os.WNOWAIT)
    # The one repeat that a task is allowed is still there for a real death.
    mark = str(tmp_path / "died")
    die_once = f"import os\nif not os.path.exists({mark!r}): os.mkdir({mark!r}); os._exit(1)"
    assert execute(supervisor, die_once) is None


def test_a_worker_outlives_the_thread_that_started_it(supervisor):
    pids = []
    for _ in range(2):
        thread = threading.Thread(
            target=lambda: pids.append(supervisor.run(Task(os.getpid), {}, 180))
        )
        thread.start()
        thread.join()
    assert pids[0] == pids[1] > 0


def test_what_a_crashed_worker_started_ends_too(supervisor, tmp_path):
    note = f"open({str(tmp_path)!r} + f'/{{child}}', 'w').close()"
    assert execute(supervisor, f"import os; {A_CHILD}; {note}; os._exit(1)").kind == "crash"
    children = [int(file.name) for file in tmp_path.iterdir()]
    assert children

    def is_left(process):
        return process.pid in children and not is_gone(process)

    wait_until(lambda: not any(map(is_left, psutil.process_iter())), "its children have ended")


def test_a_worker_stuck_in_a_c_call_ends_with_a_killed_driver():
    # PyDLL keeps the interpreter's lock, and the shell speaks only once the call has begun.
    stuck = "import ctypes; ctypes.PyDLL(None).system(b'echo stuck; exec sleep 999')"
    program = (
        "from secbench.execution.worker.supervisor import Supervisor, Task\n"
        f"Supervisor().run(Task(exec, (), ({stuck!r}, {{}})), {{}}, 999)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as driver:
        try:
            assert b"stuck\n" in driver.stderr
            started = psutil.Process(driver.pid).children(recursive=True)
        finally:
            driver.kill()
    assert len(started) >= 2
    wait_until(lambda: all(map(is_gone, started)), "the worker and its child have ended")


def test_a_driver_that_is_killed_while_its_worker_starts_leaves_no_file(tmp_path):
    program = (
        "import os; from secbench.execution.worker.supervisor import WorkerHandle\n"
        "worker = WorkerHandle(); os.kill(os.getpid(), 9)"
    )
    env = os.environ | {"TMPDIR": str(tmp_path)}
    assert subprocess.run([sys.executable, "-c", program], env=env).returncode == -9
    assert not list(tmp_path.iterdir())


def test_a_driver_without_standard_input_has_workers():
    program = (
        "import os; from secbench.execution.worker.supervisor import Supervisor, Task\n"
        "os.close(0); print(Supervisor().run(Task(abs, (), (-3,)), {}, 180))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]) == b"3\n"
