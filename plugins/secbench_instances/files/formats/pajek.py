"""Pajek networks, edge by edge in file order. The networkx reader regroups and drops edges."""

import re
from collections.abc import Iterator

import secbench
from secbench_instances.files.numerals import is_count, is_zero, resembles_number
from secbench_instances.files.records import AttributeRecords, Records, shown
from secbench_instances.files.separators import words
from secbench_instances.files.text import split_lines

_START = re.compile(
    r"(?:\s*+(?:%|\*network\b)[^\n]*+\n)*+\s*+\*vertices\s+(\d{1,18})(?:[ \t]+(\d{1,18}))?", re.I
)
_EDGE_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")


def is_pajek(text: str) -> bool:
    return bool(_START.match(text))


def read_pajek(text: str) -> Records:
    if not (start := _START.match(text)):
        raise secbench.InputError('a Pajek file starts with a line "*Vertices N". Add it.')
    edges, vertices = AttributeRecords(), int(start[1])
    labels: dict[str, str] = {}
    for section, row, line, cells in _rows(text):
        if section == "vertices":
            labels[_vertex(cells[0])] = cells[:2][-1]
            continue
        if section == "matrix" and len(cells) != vertices:
            cells = _after_first_mode(cells, line, vertices, int(start[2] or 0))
        for *ends, weight in _edges_in(section, row, cells):
            u, v = map(_vertex, ends)
            if not all(
                end in labels or (is_count(end) and 0 < int(end) <= vertices) for end in (u, v)
            ):
                raise secbench.InputError(
                    f"line {line}: {shown(' '.join(cells))} is no edge between two of the"
                    f" {vertices:,} vertices. Mend it."
                )
            values = {"weight": weight} if weight else {}
            if len(cells) > 4 and section in ("edges", "arcs"):
                # networkx adds its attributes. Pajek's own options for drawing have shorter names.
                pairs = zip(cells[3::2], cells[4::2], strict=False)
                values = {key: cell for key, cell in pairs if len(key) > 3 and weight} | values
            edges.add(line, u, v, values)
    edges.fill("weight", "1")
    records = edges.records("Read as Pajek.")
    records.vertex_names = labels
    return records


def _vertex(word: str) -> str:
    return str(int(word)) if is_count(word) else word


def _rows(text: str) -> Iterator[tuple[str, int, int, list[str]]]:
    """Yield each row's section, its number in the section, its line and its cells."""
    section, row, networks = "", 0, 0
    for number, line in enumerate(map(str.strip, split_lines(text)), 1):
        if line.startswith("*"):
            section, row = line.split()[0][1:].lower(), 0
            networks += section == "vertices"
            if networks > 1 or section not in ("network", "vertices", *_EDGE_SECTIONS):
                raise secbench.InputError(
                    f"line {number}: {shown(line)} starts something else than the edges of one"
                    " network. Give the network a file of its own."
                )
        elif line and not line.startswith("%"):
            row += 1
            yield section, row, number, words(line)


def _after_first_mode(cells: list[str], line: int, vertices: int, first_mode: int) -> list[str]:
    """Return a whole row. The matrix of a two-mode network has columns for the second mode only."""
    if len(cells) != vertices - first_mode:
        raise secbench.InputError(
            f"line {line}: a row of the matrix has {len(cells):,} entries, and needs"
            f" {vertices - first_mode:,}. Give each row one line."
        )
    return ["0"] * first_mode + cells


def _edges_in(section: str, row: int, cells: list[str]) -> list[tuple[str, str, str]]:
    if section == "matrix":
        return [(str(row), str(j), cell) for j, cell in enumerate(cells, 1) if not is_zero(cell)]
    if section.endswith("list"):
        return [(cells[0], neighbour, "") for neighbour in cells[1:]]
    u, v, third = [*cells, "", ""][:3]
    is_option = len(cells) > 3 and third.isalpha() and not resembles_number(third)  # as "c Blue"
    return [(u, v, "" if is_option else third)]
