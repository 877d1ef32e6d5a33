"""A file as text or as rows, and the way by which every generator reads one."""

import gc
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import secbench
from secbench_instances.files.brackets import without_brackets
from secbench_instances.files.encodings import decoded
from secbench_instances.files.foreign import refuse_foreign
from secbench_instances.files.keys import Keys
from secbench_instances.files.questions import Reading, read_or_ask
from secbench_instances.files.rows import Rows, text_rows
from secbench_instances.files.text import read_bytes
from secbench_instances.files.workbook import is_workbook, workbook_rows


class Source:
    """A file, decoded as the keys say. A workbook has rows and no text."""

    def __init__(self, path: Path, data: bytes, keys: Keys) -> None:
        self.keys = keys
        self.suffixes = [suffix.lower() for suffix in path.suffixes[-2:]]
        self._data = data
        self.text, self.remarks = ("", []) if is_workbook(data) else decoded(data, keys.encoding)
        if keys.format is None:
            refuse_foreign(self.text)

    def rows(self, bracketed: bool = False) -> Rows:
        """Return the rows. With `bracketed`, they may be a matrix as a program prints it."""
        if self.text:
            text = without_brackets(self.text) if bracketed else self.text
            return text_rows(text, self.keys.separator, self.keys.comments)
        return workbook_rows(self._data, self.keys.sheet, self.keys.column_names)


def read_file(path: Path, keys: Keys, build: Callable[[Source], Reading]) -> secbench.Instance:
    """Return the instance that `build` makes of a file, or a refusal that names the file."""
    try:
        data = read_bytes(path)
        with _collector_paused():
            reading = read_or_ask(lambda tried: build(Source(path, data, tried)), keys, len(data))
    except secbench.InputError as error:
        raise secbench.InputError(f"{path}: {error}") from None
    except MemoryError:
        raise secbench.InputError(f"{path}: it does not fit in memory. Use a part of it.") from None
    for doubt in reading.doubts:
        if doubt.warns:
            warnings.warn(f"{path}: {doubt}", RuntimeWarning, stacklevel=2)
    return reading.instance


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching millions of them for one takes a sixth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
