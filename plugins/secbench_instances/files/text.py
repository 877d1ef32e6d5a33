"""From a file on disk to bytes, and from text to lines, within the size limits."""

import os
import re
import zlib
from importlib import import_module
from pathlib import Path
from typing import IO

import secbench

MOST_BYTES = 1_000_000_000
MOST_CELLS = 10 * secbench.MAX_ELEMENTS
_MOST_LINES = 2 * secbench.MAX_ELEMENTS + 10_000  # room for comments, and for doubled line ends
_MOST_LINE_LENGTH = 20_000_000

_MARKUP = re.compile(rb"graph\s*\[|<(\w+:)?(graphml|gexf)", re.I)  # an edge takes several lines
_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY&SY": "bz2", rb"\xfd7zXZ": "lzma"}


def refuse_above(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise secbench.InputError(f"it has more than {limit:,} {things}. Use a part of it.")


def read_bytes(path: Path) -> bytes:
    """Return a file's bytes, unpacked if they are compressed."""
    from lzma import LZMAError

    path = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises for an unknown user)
    try:
        # A first pass keeps nothing, so that a small file cannot unpack into all the memory.
        with _opened(path) as file:
            size, lines, is_markup = 0, 0, False
            while chunk := file.read(1 << 20):
                is_markup = is_markup if size else bool(_MARKUP.search(chunk.replace(b"\0", b"")))
                size += len(chunk)
                lines += 0 if is_markup else chunk.count(b"\n") or chunk.count(b"\r")
                refuse_above(size, MOST_BYTES, "bytes when unpacked")
                refuse_above(lines, _MOST_LINES, "lines")
        with _opened(path) as file:
            return file.read(size)
    except (OSError, EOFError, zlib.error, LZMAError) as error:
        if reason := getattr(error, "strerror", None):
            raise secbench.InputError(f"{reason}. {_path_advice(path)}") from None
        raise secbench.InputError(f"it cannot be unpacked ({error}). Fetch it again.") from None


def split_lines(text: str) -> list[str]:
    refuse_above(text.count("\n"), _MOST_LINES, "lines")
    lines = text.split("\n")
    refuse_above(max(map(len, lines)), _MOST_LINE_LENGTH, "characters in one line")
    return lines


def _path_advice(path: Path) -> str:
    escapes = {
        "\t": "a tab",
        "\n": "a line feed",
        "\r": "a return",
        "\b": "a backspace",
        "\f": "a form feed",
    }
    for character, name in escapes.items():
        if character in str(path):
            return (
                f"The path holds {name}, which is what a backslash and the next letter mean between"
                " double quotes. Write / in place of each backslash."
            )
    return "Give a file's path, relative to the experiment file."


def _opened(path: Path) -> IO[bytes]:
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise secbench.InputError("this is a pipe or a device. Save the data to a file.")
    with path.open("rb") as file:
        start = file.read(10)
    for magic, module in _COMPRESSIONS.items():
        if re.match(magic, start):
            unpacking: IO[bytes] = import_module(module).open(path, "rb")
            return unpacking
    return path.open("rb")
