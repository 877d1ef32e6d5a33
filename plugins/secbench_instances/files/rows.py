"""Cutting text into rows of cells, and setting comments aside."""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Iterator, MutableSequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import TypeAlias

import secbench
from secbench_instances.files.column_names import end_columns
from secbench_instances.files.comments import COMMENTS, ROWS
from secbench_instances.files.numerals import shows_decimal_comma
from secbench_instances.files.questions import Question
from secbench_instances.files.records import Chance, counted, shown
from secbench_instances.files.separators import SPACES, cells_of, detect_separator, words
from secbench_instances.files.text import MOST_CELLS, refuse_above, split_lines

Row: TypeAlias = tuple[str, ...]

SAMPLE = 200  # the rows from which a layout is judged
_MARKERS = ("#", "%")
_starts_vertices = re.compile(r"(nodes?|vertices|vertex)( list)?:?", re.IGNORECASE).fullmatch
_starts_edges = re.compile(r"[#%\s]+(edges?|arcs|links)\b", re.IGNORECASE).match
_SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", SPACES: "white space"}


@dataclass
class Rows:
    """The rows that are not blank, with their line numbers. A workbook has no separator."""

    separator: str = ""
    cells: list[Row] = field(default_factory=list)
    lines: MutableSequence[int] = field(default_factory=lambda: array("i"))
    preamble: list[str] = field(default_factory=list)  # the comments above the first row
    remarks: list[str] = field(default_factory=list)
    quoted_lines: set[int] = field(default_factory=set)  # the early ones that start with a quote
    _cell_count: int = 0

    @property
    def unit(self) -> str:
        return "line" if self.separator else "row"

    def place(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def quote(self, row: int) -> str:
        return shown((self.separator or ",").join(self.cells[row]).strip(self.separator or ","))

    def below(self, start: int) -> "Rows":
        return replace(self, cells=self.cells[start:], lines=self.lines[start:], preamble=[])

    def chance_of_decimal_commas(self) -> Chance:
        cells = (cell for row in self.cells[:SAMPLE] for cell in row[:100])
        if self.separator == ";" or any(map(shows_decimal_comma, cells)):
            return "likely"
        return "unlikely" if self.separator in (",", SPACES) else "possible"

    def append(self, line: int, cells: Row) -> None:
        self._cell_count += len(cells)
        if self._cell_count > MOST_CELLS or len(self.cells) > secbench.MAX_ELEMENTS + SAMPLE:
            refuse_above(self._cell_count, MOST_CELLS, "cells")
            refuse_above(len(self.cells), secbench.MAX_ELEMENTS, "rows")
        if any(cells):
            self.cells.append(cells)
            self.lines.append(line)


def text_rows(text: str, separator: str | None, comments: bool | None) -> Rows:
    """Cut delimited text. With `comments` unset, a comment that could be a row is refused."""
    lines = split_lines(text)
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE):  # Excel's own
        separator, lines[0] = separator or hint[1], ""
    filled = (line for line in lines if line.strip())
    unmarked = (
        line for line in filled if comments is False or not line.lstrip().startswith(_MARKERS)
    )
    sample = [line[:100_000] for line in islice(unmarked, SAMPLE)]
    separator = separator or detect_separator(sample or lines[:SAMPLE])
    widths = Counter(len(cells_of(line, separator)) for line in sample)
    width = max(widths, key=widths.__getitem__, default=0)
    if comments is None and separator in (SPACES, "\t") and _starts_with_numbers(sample):
        comments = True  # as in SNAP and KONECT, where no record can start with a mark

    rows, skipped, joined = Rows(separator), 0, 0
    rows.quoted_lines = {i for i, line in enumerate(lines[:SAMPLE], 1) if line.startswith('"')}
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        marked = comments is not False and line.lstrip().startswith(_MARKERS)
        if marked and (comments or _is_comment(line.strip(), number, rows, width, sample)):
            skipped += 1
            if not rows.cells:
                rows.preamble.append(line.strip().lstrip("#%").strip())
            elif _starts_edges(line) and any(map(_starts_vertices, rows.preamble)):
                raise secbench.InputError(
                    f"line {number}: {shown(line.strip())} starts the edges, so the rows above it"
                    " are vertices. Give a file that holds just the edges."
                )
        elif width == 1 and line.strip() == '""':  # how a lone cell that is empty is written
            rows.cells.append(("",))
            rows.lines.append(number)
        elif separator == SPACES:
            rows.append(number, tuple(words(line)))
        elif '"' not in line:
            rows.append(number, tuple(map(str.strip, line.split(separator))))
        elif len(separator) > 1:
            rows.append(number, tuple(cells_of(line, separator)))
        else:
            cells = _quoted_row(line, number, numbered, separator)
            joined += any("\n" in cell for cell in cells)
            rows.append(number, cells)
    rows.remarks.append(
        f"Read as text separated by {_SEPARATOR_NAMES.get(separator, shown(separator))}."
    )
    if skipped:
        rows.remarks.append(f"Skipped {counted(skipped, 'comment line')}.")
    if joined:
        rows.remarks.append(f"Quotes join several lines into {counted(joined, 'row')}.")
    return rows


def _starts_with_numbers(sample: list[str]) -> bool:
    return bool(sample) and all(re.match(r"\s*\d+\s", line) for line in sample)


def _is_comment(line: str, number: int, rows: Rows, width: int, others: list[str]) -> bool:
    cells = cells_of(line, rows.separator)
    if width and (len(cells) != width or (width > 1 and not any(cells[1:]))):
        return True
    if cells[0] == "#" and rows.separator != SPACES and not rows.cells:
        return False  # the header of a column of serial numbers
    # Among the rows of a table, "% fat,3,dairy" is as likely an item as a row struck out.
    if re.match(r"[#%]+(\s|$)|##|%%", line) and (rows.separator == SPACES or not rows.cells):
        return True
    if not rows.cells and not re.search(r"\b\d", line) and (width > 2 or end_columns(cells)):
        return True  # a header behind a comment mark, or plain words
    raise Question(
        f"line {number}: {shown(line)} could be a comment or a row.",
        [COMMENTS, ROWS] if len(others) > 1 else [ROWS, COMMENTS],
    )


def _quoted_row(line: str, number: int, rest: Iterator[tuple[int, str]], separator: str) -> Row:
    """Read a row with quotes, taking further lines from `rest` while a quote is open."""
    padding = re.compile(rf'"[^\S{re.escape(separator)}]+(?={re.escape(separator)}|$)')
    lines = (padding.sub('"', text) + "\n" for text in chain([line], (text for _, text in rest)))
    try:
        cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise secbench.InputError(
            f"line {number}: a quote in {shown(line)} does not close at the end of its cell."
            ' Close it, and write a quote inside quotes as "".'
        ) from None
    return tuple(map(str.strip, cells))
