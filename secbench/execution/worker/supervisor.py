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
from queue import Empty, SimpleQueue
from traceback import FrameSummary
from typing import IO, Any, NamedTuple, TypeVar

from secbench.compiled import active_engine
from secbench.errors import first_installed, place_in
from secbench.execution.worker.process import LOADING, Task, forward_messages, send
from secbench.execution.worker.process_group import ProcessGroup
from secbench.failure import Failed, Failure

_GLANCE_SECONDS = 0.05
_STOPPING_SECONDS = 1.0
_LOADING_SECONDS = 120.0  # the least that imports may take, since a machine may be busy
_MOST_BYTES_HELD = 100_000_000
_MOST_OBJECTS_HELD = 256
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = "import sys; from secbench.execution.worker.process import main; main(*sys.argv[1:])"

# From Python 3.14 on, a crash adds the C stack after those of the threads.
_HEADING = re.compile(r"^.*(?<!C stack trace) \(most recent call first\):", re.MULTILINE)
_FRAME = re.compile(r'File "(.+)", line (\d+) in')
# ASCII is never escaped, so the backslash in C:\x64 is just a backslash.
_ESCAPE = re.compile(r"\\(x[89a-f][0-9a-f]|u(?!00)[0-9a-f]{4}|U00(?:0[1-9a-f]|10)[0-9a-f]{4})")

Item = TypeVar("Item")


class Surroundings(NamedTuple):
    """The folder and the environment variables with which a worker starts."""

    folder: str | None
    variables: dict[str, str]

    @classmethod
    def of_this_process(cls) -> "Surroundings":
        as_here = {
            "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
            "SECBENCH_ENGINE": active_engine(),
        }
        variables = _ONE_THREAD | os.environ | as_here
        with suppress(OSError):  # the folder may have been removed
            return cls(os.getcwd(), variables)  # noqa: PTH109
        return cls(None, variables)


class Supervisor:
    """The workers of one run in this process: one for each task that is under way."""

    def __init__(self, surroundings: Surroundings | None = None) -> None:
        self._surroundings = surroundings
        self._lock = threading.Lock()
        self._idle: list[WorkerHandle] = []
        self._busy: set[WorkerHandle] = set()
        self._closed = False

    def run(self, task: Task, payloads: Mapping[str, bytes], timeout: float) -> Any:
        """Return a task's result, or a Failure."""
        result: Any = Failure("error", "the run was stopped")
        for fresh in (False, True):  # a first death may have come from outside, so try once more
            try:
                worker = self._take(fresh)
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

    def _take(self, fresh: bool) -> "WorkerHandle | None":
        with self._lock:
            if self._closed:
                return None
            while self._idle and not self._idle[-1].is_alive:
                self._idle.pop().close()
            reuses = self._idle and not fresh
            worker = self._idle.pop() if reuses else WorkerHandle(self._surroundings)
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: "WorkerHandle") -> None:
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
    with closing(WorkerHandle()) as worker:
        worker.start(Task(items, (), arguments), {})
        while not (reply := worker.reply(timeout))[0]:
            yield reply[1]
    if reply[1] is not None:
        raise Failed(reply[1])


class WorkerHandle:
    """Starts a worker process, and gives it one task at a time."""

    def __init__(self, surroundings: Surroundings | None = None) -> None:
        folder, variables = surroundings or Surroundings.of_this_process()
        files = self._activity, self._stacks = _scratch_file(), _scratch_file()
        self._activity.write(LOADING.to_bytes(8, sys.byteorder, signed=True))
        program = ["-P", "-c", _START, *(str(file.name) for file in files)]
        self._group = ProcessGroup(
            [sys.executable, "-W", "ignore:the compiled engine is stale", *program],
            [file.fileno() for file in files],
            env=variables,
            cwd=surroundings and folder,
        )
        self._process = self._group.process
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
        self._group.kill()

    def close(self) -> None:
        self.kill()
        for file in (self._process.stdin, self._activity, self._stacks):
            with suppress(OSError):
                assert file is not None
                file.close()

    def _current_activity(self) -> int:
        self._activity.seek(0)
        return int.from_bytes(self._activity.read(8), sys.byteorder, signed=True)

    def _time_out(self, activity: int, seconds: float) -> Failure:
        self._stop_with_stacks()
        trial = activity if activity >= 0 else None
        cause = f"{'it' if trial is None else 'a trial'} ran for more than {seconds:g} s"
        return Failure("timeout", cause, self._place(), trial, "If it is only slow, raise timeout.")

    def _stop_with_stacks(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        # A C call that holds the interpreter's lock keeps the worker from noticing that.
        if not self._ends_within(_STOPPING_SECONDS) and sys.platform != "win32":
            self._process.send_signal(signal.SIGUSR1)
            self._ends_within(5 * _STOPPING_SECONDS)
        self.kill()

    def _ends_within(self, seconds: float) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return not self.is_alive

    def _crash(self) -> Failure:
        self._ends_within(_STOPPING_SECONDS)
        self.kill()
        code, activity = self._process.returncode, self._current_activity()
        how = f"exit code {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        trial = activity if activity >= 0 else None
        return Failure("crash", f"the worker process died ({how})", self._place(), trial)

    def _place(self) -> str:
        self._stacks.seek(0)
        return place_in_dump(self._stacks.read().decode(errors="replace"))


def _scratch_file() -> IO[bytes]:
    """Return a file that the system removes when its last user ends, however that happens."""
    file = tempfile.TemporaryFile(buffering=0, prefix="secbench-")  # noqa: SIM115
    if file.fileno() > 2:
        return file
    with file:  # it took the number of a closed standard stream, which a worker has in use
        return _scratch_file()


def place_in_dump(dump: str) -> str:
    """Return the plugin's line in the main thread, whose stack faulthandler writes last."""
    lines = _FRAME.findall(_HEADING.split(dump)[-1])
    stack = [FrameSummary(_unescaped(file), int(line), "") for file, line in reversed(lines)]
    return place_in(stack) or place_in(stack, home=first_installed(stack))


def _unescaped(path: str) -> str:
    return _ESCAPE.sub(lambda escape: chr(int(escape[1][1:], 16)), path)
