"""The lists that networkx writes, with dictionaries of attributes and with tuples for vertices."""

import re
from itertools import islice

import secbench
from secbench_instances.files.column_names import end_columns
from secbench_instances.files.comments import data_lines
from secbench_instances.files.numerals import is_count
from secbench_instances.files.records import AttributeRecords, Records, shown
from secbench_instances.files.separators import words

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_BRACKETED = "(?!)"
for _ in range(4):  # as deep as attributes are nested
    _BRACKETED = rf"""[(\[{{<](?:{_QUOTED}|[^'"()\[\]{{}}<>]++|{_BRACKETED})*+[)\]}}>]"""
_ATTRIBUTE = re.compile(
    rf"""(\s*({_QUOTED}|\w+)\s*:\s*((?:{_QUOTED}|[^,'"()\[\]{{}}<>]++|{_BRACKETED})++)(?:,|$))"""
)
# The ends, the separator, and what is between the braces.
_WITH_DICTIONARY = re.compile(r"""([^{]{0,999}[^{\s,;|]) ?([\s,;|]) *+"?\{((?:['"].*)?)\}"?""")
_WITH_WEIGHT = re.compile(r"(\w++) (\w++) \{'weight': ([\w.()+-]++)\}")  # the usual line, for speed
_TUPLES = re.compile(r"(\([^()]*\))[\s,;]+(\([^()]*\))(?:[\s,;]+(\S+))?")


def is_edge_list(text: str) -> bool:
    """Say whether the lines are like "u v {'weight': 3}" or "(0, 0) (0, 1)"."""
    for _, line in islice(data_lines(text[:100_000]), 2):  # the first may be a header
        found = _WITH_DICTIONARY.fullmatch(line)
        if _TUPLES.fullmatch(line) or (found and (found[2] == " " or len(_ends(found)) == 2)):
            return True
    return False


def read_edge_list(text: str) -> Records:
    edges = AttributeRecords()
    for number, line in data_lines(text):
        if found := _WITH_WEIGHT.fullmatch(line):
            ends, attributes = [found[1], found[2]], {"weight": found[3]}
        elif found := _WITH_DICTIONARY.fullmatch(line):
            ends, attributes = _ends(found), _attributes(found[3], number)
        elif found := _TUPLES.fullmatch(line):
            ends, attributes = [found[1], found[2]], {"weight": found[3]} if found[3] else {}
        elif not edges.lines and end_columns(re.split(r"[\s,;|]+", line)):
            continue
        else:
            ends, attributes = re.split(r"[\s,;|]+", line), {}
        if len(ends) != 2:
            raise secbench.InputError(
                f"line {number}: {shown(line)} does not start with just two vertices. If their"
                ' names hold spaces, write the file with delimiter="\\t".'
            )
        edges.add(number, ends[0], ends[1], attributes)
    return edges.records("Read as an edge list from networkx.", declared=False)


def is_multiline(text: str) -> bool:
    """Say whether a line "vertex degree" is followed by lines "neighbour {attributes}"."""
    lines = (line for _, line in data_lines(text[:100_000]))
    for line in lines:
        if not (head := re.fullmatch(r"[^{]*[\s,;](\d+)", line)):
            return False
        if head[1] != "0":
            found = _WITH_DICTIONARY.fullmatch(next(lines, ""))
            return found is not None and (len(_ends(found)) == 1 or text.startswith("#"))
    return False


def read_multiline(text: str) -> Records:
    edges, lines = AttributeRecords(), data_lines(text)
    for start, line in lines:
        head = re.fullmatch(r"(.*[^\s,;])[\s,;]++(\d+)", line)
        if not (head and is_count(head[2])):
            raise secbench.InputError(
                f"line {start}: {shown(line)} is not a vertex and its degree. Mend it."
            )
        neighbours = list(islice(lines, int(head[2])))
        if len(neighbours) < int(head[2]):
            raise secbench.InputError(
                f"line {start} promises {head[2]} neighbours, and the file ends. Fetch it again."
            )
        for number, line in neighbours:
            if not (found := _WITH_DICTIONARY.fullmatch(line)):
                raise secbench.InputError(
                    f"line {number}: {shown(line)} is not a neighbour and its attributes. Mend it."
                )
            edges.add(number, head[1], found[1], _attributes(found[3], number))
    return edges.records("Read as multiline adjacency lists.", declared=False)


def _ends(line: re.Match[str]) -> list[str]:
    if line[1].startswith("(") and (tuples := _TUPLES.fullmatch(line[1])):
        return [tuples[1], tuples[2]]
    if line[2] == " ":
        return words(line[1])
    return [end.strip().strip('"') for end in line[1].split(line[2])]


def _attributes(dictionary: str, line: int) -> dict[str, str]:
    attributes, length = {}, 0
    for whole, name, value in _ATTRIBUTE.findall(dictionary):
        attributes[name.strip("'\"")] = value.strip("'\" ")
        length += len(whole)
    if length < len(dictionary):
        raise secbench.InputError(
            f"line {line}: the dictionary {shown(dictionary)} cannot be read."
            " Write the file with networkx.write_weighted_edgelist."
        )
    return attributes
