"""Reading the labels that decide structure: vertices and groups."""

import re
import unicodedata
from itertools import chain

import secbench
from secbench_instances.files.numerals import Formula
from secbench_instances.files.questions import Answer, Question
from secbench_instances.files.records import Records, shown, tidy
from secbench_instances.files.totals import mend_of

# A whole number as a program prints a float: 7.0, or 1e+05.
_is_float = re.compile(r"-?\d{1,15}\.0+|\d(\.\d+)?e\+(0\d|1[0-4])").fullmatch


def loosely(label: str) -> str:
    """Return what is left of a label without the slips that typing and exporting make."""
    if _is_float(label):
        return str(float(label)).removesuffix(".0")
    return unicodedata.normalize("NFKC", label).casefold().removesuffix(".")


def empty_label(records: Records, record: int, what: str) -> str:
    mend = mend_of(records, record, "Fill it in, or remove the row.")
    return f"{records.place(record)}: the {what} is empty. {mend}"


def read_labels(
    records: Records, columns: list[int], what: str, merge_spellings: bool | None
) -> list[list[str]]:
    """Return these columns as text, with one spelling for each label."""
    spelling = dict.fromkeys(chain(*(records.columns[j] for j in columns)), "")

    def first_record(cell: str) -> int:
        return min(records.columns[j].index(cell) for j in columns if cell in records.columns[j])

    def first_place(cell: str) -> str:
        return records.place(first_record(cell))

    first_of: dict[str, str] = {}
    for cell in spelling:
        label = tidy(cell)
        if not label:
            raise secbench.InputError(empty_label(records, first_record(cell), what))
        if isinstance(cell, Formula):
            raise secbench.InputError(f"{first_place(cell)}: {cell.complaint()}")
        first = cell if merge_spellings is False else first_of.setdefault(loosely(label), cell)
        spelling[cell] = spelling[first] or label
        if spelling[cell] != label and merge_spellings is None:
            raise Question(
                f"{shown(first)} ({first_place(first)}) and {shown(cell)} ({first_place(cell)})"
                " differ only in letter case, letter width, a final full stop or how a number is"
                " written.",
                [
                    Answer({"merge_spellings": True}, f"they are one {what}"),
                    Answer({"merge_spellings": False}, "they differ"),
                ],
            )
    if all(type(cell) is str and cell == label for cell, label in spelling.items()):
        return [records.columns[j] for j in columns]  # which saves a look-up for each cell
    return [list(map(spelling.__getitem__, records.columns[j])) for j in columns]
