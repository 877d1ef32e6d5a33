"""Reading a table's further columns as the elements' features."""

import re
from collections.abc import Iterable
from dataclasses import replace
from math import isfinite
from typing import Any

import secbench
from secbench_instances.files.labels import read_labels
from secbench_instances.files.numerals import is_missing, is_number, numerals
from secbench_instances.files.questions import Answer, Doubt
from secbench_instances.files.records import Records, tidy

_is_padded = re.compile(r"0\d").match  # such as 007, which is a label
_is_whole = re.compile(r"[+-]?\d{1,30}").fullmatch
_is_decimal = re.compile(r"\d+\.\d*[1-9]0*").fullmatch
_NUMBERS = Answer({"merge_spellings": True}, "they are one number")
_LABELS = Answer({"merge_spellings": False}, "they are two labels")


def read_feature(records: Records, column: int, merge_spellings: bool | None) -> list[Any]:
    """Return numbers if the column holds nothing else, and otherwise text. A blank is None."""
    cells = records.columns[column]
    filled = [i for i, cell in enumerate(cells) if not is_missing(cell) or cell.lower() == "inf"]
    is_numeric = bool(filled) and all(
        is_number(cells[i]) and not _is_padded(cells[i]) for i in filled
    )
    if is_numeric and (pair := _one_number(cells[i] for i in filled)):
        is_numeric = merge_spellings is not False
        if merge_spellings is None:
            cause = f"Column {records.title(column)} has both {pair[0]} and {pair[1]}."
            records.doubts.append(Doubt(cause, _NUMBERS, _LABELS))
    filled = filled if is_numeric else [i for i, cell in enumerate(cells) if tidy(cell)]
    own = replace(records)
    own.keep(filled)
    values: list[Any]
    if is_numeric:
        numbers = numerals(own, [column], "feature")
        values = list(map(int if all(map(_is_whole, numbers)) else float, numbers))
        if not all(map(isfinite, values)):
            raise secbench.InputError(f"column {records.title(column)} holds a number above 1e308.")
    else:
        (values,) = read_labels(own, [column], "value", merge_spellings)
    blanks = f", and None for {len(cells) - len(filled):,} blank" * (len(filled) < len(cells))
    kind = "numbers" if is_numeric else "text"
    records.remarks.append(f"Column {records.title(column)} is a feature, with {kind}{blanks}.")
    by_record = dict(zip(filled, values, strict=True))
    return [by_record.get(i) for i in range(len(cells))]


def _one_number(cells: Iterable[str]) -> tuple[str, str] | None:
    """Return two cells such as 1.1 and 1.10, which may be the codes of different groups."""
    spelt: dict[str, str] = {}
    for cell in filter(_is_decimal, cells):
        if (other := spelt.setdefault(cell.rstrip("0"), cell)) != cell:
            return other, cell
    return None
