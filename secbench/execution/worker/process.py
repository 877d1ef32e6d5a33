"""The process that runs plugin code, under a supervisor's watch.

It reads tasks from its standard input and writes their results to its standard output. It keeps
what it is doing in a small file, and writes its stack to another when it crashes or is stopped.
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
from queue import SimpleQueue
from typing import IO, Any, NamedTuple

from secbench.errors import describe
from secbench.failure import Failed, Failure
from secbench.loading.packing import MissingCode, unpack
from secbench.loading.spawning import share_with_spawned_processes
from secbench.terminal_text import accept_any_text

LOADING, WORKING = -1, -2

activity: MutableSequence[int] | memoryview = [LOADING]
"""Holds LOADING, WORKING or the number of the trial in play. The supervisor sees it change."""


class Task(NamedTuple):
    """The call `function(*objects, *arguments)`. `objects` are the digests of packed objects.

    A generator function's items are passed on as they come. It may load until its first item.
    """

    function: Callable[..., Any]
    objects: tuple[str, ...] = ()
    arguments: tuple[Any, ...] = ()


def send(pipe: IO[bytes], message: object) -> None:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    pipe.write(len(data).to_bytes(8, "little"))
    pipe.write(data)
    pipe.flush()


def forward_messages(pipe: IO[bytes], inbox: SimpleQueue[bytes | None]) -> None:
    """Queue each pickled message until the other end closes, and then queue None."""
    with pipe:
        while size := int.from_bytes(pipe.read(8), "little"):
            data = pipe.read(size)
            if len(data) < size:
                break
            inbox.put(data)
    inbox.put(None)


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
    _flush_output()
    yield True, result


def _unpacked(digests: tuple[str, ...], held: dict[str, Any]) -> list[Any]:
    try:
        for digest in digests:
            if isinstance(held[digest], bytes):
                held[digest] = unpack(held[digest])
    except MissingCode as error:
        cause = f"the worker on {platform.node()} {error}"
        mend = "Install the same versions everywhere, and restart Python after an upgrade."
        raise Failed(Failure("error", cause, mend=mend)) from None
    except (Exception, SystemExit) as error:
        cause = f"the worker could not load this cell: {describe(error)}"
        raise Failed(Failure("error", cause)) from None
    activity[0] = WORKING
    return [held[digest] for digest in digests]


def _flush_output() -> None:
    with suppress(Exception):  # a plugin may have closed or replaced it
        sys.stdout.flush()


def _take_over_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes out of the way, so that a plugin's print() or input() cannot disturb them."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    accept_any_text(sys.stderr)
    sys.stdout = sys.stderr  # which writes each line at once, so that a hang or crash loses none
    return pipes


def _listen(requests: IO[bytes], inbox: SimpleQueue[bytes | None], stacks: int) -> None:
    """Queue requests. When they end, stop even in the middle of a trial, and say where."""
    try:
        forward_messages(requests, inbox)
        faulthandler.dump_traceback(stacks, all_threads=True)
        _flush_output()
    finally:
        os._exit(0)


def _opened(name: str) -> int:
    """Return a temporary file of the supervisor's. Only on Windows has it a name, and no number."""
    if sys.platform == "win32":
        return os.open(name, os.O_RDWR | os.O_BINARY | os.O_TEMPORARY)
    os.set_inheritable(int(name), False)
    return int(name)


def main(activity_file: str, stacks_file: str) -> None:
    global activity
    if sys.platform == "win32":  # where a console may send Ctrl-C to all of its processes
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = _take_over_pipes()
    share_with_spawned_processes()
    activity = memoryview(mmap.mmap(_opened(activity_file), 8)).cast("q")
    stacks = _opened(stacks_file)
    faulthandler.enable(stacks, all_threads=False)
    if sys.platform != "win32":
        signal.signal(signal.SIGUSR1, signal.SIG_DFL)  # so it ends the process, after the stacks
        faulthandler.register(signal.SIGUSR1, stacks, all_threads=True, chain=True)

    inbox: SimpleQueue[bytes | None] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox, stacks), daemon=True).start()
    held: dict[str, Any] = {}
    with suppress(BrokenPipeError):
        while message := inbox.get():
            task, payloads, forget = pickle.loads(message)
            held = payloads if forget else held | payloads
            for reply in _replies(task, held):
                send(replies, reply)
    os._exit(0)
