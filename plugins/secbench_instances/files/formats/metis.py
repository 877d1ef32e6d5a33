"""METIS graphs: a line `vertices edges [format]`, and then each vertex's neighbours on a line."""

import re
from array import array
from collections import Counter

import secbench
from secbench_instances.files.numerals import is_count
from secbench_instances.files.records import Records, shown
from secbench_instances.files.text import refuse_above, split_lines

_START = re.compile(
    r"(?:\s*+%[^\n]*+\n)*+\s*+(\d{1,9})[ \t]+(\d{1,18})"
    r"(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,3}))?)?[ \t]*\n"
)


def is_metis(text: str, checked: bool = True) -> bool:
    """Say whether there is a line for each vertex and, if `checked`, every edge is in two."""
    if not (start := _START.match(text)):
        return False
    lines = text.count("\n", start.end()) + 1 - text.count("\n%", start.end() - 1)
    if not 0 <= lines - int(start[1]) <= len(text) - len(text.rstrip()):
        return False
    try:
        return not checked or bool(read_metis(text).lines)
    except secbench.InputError:
        return False


def read_metis(text: str) -> Records:
    """Read each edge where its lower end lists it."""
    if not (start := _START.match(text)):
        raise secbench.InputError('a METIS file starts with a line "VERTICES EDGES". Add it.')
    vertices, count, size_line = int(start[1]), int(start[2]), text.count("\n", 0, start.end())
    refuse_above(count, secbench.MAX_ELEMENTS, f"edges, says line {size_line}")
    has_size, has_vertex_weights, weighted = (digit == "1" for digit in (start[3] or "").zfill(3))
    skipped = has_size + has_vertex_weights * int(start[4] or 1)
    lines = enumerate(split_lines(text[start.end() :].rstrip()), size_line + 1)
    data = ((i, line.split()) for i, line in lines if not line.startswith("%"))
    edges: list[tuple[int, int, str]] = []
    mirrored: list[tuple[int, int, str]] = []
    places = array("i")
    for u, (i, words) in enumerate(data, 1):
        neighbours = words[skipped :: 1 + weighted]
        weights = words[skipped + 1 :: 2] if weighted else [""] * len(neighbours)
        known = all(is_count(v) and 1 <= int(v) <= vertices and int(v) != u for v in neighbours)
        if u > vertices or not known or len(weights) != len(neighbours):
            raise secbench.InputError(
                f"line {i}: {shown(' '.join(words))} is no list of the neighbours of vertex {u} in"
                f' a METIS graph of {vertices}. Mend it, or set format = "edge-list" if it is one.'
            )
        for v, weight in zip(map(int, neighbours), weights, strict=True):
            if u < v:
                edges.append((u, v, weight))
                places.append(i)
            else:
                mirrored.append((v, u, weight))
    _check(edges, mirrored, count, size_line)
    columns = [[str(edge[j]) for edge in edges] for j in range(2 + weighted)]
    return Records.of_edges(columns, places, "Read as a METIS graph.")


def _check(
    edges: list[tuple[int, int, str]], mirrored: list[tuple[int, int, str]], count: int, line: int
) -> None:
    forth, back = Counter(edges), Counter(mirrored)
    for u, v, _ in (forth - back) or (back - forth):
        raise secbench.InputError(
            f"METIS lists each edge at both ends, and the vertices {u} and {v} disagree about"
            ' theirs. Mend it, or set format = "edge-list" if it is one.'
        )
    if len(edges) != count:
        raise secbench.InputError(
            f"line {line} promises {count:,} edges, and the file has {len(edges):,}."
            " Fetch it again, or mend that line."
        )
