"""Handing tasks to worker processes, and watching those for hangs and crashes.

joblib cannot end one task, and a crash in one of its processes aborts all of them. So plugin code
runs a step further away, where a hang or a crash costs one cell on any back end.
"""

import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from traceback import FrameSummary
from typing import IO, Any, TypeVar

from secbench.errors import place_in
from secbench.execution.pipes import forward_messages, send
from secbench.execution.worker import LOADING, Task
from secbench.failure import Failed, Failure

Item = TypeVar("Item")

_GLANCE_SECONDS = 0.05
_LOADING_SECONDS = 120.0  # the least that imports may take, since a machine may be busy
_MOST_BYTES_HELD = 100_000_000
_MOST_OBJECTS_HELD = 256
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = "import sys; from secbench.execution.worker import main; main(*sys.argv[1:])"


class Worker:
    """A worker process, seen from outside."""

    def __init__(self) -> None:
        self._activity = _scratch_file(LOADING.to_bytes(8, sys.byteorder, signed=True))
        self._stacks = _scratch_file(b"")
        program = ["-P", "-c", _START, self._activity.name, self._stacks.name]
        self._process = subprocess.Popen(
            [sys.executable, "-W", "ignore:the compiled engine is stale", *program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,  # Ctrl-C goes to the driver alone, which ends its workers
        )
        self._inbox: SimpleQueue[bytes | None] = SimpleQueue()
        arguments = (self._process.stdout, self._inbox)
        threading.Thread(target=forward_messages, args=arguments, daemon=True).start()
        self._held: dict[str, int] = {}  # the size of each packed object that the process holds

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def start(self, task: Task, payloads: Mapping[str, bytes]) -> None:
        held = self._held
        full = len(held) > _MOST_OBJECTS_HELD or sum(held.values()) > _MOST_BYTES_HELD
        if forget := full and not all(digest in held for digest in task.objects):
            held.clear()
        new = {digest: payloads[digest] for digest in task.objects if digest not in held}
        held |= {digest: len(payload) for digest, payload in new.items()}
        assert self._process.stdin is not None
        with suppress(OSError):  # if the process is dead, the missing reply will tell
            send(self._process.stdin, (task, new, forget))

    def reply(self, timeout: float) -> tuple[bool, Any]:
        """Return whether the task has ended, and its next item, its result or its Failure."""
        activity, since = LOADING, time.monotonic()
        while True:
            try:
                reply = self._inbox.get(timeout=_GLANCE_SECONDS)
            except Empty:
                patience = max(timeout, _LOADING_SECONDS) if activity == LOADING else timeout
                if (now_at := self._current_activity()) != activity:
                    activity, since = now_at, time.monotonic()
                elif time.monotonic() - since > patience:
                    return True, self._time_out(activity, patience)
                if self.is_alive or not self._inbox.empty():
                    continue
                reply = None  # something that the plugin started still holds the pipe open
            return (True, self._crash()) if reply is None else pickle.loads(reply)

    def kill(self) -> None:
        """End the process and whatever it started."""
        with suppress(ProcessLookupError, PermissionError):
            if hasattr(os, "killpg") and self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        for file in (self._process.stdin, self._activity, self._stacks):
            with suppress(OSError):
                assert file is not None
                file.close()
        for file in (self._activity, self._stacks):
            Path(file.name).unlink(missing_ok=True)

    def _current_activity(self) -> int:
        self._activity.seek(0)
        return int.from_bytes(self._activity.read(8), sys.byteorder, signed=True)

    def _time_out(self, activity: int, seconds: float) -> Failure:
        if hasattr(signal, "SIGUSR1"):
            self._process.send_signal(signal.SIGUSR1)
            time.sleep(4 * _GLANCE_SECONDS)
        self.kill()
        trial = activity if activity >= 0 else None
        cause = f"{'it' if trial is None else 'a trial'} ran for more than {seconds:g} s"
        return Failure("timeout", cause, self._place(), trial, "If it is only slow, raise timeout.")

    def _crash(self) -> Failure:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=1)
        self.kill()
        code, activity = self._process.returncode, self._current_activity()
        how = f"exit code {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        trial = activity if activity >= 0 else None
        return Failure("crash", f"the worker process died ({how})", self._place(), trial)

    def _place(self) -> str:
        self._stacks.seek(0)
        lines = re.findall(r'File "(.+)", line (\d+) in', self._stacks.read().decode())
        return place_in([FrameSummary(file, int(line), "") for file, line in reversed(lines)])


class Supervisor:
    """The workers of one run in this process: one for each task that is under way."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def run(self, task: Task, payloads: Mapping[str, bytes], timeout: float) -> Any:
        """Return a task's result, or a Failure."""
        result: Any = Failure("error", "the run was stopped")
        for _ in range(2):  # a first death may have come from outside, so try once more
            try:
                worker = self._take()
            except OSError as error:
                return Failure("error", f"a worker process could not be started: {error}")
            if worker is None:
                break
            try:
                worker.start(task, payloads)
                _, result = worker.reply(timeout)
            finally:
                self._give_back(worker)
            if not (isinstance(result, Failure) and result.kind == "crash"):
                break
        return result

    def run_all(
        self, tasks: Mapping[int, Task], payloads: Mapping[str, bytes], timeout: float
    ) -> dict[int, Any]:
        """Return each task's result. Those after a hang or a crash are handed back, as None."""
        results = dict.fromkeys(tasks)
        for number, task in tasks.items():
            results[number] = result = self.run(task, payloads, timeout)
            if isinstance(result, Failure) and result.ended_its_worker:
                break
        return results

    def close(self) -> None:
        """End every worker at once."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()  # the thread that watches it closes it
            while self._idle:
                self._idle.pop().close()

    def _take(self) -> Worker | None:
        with self._lock:
            if self._closed:
                return None
            worker = self._idle.pop() if self._idle else Worker()
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: Worker) -> None:
        with self._lock:
            self._busy.remove(worker)
            if worker.is_alive and not self._closed:
                self._idle.append(worker)
            else:
                worker.close()


def in_fresh_worker(
    items: Callable[..., Iterator[Item]], *arguments: Any, timeout: float
) -> Iterator[Item]:
    """Yield what `items(*arguments)` yields in a new process. Raise Failed if it fails there."""
    with closing(Worker()) as worker:
        worker.start(Task(items, (), arguments), {})
        while not (reply := worker.reply(timeout))[0]:
            yield reply[1]
    if reply[1] is not None:
        raise Failed(reply[1])


_SUPERVISORS: dict[str, Supervisor] = {}


def supervisor_of(run: str) -> Supervisor:
    """Return a run's supervisor on this cluster worker, which outlives runs."""
    return _SUPERVISORS.setdefault(run, Supervisor())


def _scratch_file(content: bytes) -> IO[bytes]:
    file = tempfile.NamedTemporaryFile(buffering=0, prefix="secbench-", delete=False)  # noqa: SIM115
    file.write(content)
    return file
