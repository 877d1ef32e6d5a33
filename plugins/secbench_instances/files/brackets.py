"""Matrices as Sage, Macaulay2, NumPy, R, Python and MATLAB print them."""

import re

_ROW = re.compile(r"\[[\d\s.,;|/+eE-]*\]")
_R_LABELS = re.compile(r"\[,\d+\]|\[\d+,\]")
# What a session prints round a matrix: prompts, comments, and Macaulay2's label and type.
_PROMPTS = re.compile(r"^(?:sage:|>>>|#|i\d+ :).*|^o\d+ =|^[ \d]*+\no\d+ : .*", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\A\s*+[A-Za-z]\w*+ ?= ?")
_PRINTED_NAME = re.compile(r"\s*+[A-Za-z]\w*+ =[ \r]*+\n(?=\s*+[-\d])")  # as MATLAB prints it


def without_brackets(text: str) -> str:
    """Return such a matrix as plain lines, and any other text as it is."""
    if printed := _PRINTED_NAME.match(text):
        return "\n" * printed[0].count("\n") + text[printed.end() :]
    is_bracketed = re.search(r"[\[|]", text[:2000])
    return (is_bracketed and _plain(_ASSIGNMENT.sub("", _PROMPTS.sub("", text)))) or text


def _plain(text: str) -> str:
    if re.fullmatch(r"(?:\s*+\|[^|\n]*+\|[ \t]*+(?:\n|$))++\s*", text):  # Macaulay2
        return text.replace("|", " ")
    if re.match(r"\s*\[,1\]", text):  # R, which cuts a wide matrix into blocks of columns
        return _R_LABELS.sub("", text) if text.count("[1,]") == 1 else ""
    if not re.match(r"\s*(?:(?:np\.)?(?:array|[Mm]atrix)\()?\[", text):
        return ""
    rows = [row for match in _ROW.findall(text) for row in match[1:-1].split(";")]
    outside = re.sub(r"(?:np\.)?(?:array|[Mm]atrix)\(|[\[\]),;\s]", "", _ROW.sub("", text))
    if outside:
        return ""
    if text.count("[") == 1:  # MATLAB also ends a row with the line
        rows = [line for row in rows for line in row.split("\n")]
    # Sage subdivides a matrix with bars, and with rows of dashes.
    cells = (re.split(r"[\s,|]+", row.strip()) for row in rows if row.strip("-+ \n"))
    return "\n".join(map(" ".join, cells))
