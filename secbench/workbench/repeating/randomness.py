"""Noticing where plugin code takes randomness that no seed controls.

Recording replaces library functions for good, so it belongs in a process of its own, and must
begin before a plugin's `from random import …`.
"""

import os
import random
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from secbench.errors import place_in

_CLOCKS = ("time", "monotonic", "perf_counter", "process_time")
_PRIME_SECONDS = 1_000_003


class RandomCall(NamedTuple):
    """A call to a source of randomness. Unless it `is_certain`, it may have a harmless use."""

    source: str
    place: str
    is_certain: bool

    def __str__(self) -> str:
        return f"{self.source} (at {self.place})" if self.place else self.source


_logs: list[dict[str, RandomCall]] = []


@contextmanager
def watching() -> Iterator[dict[str, RandomCall]]:
    """Collect the first call to each source."""
    _logs.append({})
    try:
        yield _logs[-1]
    finally:
        _logs.pop()


def record_calls(clock_shift: int) -> None:
    """Watch all known sources. Processes with different shifts never see the same time."""
    shared = random.random.__self__  # type: ignore[attr-defined]
    for name in random.__all__:
        if getattr(getattr(random, name), "__self__", None) is shared and name != "getstate":
            _record(random, name, f"calls the global random.{name}", True)
    for name in np.random.mtrand.__all__:
        if name.islower() and not name.startswith("get_") and hasattr(np.random, name):
            _record(np.random, name, f"calls the global numpy.random.{name}", True)
    _record(os, "urandom", "calls os.urandom", True)
    # Copying a generator, or seeding it afterwards, also starts from the system's entropy.
    _record(random, "_urandom", "draws on the system's entropy", False)
    _record(random.Random, "seed", "makes a random.Random of its own", False)
    for clock in _CLOCKS:
        for name, unit in ((clock, 1), (f"{clock}_ns", 10**9)):
            shift = clock_shift * _PRIME_SECONDS * unit
            _record(time, name, f"reads time.{name}", False, shift)


def _record(owner: Any, name: str, source: str, is_certain: bool, shift: int = 0) -> None:
    original: Callable[..., Any] = getattr(owner, name)

    @wraps(original)
    def recorded(*arguments: Any, **keywords: Any) -> Any:
        if _logs and source not in _logs[-1] and not _is_games_own(arguments):
            _note(source, is_certain, sys._getframe(1))
        result = original(*arguments, **keywords)
        return result + shift if shift else result

    setattr(owner, name, recorded)


def _is_games_own(arguments: tuple[Any, ...]) -> bool:
    """Say whether this is `Random.seed` with a seed, as the game calls it in every trial."""
    return len(arguments) == 2 and type(arguments[0]) is random.Random and arguments[1] is not None


def _note(source: str, is_certain: bool, caller: FrameType) -> None:
    stack = traceback.extract_stack(caller)
    if not any("importlib" in frame.filename for frame in stack):  # a library may, as it loads
        _logs[-1][source] = RandomCall(source, place_in(stack), is_certain)
