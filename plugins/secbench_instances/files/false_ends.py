"""Refusing two columns that would give a graph, though their cells are no vertices."""

import re
from collections.abc import Sequence
from operator import eq

import secbench
from secbench_instances.files.column_kinds import holds_dates, holds_numbers, spread
from secbench_instances.files.records import Records, shown

UNLESS_MEANT = "If these cells are the vertices, give source_column and target_column."

_opens_bracket = re.compile(r"\w*[(\[{][^)\]}]*").fullmatch
_is_title = re.compile(r"(graph|network|instance|case|test) #?\d+:?", re.IGNORECASE).fullmatch
_is_marker = re.compile(r"0( 0)+|-1( -1)+").fullmatch
_is_row_count = re.compile(r"\(\d+ rows?\)").fullmatch
_NO_VALUE = frozenset({"NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "None", "<NA>"})
_JOINT = re.compile(r"\s*(?:<?-+>?|[–→])\s*")
_LIST_MARK = re.compile(r"\s*[,;|]\s*")


def refuse_code(records: Records) -> None:
    """Refuse "(0, 1)" and the like, whose brackets would become part of the vertices' names."""
    first = records.columns[0][0] if records.columns else ""
    if _opens_bracket(first):
        raise secbench.InputError(
            f"{records.place(0)}: {shown(first)} looks like part of JSON or a program's list."
            " Remove the brackets, and give each edge a line."
        )


def refuse_false_ends(records: Records, ends: Sequence[int]) -> None:
    """Refuse cells that have vertices inside them. Cut apart, they would share those."""
    left, right = (spread(records.columns[j]) for j in ends)
    heads, start = set(left), f"{records.place(0)}: "
    if _have_a_closing_mark(right) and not heads.isdisjoint(cell[:-1] for cell in right):
        raise secbench.InputError(
            f'{start}the "{right[0][-1]}" in {shown(right[0])} would be part of a vertex\'s name.'
            f" Remove it from each line. {UNLESS_MEANT}"
        )
    if holds_numbers(right) and not holds_dates(left) and _are_whole_edges(left):
        raise secbench.InputError(
            f"{start}{shown(left[0])} looks like both ends of an edge. Give each end a column."
            f" {UNLESS_MEANT}"
        )
    lists = [cell for cell in right if _lists_some(cell, heads)]
    if 3 * len(lists) > len(right):
        raise secbench.InputError(
            f"{records.place(records.columns[ends[1]].index(lists[0]))}: {shown(lists[0])} looks"
            f" like a list of neighbours. Give each edge a line. {UNLESS_MEANT}"
        )


def stray_row(records: Records, ends: Sequence[int]) -> str:
    """Return a sentence on a row that has the shape of an edge and may be none, or else ""."""
    left, right = (records.columns[j] for j in ends)
    first, last = (" ".join(column[i] for column in records.columns) for i in (0, -1))
    if _is_title(first) and holds_numbers(left[1:1000]):
        return f"{records.place(0)}: {shown(first)} may be a title."
    is_marker = _is_marker(last) and len(left) > 3 and sum(map(eq, left, right)) == 1
    if is_marker or _is_row_count(last):
        return f"{records.place(-1)}: {shown(last)} may only mark the end."
    for column in (left, right):
        found = _NO_VALUE.intersection(column)
        if found and _are_numbered({*spread(left), *spread(right)} - _NO_VALUE):
            record = min(map(column.index, found))
            return f"{records.place(record)}: {shown(column[record])} may be a missing value."
    return ""


def _are_numbered(vertices: set[str]) -> bool:
    return bool(vertices) and all(re.fullmatch(r"(0|[1-9]\d*)(\.0)?", cell) for cell in vertices)


def _have_a_closing_mark(cells: Sequence[str]) -> bool:
    """The last line may lack the mark."""
    return {cell[-1:] for cell in cells[:-1]} in ({","}, {";"})


def _are_whole_edges(cells: Sequence[str]) -> bool:
    pairs = [_JOINT.split(cell) for cell in cells]
    if not all(len(pair) == 2 and all(pair) for pair in pairs):
        return False
    return not {u for u, _ in pairs}.isdisjoint(v for _, v in pairs)


def _lists_some(cell: str, vertices: set[str]) -> bool:
    parts = _LIST_MARK.split(cell)
    return len(parts) > 1 and cell not in vertices and not vertices.isdisjoint(parts)
