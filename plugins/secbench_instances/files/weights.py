"""Choosing the weight column, and reading it."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_instances.files import column_kinds as kinds
from secbench_instances.files import column_names as names
from secbench_instances.files.keys import Column, Negative
from secbench_instances.files.numerals import is_missing, numerals, resembles_number
from secbench_instances.files.questions import Answer, Question
from secbench_instances.files.records import Records, counted, folded, shown
from secbench_instances.files.totals import refuse_total

_MOST_OFFERED = 8


def weight_column_of(
    records: Records, wanted: Column | None, taken: Collection[int], of_edges: bool
) -> int | None:
    """Return the column asked for, or called "weight", or the only one that could hold weights."""
    if wanted == "none" and not records.matching(wanted):
        return None
    if wanted is not None:
        column = records.find(wanted, "weight_column")
        if column in taken:
            raise secbench.InputError(
                f"column {records.title(column)} has another role, so it cannot be weight_column."
                " Name the column of each role."
            )
        return column
    free = [j for j in range(len(records.columns)) if j not in taken]
    called = [j for j in free if folded(records.name(j)) in names.WEIGHT]
    candidates = called or [j for j in free if _could_weigh(records, j)]
    if not candidates and not records.names:  # a column that is mostly spoilt is refused too
        candidates = [j for j in free if any(map(_meant_as_weight, records.columns[j]))][:1]
    if len(candidates) > 1 and candidates[0] == 0 and _is_bare_index(records):
        del candidates[0]
    doubted = [j for j in candidates if _may_be_time_or_id(records, j, of_edges)]
    if len(candidates) < 2 and not doubted:
        return next(iter(candidates), None)
    raise _which_weights(records, [j for j in candidates if j not in doubted], doubted)


def read_weights(
    records: Records, column: int | None, negative: Negative
) -> NDArray[np.float64] | None:
    """Return a column as weights."""
    if column is None:
        return None
    cells = numerals(records, [column], "weight")
    weights = np.fromiter(map(float, cells), np.float64, len(cells))

    def fault(record: int, complaint: str) -> str:
        cell = shown(records.columns[column][record])
        return f"{records.place(record)}: the weight {cell} {complaint}"

    for record in np.flatnonzero(weights == 0).tolist():
        if cells[record].lower().partition("e")[0].strip("+-.0"):
            raise secbench.InputError(
                fault(record, "is too near 0 to be told from it. Scale the weights up.")
            )
    if (below := np.flatnonzero(weights < 0)).size:
        if negative == "refuse":
            raise Question(
                fault(
                    int(below[0]), f"is negative ({below.size:,} in all). Mend it, or use a key."
                ),
                [
                    Answer({"negative": "zero"}, "negative weights count as 0"),
                    Answer({"weight_column": "none"}, "the weights are to be drawn", likely=False),
                ],
            )
        weights[below] = 0
        records.remarks.append(f"{counted(below.size, 'negative weight')} became 0.")
    if (huge := np.flatnonzero(np.isinf(weights))).size:
        raise secbench.InputError(fault(int(huge[0]), "is above 1e308. Scale the weights down."))
    refuse_total(records, weights)
    return weights


def _could_weigh(records: Records, column: int) -> bool:
    name, cells = records.name(column), records.columns[column]
    if folded(name) in names.WEIGHT_NAMES:
        return True  # whatever it holds, so that bad weights are refused and not replaced
    if records.is_serial(column) or names.names_id(name) or names.names_date(name):
        return False
    if names.names_time(name) and kinds.holds_timestamps(cells):
        return False
    return kinds.holds_numbers(cells) and not kinds.holds_dates(cells)


def _may_be_time_or_id(records: Records, column: int, of_edges: bool) -> bool:
    name, cells = folded(records.name(column)), records.columns[column]
    if name in (*names.WEIGHT_NAMES, "w", "wt") or len(records.columns) == 1:
        return False
    if names.names_time(name) or names.names_category(name) or kinds.holds_timestamps(cells):
        return True
    if names.names_code(records.name(column)) or (
        len(cells) > 2 and all(map(kinds.is_year, cells))
    ):
        return True
    if (len(cells) > 4 and kinds.counts_up(cells)) or (column == 0 and _is_bare_index(records)):
        return True
    # Items are often sorted by weight, and edges by time. A name outweighs that sign.
    unnamed = not name.strip("vx0123456789")  # R's V3 and pandas' 2 say nothing
    return unnamed and of_edges and kinds.rises(cells)


def _is_bare_index(records: Records) -> bool:
    cells = records.columns[0]
    from_zero = len(cells) > 2 and kinds.counts_up(cells, [0])
    return not records.name(0) and (from_zero or kinds.could_be_index(cells))


def _meant_as_weight(cell: str) -> bool:
    return bool(cell.strip("-")) and (is_missing(cell) or resembles_number(cell))


def _which_weights(records: Records, likely: list[int], doubted: list[int]) -> Question:
    def answers(columns: list[int]) -> list[Answer]:
        return [
            Answer({"weight_column": records.key(j)}, f"column {records.title(j)} holds weights")
            for j in columns[:_MOST_OFFERED]
        ]

    columns = sorted(likely + doubted)
    doubt = f"several columns could hold the weights: {records.listed(columns)}."
    if len(columns) == 1:
        doubt = f"column {records.listed(columns)} could hold weights, or times or ids."
    none = Answer({"weight_column": "none"}, "no column holds weights, so they are drawn")
    return Question(doubt, [*answers(likely), none, *answers(doubted)])
