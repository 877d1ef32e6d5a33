"""A run's claims, summed up over the cells in which each was tested."""

import re
from collections import defaultdict
from math import isfinite, isnan
from typing import NamedTuple

import pandas as pd

from secbench.report.digits import Row
from secbench.report.tables.table import Entry, PrintedTable, Section, name

ANOTHER_REFUTED = "another claim refuted"
MEANING = (
    "Resolution is about the least error in a claimed number that the trials refute, which they do"
    " half of the time. For a claim about every trial, it is the share of trials that break it."
)
_NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?(?:e[+-]?\d+)?")


class Statement(NamedTuple):
    """One claim of one algorithm. `resolution` is that of the cell in which it is coarsest."""

    algorithm: str
    name: str
    text: str
    cells: int
    verdict: str
    resolution: str


def statements_of(claims: pd.DataFrame) -> list[Statement]:
    """Claims count as one if they have one name or, without a name, differ in numbers alone."""
    groups: dict[tuple[str, str, str], list[Row]] = defaultdict(list)
    for row in claims.to_dict("records"):
        is_named = row["claim"] != row["statement"]
        form = "" if is_named else _form(row["statement"])
        groups[row["algorithm"], row["claim"] * is_named, form].append(row)
    statements = [
        Statement(
            algorithm,
            own_name,
            _summed_up([row["statement"] for row in rows]),
            len({row["cell"] for row in rows}),
            _verdict(rows),
            resolution_text(pd.Series([row["resolution"] for row in rows]).max()),
        )
        for (algorithm, own_name, _), rows in groups.items()
    ]
    algorithms = {one: n for n, one in enumerate(dict.fromkeys(key[0] for key in groups))}
    return sorted(statements, key=lambda statement: algorithms[statement.algorithm])


def resolution_text(resolution: float) -> str:
    if not isfinite(resolution):
        return "" if isnan(resolution) else "∞"
    if not 1e-7 <= resolution < 1e6:
        return f"{resolution:.1e}"
    return f"{float(f'{resolution:.2g}'):,.8f}".rstrip("0").rstrip(".")


def plain_table(statements: list[Statement]) -> tuple[list[str], list[list[str]], list[str]]:
    """Return a header, the statements under a row for each algorithm, and a note."""
    lines = []
    for algorithm, own in _by_algorithm(statements).items():
        lines.append([algorithm])
        lines += [[s.name or s.text, f"{s.cells:,}", s.verdict, s.resolution] for s in own]
    return ["claim", "cells", "verdict", "resolution"], lines, []


def printed_table(statements: list[Statement]) -> PrintedTable:
    head = [name("Statement"), *map(Entry, ("Cells", "Verdict", "Resolution"))]
    sections = [
        Section(
            algorithm,
            [],
            [
                [
                    name(s.name or s.text),
                    Entry(f"{s.cells:,}", is_number=True),
                    Entry(s.verdict),
                    Entry(s.resolution),
                ]
                for s in own
            ],
            [],
        )
        for algorithm, own in _by_algorithm(statements).items()
    ]
    caption = f"The verdict on each claim. {MEANING} Of several cells, the coarsest is given."
    return PrintedTable(head, sections, caption, section_prefix="Algorithm: ")


def _by_algorithm(statements: list[Statement]) -> dict[str, list[Statement]]:
    groups = defaultdict(list)
    for statement in statements:
        groups[statement.algorithm].append(statement)
    return groups


def _verdict(rows: list[Row]) -> str:
    cells: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        cells[row["verdict"]].add(row["cell"])
    cells["consistent"] -= cells["none"]
    count = len({row["cell"] for row in rows})
    for word in ("refuted", "consistent"):
        if cells[word]:
            return word if len(cells[word]) == count else f"{word} in {len(cells[word]):,}"
    return "none"


def _form(statement: str) -> str:
    return re.sub(r"\b(element|key|outcome)s\b", r"\1", _NUMBER.sub("#", statement))


def _summed_up(statements: list[str]) -> str:
    """Return the statements as one, with a range for each number in which they differ."""
    forms: dict[str, list[str]] = defaultdict(list)
    for statement in dict.fromkeys(statements):
        forms[_form(statement)].append(statement)
    texts = []
    for own in list(forms.values())[:3]:
        ranges = []
        for column in zip(*map(_NUMBER.findall, own), strict=True):
            ends = (pick(column, key=lambda x: float(x.replace(",", ""))) for pick in (min, max))
            ranges.append(" to ".join(dict.fromkeys(ends)))
        words = _NUMBER.split(max(own, key=len))
        texts.append("".join(a + b for a, b in zip(words, [*ranges, ""], strict=True)))
    return "; ".join(texts) + "; …" * (len(forms) > 3)
