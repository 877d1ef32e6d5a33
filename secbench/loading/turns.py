"""Calls from several threads take turns.

Plugin files live in `sys.modules`, and trials in this process put a plugin's variables back, so
two calls at once would undo each other's work. Only the public functions take a turn. secbench's
own threads never do, as the call that waits for them has it.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from secbench import progress

_PATIENCE_SECONDS = 60.0
_lock = threading.RLock()  # a plugin may itself call secbench


@contextmanager
def turn() -> Iterator[None]:
    """Wait until no other thread is in a call, and keep them out meanwhile."""
    lock = _lock
    if not lock.acquire(timeout=_PATIENCE_SECONDS):
        print(
            "secbench is waiting for a call in another thread. If a plugin started this thread and"
            " waits for it, neither can go on: make the call in the plugin's own thread.",
            file=sys.stderr,
        )
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def turn_with_progress() -> Iterator[None]:
    """Take a turn, and then the display, of which a process also has only one."""
    with turn(), progress.displayed():
        yield


def _renew() -> None:
    """A forked process lacks the thread that may have had the turn."""
    global _lock
    _lock = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew)
