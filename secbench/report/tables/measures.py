"""Tables of one measure by instance and algorithm, as booktabs LaTeX and as Markdown."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, isnan
from typing import NamedTuple

import pandas as pd

from secbench.report.digits import Row, absence, claim_text, estimate_of, interval_text
from secbench.report.figures.specs import MEASURE_NAMES, SHARES
from secbench.report.tables.latex import LETTER_MACRO, latex_text, printed_length

_MOST_ROWS = 120
_MOST_COLUMNS = 24
# In LaTeX, widths count digits of a 10-point font, and heights count lines.
_PAGE_WIDTH = 88
_PAGE_LINES = 42
_STUB_WIDTH = 28
_HEAD_WIDTH = 13
_LONGEST_NAME = 100


class Entry(NamedTuple):
    text: str
    bold: bool = False


@dataclass(frozen=True)
class Table:
    """`rows` starts with the head, and each row with its name."""

    rows: list[list[Entry]]
    described: int  # how many rows under the head describe the columns
    note: str


def measures_of(summary: pd.DataFrame) -> list[str]:
    return [*SHARES, *(["queries_max"] if summary["queries_max"].notna().any() else [])]


def table_of(summary: pd.DataFrame, measure: str, leaders: set[str]) -> Table:
    """Return a column for each algorithm, or a row if they are many. `leaders` names cells."""
    all_algorithms, all_instances = (
        list(summary[column].unique()) for column in ("algorithm_variant", "instance_variant")
    )
    turned = len(all_algorithms) > max(len(all_instances), 6) and len(all_instances) <= 4
    turned |= len(all_algorithms) > max(len(all_instances), _MOST_COLUMNS)
    algorithms = all_algorithms[: _MOST_ROWS if turned else _MOST_COLUMNS]
    instances = all_instances[: _MOST_COLUMNS if turned else _MOST_ROWS]
    shown = summary[
        summary["algorithm_variant"].isin(algorithms) & summary["instance_variant"].isin(instances)
    ]
    cells = {(r["algorithm_variant"], r["instance_variant"]): r for r in shown.to_dict("records")}
    bold = leaders if measure in ("weight_fraction", "competitive_ratio") else set()
    columns = [[Entry(name) for name in ("", "information", "guarantee", *instances)]]
    for algorithm in algorithms:
        own = [cells[algorithm, instance] for instance in instances]
        facts = (algorithm, own[0]["information"], _claims(own, measure))
        entries = (Entry(_entry_text(row, measure), row["cell"] in bold) for row in own)
        columns.append([*map(Entry, facts), *entries])

    remarks = [f"{MEASURE_NAMES[measure]}{', with 95% intervals' * (measure in SHARES)}."]
    if any(entry.bold for column in columns for entry in column):
        remarks.append("Bold: ahead of all others on that instance.")
    if (shown["verdict"] == "refuted").any():
        remarks.append("† The guarantee is refuted.")
    if len(shown) < len(summary):
        remarks.append(f"Shows {len(shown):,} of {len(summary):,} cells; see summary.csv.")
    rows = columns if turned else [list(row) for row in zip(*columns, strict=True)]
    return Table(rows, 0 if turned else 2, " ".join(remarks))


def markdown(table: Table) -> str:
    def cell(entry: Entry) -> str:
        text = re.sub(r"([\\`*_\[\]|$~])", r"\\\1", " ".join(entry.text.split()))
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return f"**{text}**" if entry.bold else text

    lines = [f"| {' | '.join(map(cell, row))} |" for row in table.rows]
    lines.insert(1, "|:--|" + "--:|" * (len(table.rows[0]) - 1))
    return "\n".join([*lines, "", table.note, ""])


def latex_pages(table: Table) -> list[str]:
    """Return tabulars that each fit a page. Columns that do not fit go on in a block below."""
    pages: list[list[list[str]]] = []
    room = 0
    groups = _column_groups(table)
    for group in groups:
        for lines, height in _blocks(table, group, len(groups[0])):
            if height > room:
                pages.append([])
                room = _PAGE_LINES
            pages[-1].append(lines)
            room -= height
    part = " Part {} of " + f"{len(pages)}." if len(pages) > 1 else ""
    return [
        _tabular(blocks, len(groups[0]), table.note + part.format(number))
        for number, blocks in enumerate(pages, 1)
    ]


def _entry_text(row: Row, measure: str) -> str:
    if why := absence(row, measure):
        return why
    text: str = (
        interval_text(*estimate_of(row, measure)) if measure in SHARES else f"{row[measure]:,.0f}"
    )
    return f"{text}†" if row["verdict"] == "refuted" else text


def _claim(row: Row, measure: str) -> str:
    """Return what a cell's guarantee says of this measure."""
    on_weight, value = row["guarantee_kind"] == "weight", row["guarantee"]
    if isnan(value) or (measure == "min_probability" and on_weight):
        return "none"
    exact = on_weight and row["guarantee_exact"]  # an equality for elements only bounds the weight
    if measure == "weight_fraction":
        return f"{'=' if exact else '≥'} {value:.4g}"
    if measure == "competitive_ratio":
        return f"{'=' if exact else '≤'} {1 / value:.5g}" if value else "none"
    return claim_text(row)


