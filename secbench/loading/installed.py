"""The installed packages that offer plugins."""

import os
import sys
from functools import cache, lru_cache
from importlib import metadata


def plugin_entry_points() -> tuple[metadata.EntryPoint, ...]:
    """Return the entry points of our group. They are looked for again after any install."""
    return _entry_points(installs())


def installs() -> tuple[object, ...]:
    """Return a value that changes whenever something is installed."""
    return tuple(map(_stamp, sys.path))


def is_shipped(module: str) -> bool:
    """Say whether a module belongs to a plugin package that comes with secbench."""
    return module.partition(".")[0] in _shipped_packages()


@lru_cache(maxsize=1)
def _entry_points(folders: tuple[object, ...]) -> tuple[metadata.EntryPoint, ...]:
    return tuple(metadata.entry_points(group="secbench"))


def _stamp(folder: str) -> tuple[str, int]:
    try:
        return os.path.abspath(folder), os.stat(folder or ".").st_mtime_ns  # noqa: PTH100, PTH116
    except (OSError, TypeError, ValueError):
        return folder, 0


@cache
def _shipped_packages() -> set[str]:
    ours = (e for e in plugin_entry_points() if e.dist and e.dist.name == "secbench")
    return {entry.module.partition(".")[0] for entry in ours}
