"""Deciding a graph file's format, and reading its records."""

import re
from collections.abc import Callable
from dataclasses import replace

import secbench
from secbench_instances.files import headers
from secbench_instances.files.column_kinds import holds_numbers
from secbench_instances.files.comments import ROWS, uncommented
from secbench_instances.files.false_ends import refuse_code
from secbench_instances.files.foreign import refuse_foreign_name
from secbench_instances.files.formats import adjacency_list, adjacency_matrix, networkx_lists
from secbench_instances.files.formats.dimacs import bare_sizes, is_dimacs, read_dimacs
from secbench_instances.files.formats.gml import is_gml, read_gml
from secbench_instances.files.formats.matrix_market import is_matrix_market, read_matrix_edges
from secbench_instances.files.formats.metis import is_metis, read_metis
from secbench_instances.files.formats.pajek import is_pajek, read_pajek
from secbench_instances.files.formats.tntp import is_tntp, read_tntp
from secbench_instances.files.formats.xml_graphs import is_xml, read_xml_graph
from secbench_instances.files.keys import Format, Keys
from secbench_instances.files.questions import Answer, Question
from secbench_instances.files.records import Records
from secbench_instances.files.rows import Rows
from secbench_instances.files.source import Source
from secbench_instances.files.tables import tabulate
from secbench_instances.files.top import UnevenRows

# The formats that show themselves in the text: how to tell each, and how to read it.
_READERS: dict[Format, tuple[Callable[[str], bool], Callable[[str], Records]]] = {
    "matrix-market": (is_matrix_market, read_matrix_edges),
    "dimacs": (is_dimacs, read_dimacs),
    "graphml": (is_xml, read_xml_graph),
    "gexf": (is_xml, read_xml_graph),
    "gml": (is_gml, read_gml),
    "pajek": (is_pajek, read_pajek),
    "tntp": (is_tntp, read_tntp),
    "metis": (is_metis, read_metis),
    "multiline-adjacency-list": (networkx_lists.is_multiline, networkx_lists.read_multiline),
    "adjacency-list": (adjacency_list.is_adjacency_list, adjacency_list.read_adjacency_list),
}
# Read as an edge list, such a file would give a graph, but likely the wrong one.
_FIRST_LINES = {
    ".mtx": '"%%MatrixMarket matrix coordinate real general"',
    ".gr": '"p sp VERTICES EDGES"',
    ".gml": '"graph ["',
    ".graphml": '"<graphml>"',
    ".gexf": '"<gexf>"',
}
EDGE_LIST = Answer({"format": "edge-list"}, "each row is an edge", likely=False)
_LISTS = Answer({"format": "adjacency-list"}, "each line lists a vertex's neighbours", likely=False)
_DIMACS = Answer({"format": "dimacs"}, "it is DIMACS without a p line", likely=False)
MATRIX = Answer({"format": "adjacency-matrix"}, "it is an adjacency matrix")
MATRIX_OR_EDGES = (
    "this could be an adjacency matrix, or a list of edges, for which you may give source_column"
    " and target_column."
)


def graph_records(source: Source) -> Records:
    """Return a record for each edge."""
    keys = source.keys
    lists = uncommented(source.text, keys.comments)
    kind = keys.format or (_format_of(source, lists) if source.text else None)
    try:
        if kind in _READERS:
            records = _READERS[kind][1](lists if kind.endswith("list") else source.text)
        elif kind != "adjacency-matrix" and networkx_lists.is_edge_list(lists):
            records = networkx_lists.read_edge_list(lists)
        else:
            return _table(source, kind)
    except secbench.InputError as error:
        is_cut = (kind or "").endswith("adjacency-list") and lists != source.text
        if is_cut and keys.comments is None:
            raise Question(str(error), [replace(ROWS, likely=False)]) from None
        raise
    records.decimal = keys.decimal or "."
    return records


