"""From rows to records: titles, the header, and rows of the wrong width."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

from annotated_types import Len

import secbench
from secbench_instances.files.column_names import WEIGHT_NAMES, end_columns
from secbench_instances.files.headers import cells_above_numbers, is_year
from secbench_instances.files.numerals import is_number, resembles_number, shows_decimal_comma
from secbench_instances.files.records import Records, counted, folded, tidy
from secbench_instances.files.rows import SAMPLE, Row, Rows
from secbench_instances.files.separators import SPACES, cells_of, filled_width
from secbench_instances.files.text import MOST_CELLS, refuse_above

Separator: TypeAlias = Annotated[str, Len(1, 1)]
DecimalMark: TypeAlias = Literal[".", ","]
Judge: TypeAlias = Callable[[Row, Sequence[Row]], bool | None]

_MOST_TITLES = 30


@dataclass(frozen=True)
class Expectation:
    """What is known of a table before it is read. `columns` holds those that the user named."""

    judge: Judge
    header: bool | None
    decimal: DecimalMark | None
    columns: tuple[str | int | None, ...] = ()

    def named_in(self, row: Sequence[str]) -> bool:
        names = {folded(c) for c in self.columns if isinstance(c, str) and c != "none"}
        return not names.isdisjoint(map(folded, row))


def tabulate(rows: Rows, expected: Expectation) -> Records:
    """Return the records below the titles and the header, without the columns that are blank."""
    if not rows.cells:
        raise secbench.InputError(
            "it holds only comments and blank rows. If its rows start with # or %, set"
            " comments = false."
        )
    top = _first_full_row(rows, expected)
    has_header = _is_header(rows, top, expected)
    remarks = [*rows.remarks, *_title_remarks(rows, top, has_header)]
    names = rows.cells[top] if has_header else _names_in_comment(rows, expected)
    start = top + has_header
    body = rows.cells[start:]
    if not body:
        raise secbench.InputError(
            f"nothing follows the header in {rows.place(top)}. Export the file again, or set"
            " header = false if that is a record."
        )
    refuse_above(len(body), secbench.MAX_ELEMENTS, "rows")
    width = _checked_width(rows, start, names)
    refuse_above(len(body) * width, MOST_CELLS, "cells")
    columns = [[row[j] if j < len(row) else "" for row in body] for j in range(width)]
    names = (*names, *[""] * width)[:width] if names else ()
    kept = [j for j in range(width) if any(columns[j]) or (names and names[j])]
    remarks.append(f"The header is {rows.place(top)}." if has_header else "There is no header row.")
    return Records(
        [tidy(names[j]) for j in kept] if names else [],
        [columns[j] for j in kept],
        rows.lines[start:],
        remarks,
        rows.unit,
        expected.decimal,
        _chance_of_decimal_commas(rows),
    )


def _chance_of_decimal_commas(rows: Rows) -> Literal["unlikely", "possible", "likely"]:
    cells = (cell for row in rows.cells[:SAMPLE] for cell in row[:100])
    if rows.separator == ";" or any(map(shows_decimal_comma, cells)):
        return "likely"
    return "unlikely" if rows.separator in (",", SPACES) else "possible"


def _commonest(numbers: Iterable[int]) -> int:
    counts = Counter(numbers)
    return max(counts, key=lambda number: (counts[number], number))


def _first_full_row(rows: Rows, expected: Expectation) -> int:
    """Return the first row that is no title: the header, or else the first record."""
    sample = rows.cells[:SAMPLE]
    body = sample[len(sample) // 2 :]
    width = _commonest(map(filled_width, [*sample, *body]))  # titles are early, so count less
    filled = _commonest(sum(map(bool, row)) for row in body)
    full: list[int] = []
    for i, row in enumerate(sample[:_MOST_TITLES]):
        if rows.separator == SPACES:
            odd = len(row) != width
        else:
            odd = filled_width(row) < width or sum(map(bool, row)) == 1 < filled
        above = cells_above_numbers(row, body)
        weighted = not WEIGHT_NAMES.isdisjoint(map(folded, above))
        known = expected.named_in(row) or bool(end_columns(row)) or (weighted)
        if not odd and known and expected.header is not False and not any(map(is_number, above)):
            # A year may end a title, but two such rows are records.
            dated = sum(any(map(is_year, sample[k])) for k in full)
            return i if dated < 2 else full[0]
        if not odd:
            full.append(i)
            if not above or any(resembles_number(cell) and not is_year(cell) for cell in above):
                break  # this may be a record, so no later row is the header
    return full[0] if full else 0


def _is_header(rows: Rows, top: int, expected: Expectation) -> bool:
    if expected.header is not None:
        return expected.header
    first = rows.cells[top]
    verdict = expected.named_in(first) or expected.judge(first, rows.cells[top + 1 :])
    if verdict is None:
        raise secbench.InputError(
            f"{rows.place(top)}: {rows.quote(top)} could be a header or a record."
            " Set header = true or header = false, or remove it if it is a title."
        )
    return verdict


def _title_remarks(rows: Rows, top: int, has_header: bool) -> list[str]:
    """Refuse a title that could be a damaged record, or a header that is too short."""
    width = filled_width(rows.cells[top])
    for i, row in enumerate(rows.cells[:top] if not has_header else ()):
        cells = [cell for cell in row if cell]
        prose = rows.separator == SPACES and len(cells) != width - 1 and not is_number(cells[0])
        prose = prose and all(map(is_number, rows.cells[top]))
        if not (prose or (len(cells) == 1 and not is_number(cells[0]) and width > 2)):
            raise secbench.InputError(
                f"{rows.place(i)}: {rows.quote(i)} has {counted(len(cells), 'cell')}, and"
                f" {rows.place(top)} has {width}. If it is a header or a record, complete it or"
                " name the separator; if not, remove it."
            )
    if not top:
        return []
    return [f"Skipped {counted(top, rows.unit)} of title, from {rows.quote(0)}."]


def _names_in_comment(rows: Rows, expected: Expectation) -> Row:
    """Return the column names in the last comment above the data, where SNAP and NumPy put them."""
    if rows.preamble and expected.header is not False:
        for separator in (rows.separator, SPACES):
            names = cells_of(rows.preamble[-1], separator)
            fits = len(names) == filled_width(rows.cells[0])
            if fits and (expected.named_in(names) or end_columns(names)):
                return tuple(names)
    return ()


def _checked_width(rows: Rows, start: int, names: Row) -> int:
    """Return the number of columns. A row of another width may have shifted, so it is refused."""
    sample = rows.cells[start : start + SAMPLE]
    if not rows.separator:  # a workbook's cells cannot shift
        return max(len(names), max(map(len, rows.cells[start:])))
    usual = _commonest(map(len, sample))
    width = len(names) or usual
    least = min(filled_width(names) or _commonest(map(filled_width, sample)), usual)
    for i in range(start, len(rows.cells)):
        row = rows.cells[i]
        if len(row) < least or (len(row) > width and filled_width(row) > width):
            raise _wrong_width(rows, i, filled_width(row), width)
        if row == names:
            raise secbench.InputError(f"{rows.place(i)} repeats the header. Remove it.")
    return width


def _wrong_width(rows: Rows, row: int, found: int, width: int) -> secbench.InputError:
    mend = "Fill in what is missing, or remove it if it is no record."
    if found > width:
        mend = "Put quotes round a cell that holds the separator, or name the separator."
    return secbench.InputError(
        f"{rows.place(row)}: {rows.quote(row)} has {counted(found, 'cell')}, and the table has"
        f" {counted(width, 'column')}. {mend}"
    )
