"""Claiming a report folder for one run at a time."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from secbench.errors import InputError
from secbench.execution.store import STORE_FILE

MANIFEST_FILE = "manifest.json"
_LOCK_FILE = ".secbench-lock"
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
    if names and not (_LOCK_FILE in names or _has_our_store(folder) or _has_our_manifest(folder)):
        raise InputError(
            f"{folder} holds files that secbench did not write, such as {min(names)}."
            " Choose a new or empty folder with --out."
        )


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, which the system releases however this process ends."""
    check_folder(folder)
    lock = FileLock(folder / _LOCK_FILE, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another secbench is writing to {folder}. Wait for it to end, or choose another"
            " folder with --out."
        ) from None
    except OSError as error:
        raise _unusable(folder, error) from None
    try:
        yield
    finally:
        lock.release()


def _unusable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"cannot use the folder {folder}: {error.strerror}. Choose another with --out."
    )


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
