"""DIMACS graphs: a line `p KIND vertices edges`, and then a line `a u v weight` for each edge."""

import re
from array import array
from itertools import islice

import secbench
from secbench_instances.files.numerals import is_count
from secbench_instances.files.records import Records, shown
from secbench_instances.files.text import refuse_above, split_lines

_START = re.compile(r"(?:\s*+c[^\n]*+\n)*+\s*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$", re.I | re.M)
# Numbers in place of the p line.
bare_sizes = re.compile(r"(?:\s*+c[^\n]*+\n)*+\s*+((?:\d[\d \t]*+\n){1,3}+)\s*+e \d+ \d").match
_ANY = 10**19
_VALUE_NAMES = {0: [], 1: ["weight"], 3: ["low", "capacity", "cost"]}


def is_dimacs(text: str) -> bool:
    return bool(_START.match(text))


def read_dimacs(text: str) -> Records:
    lines = ((i, line.split()) for i, line in enumerate(split_lines(text), 1))
    # Comments, and lines on vertices or on how the graph was drawn, say nothing about edges.
    data = ((i, words) for i, words in lines if words and words[0][0] not in "cCnNdDvVxX")
    problem_line, vertices, count = 0, _ANY, _ANY
    if is_dimacs(text):
        problem_line, problem = next(data)
        vertices, count = (int(word) if is_count(word) else _ANY for word in problem[2:])
        refuse_above(count, secbench.MAX_ELEMENTS, f"edges, says line {problem_line}")
    sizes = None if problem_line else bare_sizes(text)
    columns: list[list[str]] = []
    places = array("i")
    for i, words in islice(data, sizes[1].strip().count("\n") + 1 if sizes else 0, None):
        edge = words[1:] if words[0] in ("a", "e", "A", "E") else words  # PACE has no letter
        if not columns and len(edge) - 2 in _VALUE_NAMES:
            columns = [[] for _ in edge]
        fits = columns and len(edge) == len(columns) and is_count(edge[0]) and is_count(edge[1])
        if not fits or (u := int(edge[0])) > vertices or (v := int(edge[1])) > vertices:
            limit = f", with vertices numbered up to {vertices}" if problem_line else ""
            raise secbench.InputError(
                f"line {i}: {shown(' '.join(words))} is no edge like the rest."
                f' Use "a u v weight"{limit}.'
            )
        edge[:2] = str(u), str(v)
        for column, cell in zip(columns, edge, strict=True):
            column.append(cell)
        places.append(i)
    columns, remark = columns or [[], []], "Read as a DIMACS graph."
    if sizes and not {str(len(places)), str(2 * len(places))} & {*sizes[1].split()}:
        raise secbench.InputError(
            f"none of the numbers above the edges is their count, {len(places):,}. Fetch it again,"
            " or remove those numbers."
        )
    if problem_line and len(places) != count:
        if 2 * len(places) != count or not _is_counted_twice(text, columns):
            raise secbench.InputError(
                f"line {problem_line} promises {count:,} edges, and the file has {len(places):,}."
                " Fetch it again, or mend that line."
            )
        remark += f" Line {problem_line} promises {count:,} edges, as if each counted twice."
    return Records.of_edges(columns, places, remark, _VALUE_NAMES[len(columns) - 2])


def _is_counted_twice(text: str, columns: list[list[str]]) -> bool:
    """Some colouring instances count both directions of each edge, and list one."""
    edges = set(zip(*columns[:2], strict=True))
    is_undirected = re.search(r"^\s*p\s+(edges?|col)\s", text, re.I | re.M)
    return bool(is_undirected) and edges.isdisjoint((v, u) for u, v in edges)
