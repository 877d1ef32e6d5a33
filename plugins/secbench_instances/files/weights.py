"""Choosing the weight column, and reading it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_instances.files import column_kinds as kinds
from secbench_instances.files import column_names as names
from secbench_instances.files.keys import BlankWeights, Column, Keys
from secbench_instances.files.numerals import is_missing, numerals, resembles_number
from secbench_instances.files.questions import BLANK_WEIGHTS, Answer, Doubt, Question
from secbench_instances.files.records import FLAGS, Records, counted, folded, holds_flags, shown
from secbench_instances.files.totals import mend_of, refuse_total

_MOST_OFFERED = 8
_DRAWN = Answer({"weight_column": "none"}, "no column holds weights, so they are drawn")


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
    if of_edges and not candidates:
        _doubt_flags(records, taken, free)
    if len(candidates) == 1 and folded(records.name(candidates[0])) in names.PLACES:
        records.doubts.append(
            Doubt(
                f"Column {records.title(candidates[0])} was read as weights, so its greatest number"
                " is the best. If the least is, add a column that rises the other way. Either way,"
                " give weight_column."
            )
        )
    if len(candidates) < 2 and not doubted:
        return next(iter(candidates), None)
    raise _which_weights(records, [j for j in candidates if j not in doubted], doubted)


def read_weights(records: Records, column: int | None, keys: Keys) -> NDArray[np.float64] | None:
    """Return a column as weights. Records with a blank one are dropped if the keys say so."""
    if column is None:
        return None
    if kinds.is_word(top := records.columns[column][0]) and top.casefold() not in FLAGS:
        raise secbench.InputError(
            f"{records.place(0)}, column {records.title(column)}: the weight {shown(top)} is not a"
            f" number. {mend_of(records, 0, 'Write a plain number.')}"
        )
    if holds_flags(records.columns[column]):
        records.columns[column] = [FLAGS[cell.casefold()] for cell in records.columns[column]]
    _settle_blanks(records, column, keys.blank_weights)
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
        if keys.negative == "refuse":
            raise Question(
                fault(
                    int(below[0]), f"is negative ({below.size:,} in all). Mend it, or use a key."
                ),
                [
                    Answer({"negative": "zero"}, "negative weights count as 0"),
                    replace(_DRAWN, likely=False),
                ],
            )
        weights[below] = 0
        records.remarks.append(f"{counted(below.size, 'negative weight')} became 0.")
    if (huge := np.flatnonzero(np.isinf(weights))).size:
        raise secbench.InputError(fault(int(huge[0]), "is above 1e308. Scale the weights down."))
    if not records.is_matrix:  # whose own rows and columns have been looked at
        refuse_total(records, weights)
    return weights


def _settle_blanks(records: Records, column: int, blank_weights: BlankWeights) -> None:
    cells = records.columns[column]
    blanks = {c for c in set(cells) if len(c) < 5 and is_missing(c) and c.casefold() != "inf"}
    if not blanks:
        return
    kept = [i for i, cell in enumerate(cells) if cell not in blanks]
    count, first = len(cells) - len(kept), min(map(cells.index, blanks))
    if blank_weights == "refuse" or not kept:
        fault = f"{shown(cells[first])} is missing" if cells[first] else "is empty"
        mend = mend_of(records, first, "Fill it in, or use a key.")
        blank_answers = (replace(answer, likely=True) for answer in BLANK_WEIGHTS)
        raise Question(
            f"{records.place(first)}, column {records.title(column)}: the weight {fault}"
            f" ({count:,} of {len(cells):,}). {mend}",
            [*blank_answers, replace(_DRAWN, likely=False)] if kept else [_DRAWN],
        )
    if blank_weights == "zero":
        records.columns[column] = ["0" if cell in blanks else cell for cell in cells]
        records.remarks.append(f"{counted(count, 'blank weight')} became 0.")
    else:
        records.keep(kept)
        records.remarks.append(f"Skipped {counted(count, 'record')} with a blank weight.")


def _doubt_flags(records: Records, ends: Collection[int], free: list[int]) -> None:
    """In a list of all pairs, a column of true and false may say which are edges."""
    for j in free:
        if holds_flags(cells := records.columns[j]) and len(set(cells)) > 1:
            left, right = (len(set(records.columns[end])) for end in ends)
            flags = Answer(
                {"weight_column": records.key(j)},
                f"column {records.title(j)} says which pairs are edges",
            )
            cause = f"Column {records.title(j)} holds only true and false."
            records.doubts.append(Doubt(cause, _DRAWN, flags, 2 * len(cells) >= left * right))
            return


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
    return Question(doubt, [*answers(likely), _DRAWN, *answers(doubted)])
