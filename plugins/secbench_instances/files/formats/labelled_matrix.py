"""Splitting a table into a matrix's entries and the labels of its rows and columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import isclose

from secbench_instances.files.column_kinds import counts_up, is_word
from secbench_instances.files.labels import loosely
from secbench_instances.files.numerals import is_count, is_missing, is_number, plain
from secbench_instances.files.records import folded
from secbench_instances.files.rows import Row

_TRUTHS = {"true": 1.0, "false": 0.0}


@dataclass(frozen=True)
class LabelledMatrix:
    """The entries, from row `start` of the table on, and the labels that it has."""

    start: int
    entries: list[Row]
    row_labels: Row
    column_labels: Row
    corner: str = ""

    @property
    def is_square(self) -> bool:
        return all(len(row) == len(self.entries) for row in self.entries)

    @property
    def labels_match(self) -> bool:
        labels = set(self.row_labels)
        return len(labels) == len(self.entries) > 1 and labels == set(self.column_labels)

    @property
    def is_symmetric(self) -> bool:
        values = [tuple(map(value_of, row)) for row in self.entries]
        if not self.is_square:
            return False
        mirrored = zip(values, zip(*values, strict=True), strict=True)
        return all(row == column or all(map(_are_close, row, column)) for row, column in mirrored)

    @property
    def is_named(self) -> bool:
        """Whether both the rows and the columns have words for labels, and not just numbers."""
        return any(map(is_word, self.row_labels)) and any(map(is_word, self.column_labels))

    @property
    def is_bipartite(self) -> bool:
        """Whether the rows and the columns stand for different things."""
        if self.is_named:
            return set(self.row_labels).isdisjoint(self.column_labels)
        return not self.is_square


def split_labels(
    table: list[Row], has_header: bool | None, row_labels: bool | None
) -> LabelledMatrix:
    """Return a table, which has a row, as a matrix."""
    start = int(table[0] == (str(len(table) - 1),) * 2 and len(table[-1]) > 2)  # a size line
    while start < len(table) - 2 and _is_title(table[start]) and len(table[-1]) > 2:
        start += 1
    first, *rest = _without_margins(table[start:])
    is_numbered = rest and not first[0] and counts_up([row[0] for row in rest])
    if is_numbered and len(first) > 3 and all(any(map(is_label, row[1:2])) for row in rest):
        first, *rest = (row[1:] for row in [first, *rest])  # a data frame's index, before the names
    width = len(rest[-1] if rest else first)
    if has_header is None:
        heads = sorted(loosely(row[0]) for row in rest)
        labelled = sorted(map(loosely, first[1:])) == heads and not is_number(first[0])
        labelled = labelled and len(set(first[1:])) == len(rest)
        labelled = labelled or _names_numbered_rows(first, rest)
        if rest and not first[0]:  # the empty corner of a labelled table
            are_ids = are_sorted_ids(first[1:]) and are_sorted_ids([row[0] for row in rest])
            labelled = labelled or are_ids or all(is_label(row[0]) for row in rest)
        one_too_many = len(set(first)) == len(rest) == width and bool(first[-1])
        has_header = any(map(is_label, first[1:])) or labelled or one_too_many or len(first) < width
    body = rest if has_header else [first, *rest]
    labels = tuple(row[0] for row in body)
    has_labels = (
        any(map(is_label, labels))
        or (has_header and (not first[0] or len(first) < width))
        or (has_header and _names_numbered_rows(first, rest))
        or (width - 1 == len(set(labels)) == len(body) and all(labels))
    )
    has_labels = has_labels if row_labels is None else row_labels
    rows = labels if has_labels else ()
    columns = first[has_labels and len(first) == width :] if has_header else ()
    if set(rows) != set(columns):  # R writes the column of "New York" as New.York
        spelling = {folded(loosely(label)): label for label in rows}
        columns = tuple(spelling.get(folded(loosely(label)), label) for label in columns)
    entries, corner = [row[has_labels:] for row in body], first[0] if rows and columns else ""
    return LabelledMatrix(start + has_header, entries, rows, columns, corner)


@lru_cache(maxsize=1024)
def value_of(entry: str) -> float | str:
    """Return an entry in a form that can be compared. What is missing is 0."""
    number = "0" if is_missing(entry) else plain(entry, ".") or plain(entry, ",")
    return float(number) if number else _TRUTHS.get(entry.casefold(), entry)


def are_sorted_ids(cells: Sequence[str]) -> bool:
    return all(map(is_count, cells)) and all(a < b for a, b in pairwise(map(int, cells)))


def is_label(cell: str) -> bool:
    return is_word(cell) and cell.casefold() not in _TRUTHS


def _are_close(a: float | str, b: float | str) -> bool:
    """A computed matrix, such as one of correlations, is symmetric only up to rounding."""
    return a == b or (
        isinstance(a, float) and isinstance(b, float) and isclose(a, b, rel_tol=1e-12)
    )


def _names_numbered_rows(first: Row, rest: list[Row]) -> bool:
    """Say whether the corner is the only word among the labels, as in a pivot table of ids."""
    others = (*first[1:], *(row[0] for row in rest))
    return bool(rest) and is_label(first[0]) and all(map(is_number, others))


def _is_title(row: Row) -> bool:
    return len(row) == 1 or (is_label(row[0]) and not any(row[1:]))


def _without_margins(table: list[Row]) -> list[Row]:
    """Drop blank columns. Without a header, such a column is a vertex with no edges."""
    if not any(map(is_label, table[0])) or len(set(map(len, table))) > 1:
        return table
    return list(zip(*filter(any, zip(*table, strict=True)), strict=True))
