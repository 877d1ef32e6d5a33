"""What a column's cells show it to be."""

import re
from collections.abc import Sequence
from itertools import pairwise

from secbench_instances.files.numerals import is_missing, resembles_number

is_year = re.compile(r"(19|20)\d\d").fullmatch
_is_date = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{2,4}([T ].*)?|\d\d?:\d\d(:.*| ?[AaPp][Mm])?"
).fullmatch
# Seconds since 1970, or their thousandths and so on, from 1995 to 2033; or a date as 20240301.
_is_timestamp = re.compile(
    r"(1\d|[89])\d{8}(\d{3}){0,3}(\.\d*)?|(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{6})?"
).fullmatch


def spread(cells: Sequence[str], most: int = 1000) -> Sequence[str]:
    """Return at most this many cells, from all parts of a column."""
    return cells[:: len(cells) // most + 1]


def holds_numbers(cells: Sequence[str]) -> bool:
    """Say whether at least half of the cells that are filled in look like numbers."""
    sample = [cell for cell in spread(list(filter(None, cells))) if not is_missing(cell)]
    return bool(sample) and 2 * sum(map(resembles_number, sample)) >= len(sample)


def holds_dates(cells: Sequence[str]) -> bool:
    return all(map(_is_date, spread(cells)))


def holds_timestamps(cells: Sequence[str]) -> bool:
    return all(map(_is_timestamp, spread(cells)))


def counts_up(cells: Sequence[str], starts: Sequence[int] = (0, 1)) -> bool:
    """Say whether the cells are 0, 1, 2, … or 1, 2, 3, …, as an index is."""
    return any(all(c == str(i) for i, c in enumerate(cells, start)) for start in starts)


def could_be_index(cells: Sequence[str]) -> bool:
    """Say whether the cells are 0, 1, 2, … or 1, 2, 3, … in any order, and too many for chance."""
    sample = spread(cells)
    if len(cells) < 6 or len(set(sample)) < len(sample) or not all(map(str.isdecimal, sample)):
        return False
    found = set(cells)
    return any(all(str(i + start) in found for i in range(len(cells))) for start in (0, 1))


def rises(cells: Sequence[str]) -> bool:
    """Say whether whole numbers never fall, over more steps than chance would explain."""
    if len(cells) < 8 or not all(cell.isdecimal() and len(cell) < 20 for cell in spread(cells)):
        return False
    numbers = [int(cell) for cell in spread(cells)]
    return len(set(numbers)) > 3 and all(a <= b for a, b in pairwise(numbers))


def is_word(cell: str) -> bool:
    return not (is_missing(cell) or resembles_number(cell))
