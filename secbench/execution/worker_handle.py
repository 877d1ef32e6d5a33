"""One worker process, seen from outside: starting it, and noticing that it hangs or has died."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from secbench.compiled import active_engine
from secbench.execution.pipes import forward_messages, send
from secbench.execution.process_group import ProcessGroup
from secbench.execution.stack_dump import place_in_dump
from secbench.execution.worker import LOADING, Task
from secbench.failure import Failure

_GLANCE_SECONDS = 0.05
_STOPPING_SECONDS = 1.0
_LOADING_SECONDS = 120.0  # the least that imports may take, since a machine may be busy
_MOST_BYTES_HELD = 100_000_000
_MOST_OBJECTS_HELD = 256
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = "import sys; from secbench.execution.worker import main; main(*sys.argv[1:])"


class WorkerHandle:
    """Starts a worker process, and gives it one task at a time."""

    def __init__(self) -> None:
        self._activity = _scratch_file(LOADING.to_bytes(8, sys.byteorder, signed=True))
        self._stacks = _scratch_file(b"")
        program = ["-P", "-c", _START, self._activity.name, self._stacks.name]
        as_here = {
            "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
            "SECBENCH_ENGINE": active_engine(),
        }
        self._group = ProcessGroup(
            [sys.executable, "-W", "ignore:the compiled engine is stale", *program],
            env=_ONE_THREAD | os.environ | as_here,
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
        for file in (self._activity, self._stacks):
            with suppress(OSError):  # the worker has removed it, or Windows still holds it
                Path(file.name).unlink()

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


def _scratch_file(content: bytes) -> IO[bytes]:
    file = tempfile.NamedTemporaryFile(buffering=0, prefix="secbench-", delete=False)  # noqa: SIM115
    file.write(content)
    return file
