"""Adjacency matrices in a table, with or without labels."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_instances.files.column_kinds import counts_up
from secbench_instances.files.column_names import WEIGHT_NAMES, end_columns, names_id
from secbench_instances.files.formats.labelled_matrix import (
    LabelledMatrix,
    are_sorted_ids,
    is_label,
    split_labels,
    value_of,
)
from secbench_instances.files.keys import Keys
from secbench_instances.files.numerals import is_count, is_number
from secbench_instances.files.questions import Answer, Doubt, Question
from secbench_instances.files.records import Records, folded, shown
from secbench_instances.files.rows import SAMPLE, Row, Rows
from secbench_instances.files.sides import ONE_SIDE, TWO_SIDES
from secbench_instances.files.text import refuse_above
from secbench_instances.files.totals import check_summaries, summary_labels


def is_matrix(rows: Rows, keys: Keys) -> bool | None:
    """Say whether a table is an adjacency matrix, or None if it could be an edge list as well."""
    cells = rows.cells
    if len(cells) < 2 or len(cells) > (6 if len(cells[-1]) < 5 else 100 * len(cells[-1])):
        return False
    matrix = split_labels(cells, keys.header, keys.row_labels)
    if matrix.is_square and matrix.labels_match:
        return True
    sample = [cell for row in matrix.entries[:SAMPLE] for cell in row[:SAMPLE]]
    if not sample or any(map(is_label, sample)) or _names_edges(cells[0], keys):
        return False
    is_wide_or_gapped = len(matrix.column_labels) > 2 or "" in sample
    if is_label(matrix.corner) and is_wide_or_gapped and all(map(is_number, matrix.column_labels)):
        return None  # a pivot table of ids
    values, width = list(map(value_of, sample)), len(matrix.entries[0])
    if not matrix.is_square:
        is_even = all(len(row) == width for row in matrix.entries)
        if not is_even:
            return False
        filled = [
            c
            for column in zip(*matrix.entries[:SAMPLE], strict=True)
            if any(column)
            for c in column
        ]
        zeros = list(map(value_of, filled)).count(0)
        return None if width > 3 and 3 * zeros > len(filled) else False
    no_loops = not any(value_of(row[i]) for i, row in enumerate(matrix.entries))
    if width > 3:
        return True if no_loops and matrix.is_symmetric and not matrix.is_named else None
    return None if width > 1 and (no_loops or set(values) <= {0, 1}) else False


def read_adjacency_matrix(rows: Rows, keys: Keys) -> Records:
    """Return an edge for each entry that is not 0, but only one triangle of a symmetric matrix."""
    matrix = _checked(rows, keys)
    _ask_about_labels(matrix, keys)
    doubts = [*_summaries(matrix, rows), *_doubts(matrix, keys)]
    matrix = _with_vertices(matrix, keys.bipartite)
    left, right = matrix.row_labels, matrix.column_labels
    bipartite = matrix.is_bipartite if keys.bipartite is None else keys.bipartite
    symmetric = not bipartite and left == right and matrix.is_symmetric
    columns: list[list[str]] = [[], [], []]
    places = array("i")
    for i, row in enumerate(matrix.entries):
        for j in range(i if symmetric else 0, len(right)):
            if value_of(row[j]):
                for column, cell in zip(columns, (left[i], right[j], row[j]), strict=True):
                    column.append(cell)
                places.append(rows.lines[matrix.start + i])
        refuse_above(len(places), secbench.MAX_ELEMENTS, "edges")
    remark = f"Read as a {'symmetric ' * symmetric}{len(left):,} × {len(right):,} adjacency matrix."
    if keys.weight_column is None and all(value_of(cell) == 1 for cell in columns[2]):
        del columns[2]
        remark += " Its entries are all 0 or 1."
    records = Records.of_edges(columns, places, remark)
    records.unit, records.sides = rows.unit, ("row", "column") if bipartite else None
    records.decimal, records.decimal_comma = keys.decimal, rows.chance_of_decimal_commas()
    records.doubts, records.is_matrix = doubts, True
    return records


def _names_edges(first: Row, keys: Keys) -> bool:
    """Say whether the first row, or the user, speaks of the columns of an edge list."""
    names_weights = not WEIGHT_NAMES.isdisjoint(map(folded, first))
    return names_weights or bool(end_columns(first)) or keys.weight_column not in (None, "none")


def _checked(rows: Rows, keys: Keys) -> LabelledMatrix:
    matrix = split_labels(rows.cells, keys.header, keys.row_labels) if rows.cells else None
    if not (matrix and matrix.entries):
        raise secbench.InputError("it holds no matrix. Check the path, or remove format.")
    width = len(matrix.column_labels or matrix.entries[0])
    for i, row in enumerate(matrix.entries, matrix.start):
        if len(row) != width:
            raise secbench.InputError(
                f"{rows.place(i)}: {rows.quote(i)} has {len(row)} entries, and the matrix has"
                f" {width} columns. Complete it."
            )
    for label, count in (Counter(matrix.column_labels) | Counter(matrix.row_labels)).items():
        if count > 1:
            raise secbench.InputError(
                f"two rows or two columns have the label {shown(label)}. Give each its own, and"
                " keep just one row of column labels."
            )
    for i, row in enumerate(matrix.entries[:2], matrix.start):
        if all(map(is_label, filter(None, row))) and any(row):
            raise secbench.InputError(
                f"{rows.place(i)}: {rows.quote(i)} holds no numbers. If it is a row of units,"
                " remove it."
            )
    return matrix


def _summaries(matrix: LabelledMatrix, rows: Rows) -> Iterator[Doubt]:
    """Refuse a row or a column of totals, and doubt one that may be that or hold means."""
    if min(len(matrix.entries), len(matrix.entries[0])) == 0:
        return
    numbers = ([v if isinstance(v, float) else 0 for v in map(value_of, r)] for r in matrix.entries)
    values = np.nan_to_num(np.array(list(numbers), dtype=np.float64))
    sides: list[tuple[str, Row, NDArray[np.float64], Callable[[int], str]]] = [
        ("row", matrix.row_labels, values, lambda i: rows.place(matrix.start + i)),
        ("column", matrix.column_labels, values.T, lambda j: f"column {j + 1} of the matrix"),
    ]
    for line, labels, lines, place in sides:
        if len(lines) > 2:
            named = summary_labels(labels) if labels else {}
            named |= {len(lines) - 1: ""} if labels and not labels[-1] else {}
            yield from check_summaries(named, lines, place, line)
            is_sum = np.allclose(lines[-1], lines[:-1].sum(axis=0), 1e-6, 0)
            if is_sum and (lines[:-1] != 0).sum(axis=0).max() > 1 < lines.shape[1]:
                yield Doubt(
                    f"The last {line} is the sum of the others. If it holds totals, remove it."
                )


def _ask_about_labels(matrix: LabelledMatrix, keys: Keys) -> None:
    """Numbers as labels can pass for entries, and do not show whether they name the same things."""
    left, right, top = matrix.row_labels, matrix.column_labels, matrix.entries[0][1:]
    is_bordered = len(top) > 2 and counts_up(top) and top == tuple(r[0] for r in matrix.entries[1:])
    if keys.header is None and not (left or right) and is_bordered:
        raise Question(
            "the first row and the first column count up, so they may be labels.",
            [
                Answer({"header": True}, "they are labels"),
                Answer({"header": False}, "they are entries"),
            ],
        )
    if keys.bipartite is not None or not (left and right) or matrix.labels_match:
        return
    is_index = not matrix.corner and counts_up(left) and (matrix.is_square or counts_up(right))
    if not is_index and all(map(is_number, left + right)):
        raise Question(
            "the rows and the columns have different numbers for labels.", [TWO_SIDES, ONE_SIDE]
        )


def _doubts(matrix: LabelledMatrix, keys: Keys) -> Iterator[Doubt]:
    """Ids pass for entries. Bidders and slots may be equally many by chance."""
    left, right = matrix.row_labels, matrix.column_labels
    key, line, across = ("header", "row", "columns") if left else ("row_labels", "column", "rows")
    first = matrix.entries[0] if left else [row[0] for row in matrix.entries]
    is_open = bool(left) != bool(right) and getattr(keys, key) is None and not matrix.is_symmetric
    if is_open and all(map(is_count, first)) and len(set(first)) == len(first):
        yield Doubt(
            f"The first {line} may number the {across}.",
            Answer({key: False}, f"the first {line} holds entries"),
            Answer({key: True}, f"the first {line} numbers the {across}"),
            warns=(len(first) > 2 and are_sorted_ids(first)) or names_id((left or right)[0]),
        )
    if (
        keys.row_labels is None
        and sum(map(is_label, left)) == 1 < len(left) - 2
        and not matrix.labels_match
    ):
        yield Doubt(
            "The first column holds numbers, but for one cell.",
            Answer({"row_labels": True}, "it labels the rows"),
            Answer({"row_labels": False}, "the first column holds entries"),
        )
    border = [matrix.entries[0][1:], [row[0] for row in matrix.entries[1:]]]
    is_open = keys.header is None and not (left or right or matrix.entries[0][0])
    if is_open and all(len(set(filter(is_count, ids))) == len(ids) > 1 for ids in border):
        yield Doubt(
            "The corner is empty, so the first row and the first column may hold ids.",
            Answer({"header": False}, "they hold entries"),
            Answer({"header": True}, "the first row and the first column are labels"),
        )
    is_open = keys.bipartite is None and not (matrix.is_bipartite or matrix.is_symmetric)
    if is_open and not (matrix.labels_match and matrix.is_named):
        yield Doubt(
            "The rows and the columns of the matrix do not have the same labels.",
            replace(ONE_SIDE, meaning="the rows and the columns are the same vertices"),
            replace(TWO_SIDES, meaning="the rows and the columns are different things"),
            warns=bool(left and right) and not matrix.labels_match,
        )


def _with_vertices(matrix: LabelledMatrix, bipartite: bool | None) -> LabelledMatrix:
    """Give every row and column its vertex as a label, both in one order where they match."""
    left = matrix.row_labels or _numbers(len(matrix.entries))
    right = matrix.column_labels or _numbers(len(matrix.entries[0]))
    if matrix.labels_match:
        place = {label: j for j, label in enumerate(right)}
        entries = [tuple(row[place[label]] for label in left) for row in matrix.entries]
        return replace(matrix, entries=entries, column_labels=left)
    are_meant = bipartite is not None and matrix.row_labels and matrix.column_labels
    if matrix.is_square and not matrix.is_named and not are_meant:
        left = right = matrix.column_labels or left
    return replace(matrix, row_labels=left, column_labels=right)


def _numbers(count: int) -> Row:
    return tuple(map(str, range(1, count + 1)))
