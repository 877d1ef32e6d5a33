"""Claiming a report folder for one run at a time."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from secbench.errors import InputError
from secbench.execution.store import NO_LOCKS, STORE_FILE

MANIFEST_FILE = "manifest.json"
_LOCK_FILE = ".secbench-lock"
_SOFT_LOCK_FILE = ".secbench-running"
_HOW = "(on the command line, with --out)"
_CLUTTER = {".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", ".gitignore"}


def default_folder(name: str) -> Path:
    """Return reports/<name>, with the name made safe as a single folder."""
    return Path("reports", re.sub(r'[\x00-\x1f<>:"/\\|?*]', "-", name).strip(". ")[:80] or "report")


def check_folder(folder: Path) -> None:
    """Refuse a folder that is neither new, nor empty, nor an earlier report."""
    try:
        names = {path.name for path in folder.iterdir()} - _CLUTTER
    except FileNotFoundError:
        return
    except OSError as error:
        raise _unusable(folder, error) from None
    has_our_lock = not names.isdisjoint((_LOCK_FILE, _SOFT_LOCK_FILE))
    if names and not (has_our_lock or _has_our_store(folder) or _has_our_manifest(folder)):
        raise InputError(
            f"{folder} holds files that secbench did not write, such as {min(names)}."
            f" Choose a new or empty folder {_HOW}."
        )


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, or refuse a folder that another run holds."""
    check_folder(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = _system_lock(folder) or _soft_lock(folder)
    except OSError as error:
        raise _unusable(folder, error) from None
    try:
        yield
    finally:
        lock.release()


def _system_lock(folder: Path) -> BaseFileLock | None:
    """Take a lock that ends however this process does. Some network file systems have none."""
    lock = FileLock(folder / _LOCK_FILE, fallback_to_soft=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"another secbench is writing to {folder}. Wait for it to end, or choose another"
            " folder."
        ) from None
    except OSError as error:
        if error.errno in NO_LOCKS:
            return None
        raise
    return lock


def _soft_lock(folder: Path) -> BaseFileLock:
    """Create a file that names this process. Only its own machine can tell when that has died."""
    lock = SoftFileLock(folder / _SOFT_LOCK_FILE)
    try:
        # The first attempt only removes the file of a process that has died.
        with suppress(Timeout):
            lock.acquire(timeout=0)
        if not lock.is_locked:
            lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"another secbench is writing to {folder}, or was killed on another machine while it"
            f" did: this file system has no locks that would tell. If none is running, delete"
            f" {lock.lock_file}."
        ) from None
    return lock


def _unusable(folder: Path, error: OSError) -> InputError:
    return InputError(f"cannot use the folder {folder}: {error.strerror}. Choose another {_HOW}.")


def _has_our_store(folder: Path) -> bool:
    try:
        with (folder / STORE_FILE).open("rb") as file:
            return file.read(72)[68:] == b"secb"  # where SQLite keeps the application id
    except OSError:
        return False


def _has_our_manifest(folder: Path) -> bool:
    try:
        manifest = json.loads((folder / MANIFEST_FILE).read_bytes())
    except (OSError, ValueError):
        return False
    return isinstance(manifest, dict) and manifest.get("written_by") == "secbench"
