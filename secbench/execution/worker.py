"""The process that runs plugin code, under a supervisor's watch.

It reads tasks from its standard input and writes their results to its standard output. It keeps
what it is doing in a small file, and writes its stack to another when it crashes.
"""

import faulthandler
import mmap
import os
import pickle
import platform
import signal
import sys
import threading
from collections.abc import Callable, Iterator, MutableSequence
from contextlib import suppress
from inspect import isgenerator
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from secbench.errors import describe
from secbench.execution.pipes import forward_messages, send
from secbench.failure import Failed, Failure
from secbench.loading.packing import MissingCode, unpack

LOADING, WORKING = -1, -2
_IDLE_SECONDS = 600  # on a cluster, nobody else ends a worker whose driver has vanished

activity: MutableSequence[int] | memoryview = [LOADING]
"""Holds LOADING, WORKING or the number of the trial in play. The supervisor sees it change."""


class Task(NamedTuple):
    """The call `function(*objects, *arguments)`. `objects` are the digests of packed objects.

    A generator function's items are passed on as they come. It may load until its first item.
    """

    function: Callable[..., Any]
    objects: tuple[str, ...] = ()
    arguments: tuple[Any, ...] = ()


def _replies(task: Task, held: dict[str, Any]) -> Iterator[tuple[bool, Any]]:
    """Yield (False, item) for each item, and then (True, the result or a Failure)."""
    try:
        result = task.function(*_unpacked(task.objects, held), *task.arguments)
        if isgenerator(result):
            activity[0] = LOADING
            for item in result:
                activity[0] = WORKING
                yield False, item
            result = None
    except Failed as failed:
        result = failed.failure
    except BaseException as error:  # sys.exit() too
        result = Failure.of(error)
    activity[0] = LOADING
    sys.stdout.flush()
    yield True, result


def _unpacked(digests: tuple[str, ...], held: dict[str, Any]) -> list[Any]:
    try:
        for digest in digests:
            if isinstance(held[digest], bytes):
                held[digest] = unpack(held[digest])
    except MissingCode as error:
        cause = f"the worker on {platform.node()} {error}"
        raise Failed(Failure("error", cause, mend="Install the same plugins everywhere.")) from None
    except (Exception, SystemExit) as error:
        cause = f"the worker could not load this cell: {describe(error)}"
        raise Failed(Failure("error", cause)) from None
    activity[0] = WORKING
    return [held[digest] for digest in digests]


def main(activity_file: str, stacks_file: str) -> None:
    global activity
    # The pipes move out of the way, so that a plugin's print() or input() cannot disturb them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with Path(activity_file).open("r+b") as file:
        activity = memoryview(mmap.mmap(file.fileno(), 8)).cast("q")
    stacks = os.open(stacks_file, os.O_WRONLY)
    faulthandler.enable(stacks, all_threads=False)
    if hasattr(signal, "SIGUSR1"):
        faulthandler.register(signal.SIGUSR1, stacks, all_threads=True)
    if os.name == "posix":  # open files need no name, and this way a killed run leaves none
        for name in (activity_file, stacks_file):
            Path(name).unlink()

    inbox: SimpleQueue[bytes | None] = SimpleQueue()

    def listen() -> None:
        forward_messages(requests, inbox)
        os._exit(0)  # the driver is gone, so stop even in the middle of a trial

    threading.Thread(target=listen, daemon=True).start()
    held: dict[str, Any] = {}
    with suppress(Empty, BrokenPipeError):
        while message := inbox.get(timeout=_IDLE_SECONDS):
            task, payloads, forget = pickle.loads(message)
            held = payloads if forget else held | payloads
            for reply in _replies(task, held):
                send(replies, reply)
    os._exit(0)
