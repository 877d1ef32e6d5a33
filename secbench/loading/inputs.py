"""What plugin code reads by itself: files, folders and environment variables.

A worker notes the state of each when it is first read. Stored trials are used again only while
those states hold. What comes from a socket or another program has no known state.
"""

import hashlib
import os
import sys
import sysconfig
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

_FILE_EVENTS = {"open", "ctypes.dlopen", "sqlite3.connect"}
_FOLDER_EVENTS = {"os.listdir", "os.scandir"}
_OUTSIDE_EVENTS = {"socket.connect", "subprocess.Popen", "os.system", "os.posix_spawn"}
_EVENTS = _FILE_EVENTS | _FOLDER_EVENTS | _OUTSIDE_EVENTS
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_SYSTEM = ("/proc/", "/sys/", "/dev/", str(Path(__file__).parent.parent) + os.sep)

_watched: set[str] = set()
_read_by: dict[str, dict[str, str]] = {}  # by module: the state of each input


def watch(modules: Iterable[str]) -> None:
    """From now on, note what these modules read. This is for worker processes alone."""
    fresh = set(modules)
    if fresh and not _watched:
        sys.addaudithook(_on_event)
        _watch_environment()
    _watched.update(fresh)


def read_by(modules: Iterable[str]) -> dict[str, str]:
    """Return all that some modules have read in this process, since they may have kept it."""
    return {name: state for module in modules for name, state in _read_by.get(module, {}).items()}


def state_of(name: str) -> str:
    """Return the present state of an input, which is named "kind:which"."""
    kind, _, which = name.partition(":")
    try:
        if kind == "file":
            with Path(which).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        if kind == "outside":
            return ""  # no noted state is empty
        value = sorted(os.listdir(which)) if kind == "folder" else os.environ.get(which)  # noqa: PTH208
    except (OSError, ValueError):
        return "missing"
    return hashlib.sha256(ascii(value).encode()).hexdigest()


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EVENTS or (event == "open" and _only_writes(arguments[2])):
        return
    readers, is_import = _readers(sys._getframe(1))
    if not readers:
        return
    if event in _OUTSIDE_EVENTS:
        _note("outside:", readers if not is_import else {})
    elif isinstance(arguments[0] or ".", str | bytes | os.PathLike):
        path = os.path.abspath(os.fsdecode(arguments[0] or "."))  # noqa: PTH100
        if path.endswith(".pyc"):
            with suppress(ValueError):
                path = source_from_cache(path)
        is_ours = not path.startswith(_LIBRARIES) or path.startswith(tuple(readers.values()))
        if is_ours and not path.startswith(_SYSTEM) and not _is_special(path):
            if event in _FILE_EVENTS:
                _note(f"file:{path}", readers)
            elif not is_import:
                _note(f"folder:{path}", readers)


def _only_writes(flags: int) -> bool:
    return bool(flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL))


def _is_special(path: str) -> bool:
    """Reading a pipe for its state would take the plugin's data."""
    return Path(path).is_fifo() or Path(path).is_char_device()


def _readers(frame: FrameType | None) -> tuple[dict[str, str], bool]:
    """Return the watched modules on the stack with their folders, and whether one is importing."""
    readers: dict[str, str] = {}
    is_import = False
    while frame:
        module = frame.f_globals.get("__name__", "")
        if module == __name__:  # taking a state reads too
            return {}, False
        is_finder = frame.f_code.co_filename.startswith("<frozen importlib")
        is_import |= not readers and (is_finder or module.startswith("secbench.loading."))
        if module in _watched and frame.f_back:  # the worker's own start is called __main__ too
            folder = Path(frame.f_code.co_filename).parent
            readers[module] = "\0" if str(folder) in _LIBRARIES else f"{folder}{os.sep}"
        frame = frame.f_back
    return readers, is_import


def _note(name: str, readers: Iterable[str]) -> None:
    if fresh := [module for module in readers if name not in _read_by.get(module, ())]:
        state = state_of(name) or "unknown"
        for module in fresh:
            _read_by.setdefault(module, {})[name] = state


def _watch_environment() -> None:
    """Python raises no audit event for these. Libraries' own variables are left out."""
    original = type(os.environ).__getitem__

    def look_up(environment: Any, name: Any) -> Any:
        frame = sys._getframe(1)
        while frame.f_back and frame.f_globals.get("__name__") in ("os", "collections.abc"):
            frame = frame.f_back
        if (module := frame.f_globals.get("__name__", "")) in _watched:
            _note(f"variable:{os.fsdecode(name)}", [module])
        return original(environment, name)

    type(os.environ).__getitem__ = look_up  # type: ignore[method-assign]
