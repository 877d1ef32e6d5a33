"""What a joblib worker does with a job: hand it to a player process, and watch that process.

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
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from traceback import FrameSummary
from typing import IO

from secbench.engine.trials import Failure
from secbench.errors import place_in
from secbench.execution.pipes import forward_messages, send
from secbench.execution.player import NOT_PLAYING
from secbench.planning.jobs import Order, Outcome

_GLANCE_SECONDS = 0.05
_SHELF_BYTES = 100_000_000
_SHELF_PARCELS = 256
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Died(Exception):
    pass


class Player:
    """A player process, seen from outside."""

    def __init__(self) -> None:
        self._progress = _scratch_file(NOT_PLAYING.to_bytes(8, sys.byteorder, signed=True))
        self._stacks = _scratch_file(b"")
        module = ["-P", "-m", "secbench.execution.player", self._progress.name, self._stacks.name]
        self._process = subprocess.Popen(
            [sys.executable, "-W", "ignore:the compiled engine is stale", *module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,  # Ctrl-C goes to the driver alone, which ends its players
        )
        self._inbox: SimpleQueue[bytes | None] = SimpleQueue()
        arguments = (self._process.stdout, self._inbox)
        threading.Thread(target=forward_messages, args=arguments, daemon=True).start()
        self._shelf: dict[str, int] = {}  # the size of each parcel that the process holds

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def play(self, order: Order, payloads: dict[str, bytes], timeout: float) -> Outcome:
        """Return the order's outcome. Raise _Died, with a Failure, if the process ends first."""
        self._send(order, payloads)
        trial, since = NOT_PLAYING, time.monotonic()
        while True:
            try:
                reply = self._inbox.get(timeout=_GLANCE_SECONDS)
            except Empty:
                if (now_at := self._trial()) != trial or trial == NOT_PLAYING:
                    trial, since = now_at, time.monotonic()
                elif time.monotonic() - since > timeout:
                    return self._time_out(trial, timeout)
                if self.is_alive or not self._inbox.empty():
                    continue
                reply = None  # something that the plugin started still holds the pipe open
            if reply is None:
                raise _Died(self._cause_of_death())
            outcome: Outcome = pickle.loads(reply)
            return outcome

    def kill(self) -> None:
        """End the process and whatever it started."""
        with suppress(ProcessLookupError, PermissionError):
            if hasattr(os, "killpg") and self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        for file in (self._process.stdin, self._progress, self._stacks):
            with suppress(OSError):
                assert file is not None
                file.close()
        for file in (self._progress, self._stacks):
            Path(file.name).unlink(missing_ok=True)

    def _send(self, order: Order, payloads: dict[str, bytes]) -> None:
        needed = (order.algorithm, order.instance)
        full = len(self._shelf) > _SHELF_PARCELS or sum(self._shelf.values()) > _SHELF_BYTES
        if forget := full and not all(digest in self._shelf for digest in needed):
            self._shelf.clear()
        new = {digest: payloads[digest] for digest in needed if digest not in self._shelf}
        self._shelf |= {digest: len(payload) for digest, payload in new.items()}
        assert self._process.stdin is not None
        with suppress(OSError):  # if the process is dead, the missing reply will tell
            send(self._process.stdin, (order, new, forget))

    def _trial(self) -> int:
        self._progress.seek(0)
        return int.from_bytes(self._progress.read(8), sys.byteorder, signed=True)

    def _time_out(self, trial: int, timeout: float) -> Failure:
        if hasattr(signal, "SIGUSR1"):
            self._process.send_signal(signal.SIGUSR1)
            time.sleep(4 * _GLANCE_SECONDS)
        self.kill()
        message = f"a trial ran for more than {timeout:g} s{self._place()}"
        return Failure("timeout", f"{message}; if it is only slow, raise timeout", trial)

    def _cause_of_death(self) -> Failure:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=1)
        self.kill()
        code = self._process.returncode
        cause = f"exit code {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        trial = self._trial()
        message = f"the worker process died ({cause}){self._place()}"
        return Failure("error", message, None if trial == NOT_PLAYING else trial)

    def _place(self) -> str:
        self._stacks.seek(0)
        lines = re.findall(r'File "(.+)", line (\d+) in', self._stacks.read().decode())
        place = place_in([FrameSummary(file, int(line), "") for file, line in reversed(lines)])
        return f" (at {place})" if place else ""


class Crew:
    """The players of one run in this process: one for each job that is under way."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Player] = []
        self._busy: set[Player] = set()
        self._dismissed = False

    def work(
        self, orders: list[Order], payloads: dict[str, bytes], timeout: float
    ) -> list[tuple[int, Outcome]]:
        """Return each order's ticket with its outcome."""
        return [(order.ticket, self._outcome(order, payloads, timeout)) for order in orders]

    def dismiss(self) -> None:
        """End every player at once."""
        with self._lock:
            self._dismissed = True
            for player in self._busy:
                player.kill()  # the thread that watches it closes it
            while self._idle:
                self._idle.pop().close()

    def _outcome(self, order: Order, payloads: dict[str, bytes], timeout: float) -> Outcome:
        failure = Failure("error", "the run was stopped")
        for _ in range(2):  # a first death may have come from outside, so try once more
            try:
                player = self._hire()
            except OSError as error:
                return Failure("error", f"a worker process could not be started: {error}")
            if player is None:
                break
            try:
                return player.play(order, payloads, timeout)
            except _Died as death:
                failure = death.args[0]
            finally:
                self._release(player)
        return failure

    def _hire(self) -> Player | None:
        with self._lock:
            if self._dismissed:
                return None
            player = self._idle.pop() if self._idle else Player()
            self._busy.add(player)
            return player

    def _release(self, player: Player) -> None:
        with self._lock:
            self._busy.remove(player)
            if player.is_alive and not self._dismissed:
                self._idle.append(player)
            else:
                player.close()


_CREWS: dict[str, Crew] = {}


def crew_of(run: str) -> Crew:
    """Return a run's crew on this cluster worker, which outlives runs."""
    return _CREWS.setdefault(run, Crew())


def _scratch_file(content: bytes) -> IO[bytes]:
    file = tempfile.NamedTemporaryFile(buffering=0, prefix="secbench-", delete=False)  # noqa: SIM115
    file.write(content)
    return file
