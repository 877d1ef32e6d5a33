"""The process that runs plugin code: `python -m secbench.execution.player PROGRESS STACKS`.

It reads orders from its standard input and writes outcomes to its standard output. It keeps the
number of the trial in play in the file PROGRESS, and writes its stack to STACKS when it crashes.
"""

import faulthandler
import mmap
import os
import pickle
import platform
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from secbench.engine.trials import Failure, Match, play
from secbench.errors import describe
from secbench.execution.pipes import forward_messages, send
from secbench.loading.parcels import MissingCode, unpack
from secbench.planning.jobs import Order, Outcome

NOT_PLAYING = -1
_IDLE_SECONDS = 600  # on a cluster, nobody else ends a player whose driver has vanished


def _outcome(order: Order, shelf: dict[str, Any], progress: memoryview) -> Outcome:
    try:
        for digest in (order.algorithm, order.instance):
            if isinstance(shelf[digest], bytes):
                shelf[digest] = unpack(shelf[digest])
        algorithm, parameters = shelf[order.algorithm]
        instance = shelf[order.instance]
        match = Match(algorithm, parameters, instance, order.stream, order.count_queries)
        return play(match, order.start, order.stop, order.seconds, progress)
    except MissingCode as error:
        worker = f"the worker on {platform.node()}"
        return Failure("error", f"{worker} {error}. Install the same plugins everywhere.")
    except (Exception, SystemExit) as error:
        return Failure("error", f"the worker could not load this cell: {describe(error)}")
    finally:
        progress[0] = NOT_PLAYING


def main(progress_file: str, stacks_file: str) -> None:
    # The pipes move out of the way, so that a plugin's print() or input() cannot disturb them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with Path(progress_file).open("r+b") as file:
        progress = memoryview(mmap.mmap(file.fileno(), 8)).cast("q")
    stacks = os.open(stacks_file, os.O_WRONLY)
    faulthandler.enable(stacks, all_threads=False)
    if hasattr(signal, "SIGUSR1"):
        faulthandler.register(signal.SIGUSR1, stacks, all_threads=True)
    if os.name == "posix":  # open files need no name, and this way a killed run leaves none
        for name in (progress_file, stacks_file):
            Path(name).unlink()

    inbox: SimpleQueue[bytes | None] = SimpleQueue()

    def listen() -> None:
        forward_messages(requests, inbox)
        os._exit(0)  # the driver is gone, so stop even in the middle of a trial

    threading.Thread(target=listen, daemon=True).start()
    shelf: dict[str, Any] = {}
    with suppress(Empty, BrokenPipeError):
        while message := inbox.get(timeout=_IDLE_SECONDS):
            order, payloads, forget = pickle.loads(message)
            shelf = payloads if forget else shelf | payloads
            outcome = _outcome(order, shelf, progress)
            sys.stdout.flush()
            send(replies, outcome)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
