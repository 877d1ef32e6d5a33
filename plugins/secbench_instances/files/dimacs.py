"""DIMACS graphs: a line `p KIND vertices edges`, and then a line `a u v weight` for each edge."""

import re
from array import array

import secbench
from secbench_instances.files.matrix_market import is_count
from secbench_instances.files.records import Records, shown
from secbench_instances.files.text import refuse_above, split_lines

_START = re.compile(r"(?:\s*+c[^\n]*+\n)*+\s*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$", re.I | re.M)
_VALUE_NAMES = {0: [], 1: ["weight"], 3: ["low", "capacity", "cost"]}


def is_dimacs(text: str) -> bool:
    return bool(_START.match(text))


def read_dimacs(text: str) -> Records:
    """Read text for which `is_dimacs` holds."""
    lines = ((i, line.split()) for i, line in enumerate(split_lines(text), 1))
    # Comments and vertex descriptors say nothing about edges.
    data = ((i, words) for i, words in lines if words and words[0][0] not in "cCnN")
    problem_line, problem = next(data)
    vertices, count = (int(word) if is_count(word) else 10**19 for word in problem[2:])
    refuse_above(count, secbench.MAX_ELEMENTS, f"edges, says line {problem_line}")
    columns: list[list[str]] = []
    places = array("i")
    for i, words in data:
        edge = (
            words[1:] if words[0] in ("a", "e", "A", "E") else words
        )  # PACE leaves the letter out
        if not columns and len(edge) - 2 in _VALUE_NAMES:
            columns = [[] for _ in edge]
        fits = columns and len(edge) == len(columns)
        if not (fits and all(is_count(end) and int(end) <= vertices for end in edge[:2])):
            raise secbench.InputError(
                f'line {i}: {shown(" ".join(words))} is no edge like the rest. Use "a u v weight",'
                f" with vertices numbered up to {vertices}."
            )
        edge[:2] = str(int(edge[0])), str(int(edge[1]))
        for column, cell in zip(columns, edge, strict=True):
            column.append(cell)
        places.append(i)
    if len(places) != count:
        raise secbench.InputError(
            f"line {problem_line} promises {count:,} edges, and the file has {len(places):,}."
            " Fetch it again, or mend that line."
        )
    columns = columns or [[], []]
    names = ["source", "target", *_VALUE_NAMES[len(columns) - 2]]
    return Records(names, columns, places, ["Read as a DIMACS graph."], decimal=".")
