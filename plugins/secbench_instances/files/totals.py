"""Refusing a spreadsheet's rows of totals, of means and of units, which are no elements."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_instances.files.numerals import is_number
from secbench_instances.files.questions import Doubt
from secbench_instances.files.records import Records, shown

_names_total = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt)\b|(?-i:All)$|overall$|.* (sub)?totals?$", re.I
).match
_names_summary = re.compile(
    r"(?-i:All)|overall|mean|average|avg\.?|median|m(ax|in)(imum)?", re.I
).fullmatch
ROW_OF_TOTALS = "This looks like a row of totals. If so, remove it."
_IS_READ = "was read like any other. If it only summarises the others, remove it."


def unless_totals(row: Iterable[str], mend: str) -> str:
    """Return the mend for a faulty row, which is another if the row speaks of totals."""
    is_totals = any(map(_names_total, row))
    return ROW_OF_TOTALS if is_totals else mend


def mend_of(records: Records, record: int, mend: str) -> str:
    """Return the mend for a faulty record, which is another if it may hold units or totals."""
    row = [column[record] for column in records.columns]
    is_under_header = record == 0 and records.names and not records.starts_with_ends
    if is_under_header and not any(map(is_number, row)):
        return f"If this is a row of units, remove it. Otherwise, {mend[0].lower()}{mend[1:]}"
    return unless_totals(row, mend)


def refuse_total(records: Records, weights: NDArray[np.float64]) -> None:
    """Refuse a record that sums others, and doubt one that may hold their mean or the like."""
    if len(weights) < 3:
        return
    labels: dict[int, str] = {}
    for column in records.columns:
        labels |= summary_labels(column)
    lacks_label = any(not column[-1] and all(column[:-1]) for column in records.columns)
    labels = ({len(weights) - 1: ""} if lacks_label else {}) | labels
    records.doubts += check_summaries(labels, weights[:, None], records.place, "row")


def summary_labels(cells: Sequence[str]) -> dict[int, str]:
    """Return the cells that speak of a total anywhere, or of a mean or the like near an end."""
    ends = {0, *range(max(0, len(cells) - 5), len(cells))}
    found = {i for i in ends if _names_summary(cells[i]) and cells.count(cells[i]) == 1}
    rows = range(len(cells)) if "total" in "".join(cells).lower() else ends
    return {i: cells[i] for i in sorted(found | {i for i in rows if _names_total(cells[i])})}


def check_summaries(
    labels: dict[int, str], values: NDArray[np.float64], place: Callable[[int], str], line: str
) -> list[Doubt]:
    """Refuse a labelled row of `values` that sums others. Return doubts about other such rows."""
    sums, edges, doubts = values.sum(axis=1), [-1, *sorted(labels), len(values)], []
    others = np.delete(values, edges[1:-1], axis=0)
    rest = others.sum()
    for before, i, after in zip(edges, edges[1:], edges[2:], strict=False):
        runs = [run.sum() for run in (sums[before + 1 : i], sums[i + 1 : after]) if len(run) > 1]
        totals = [*runs, sums.sum() - sums[i], *[rest] * (len(others) > 1)]
        label, word = labels[i], labels[i].casefold()
        if not label:
            if sums[i] and np.isclose(sums[i], sums.sum() - sums[i], 1e-9, 0):
                raise secbench.InputError(
                    f"{place(i)} is the sum of the {line}s. If it is a {line} of totals, remove it."
                    " If not, fill in its empty cells."
                )
            if len(others) > 2 and np.ptp(others) and np.isclose(sums[i], rest / len(others), 1e-3):
                doubts.append(Doubt(f"{place(i).capitalize()}, the mean of the rest, {_IS_READ}"))
        elif _names_total(label) and sums[i] and np.isclose(sums[i], totals, 0.01, 0).any():
            raise secbench.InputError(
                f"{place(i)}: {shown(label)} is the sum of the {line}s, so this is a {line} of"
                " totals. Remove it."
            )
        elif _names_summary(label) and len(others) > 1:
            # Max and Min are people's names too.
            extreme = {"max": others.max(axis=0), "min": others.min(axis=0)}.get(word)
            if extreme is None or np.isclose(values[i], extreme).any():
                doubts.append(Doubt(f"{shown(label)} ({place(i)}) {_IS_READ}"))
    return doubts
