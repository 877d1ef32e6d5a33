"""A table in Markdown."""

import re

from secbench.progress import printable
from secbench.report.mathematics import Typesetter
from secbench.report.tables.table import Entry, Line, PrintedTable, indents

_DIGIT_SPACE = "\u2007"


def markdown(table: PrintedTable, labels: Typesetter) -> str:
    columns = [indents(column) for column in zip(table.head, *table.lines, strict=True)]

    def cell(entry: Entry, indent: dict[str, str]) -> str:
        pieces = labels.pieces(entry.text) if entry.is_name else [entry.text]
        text = "".join(
            _escaped(piece) if isinstance(piece, str) else f"${piece.tex}$".replace("|", r"\vert ")
            for piece in pieces
        )
        text = f"{text} {_escaped(entry.detail)}".strip() + entry.marks
        blanks = _DIGIT_SPACE * len(indent[entry.whole_digits].replace(",", ""))
        return blanks + (f"**{text}**" if entry.bold else text)

    def row(line: Line) -> str:
        return f"| {' | '.join(map(cell, line, columns))} |"

    rows = [row(table.head), "|" + ":--|" * len(table.head)]
    for section in table.sections:
        if section.title:
            title = cell(Entry(section.title, is_name=True), {"": ""})
            rows.append(f"| *{table.section_prefix}{title}* |" + " |" * (len(table.head) - 1))
        rows += map(row, section.lines)
    return printable("\n".join([*rows, "", _escaped(table.caption), ""]))


def _escaped(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|$~])", r"\\\1", re.sub(r"\s+", " ", text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