def _claims(cells: Sequence[Row], measure: str) -> str:
    claims = {_claim(row, measure) for row in cells if row["status"] != "skipped"} or {"none"}
    if len(claims) == 2 and "none" in claims:
        return f"{(claims - {'none'}).pop()} on some"
    return claims.pop() if len(claims) == 1 else "varies"


def _lines(text: str, width: int) -> list[str]:
    if len(text) > _LONGEST_NAME:
        text = f"{text[: _LONGEST_NAME - 41]}…{text[-40:]}"
    for letters in range(width, 1, -1):  # some letters print far wider than others
        lines = textwrap.wrap(text, letters)
        if all(printed_length(line) <= width for line in lines):
            break
    return lines or [""]


def _column_groups(table: Table) -> list[range]:
    head, *body = table.rows
    stub = max(min(printed_length(row[0].text), _STUB_WIDTH) for row in table.rows)
    widest = max(_HEAD_WIDTH, *(len(entry.text) for row in body for entry in row[1:]))
    count = len(head) - 1
    size = ceil(count / ceil(count / max((_PAGE_WIDTH - stub) // (widest + 1), 1)))
    return [range(start, min(start + size, len(head))) for start in range(1, len(head), size)]


def _blocks(table: Table, group: range, width: int) -> Iterator[tuple[list[str], int]]:
    """Yield these columns' lines of LaTeX and their height, under a new head for each page."""

    def line(row: list[Entry], is_head: bool) -> tuple[str, int]:
        stub = _lines(row[0].text, _STUB_WIDTH)
        texts = [_lines(row[i].text, _HEAD_WIDTH) if is_head else [row[i].text] for i in group]
        cells = [_stacked(stub, "t", "l")]
        for i, lines in zip(group, texts, strict=True):
            cell = _stacked(lines, "b", "c")
            cells.append(rf"{{\bfseries\boldmath {cell}}}" if row[i].bold else cell)
        cells += [""] * (width - len(group))
        return " & ".join(cells) + r" \\", max(map(len, [stub, *texts]))

    made = [line(row, number == 0) for number, row in enumerate(table.rows)]
    head, body = made[: table.described + 1], made[table.described + 1 :]
    while body:
        lines = [text for text, _ in head] + [r"\midrule"]
        height = sum(tall for _, tall in head) + 1
        while body and (height + body[0][1] <= _PAGE_LINES or lines[-1] == r"\midrule"):
            text, tall = body.pop(0)
            lines.append(text)
            height += tall
        yield lines, height


def _stacked(lines: list[str], place: str, side: str) -> str:
    text = r"\\".join(map(latex_text, lines))
    if len(lines) == 1:
        return text
    return rf"\begin{{tabular}}[{place}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _tabular(blocks: list[list[str]], columns: int, note: str) -> str:
    body = "\n\\midrule[\\heavyrulewidth]\n".join("\n".join(block) for block in blocks)
    lines = [
        f"% {note}",
        r"% Needs \usepackage{booktabs}.",
        *([LETTER_MACRO + "%"] if "secbenchletter" in body else []),
        r"\begingroup\small\setlength{\tabcolsep}{4pt}%",
        rf"\begin{{tabular}}{{@{{}}l{'c' * columns}@{{}}}}",
        r"\toprule",
        body,
        r"\bottomrule",
        r"\end{tabular}%",
        r"\endgroup",
    ]
    return "\n".join(lines) + "\n"
