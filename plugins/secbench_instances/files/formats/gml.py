"""GML, edge by edge in file order. The networkx reader regroups edges, and refuses repeats."""

import html
import re
from collections.abc import Iterator

import secbench
from secbench_instances.files.records import AttributeRecords, Records, shown

_TOKEN = re.compile(r'"[^"]*+"|#[^\n]*+|[\[\]\n"]|[^\s\[\]"]++')
_START = re.compile(
    r'(?:\s*+(?:#[^\n]*+|(?!graph\b)\w++\s++(?:"[^"]*+"|[\d.]++))){0,200}+\s*+graph\s*+\[', re.I
)


def is_gml(text: str) -> bool:
    return bool(_START.match(text))


def read_gml(text: str) -> Records:
    if not is_gml(text):
        raise secbench.InputError('a GML file starts with "graph [". Add it, or remove format.')
    edges = AttributeRecords()
    labels: dict[str, str] = {}
    for kind, line, values in _nodes_and_edges(text):
        needed = ("id",) if kind == "node" else ("source", "target")
        if missing := [key for key in needed if key not in values]:
            raise secbench.InputError(f"line {line}: this {kind} has no {missing[0]}. Give it one.")
        if kind == "edge":
            edges.add(line, values.pop("source"), values.pop("target"), values)
        elif values["id"] in labels:
            raise secbench.InputError(
                f"line {line}: a second node has the id {shown(values['id'])}. Give each its own."
            )
        else:
            labels[values["id"]] = values.get("label") or values.get("name") or values["id"]
    return edges.records("Read as GML.", labels)


def _nodes_and_edges(text: str) -> Iterator[tuple[str, int, dict[str, str]]]:
    """Yield the kind, line and plain values of each node and edge. Deeper lists are for drawing."""
    line, key, graphs = 1, "", 0
    open_lists: list[tuple[str, int]] = []
    values: dict[str, str] = {}
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif not key and token == "]" and open_lists:
            kind, start = open_lists.pop()
            if len(open_lists) == 1:
                if open_lists[0][0] == "graph" and kind in ("node", "edge"):
                    yield kind, start, values
                values = {}
        elif not key and (token[0].isalpha() or token[0] == "_"):
            key = token.lower()
        elif not key or token in ("]", '"') or len(open_lists) > 1000:
            raise secbench.InputError(
                f"line {line}: {shown(token)} is out of place. GML holds pairs of a key and a"
                " value; check the brackets and quotes."
            )
        elif token == "[":
            graphs += key == "graph" and not open_lists
            if graphs > 1:
                raise secbench.InputError(
                    f"line {line}: a second graph starts here. Give each graph a file of its own."
                )
            open_lists.append((key, line))
            key = ""
        else:
            if len(open_lists) == 2:
                if key in values and open_lists[1][0] == "edge":
                    raise secbench.InputError(
                        f"line {line}: this edge has a second {shown(key)}. Keep one."
                    )
                values[key] = html.unescape(token[1:-1]).strip() if token[0] == '"' else token
            line += token.count("\n")
            key = ""
    if open_lists:
        raise secbench.InputError(
            f"line {open_lists[-1][1]}: the file ends before this [ is closed. Fetch it again."
        )
