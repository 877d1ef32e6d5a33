"""What stands above the first record: titles, a size line, a header."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from secbench_instances.files.column_kinds import counts_up, is_word, is_year
from secbench_instances.files.column_names import WEIGHT_NAMES, are_twins, end_columns
from secbench_instances.files.headers import TableKind, cells_above_numbers
from secbench_instances.files.keys import Keys
from secbench_instances.files.numerals import is_count, is_number, resembles_number
from secbench_instances.files.questions import BLANK_WEIGHTS, Answer, Question
from secbench_instances.files.records import counted, folded
from secbench_instances.files.rows import SAMPLE, Row, Rows
from secbench_instances.files.separators import SPACES, cells_of, filled_width

_MOST_TITLES = 30
_LEAD_IN = re.compile(r"^(?:columns|fields|format)\s*:\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Top:
    """The row of the first record, the columns' names, and what the rows above it are."""

    start: int
    names: Row
    remark: str


class UnevenRows(Question):
    """Rows of different widths, which are a fault in a table and usual in an adjacency list."""


def top_of(rows: Rows, keys: Keys, kind: TableKind) -> Top:
    """Decide where the records start."""
    if keys.header is not False and (
        top := _ruled_header(rows) or _pandas_header(rows) or _size_line(rows, keys, kind)
    ):
        return top
    first = _first_full_row(rows, keys)
    verdict = _names_a_column(rows.cells[first], keys) or kind.is_header(rows, first)
    if verdict is not True and keys.header is not False:
        if top := _r_header(rows, first, keys):
            return top
        if verdict is False and (names := _names_in_comment(rows, keys)):
            _refuse_damaged_titles(rows, first)
            return Top(first, names, f"{_titles(rows, first)}A comment names the columns.")
        if verdict is False and keys.header and first and filled_width(rows.cells[first - 1]) > 1:
            raise _uneven(rows, first - 1, first)  # or else a record would pass for the header
    has_header = verdict if keys.header is None else keys.header
    if has_header is None:
        raise Question(
            f"{rows.place(first)}: {rows.quote(first)} could be a header or a record.",
            [
                Answer({"header": True}, f"{rows.place(first)} is a header or a size line"),
                Answer({"header": False}, f"{rows.place(first)} is a record"),
            ],
        )
    if has_header:
        remark = f"{_titles(rows, first)}The header is {rows.place(first)}, {rows.quote(first)}."
        return Top(first + 1, rows.cells[first], remark)
    while first and keys.allows_blanks and _lacks_one_cell(rows, first - 1):
        first -= 1
    _refuse_damaged_titles(rows, first)
    names = () if keys.header is False else _names_in_comment(rows, keys)
    return Top(first, names, f"{_titles(rows, first)}There is no header row.")


def commonest(numbers: Iterable[int]) -> int:
    counts = Counter(numbers)
    return max(counts, key=lambda number: (counts[number], number))


def _size_line(rows: Rows, keys: Keys, kind: TableKind) -> Top | None:
    """Find counts, such as "n m", in a first row that no record is shaped like."""
    widths = [filled_width(row) for row in rows.cells[:SAMPLE]]
    start = 2 if widths[:2] == [1, 1] else 1  # n and m may have a line each
    sizes = [cell for row in rows.cells[:start] for cell in row[: filled_width(row)]]
    if len(widths) <= start or len(sizes) > 4 or not all(map(is_count, sizes)):
        return None
    width = commonest(widths[start:])
    if widths[0] == width:
        return None
    records = rows.cells[start + (kind.is_header(rows, start) is True) :]
    if keys.header or (records and kind.has_sizes([int(size) for size in sizes], records)):
        below = top_of(rows.below(start), keys.without_header(), kind)
        remark = f"The size line is {rows.place(0)}, {rows.quote(0)}. {below.remark}"
        return Top(start + below.start, below.names, remark)
    raise UnevenRows(
        f"{rows.place(0)}: {rows.quote(0)} has {counted(widths[0], 'cell')}, and the table has"
        f" {counted(width, 'column')}. As a size line it does not match the"
        f" {counted(len(records), 'row')} below it. If it is a record, complete it.",
        [Answer({"header": True}, f"{rows.place(0)} is no record", likely=False)],
    )


def _ruled_header(rows: Rows) -> Top | None:
    """Find a header above a line of dashes, as Markdown and database clients write it."""
    if len(rows.cells) < 3 or len(rows.cells[0]) != len(rows.cells[2]):
        return None
    rule = "".join(rows.cells[1])
    if len(rule) > 4 and not rule.strip("-=:+ ") and not any(map(is_number, rows.cells[0])):
        return Top(2, rows.cells[0], f"The header is {rows.place(0)}, {rows.quote(0)}.")
    return None


def _pandas_header(rows: Rows) -> Top | None:
    """Find ",0,1,2", which pandas writes above an index and columns that have no names."""
    first, body = rows.cells[0], rows.cells[1:SAMPLE]
    if rows.separator == SPACES and len(first) > 1 and {len(r) for r in body} == {len(first) + 1}:
        # Among spaces, its empty cell is lost.
        first = ("", *first) if len({row[0] for row in body}) == len(body) else first
    if body and not first[0] and all(row[0] for row in body) and counts_up(first[1:], [0]):
        return Top(1, first, f"The header is {rows.place(0)}, {rows.quote(0)}.")
    return None


