"""Comments in lists of edges and of neighbours, where a vertex too may start with # or %."""

import re
from collections.abc import Iterator

from secbench_instances.files.questions import Answer, Doubt, Question
from secbench_instances.files.records import Records, shown
from secbench_instances.files.text import split_lines

COMMENTS = Answer({"comments": True}, "the lines that start with # or % are comments")
ROWS = Answer({"comments": False}, "the lines that start with # or % are rows")

by_networkx = re.compile(r"#[^\n]*\n# GMT [^\n]*\n(?:#(?: [^\n]*)?\n)?").match  # its heading
_MARKED = re.compile(r"^[ \t]*+[#%][^\n]*", re.MULTILINE)


def uncommented(text: str, comments: bool | None) -> str:
    """Return the text with its comments blank, but for the heading that networkx writes."""
    if comments is False or not ("#" in text or "%" in text):
        return text
    return _heading(text) + _MARKED.sub("", text[len(_heading(text)) :])


def data_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines of `uncommented` text that hold something, with their numbers."""
    above = _heading(text).count("\n")
    for number, line in enumerate(map(str.strip, split_lines(text)), 1):
        if line and number > above:
            yield number, line


def ask_about_comments(text: str, records: Records, ends: list[int]) -> None:
    """Ask if a line that was skipped could be a row. In a table, most were asked about before."""
    if uncommented(text, None) == text:
        return
    vertices = {vertex for j in ends for vertex in records.columns[j]}
    if records.starts_with_ends:  # a vertex may head a list, and be in no edge that was read
        vertices |= {
            re.split(r"[\s,;|]", line)[0] for _, line in data_lines(uncommented(text, None))
        }
    read = set(records.lines) if any(vertex[:1] in "#%" for vertex in vertices) else ()
    for number, line in data_lines(text):
        if line[0] not in "#%" or number in read:
            continue
        first, *rest = re.split(r"[\s,;|]+", line)
        is_like_a_row = "{" in line or any(word in vertices or word[:1] == line[0] for word in rest)
        if first in vertices or (records.starts_with_ends and first.strip("#%") and is_like_a_row):
            cause = f"line {number}: {shown(line)} could be a comment or a row."
            if first in vertices or not (first[1:] in vertices or first[1:].isdecimal()):
                raise Question(cause, [ROWS, COMMENTS])
            records.doubts.append(Doubt(f"L{cause[1:]}", COMMENTS, ROWS))  # an edge struck out
            return


def _heading(text: str) -> str:
    return found[0] if (found := by_networkx(text)) else ""
