"""Whole messages over a pipe."""

import pickle
from queue import SimpleQueue
from typing import IO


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
