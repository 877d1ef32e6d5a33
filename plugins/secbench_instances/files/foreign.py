"""Formats that are not read. They are refused by name, lest they pass for edge lists."""

import re

import secbench
from secbench_instances.files.questions import Answer, Question

_START = 100_000  # characters in which a format shows itself
_COMMENTS = r"(?:\s*+(?://|#|%)[^\n]*+\n)*+\s*+"
_BY_CONTENT = {
    "a SteinLib (STP) file": r"\s*33D32945|(?:[^\n]*+\n){0,50}?SECTION\s+(?:Graph|Comment)\s*\n",
    "a TSPLIB file": r"(?:\s*+[A-Z_]++\s*+:[^\n]*+\n)++\s*+[A-Z_]+_SECTION",
    "a GDF file": r"\s*(?:node|edge)def>",
    "a SAT formula (CNF)": r"(?:\s*+c[^\n]*+\n)*+\s*+p\s+(?:\w*nf|sat\w*)\s",
    "a hypergraph": r"(?:\s*+c[^\n]*+\n)*+\s*+p\s+hs\s",
    "a DOT (Graphviz) file": rf"{_COMMENTS}(?:strict\s+)?(?:di)?graph\b[^\n,]*\s*\{{",
    "a JSON file": r'\s*(?:(?:\[\s*)?\{\s*"|\[\s*\[\s*")',
    "a UCINET DL file": r"\s*dl[\s,]+n[rc]?\s*=",
    "a LEDA file": rf"{_COMMENTS}LEDA\.GRAPH",
    "a Tulip (TLP) file": r"\s*\(tlp\s",
    "a Netdraw (VNA) file": r"\s*\*(?:node|tie) (?:data|properties)",
    "a graph6 or sparse6 file": r">>(?:di)?(?:graph|sparse)6<<",
    "a Trivial Graph Format (TGF) file": r"(?:\d++(?: [^\d\s][^\n]*+)?\n){2,}+#\n\d+ \d",
}
_BY_NAME = {
    ".lgl": "an LGL file",
    ".tgf": "a Trivial Graph Format (TGF) file",
    ".hgr": "an hMETIS hypergraph",
    ".g6": "a graph6 file",
    ".s6": "a sparse6 file",
    ".rb": "a Rutherford-Boeing matrix",
}
_MEND = "which secbench does not read. Export it as a CSV edge list, GraphML or GML."


def refuse_foreign(text: str) -> None:
    start = text[:_START]
    for kind, pattern in _BY_CONTENT.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise secbench.InputError(f"this is {kind}, {_MEND}")
    if _is_lgl(start):
        raise secbench.InputError(f"this is an LGL file, {_MEND}")


def refuse_foreign_name(suffixes: list[str]) -> None:
    if ".sif" in suffixes:
        keys = {"format": "edge-list", "header": False, "source_column": 1, "target_column": 3}
        raise Question(
            f"this is a SIF file, {_MEND}",
            [Answer(keys, "each line has a source, a relation and one target", likely=False)],
        )
    for suffix in _BY_NAME.keys() & suffixes:
        raise Question(
            f"this is {_BY_NAME[suffix]}, {_MEND}"
            + ' If it is an edge list, set format = "edge-list".'
        )


def _is_lgl(text: str) -> bool:
    """LGL has a line "# vertex" above each vertex's neighbours, so some come in both places."""
    if not re.match(r"# \S+\n[^#\s]\S*( \S+)?\n", text):
        return False
    heads = re.findall(r"^# (\S+)$", text, re.MULTILINE)
    return len(heads) > 1 and not set(heads).isdisjoint(re.findall(r"^[^#\s]+", text, re.MULTILINE))
