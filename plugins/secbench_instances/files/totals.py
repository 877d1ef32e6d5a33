"""Refusing a spreadsheet's rows of totals and of units, which are no elements."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_instances.files.numerals import is_number
from secbench_instances.files.records import Records, shown

names_total = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt)\b|All$", re.IGNORECASE).match
_ends_in_total = re.compile(r".* (sub)?total", re.IGNORECASE).fullmatch


def unless_totals(row: Iterable[str], mend: str) -> str:
    """Return the mend for a faulty row, which is another if the row speaks of totals."""
    is_totals = any(names_total(cell) or _ends_in_total(cell) for cell in row)
    return "This looks like a row of totals. If so, remove it." if is_totals else mend


def mend_of(records: Records, record: int, mend: str) -> str:
    """Return the mend for a faulty record, which is another if it may hold units or totals."""
    row = [column[record] for column in records.columns]
    is_under_header = record == 0 and records.names and not records.starts_with_ends
    if is_under_header and not any(map(is_number, row)):
        return f"If this is a row of units, remove it. Otherwise, {mend[0].lower()}{mend[1:]}"
    return unless_totals(row, mend)


def refuse_total(records: Records, weights: NDArray[np.float64]) -> None:
    """Refuse a row that sums others, if it is labelled as a total or is last and has no label."""
    if len(weights) < 3:
        return
    labels = _labelled_rows(records)
    edges = [-1, *labels, len(weights)]
    for before, record, after in zip(edges, edges[1:], edges[2:], strict=False):
        runs = (weights[before + 1 : record], weights[record + 1 : after])
        sums = [run.sum() for run in runs if len(run) > 1] + [weights.sum() - weights[record]]
        if np.isclose(weights[record], sums, rtol=0.01, atol=0).any():
            raise secbench.InputError(
                f"{records.place(record)}: {shown(labels[record])} is the sum of the rows, so"
                " this is a row of totals. Remove it."
            )
    lacks_label = any(not column[-1] and all(column[:-1]) for column in records.columns)
    if lacks_label and weights[-1] and np.isclose(weights[-1], weights[:-1].sum(), 1e-9, 0):
        raise secbench.InputError(
            f"{records.place(-1)} is the sum of the rows. If it is a row of totals, remove it. If"
            " not, fill in its empty cells."
        )


def _labelled_rows(records: Records) -> dict[int, str]:
    """Return the rows whose label speaks of a total, in order."""
    found: dict[int, str] = {}
    last = len(records.lines) - 1
    for column in records.columns:
        rows = range(last + 1) if "total" in "".join(column).lower() else (0, last)
        found |= {i: column[i] for i in rows if names_total(column[i]) or _ends_in_total(column[i])}
    return dict(sorted(found.items()))