def _format_of(source: Source, lists: str) -> Format | None:
    """The content decides, and then the name. None stands for a table."""
    text, suffixes = source.text, source.suffixes
    columns_given = source.keys.source_column is not None
    for kind, (is_of_kind, _) in _READERS.items():
        is_ruled_out = columns_given and kind in ("metis", "adjacency-list")
        if not is_ruled_out and is_of_kind(lists if kind.endswith("list") else text):
            return kind
    refuse_foreign_name(suffixes)
    for suffix in _FIRST_LINES.keys() & suffixes:
        raise Question(
            f"a {suffix} file starts with a line such as {_FIRST_LINES[suffix]}, and this one does"
            " not. Add the line, or give its format.",
            [EDGE_LIST],
        )
    if ".adjlist" in suffixes:
        return "adjacency-list"
    if ".metis" in suffixes or (".graph" in suffixes and is_metis(text, checked=False)):
        return "metis"
    if re.match(r"(?:\s*+c\b[^\n]*+\n)*+\s*+[ea] \d+ \d+", text) and {".col", ".clq"} & {*suffixes}:
        return "dimacs"
    if bare_sizes(text) and not columns_given:
        return "dimacs"
    return None


def _table(source: Source, kind: Format | None) -> Records:
    """Read a table of edges, or an adjacency matrix."""
    keys, rows = source.keys, source.rows(bracketed=True)
    undecided = kind is None and keys.source_column is None
    if kind == "adjacency-matrix" or (undecided and _is_matrix(rows, keys)):
        return adjacency_matrix.read_adjacency_matrix(rows, keys)
    try:
        records = tabulate(rows, keys, headers.EDGES)
    except UnevenRows as question:
        question.answers += [_LISTS, _DIMACS] if undecided else []
        raise
    refuse_code(records)
    if keys.separator is None:
        _refuse_mixed_separators(records, rows)
    if konect := re.fullmatch(r"(bip|a?sym)\s+\w+", "".join(rows.preamble[:1]).lower()):
        records.has_one_side = konect[1] != "bip"
        records.sides = None if records.has_one_side else ("left", "right")
    return records


def _is_matrix(rows: Rows, keys: Keys) -> bool:
    """Tell an adjacency matrix from an edge list, and ask if it may be either, or neither."""
    if keys.separator is None and rows.cells and all(r[0].endswith(":") for r in rows.cells[:9]):
        colons = Answer({"separator": ":"}, "a colon separates the cells", likely=False)
        answers = [_LISTS, colons] if len(set(map(len, rows.cells))) == 1 else [_LISTS]
        raise Question(
            f"{rows.place(0)}: {rows.quote(0)} has a colon. If the lines list neighbours with"
            " their weights, give each edge a line.",
            answers,
        )
    if adjacency_list.could_be_regular(rows.cells):
        raise Question("this could be adjacency lists or a list of edges.", [_LISTS, EDGE_LIST])
    is_matrix = adjacency_matrix.is_matrix(rows, keys)
    if is_matrix is None:
        raise Question(
            MATRIX_OR_EDGES,
            [MATRIX, EDGE_LIST] if len(rows.cells[-1]) < 8 else [MATRIX],
        )
    return is_matrix


def _refuse_mixed_separators(records: Records, rows: Rows) -> None:
    """Refuse "u v<tab>weight", which would pass for edges between "u v" and a number."""
    if records.names or len(records.columns) != 2 or not rows.separator:
        return
    pairs, numbers = records.columns
    if all(len(cell.split()) == 2 for cell in pairs) and holds_numbers(numbers):
        both = Answer({"separator": " "}, "spaces and tabs both separate cells", likely=False)
        one = Answer({"separator": rows.separator}, "a vertex's name holds a space")
        raise Question(
            f"{records.place(0)}: {rows.quote(0)} could be two vertices, or two and a weight,"
            " with two different separators.",
            [both, one] if rows.separator == "\t" else [one],
        )
