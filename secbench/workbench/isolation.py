"""Running an examination in a fresh process, where a hang or a crash harms nothing.

The workers only play blocks of trials. This runs any generator function, and passes on its items.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from secbench.errors import describe
from secbench.execution.pipes import forward_messages, send
from secbench.workbench.check.randomness import install_spies

Item = TypeVar("Item")

_START_SECONDS = 120.0  # imports on a busy machine; the timeout applies from the first item on


class Halted(Exception):
    """The process hung, died or raised. `status` is timeout or error."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(message)
        self.status = status


def isolated(
    examine: Callable[..., Iterator[Item]], *arguments: Any, timeout: float, clock_shift: int = 0
) -> Iterator[Item]:
    """Yield what `examine(*arguments)` yields, waiting at most `timeout` for each item."""
    process = subprocess.Popen(
        [sys.executable, "-W", "ignore", "-P", "-m", __name__, str(clock_shift)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,
    )
    assert process.stdin is not None
    inbox: SimpleQueue[bytes | None] = SimpleQueue()
    threading.Thread(target=forward_messages, args=(process.stdout, inbox), daemon=True).start()
    try:
        with suppress(OSError):  # if the process is dead, the missing answer will tell
            send(process.stdin, (examine, arguments))
        patience = max(timeout, _START_SECONDS)
        while message := inbox.get(timeout=patience):
            tag, item = pickle.loads(message)
            if tag == "end":
                return
            if tag == "raised":
                raise Halted("error", item)
            yield item
            patience = timeout
        with suppress(subprocess.TimeoutExpired):
            process.wait(timeout=1)
        raise Halted("error", f"the process died (exit code {process.returncode})")
    except Empty:
        mend = "if it is only slow, raise --timeout"
        raise Halted("timeout", f"no answer came within {patience:g} s; {mend}") from None
    finally:
        with suppress(OSError):
            if hasattr(os, "killpg") and process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()
        with suppress(OSError):
            process.stdin.close()


def _serve(clock_shift: int) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    silence = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1):  # a plugin's print() and input() must not touch the pipes
        os.dup2(silence, descriptor)
    inbox: SimpleQueue[bytes | None] = SimpleQueue()

    def exit_with_the_driver() -> None:
        forward_messages(requests, inbox)
        os._exit(0)

    threading.Thread(target=exit_with_the_driver, daemon=True).start()
    examine, arguments = pickle.loads(inbox.get() or b"")
    install_spies(clock_shift)
    try:
        for item in examine(*arguments):
            send(replies, ("item", item))
        send(replies, ("end", None))
    except BaseException as error:
        send(replies, ("raised", describe(error)))
    os._exit(0)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
