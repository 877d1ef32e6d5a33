"""Letting a process that a plugin spawns import that plugin's file.

A spawned process, the default on Windows and macOS, imports the function that it is to run by its
module's name. Plugin files have names that only secbench knows, and a cluster worker has no files.
"""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from secbench.loading.sources import LOCAL, Source


class _PathEntry(str):
    """Brings the local modules along when multiprocessing pickles sys.path for a new process."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _serve, (dict(LOCAL.sources),)


_ENTRY = _PathEntry(Path(__file__).with_name("no-such-folder"))


def share_with_spawned_processes() -> None:
    """From now on, give the local modules to each process that multiprocessing spawns."""
    if not any(entry is _ENTRY for entry in sys.path):
        sys.path.append(_ENTRY)


def _serve(sources: Mapping[str, Source]) -> _PathEntry:
    LOCAL.serve(sources)
    return _ENTRY
