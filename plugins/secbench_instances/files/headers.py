"""Telling a header from a first record. Each judge returns None where it could be either."""

import re
from collections.abc import Sequence

from secbench_instances.files.column_names import ITEM_NAMES, WEIGHT_NAMES, end_columns
from secbench_instances.files.numerals import is_missing, is_number, resembles_number
from secbench_instances.files.records import folded
from secbench_instances.files.rows import SAMPLE, Row
from secbench_instances.files.weights import holds_numbers


def numeric_columns(body: Sequence[Row]) -> list[int]:
    sample = body[:SAMPLE]
    width = min(max(map(len, sample), default=0), 1000)
    return [j for j in range(width) if holds_numbers([row[j] for row in sample if j < len(row)])]


def cells_above_numbers(first: Row, body: Sequence[Row]) -> list[str]:
    return [first[j] for j in numeric_columns(body) if j < len(first)]


def heads_edges(first: Row, body: Sequence[Row]) -> bool | None:
    above = cells_above_numbers(first, body)
    named = end_columns(first)
    ends = {cell for cell in ([first[j] for j in named] or first[:2]) if cell}
    recurs = any(not ends.isdisjoint(row) for row in body if row != first)
    if not body or len(first) < 2:
        return bool(named) and not any(map(is_number, first))
    if not first[0] and any(row[0] for row in body[:1]) and all(first[1:]) and len(first) > 2:
        return None if recurs and not named else True  # a data frame's unnamed index
    worded = any(map(_is_word, above))
    if any(map(resembles_number, above)):
        odd = not recurs and (worded or (named and all(map(is_year, above))))
        return None if odd or _gives_sizes(first, body) else False
    if worded:
        sure = named or not recurs or not WEIGHT_NAMES.isdisjoint(map(folded, above))
        return True if sure else None
    if named and not _numbered_like(ends, body):
        return None if recurs else True
    return False if recurs else None


def heads_items(first: Row, body: Sequence[Row]) -> bool | None:
    above = cells_above_numbers(first, body)
    known = any(folded(cell) in (*WEIGHT_NAMES, *ITEM_NAMES, "group", "id") for cell in first)
    if not body:
        return not any(map(is_number, first))
    if any(map(resembles_number, above)):
        if any(folded(cell) in WEIGHT_NAMES for cell in above):
            return True
        numbers = [cell for cell in above if resembles_number(cell)]
        doubtful = known or any(map(_is_word, above)) or all(map(is_year, numbers))
        return None if doubtful else False
    if known:
        return True
    words = [(j, cell) for j, cell in enumerate(first) if _is_word(cell)]
    if any(row[j : j + 1] == (cell,) for row in body if row != first for j, cell in words):
        return None  # its group comes again, so it may be an item with a bad weight
    return True if any(map(_is_word, above)) else None


def heads_matrix(first: Row, body: Sequence[Row]) -> bool | None:
    if not any(map(resembles_number, first)):
        return True
    if not first[0] and body and all(row[0] for row in body):
        return None if all(is_number(row[0]) for row in body) and not _counts(first[1:]) else True
    labelled = not resembles_number(first[0])
    entries = first[labelled:]
    return None if len(entries) > 2 and (_counts(entries) or all(map(is_year, entries))) else False


def _is_word(cell: str) -> bool:
    return not (is_missing(cell) or resembles_number(cell))


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", cell))


def _counts(cells: Row) -> bool:
    return any(list(cells) == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _gives_sizes(first: Row, body: Sequence[Row]) -> bool:
    """Say whether the first row could be the numbers of vertices and of edges."""
    if len(body) < 10 or first[-1] != str(len(body)):
        return False
    vertices = {cell for row in body for cell in row[:2]}
    return first[0].isdecimal() and len(first[0]) < 10 and int(first[0]) >= len(vertices)


def _numbered_like(labels: set[str], body: Sequence[Row]) -> bool:
    """Say whether these labels differ from later ones in their numbers alone, like v1 and v7."""
    shapes = {re.sub(r"\d+", "#", cell) for row in body[:SAMPLE] for cell in row[:2]} - labels
    return all(re.sub(r"\d+", "#", label) in shapes for label in labels)
