"""Adjacency matrices in a table, with or without labels."""

import re
from array import array
from dataclasses import dataclass

import secbench
from secbench_instances.files.column_kinds import is_word
from secbench_instances.files.column_names import WEIGHT_NAMES, end_columns
from secbench_instances.files.keys import Keys
from secbench_instances.files.numerals import is_missing, is_number, is_zero
from secbench_instances.files.records import Records, folded
from secbench_instances.files.rows import SAMPLE, Row, Rows
from secbench_instances.files.text import refuse_above

_is_one = re.compile(r"1(?:[.,]0*)?(?:[eE]\+?0+)?|true", re.IGNORECASE).fullmatch


@dataclass(frozen=True)
class _Matrix:
    """The entries, from row `start` of the table on, and the labels that it has."""

    start: int
    entries: list[Row]
    row_labels: Row
    column_labels: Row

    @property
    def is_square(self) -> bool:
        return all(len(row) == len(self.entries) for row in self.entries)

    @property
    def labels_match(self) -> bool:
        labels = set(self.row_labels)
        return len(labels) == len(self.entries) > 1 and labels == set(self.column_labels)

    @property
    def is_symmetric(self) -> bool:
        values = [tuple(map(_value, row)) for row in self.entries]
        return self.is_square and values == list(zip(*values, strict=True))


def is_matrix(rows: Rows, keys: Keys) -> bool | None:
    """Say whether a table is an adjacency matrix, or None if it could be an edge list as well."""
    cells = rows.cells
    if len(cells) < 2 or (len(cells[-1]) < 5 and len(cells) > 6):
        return False
    matrix = _parts(rows, keys)
    sample = [cell for row in matrix.entries[:SAMPLE] for cell in row[:SAMPLE]]
    if not sample or any(_is_label(cell) for cell in sample):
        return False
    if matrix.is_square and matrix.labels_match:
        return True
    names_weights = not WEIGHT_NAMES.isdisjoint(map(folded, cells[0]))
    if end_columns(cells[0]) or names_weights or keys.weight_column not in (None, "none"):
        return False
    values, width = list(map(_value, sample)), len(matrix.entries[0])
    if not matrix.is_square:
        is_even = all(len(row) == width for row in matrix.entries)
        return None if is_even and width > 3 and 3 * values.count("") > len(values) else False
    no_loops = not any(_value(row[i]) for i, row in enumerate(matrix.entries))
    if width > 3:
        return True if no_loops and matrix.is_symmetric and not _is_bipartite(matrix) else None
    return None if width > 1 and (no_loops or set(values) <= {"", "1"}) else False


def read_adjacency_matrix(rows: Rows, keys: Keys) -> Records:
    """Return an edge for each entry that is not 0, but only one triangle of a symmetric matrix."""
    matrix = _checked(rows, keys)
    height, width = len(matrix.entries), len(matrix.entries[0])
    left = matrix.row_labels or tuple(map(str, range(1, height + 1)))
    right = matrix.column_labels or tuple(map(str, range(1, width + 1)))
    bipartite = _is_bipartite(matrix)
    if matrix.labels_match:  # in whatever order
        place = {label: j for j, label in enumerate(right)}
        entries = [tuple(row[place[label]] for label in left) for row in matrix.entries]
        matrix, right = _Matrix(matrix.start, entries, left, left), left
    elif not bipartite:
        left = right = right if matrix.column_labels else left
    symmetric = not bipartite and matrix.is_symmetric
    columns: list[list[str]] = [[], [], []]
    places = array("i")
    for i, row in enumerate(matrix.entries):
        for j in range(i if symmetric else 0, width):
            if _value(row[j]):
                for column, cell in zip(columns, (left[i], right[j], row[j]), strict=True):
                    column.append(cell)
                places.append(rows.lines[matrix.start + i])
        refuse_above(len(places), secbench.MAX_ELEMENTS, "edges")
    remark = f"Read as a {'symmetric ' * symmetric}{height:,} × {width:,} adjacency matrix."
    if keys.weight_column is None and all(map(_is_one, columns[2])):
        del columns[2]
        remark += " Its entries are all 0 or 1."
    records = Records.of_edges(columns, places, remark)
    records.unit, records.sides = rows.unit, ("row", "column") if bipartite else None
    records.decimal, records.decimal_comma = keys.decimal, rows.chance_of_decimal_commas()
    return records


def _parts(rows: Rows, keys: Keys) -> _Matrix:
    """Split the labels from the entries."""
    title = int(len(rows.cells) > 2 and not any(rows.cells[0][1:]) and len(rows.cells[0]) == 1)
    first, *rest = rows.cells[title:]
    width = len(rest[-1] if rest else first)
    has_header = keys.header
    if has_header is None:
        labelled = sorted(first[1:]) == sorted(row[0] for row in rest) and not is_number(first[0])
        numbered = len(set(first)) == len(rest) == width
        has_header = any(map(_is_label, first[1:])) or labelled or numbered or len(first) < width
    body = rest if has_header else [first, *rest]
    labels = tuple(row[0] for row in body)
    has_labels = (
        any(map(_is_label, labels))
        or (has_header and (not first[0] or len(first) < width))
        or width - 1 == len(set(labels)) == len(body)
    )
    return _Matrix(
        title + has_header,
        [row[has_labels:] for row in body],
        labels if has_labels else (),
        first[has_labels and len(first) == width :] if has_header else (),
    )


def _checked(rows: Rows, keys: Keys) -> _Matrix:
    matrix = _parts(rows, keys) if rows.cells else None
    if not (matrix and matrix.entries):
        raise secbench.InputError("it holds no matrix. Check the path, or remove format.")
    width = len(matrix.column_labels or matrix.entries[0])
    for i, row in enumerate(matrix.entries, matrix.start):
        if len(row) != width:
            raise secbench.InputError(
                f"{rows.place(i)}: {rows.quote(i)} has {len(row)} entries, and the matrix has"
                f" {width} columns. Complete it."
            )
    if any(len(set(labels)) < len(labels) for labels in (matrix.row_labels, matrix.column_labels)):
        raise secbench.InputError("two rows or two columns have one label. Give each its own.")
    return matrix


def _is_bipartite(matrix: _Matrix) -> bool:
    """Say whether the rows and the columns stand for different things."""
    rows, columns = matrix.row_labels, matrix.column_labels
    both_named = any(map(is_word, rows)) and any(map(is_word, columns))
    return not matrix.is_square or (both_named and set(rows).isdisjoint(columns))


def _value(cell: str) -> str:
    """Return an entry in a form that can be compared: empty for no edge."""
    if is_zero(cell) or is_missing(cell) or cell.casefold() == "false":
        return ""
    return "1" if _is_one(cell) else cell.removesuffix(".0")


def _is_label(cell: str) -> bool:
    return is_word(cell) and cell.casefold() not in ("true", "false")
