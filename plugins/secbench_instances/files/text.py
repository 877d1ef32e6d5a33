"""From a file on disk to text: compression, size limits and encodings."""

import codecs
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO

import secbench

MOST_BYTES = 1_000_000_000
MOST_CELLS = 10 * secbench.MAX_ELEMENTS
_MOST_LINES = 2 * secbench.MAX_ELEMENTS + 10_000  # room for comments, and for doubled line ends
_MOST_LINE_LENGTH = 20_000_000

_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY&SY": "bz2", rb"\xfd7zXZ": "lzma"}
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF": "a PDF file",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a NumPy array",
}


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of any InputError raised inside."""
    try:
        yield
    except secbench.InputError as error:
        raise secbench.InputError(f"{path}: {error}") from None


def refuse_above(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise secbench.InputError(f"it has more than {limit:,} {things}. Use a part of it.")


def read_bytes(path: Path) -> bytes:
    """Return a file's bytes, unpacked if they are compressed."""
    from lzma import LZMAError

    try:
        # A first pass keeps nothing, so that a small file cannot unpack into all the memory.
        with _opened(path) as file:
            size = 0
            while chunk := file.read(1 << 20):
                size += len(chunk)
                refuse_above(size, MOST_BYTES, "bytes when unpacked")
        with _opened(path) as file:
            return file.read(size)
    except (OSError, EOFError, zlib.error, LZMAError) as error:
        if reason := getattr(error, "strerror", None):
            raise secbench.InputError(
                f"{reason}. Give a file's path, relative to the experiment file."
            ) from None
        raise secbench.InputError(f"it cannot be unpacked ({error}). Fetch it again.") from None


def decoded(data: bytes, encoding: str | None) -> str:
    """Return the text, with every line ended by a line feed."""
    for magic, kind in _FOREIGN.items():
        if data.startswith(magic):
            raise secbench.InputError(f"this is {kind}. Save it as CSV or as a plain .xlsx.")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise secbench.InputError("this is a tar archive. Unpack it, and give the file inside.")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _apparent_encoding(data[:4096])
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        raise secbench.InputError(
            f"line {line} is not {encoding.upper()} (byte 0x{data[error.start]:02X}), and the file"
            ' does not say what it is. Name its code page, as in encoding = "cp1252" for Western'
            " Windows, or save it as UTF-8."
        ) from None
    except (LookupError, UnicodeError):
        raise secbench.InputError(
            f'encoding "{encoding}" is unknown. Use a name such as "cp1252" or "shift_jis".'
        ) from None
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if "\0" in text:
        raise secbench.InputError("this is not a text file. Save it as CSV, in UTF-8.")
    if not text or text.isspace():
        raise secbench.InputError("the file is empty. Check the path, or export it again.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def split_lines(text: str) -> list[str]:
    refuse_above(text.count("\n"), _MOST_LINES, "lines")
    lines = text.split("\n")
    refuse_above(max(map(len, lines)), _MOST_LINE_LENGTH, "characters in one line")
    return lines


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


def _apparent_encoding(start: bytes) -> str:
    if start.count(0) > len(start) // 8:  # UTF-16 without its mark
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", start)
    # A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode("ascii")
    return "utf-8"