def _r_header(rows: Rows, first: int, keys: Keys) -> Top | None:
    """Find a header that is one cell short, because R gives the row names' column no name."""
    header, record = rows.cells[first - 1], rows.cells[first]
    if not first or len(header) != len(record) - 1 or not all(header):
        return None
    quoted = {rows.lines[first - 1], rows.lines[first]} <= rows.quoted_lines
    row_names = [row[0] for row in rows.cells[first:]]
    if len(set(row_names)) < len(row_names) or not (quoted or all(map(is_word, header))):
        return None
    numbered = counts_up(row_names, [1]) and (len(record) > 3 or is_word(record[1]))
    if keys.header or quoted or (numbered and len(row_names) > 1):
        remark = f"The header is {rows.place(first - 1)}, and the first column names the rows."
        return Top(first, ("", *header), _titles(rows, first - 1) + remark)
    if len(header) == 1 and len(record) > 2:
        return None
    answer = Answer({"header": True}, "the first column names the rows, as in R", likely=False)
    raise _uneven(rows, first - 1, first, [answer])


def _first_full_row(rows: Rows, keys: Keys) -> int:
    """Return the first row that is no title: the header, or else the first record."""
    sample = rows.cells[:SAMPLE]
    body = sample[len(sample) // 2 :]
    width = commonest(map(filled_width, [*sample, *body]))  # titles are early, so count less
    filled = commonest(sum(map(bool, row)) for row in body)
    full: list[int] = []
    for i, row in enumerate(sample[:_MOST_TITLES]):
        if rows.separator == SPACES:
            odd = len(row) != width
        else:
            odd = filled_width(row) < width or sum(map(bool, row)) == 1 < filled
            odd = odd and not (width == len(row) == 2 and not row[0])  # an index and one column
        above = cells_above_numbers(row, body)
        weighted = not WEIGHT_NAMES.isdisjoint(map(folded, above))
        known = _names_a_column(row, keys) or bool(end_columns(row)) or weighted
        if not odd and known and keys.header is not False and not any(map(is_number, above)):
            # A year may end a title, but two such rows are records.
            dated = sum(any(map(is_year, sample[k])) for k in full)
            return i if dated < 2 else full[0]
        if not odd:
            full.append(i)
            if not above or any(resembles_number(cell) and not is_year(cell) for cell in above):
                break  # this may be a record, so no later row is the header
    return full[0] if full else 0


def _names_a_column(row: Sequence[str], keys: Keys) -> bool:
    return not set(map(folded, keys.column_names)).isdisjoint(map(folded, row))


def _names_in_comment(rows: Rows, keys: Keys) -> Row:
    """Return the column names in a comment above the data, where SNAP and NumPy put them."""
    for comment in reversed(rows.preamble[-_MOST_TITLES:]):
        for separator in (rows.separator, SPACES, ","):
            names = cells_of(_LEAD_IN.sub("", comment), separator)
            if len(names) != filled_width(rows.cells[0]) or any(map(is_number, names)):
                continue
            twins = any(are_twins(*pair) for pair in pairwise(names))
            ends = end_columns(names)
            # Apart, they may be words of a sentence, as in "from Oslo to Rome".
            named = bool(ends) and (separator != SPACES or abs(ends[0] - ends[1]) == 1)
            if twins or named or _names_a_column(names, keys):
                return tuple(name.strip(",<>") for name in names)
    return ()


def _titles(rows: Rows, count: int) -> str:
    return f"Skipped {counted(count, rows.unit)} of title, from {rows.quote(0)}. " if count else ""


def _refuse_damaged_titles(rows: Rows, first: int) -> None:
    """Refuse a title that could be a damaged record, or a header that is too short."""
    width = filled_width(rows.cells[first])
    for i, row in enumerate(rows.cells[:first]):
        cells = [cell for cell in row if cell]
        prose = rows.separator == SPACES and len(cells) != width - 1 and not is_number(cells[0])
        prose = prose and all(map(is_number, rows.cells[first]))
        if not (prose or (len(cells) == 1 and not is_number(cells[0]) and width > 2)):
            raise _uneven(rows, i, first, BLANK_WEIGHTS if _lacks_one_cell(rows, i) else ())


def _lacks_one_cell(rows: Rows, row: int) -> bool:
    widest = max(map(filled_width, rows.cells[row:SAMPLE]))
    return 1 < sum(map(bool, rows.cells[row])) == widest - 1


def _uneven(rows: Rows, row: int, first: int, answers: Iterable[Answer] = ()) -> UnevenRows:
    cells = counted(sum(map(bool, rows.cells[row])), "cell")
    return UnevenRows(
        f"{rows.place(row)}: {rows.quote(row)} has {cells}, and {rows.place(first)} has"
        f" {filled_width(rows.cells[first])}. If it is a header or a record, complete it or name"
        " the separator; if not, remove it.",
        answers,
    )
