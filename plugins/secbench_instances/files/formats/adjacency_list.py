"""Adjacency lists: on each line a vertex, and then its neighbours."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import secbench
from secbench_instances.files.comments import by_networkx, data_lines
from secbench_instances.files.records import Records, shown
from secbench_instances.files.rows import SAMPLE
from secbench_instances.files.text import refuse_above

# A vertex may be in quotes, or be a tuple, as in the grids of networkx.
_VERTEX = {
    separator: re.compile(
        rf'"[^"]*"|\([^()]*\)|[^\s{separator}](?:[^{separator}]*[^\s{separator}])?'
    )
    for separator in ("\t", ",", ";", r"\s")
}
_has_weight = re.compile(r"[^(]+[,:(]\d[\d.]*\)?").fullmatch
_HEAD = re.compile(r"^([^:\n]{1,200}?)[ \t]*+(?::|->)(?:[ \t]+|$)")


def is_adjacency_list(text: str) -> bool:
    """Say whether networkx wrote it, or every vertex has one line and the lines are no table."""
    if by_networkx(text):
        return True
    marked = all(_HEAD.match(line) for _, line in islice(data_lines(text[:10_000]), 3))
    start = [row for _, row in islice(_lists(text[:1_000_000]), SAMPLE)]
    if len(start) < 2 or len({row[0] for row in start}) < len(start):
        return False
    # One odd line among even ones is as likely a damaged edge, or a size line.
    widths = Counter(map(len, start))
    odd_lines = len(start) - max(widths.values())
    uneven = odd_lines > 1 and max(widths) > 2
    if not (marked or uneven or (odd_lines and len(start) < SAMPLE and _is_mutual(start))):
        return False
    lists = [row for _, row in _lists(text)]
    heads = {row[0] for row in lists}
    return len(heads) == len(lists) and all(map(heads.issuperset, lists))


def could_be_regular(table: Sequence[Sequence[str]]) -> bool:
    """Say whether even rows list each vertex once, with neighbours that list it in turn."""
    start = table[:SAMPLE]
    each_once = len({row[0] for row in start}) == len(start)
    return bool(table) and len(table[0]) > 2 and each_once and _is_mutual(table)


def read_adjacency_list(text: str) -> Records:
    lists: dict[str, tuple[int, list[str]]] = {}
    for line, row in _lists(text):
        if row[0] in lists:
            raise secbench.InputError(
                f"line {line}: the vertex {shown(row[0])} has had a line already, which an"
                " adjacency list does not allow. Join the lines, or put the names in quotes."
            )
        lists[row[0]] = line, row
    is_from_networkx = bool(by_networkx(text))
    # networkx lists an edge once, so there two that mirror each other are two arcs.
    twice = not is_from_networkx and _is_mutual([row for _, row in lists.values()])
    sources, targets, places = [], [], array("i")
    for u, (line, row) in lists.items():
        for v in row[1:]:
            if is_from_networkx and v not in lists:
                raise secbench.InputError(
                    f"line {line}: the vertex {shown(v)} has no line of its own. If names hold"
                    ' spaces, write the file with delimiter="\\t".'
                )
            if not twice or line <= lists[v][0]:
                sources.append(u)
                targets.append(v)
                places.append(line)
        refuse_above(len(places), secbench.MAX_ELEMENTS, "edges")
    if targets and all(map(_has_weight, targets)) and lists.keys().isdisjoint(targets):
        raise secbench.InputError(
            f"line {places[0]}: {shown(targets[0])} looks like a neighbour with a weight."
            " Give each edge a line, with its two ends and its weight."
        )
    remark = "Read as adjacency lists" + (", with each edge listed at both ends." if twice else ".")
    return Records.of_edges([sources, targets], places, remark, declared=False)


def _lists(text: str) -> Iterator[tuple[int, list[str]]]:
    start = "\n".join(line for _, line in islice(data_lines(text), SAMPLE))
    unquoted = re.sub(r'"[^"\n]*"|\([^()\n]*\)', "", start)
    separator = next((s for s in "\t,;" if s in unquoted), r"\s")
    for number, line in data_lines(text):
        head = _HEAD.match(line)
        rest = line[head.end() :].removeprefix("[").removesuffix("]") if head else line
        row = [*(head.groups() if head else ()), *_VERTEX[separator].findall(rest)]
        if row:
            yield number, [vertex.strip('"') for vertex in row]


def _is_mutual(lists: Sequence[Sequence[str]]) -> bool:
    heads = {row[0] for row in lists}
    if not all(map(heads.issuperset, lists)):
        return False
    arcs = Counter((row[0], v) for row in lists for v in row[1:])
    return any(u != v for u, v in arcs) and all(arcs[v, u] == n for (u, v), n in arcs.items())
