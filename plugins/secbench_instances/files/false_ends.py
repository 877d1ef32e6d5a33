"""Refusing two columns that would give a graph, though their cells are no vertices."""

import re
from collections.abc import Sequence

import secbench
from secbench_instances.files.column_kinds import holds_dates, holds_numbers, spread
from secbench_instances.files.records import Records, shown

UNLESS_MEANT = "If these cells are the vertices, give source_column and target_column."

_opens_bracket = re.compile(r"\w*[(\[{][^)\]}]*").fullmatch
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
