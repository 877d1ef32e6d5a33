"""From rows to records."""

from operator import itemgetter

import secbench
from secbench_instances.files.headers import TableKind
from secbench_instances.files.keys import Keys
from secbench_instances.files.questions import BLANK_WEIGHTS, Answer, Question
from secbench_instances.files.records import Records, counted, tidy
from secbench_instances.files.rows import SAMPLE, Rows
from secbench_instances.files.separators import filled_width
from secbench_instances.files.text import MOST_CELLS, refuse_above
from secbench_instances.files.top import Top, UnevenRows, commonest, top_of
from secbench_instances.files.totals import unless_totals


def tabulate(rows: Rows, keys: Keys, kind: TableKind) -> Records:
    """Return the records below the titles and the header, without the columns that are blank."""
    if not rows.cells:
        raise Question(
            "it holds only comments and blank rows.",
            [Answer({"comments": False}, "its rows start with # or %", likely=False)],
        )
    top = top_of(rows, keys, kind)
    body = rows.cells[top.start :]
    if not body:
        raise Question(
            f"nothing follows the header in {rows.place(top.start - 1)}. Export the file again.",
            [Answer({"header": False}, "that is a record", likely=False)],
        )
    refuse_above(len(body), secbench.MAX_ELEMENTS, "rows")
    width = _checked_width(rows, top, keys.allows_blanks)
    refuse_above(len(body) * width, MOST_CELLS, "cells")
    if min(map(len, body)) < width:
        body = [row + ("",) * (width - len(row)) for row in body]
    columns = [list(map(itemgetter(j), body)) for j in range(width)]
    names = (*top.names, *[""] * width)[:width]
    kept = [j for j in range(width) if any(columns[j]) or names[j]]
    return Records(
        [tidy(names[j]) for j in kept] if top.names else [],
        [columns[j] for j in kept],
        rows.lines[top.start :],
        [*rows.remarks, top.remark],
        rows.unit,
        keys.decimal,
        rows.chance_of_decimal_commas(),
    )


def _checked_width(rows: Rows, top: Top, has_blanks: bool) -> int:
    """Return the number of columns. A row of another width may have shifted, so it is refused."""
    sample = rows.cells[top.start : top.start + SAMPLE]
    if not rows.separator:  # a workbook's cells cannot shift
        return max(len(top.names), max(map(len, rows.cells[top.start :])))
    usual = commonest(map(len, sample))
    width = len(top.names) or usual
    least = min(filled_width(top.names) or commonest(map(filled_width, sample)), usual)
    if has_blanks and width == 3:  # with more columns, a number might slip into a weight's place
        least = 2
    for i in range(top.start, len(rows.cells)):
        row = rows.cells[i]
        if len(row) < least or (len(row) > width and filled_width(row) > width):
            raise _wrong_width(rows, i, width, has_header=bool(top.names))
        if row == top.names and not row[0].isdecimal():
            raise secbench.InputError(f"{rows.place(i)} repeats the header. Remove it.")
    return width


def _wrong_width(rows: Rows, row: int, width: int, has_header: bool) -> Question:
    found = filled_width(rows.cells[row])
    mend = "Fill in what is missing, or remove it if it is no record."
    if found > width:
        mend = "Put quotes round a cell that holds the separator, or name the separator."
    return (Question if has_header else UnevenRows)(
        f"{rows.place(row)}: {rows.quote(row)} has {counted(found, 'cell')}, and the table has"
        f" {counted(width, 'column')}. {unless_totals(rows.cells[row], mend)}",
        BLANK_WEIGHTS if (found, width) == (2, 3) else (),
    )
