"""Graphic instances from files."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import secbench
from secbench_instances.files.column_names import WEIGHT_NAMES, end_columns
from secbench_instances.files.dimacs import is_dimacs, read_dimacs
from secbench_instances.files.gml import is_gml, read_gml
from secbench_instances.files.graphml import is_xml, read_graphml
from secbench_instances.files.headers import heads_edges
from secbench_instances.files.labels import read_labels
from secbench_instances.files.layout import DecimalMark, Expectation, Separator, tabulate
from secbench_instances.files.matrix_market import is_matrix_market, read_matrix_market
from secbench_instances.files.records import Records, folded
from secbench_instances.files.rows import SAMPLE, Rows, text_rows
from secbench_instances.files.text import decoded, naming, read_bytes
from secbench_instances.files.weights import Negative, holds_numbers, read_weights, weight_column_of
from secbench_instances.files.workbook import is_workbook, workbook_rows
from secbench_matroids.graphic import GraphicMatroid

# Read as an edge list, such a file would give a graph, but the wrong one.
_FIRST_LINES = {
    ".mtx": '"%%MatrixMarket matrix coordinate real general"',
    ".gr": '"p sp VERTICES EDGES"',
    ".gml": '"graph ["',
    ".graphml": '"<graphml>"',
}
_is_fractional = re.compile(r"-?\d+[.,]\d*[1-9]").fullmatch
_OTHER_FORMATS = re.compile(
    r'\s*(\*vertices|\*network|(strict\s+)?(di)?graph\b[^\n,]*\{|\{\s*"|\[\s*[\[{])', re.I
)


@dataclass
class _Edges:
    records: Records
    ends: list[int] = field(default_factory=lambda: [0, 1])
    labels: dict[str, str] = field(default_factory=dict)
    sides: tuple[str, str] | None = None  # where the two ends are numbered separately


@secbench.generator("graph-file")
def graph_file(
    rng: np.random.Generator,
    path: Path,
    weight_column: str | int | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    negative: Negative = "refuse",
    encoding: str | None = None,
    separator: Separator | None = None,
    decimal: DecimalMark | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    merge_spellings: bool | None = None,
    sheet: str | None = None,
) -> secbench.Instance:
    """A graph from an edge list, or a DIMACS, Matrix Market, GraphML or GML file, gzipped or not.

    Every record is one element, in file order.
    """
    wanted = (source_column, target_column, weight_column)
    with naming(path):
        data = read_bytes(path)
        text = "" if is_workbook(data) else decoded(data, encoding)
        edges = _in_graph_format(text, path) if text else None
        if edges is None:
            rows = (
                text_rows(_without_dicts(text), separator, comments)
                if text
                else workbook_rows(data, sheet, wanted)
            )
            records = tabulate(rows, Expectation(heads_edges, header, decimal, wanted))
            edges = _Edges(records, _ends(records, *wanted), sides=_konect_sides(rows))
            if separator is None:
                _refuse_mixed_separators(records, rows)
            del rows
        elif (source_column, target_column) != (None, None):
            raise secbench.InputError(
                "this format names each edge's ends. Remove source_column and target_column."
            )
        else:
            edges.records.decimal, merge_spellings = decimal or ".", bool(merge_spellings)
        del data, text
        column = weight_column_of(edges.records, weight_column, edges.ends)
        return _instance(edges, column, negative, merge_spellings)


def _instance(
    edges: _Edges, column: int | None, negative: Negative, merge_spellings: bool | None
) -> secbench.Instance:
    records = edges.records
    sources, targets = read_labels(records, edges.ends, "vertex", merge_spellings)
    weights = read_weights(records, column, negative)
    if edges.sides:
        left, right = edges.sides
        sources, targets = [f"{left} {u}" for u in sources], [f"{right} {v}" for v in targets]
        records.remarks.append(f"The graph is bipartite: {left} 1 and {right} 1 are two vertices.")
    pairs = list(zip(sources, targets, strict=True))
    label = edges.labels.get
    names = [f"{label(u, u)}–{label(v, v)}" for u, v in pairs] if edges.labels else None
    return secbench.Instance(
        GraphicMatroid(pairs), weights, names=names, note=" ".join(records.remarks)
    )


def _in_graph_format(text: str, path: Path) -> _Edges | None:
    """Read a format that is made for graphs. Its content decides, whatever the file is called."""
    if is_matrix_market(text):
        matrix = read_matrix_market(text)
        return _Edges(
            matrix.entries, sides=None if matrix.rows == matrix.columns else ("row", "column")
        )
    if is_dimacs(text):
        return _Edges(read_dimacs(text))
    if is_xml(text) or is_gml(text):
        records, labels = read_graphml(text) if is_xml(text) else read_gml(text)
        return _Edges(records, labels=labels)
    for suffix in path.suffixes[-2:]:
        if start := _FIRST_LINES.get(suffix.lower()):
            raise secbench.InputError(
                f"a {suffix} file starts with a line such as {start}, and this one does not."
                " Add the line, or rename the file to .txt if it is a plain edge list."
            )
    if _OTHER_FORMATS.match(text):
        raise secbench.InputError(
            "this looks like Pajek, DOT or JSON. Export it as an edge list, GraphML or GML."
        )
    return None


def _without_dicts(text: str) -> str:
    """Turn the lines "u v {'weight': 3}" and "u v {}" that networkx writes into plain ones."""
    if "{" not in text:
        return text
    text = re.sub(r"\{'weight': ([^,{}\n]*)\}$|(?<=[ ,\t])\{\}$", r"\1", text, flags=re.MULTILINE)
    if found := re.search(r"[ \t]\{'\w+': ", text):
        line = text.count("\n", 0, found.start()) + 1
        raise secbench.InputError(
            f"line {line}: only a lone weight can be read from a dictionary of attributes."
            " Write the file with networkx.write_weighted_edgelist."
        )
    return text


def _konect_sides(rows: Rows) -> tuple[str, str] | None:
    bipartite = rows.preamble and re.fullmatch(r"bip\s+\w+", rows.preamble[0], re.IGNORECASE)
    return ("left", "right") if bipartite else None


def _ends(
    records: Records, source: str | int | None, target: str | int | None, weight: str | int | None
) -> list[int]:
    """Return the columns asked for, or those with the usual names, or else the first two."""
    if source is not None or target is not None:
        if source is None or target is None:
            raise secbench.InputError("give both source_column and target_column, or neither.")
        ends = [records.find(source, "source_column"), records.find(target, "target_column")]
        if ends[0] == ends[1]:
            raise secbench.InputError("source_column and target_column are the same. Change one.")
        return ends
    weights = [] if weight is None else records.matching(weight)
    free = [
        j
        for j in range(len(records.columns))
        if j not in weights and folded(records.name(j)) not in WEIGHT_NAMES
    ]
    if len(free) > 2 and records.is_serial(free[0]):
        del free[0]
    ends = end_columns(records.names) or free[:2]
    if len(ends) < 2:
        raise secbench.InputError(
            "an edge needs a column for each of its two ends, and the columns found are:"
            f" {records.listed(range(len(records.columns)))}. Name the separator, as in"
            ' separator = ":", or give source_column and target_column.'
        )
    if len(free) > 2 and not end_columns(records.names):
        first, second, third = (holds_numbers(records.columns[j]) for j in free[:3])
        fractional = [any(map(_is_fractional, records.columns[j][:SAMPLE])) for j in free[:2]]
        if (first != second and not third) or fractional[0] != fractional[1]:
            raise secbench.InputError(
                f"it is unclear which two of the columns {records.listed(free)} are an edge's ends."
                " Give source_column and target_column."
            )
    records.remarks.append(f"The ends are in the columns {records.listed(ends)}.")
    return ends


def _refuse_mixed_separators(records: Records, rows: Rows) -> None:
    """Refuse "u v<tab>weight", which would pass for edges between "u v" and a number."""
    if records.names or len(records.columns) != 2 or not rows.separator:
        return
    pairs, numbers = records.columns
    if all(len(cell.split()) == 2 for cell in pairs) and holds_numbers(numbers):
        raise secbench.InputError(
            f"{records.place(0)}: {rows.quote(0)} could be two vertices, or two and a weight."
            ' Name the separator; separator = " " stands for both spaces and tabs.'
        )
