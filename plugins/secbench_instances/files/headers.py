"""Telling a header or a size line from a first record, in each kind of table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from secbench_instances.files.column_kinds import (
    counts_up,
    holds_dates,
    holds_numbers,
    is_word,
    is_year,
)
from secbench_instances.files.column_names import ITEM_NAMES, WEIGHT_NAMES, end_columns
from secbench_instances.files.numerals import is_count, is_number, resembles_number
from secbench_instances.files.records import folded
from secbench_instances.files.rows import SAMPLE, Row, Rows
from secbench_instances.files.separators import SPACES


@dataclass(frozen=True)
class TableKind:
    """What the top of one kind of table looks like.

    `heads` says whether a row is the header of those below it, or None if it could be either.
    `has_sizes` says whether some counts are the sizes of these rows.
    """

    heads: Callable[[Row, Sequence[Row]], bool | None]
    has_sizes: Callable[[list[int], Sequence[Row]], bool]
    least_numbered: int = 1  # the fewest columns of a header 0, 1, … that is worth a question

    def is_header(self, rows: Rows, row: int) -> bool | None:
        first, body = rows.cells[row], rows.cells[row + 1 :]
        if body and len(first) >= self.least_numbered and _may_be_by_pandas(rows, first, body):
            worded = any(all(map(is_word, column)) for column in _columns(body))
            return True if worded else None
        verdict = self.heads(first, body)
        if verdict is False and 1 < len(first) < 5 and all(map(is_count, first)):
            return None if body and self.has_sizes([int(cell) for cell in first], body) else False
        return verdict


def cells_above_numbers(first: Row, body: Sequence[Row]) -> list[str]:
    return [c for c, column in zip(first, _columns(body), strict=False) if holds_numbers(column)]


def _columns(body: Sequence[Row]) -> list[list[str]]:
    sample = body[:SAMPLE]
    width = min(max(map(len, sample), default=0), 1000)
    return [[row[j] for row in sample if j < len(row)] for j in range(width)]


def _may_be_by_pandas(rows: Rows, first: Row, body: Sequence[Row]) -> bool:
    """Say whether the row is 0, 1, 2, …, which pandas writes for columns without names."""
    if rows.preamble or not counts_up(first, [0]):
        return False
    if rows.separator != SPACES or not all(map(is_number, body[0])):
        return True
    # Among spaces it is far more often the first edge, unless the rest tells against that.
    edges, sources = [row[:2] for row in body], [row[0] for row in [first, *body]]
    only_repeat = first[:2] in edges and len(set(edges)) == len(edges)
    by_source = len(list(groupby(sources))) == len(set(sources))
    decimals = all("." in row[-1] for row in body)
    vertices = {vertex for edge in edges for vertex in edge}
    # A vertex 0 with one edge is usual in a tree, and odd in a denser graph.
    lone_zero = "0" not in vertices and len(edges) > max(8, 1.5 * len(vertices))
    return only_repeat or lone_zero or (len(first) > 2 and (decimals or not by_source))


def _heads_edges(first: Row, body: Sequence[Row]) -> bool | None:
    above = cells_above_numbers(first, body)
    named = end_columns(first)
    ends = {cell for cell in ([first[j] for j in named] or first[:2]) if cell}
    recurs = any(not ends.isdisjoint(row) for row in body if row != first)
    if not body or len(first) < 2:
        return bool(named) and not any(map(is_number, first))
    if not first[0] and any(row[0] for row in body[:1]) and all(first[1:]) and len(first) > 2:
        return None if recurs and not named else True  # a data frame's unnamed index
    for cell, column in zip(first, _columns(body), strict=False):
        if holds_dates(column) and cell:
            return not holds_dates([cell])
    worded = any(map(is_word, above))
    if any(map(resembles_number, above)):
        # pandas calls a column of counts "0".
        return None if not recurs and (worded or named or above == ["0"]) else False
    if worded:
        sure = named or not recurs or not WEIGHT_NAMES.isdisjoint(map(folded, above))
        return True if sure else None
    if named and not _numbered_like(ends, body):
        return None if recurs else True
    return False if recurs else None


def _heads_items(first: Row, body: Sequence[Row]) -> bool | None:
    above = cells_above_numbers(first, body)
    known = any(folded(cell) in (*WEIGHT_NAMES, *ITEM_NAMES, "group", "id") for cell in first)
    if not body:
        return not any(map(is_number, first))
    if any(map(resembles_number, above)):
        if any(folded(cell) in WEIGHT_NAMES for cell in above):
            return True
        numbers = [cell for cell in above if resembles_number(cell)]
        doubtful = known or any(map(is_word, above)) or all(map(is_year, numbers))
        return None if doubtful or first[0] == "" != body[0][0] else False
    if known:
        return True
    words = [(j, cell) for j, cell in enumerate(first) if is_word(cell)]
    if any(row[j : j + 1] == (cell,) for row in body if row != first for j, cell in words):
        return None  # its group comes again, so it may be an item with a bad weight
    return True if any(map(is_word, above)) else None


def _heads_matrix(first: Row, body: Sequence[Row]) -> bool | None:
    if not any(map(resembles_number, first)):
        return True
    if not first[0] and body and all(row[0] for row in body):
        return None if all(is_number(row[0]) for row in body) and not counts_up(first[1:]) else True
    labelled = not resembles_number(first[0])
    entries = first[labelled:]
    numbered = counts_up(entries) or all(map(is_year, entries))
    is_headed = labelled and folded(first[0]) in (*ITEM_NAMES, "row", "id", "index")
    return None if is_headed or (len(entries) > 2 and numbered) else False


def _numbered_like(labels: set[str], body: Sequence[Row]) -> bool:
    """Say whether these labels differ from later ones in their numbers alone, like v1 and v7."""
    shapes = {re.sub(r"\d+", "#", cell) for row in body[:SAMPLE] for cell in row[:2]} - labels
    return all(re.sub(r"\d+", "#", label) in shapes for label in labels)


def _sizes_edges(sizes: list[int], body: Sequence[Row]) -> bool:
    """Say whether the counts fit as "m", "n m …", "rows columns m" or "m n"."""
    edges = {len(body)}
    if len(body) in [2 * size for size in sizes] and _in_both_directions(body):
        edges.add(len(body) // 2)
    if edges.isdisjoint(sizes) or len(sizes) == 1:
        return not edges.isdisjoint(sizes)
    vertices = {cell for row in body for cell in row[:2]}
    highest = max((int(vertex) for vertex in vertices if is_count(vertex)), default=0)
    n, m, *more = sizes
    return (
        (m in edges and (n == len(vertices) or n >= max(highest, len(vertices))))
        or (bool(more) and more[0] in edges and max(n, m) in (highest, highest + 1))
        or (bool(more) and more[0] in edges and n == m > highest)
        or (n in edges and m == len(vertices) and len(body) > 4)
    )


def _in_both_directions(body: Sequence[Row]) -> bool:
    return {row[:2] for row in body} == {row[1::-1] for row in body}


def _sizes_matrix(sizes: list[int], body: Sequence[Row]) -> bool:
    return [sizes[0], sizes[:2][-1]] == [len(body), len(body[0])]


EDGES = TableKind(_heads_edges, _sizes_edges)
ITEMS = TableKind(_heads_items, lambda sizes, body: sizes[0] == len(body))
MATRIX = TableKind(_heads_matrix, _sizes_matrix, least_numbered=3)
