"""Matrices as Sage, Macaulay2, NumPy, Python and MATLAB print them."""

import re

_ROW = re.compile(r"\[[\d\s.,;|/+eE-]*\]")


def without_brackets(text: str) -> str:
    """Return such a matrix as plain lines, and any other text as it is."""
    if re.fullmatch(r"(?:\s*+\|[^|\n]*+\|[ \t]*+(?:\n|$))++\s*", text):  # Macaulay2
        return text.replace("|", " ")
    if not re.match(r"\s*(?:(?:np\.)?(?:array|[Mm]atrix)\()?\[", text):
        return text
    rows = [row for match in _ROW.findall(text) for row in match[1:-1].split(";")]
    outside = re.sub(r"(?:np\.)?(?:array|[Mm]atrix)\(|[\[\]),;\s]", "", _ROW.sub("", text))
    if outside:
        return text
    if text.count("[") == 1:  # MATLAB also ends a row with the line
        rows = [line for row in rows for line in row.split("\n")]
    # Sage subdivides a matrix with bars, and with rows of dashes.
    cells = (re.split(r"[\s,|]+", row.strip()) for row in rows if row.strip("-+ \n"))
    return "\n".join(map(" ".join, cells)) or text
