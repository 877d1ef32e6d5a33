"""Noticing where plugin code takes randomness that no seed controls.

The spies replace library functions for good, so they belong in a process of their own, and must
be in place before a plugin's `from random import …`.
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


class Sighting(NamedTuple):
    """A call to a source of randomness. Unless it `is_certain`, it may have a harmless use."""

    source: str
    place: str
    is_certain: bool

    def __str__(self) -> str:
        return f"{self.source} (at {self.place})" if self.place else self.source


_logs: list[dict[str, Sighting]] = []


@contextmanager
def watching() -> Iterator[dict[str, Sighting]]:
    """Collect the first call to each source."""
    _logs.append({})
    try:
        yield _logs[-1]
    finally:
        _logs.pop()


def install_spies(clock_shift: int) -> None:
    """Watch all known sources. Processes with different shifts never see the same time."""
    shared = random.random.__self__  # type: ignore[attr-defined]
    for name in random.__all__:
        if getattr(getattr(random, name), "__self__", None) is shared and name != "getstate":
            _spy_on(random, name, f"calls the global random.{name}", True)
    for name in np.random.mtrand.__all__:
        if name.islower() and not name.startswith("get_") and hasattr(np.random, name):
            _spy_on(np.random, name, f"calls the global numpy.random.{name}", True)
    _spy_on(os, "urandom", "calls os.urandom", True)
    # Copying a generator, or seeding it afterwards, also starts from the system's entropy.
    _spy_on(random, "_urandom", "draws on the system's entropy", False)
    _spy_on(random.Random, "seed", "makes a random.Random of its own", False)
    for clock in _CLOCKS:
        for name, unit in ((clock, 1), (f"{clock}_ns", 10**9)):
            shift = clock_shift * _PRIME_SECONDS * unit
            _spy_on(time, name, f"reads time.{name}", False, shift)


def _spy_on(owner: Any, name: str, source: str, is_certain: bool, shift: int = 0) -> None:
    original: Callable[..., Any] = getattr(owner, name)

    @wraps(original)
    def spy(*arguments: Any, **keywords: Any) -> Any:
        if _logs and source not in _logs[-1] and not _is_games_own(arguments):
            _note(source, is_certain, sys._getframe(1))
        result = original(*arguments, **keywords)
        return result + shift if shift else result

    setattr(owner, name, spy)


def _is_games_own(arguments: tuple[Any, ...]) -> bool:
    """Say whether this is `Random.seed` with a seed, as the game calls it in every trial."""
    return len(arguments) == 2 and type(arguments[0]) is random.Random and arguments[1] is not None


def _note(source: str, is_certain: bool, caller: FrameType) -> None:
    stack = traceback.extract_stack(caller)
    if not any("importlib" in frame.filename for frame in stack):  # a library may, as it loads
        _logs[-1][source] = Sighting(source, place_in(stack), is_certain)
