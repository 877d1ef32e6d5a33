"""Numbers as people write them, with either decimal mark and with thousands marks."""

import re

import secbench
from secbench_instances.files.questions import Answer, Question
from secbench_instances.files.records import Records, shown

_is_plain = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?").fullmatch
is_zero = re.compile(r"[+-]?(?:0+(?:[.,]0*)?|\.0*)(?:[eE][+-]?[0-9]+)?").fullmatch
_from_numpy = re.compile(r"(?:np|numpy)\.(?:float|u?int)\d+\((.*)\)", re.IGNORECASE).fullmatch
_is_fraction = re.compile(r"[+-]?[0-9]+/[0-9]+").fullmatch
_GROUPED = {
    decimal: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}(?:([{other}'’\s])[0-9]{{3}}(?:\1[0-9]{{3}})*"
        rf"|(?:{lakh}[0-9]{{2}})+{lakh}[0-9]{{3}})(?:[{decimal}][0-9]*)?"
    )
    for decimal, other, lakh in ((".", ",", ","), (",", ".", "(?!)"))
}
_WITH_UNIT = re.compile(r"[(+−-]?[$€£¥₹]?\s?[+−-]?[0-9][0-9.,'’\s]*+(?:[%$€£¥₹)}]|[a-zA-Z]{1,3})?")
_TO_ASCII = {ord("−"): "-"} | {0xFEE0 + code: chr(code) for code in range(33, 127)}  # full width
_MISSING = {"", "-", "--", "–", "—", "?", ".", "na", "n/a", "#n/a", "nan", "null", "none", "inf"}
_MISSING.add("<na>")


class Stored(str):
    """The text of a number that a workbook stores as a number, so its point is a decimal point."""

    __slots__ = ()


class Formula(str):
    """The text of a workbook's formula whose value was never stored."""

    __slots__ = ()

    def complaint(self) -> str:
        return (
            f"the formula {shown(self)} has no stored value. Open the workbook in a spreadsheet"
            " program, and save it."
        )


class Changing(Formula):
    """The values that an attribute takes in the course of time."""

    __slots__ = ()

    def complaint(self) -> str:
        return f"this value changes with time, as {shown(self)}. Export one time slice."


def plain(cell: str, decimal: str) -> str | None:
    """Return a number as Python writes it, or None if it is none with this decimal mark."""
    if isinstance(cell, Stored):
        return cell
    if cell.endswith(")") and (wrapped := _from_numpy(cell)):
        return wrapped[1] if _is_plain(wrapped[1]) else None
    cell = cell if cell.isascii() else cell.translate(_TO_ASCII)
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^0-9+{decimal}-]", "", cell)
    if decimal == ",":
        cell = "" if "." in cell else cell.replace(",", ".")
    return cell if _is_plain(cell) else None


def is_number(cell: str) -> bool:
    return bool(_is_plain(cell) or plain(cell, ".") or plain(cell, ","))


def is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 19


def resembles_number(cell: str) -> bool:
    """Say whether a cell was meant as a number, even one with a unit, which is then refused."""
    if isinstance(cell, Formula):
        return True
    return is_number(cell) or bool(_WITH_UNIT.fullmatch(cell) or _is_fraction(cell))


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def shows_decimal_comma(cell: str) -> bool:
    return plain(cell, ",") is not None and plain(cell, ".") is None


def numerals(records: Records, columns: list[int], what: str, fractions: bool = False) -> list[str]:
    """Return these columns' cells, one column after another, as Python writes numbers.

    All of them must use the same decimal mark. If they fit both, and differ, it is not guessed.
    """
    cells = [cell for j in columns for cell in records.columns[j]]

    def place(i: int) -> str:
        j, record = divmod(i, len(records.lines))
        return f"{records.place(record)}, column {records.title(columns[j])}"

    def read(decimal: str) -> list[str | None]:
        return [c if fractions and _is_fraction(c) else plain(c, decimal) for c in cells]

    if _points_are_decimal(records, cells) and all(map(_is_plain, cells)):
        return cells
    readings = {decimal: read(decimal) for decimal in records.decimal or ".,"}
    decimal = min(readings, key=lambda decimal: readings[decimal].count(None))
    best = readings[decimal]
    if None in best:
        i = best.index(None)
        raise secbench.InputError(f"{place(i)}: {_complaint(cells[i], what, decimal)}")
    other = readings.get("," if decimal == "." else ".", best)
    if other != best and None not in other:
        i = next(i for i in range(len(cells)) if best[i] != other[i])
        raise Question(
            f"{place(i)}: {shown(cells[i])} could be {best[i]} or {other[i]}.",
            [Answer({"decimal": mark}, f"it is {readings[mark][i]}") for mark in readings],
        )
    if decimal == "," and best != cells:
        records.remarks.append("Commas were read as decimal marks, and points as thousands marks.")
    return [cell for cell in best if cell is not None]


def _points_are_decimal(records: Records, cells: list[str]) -> bool:
    if records.decimal:
        return records.decimal == "."
    if records.decimal_comma != "possible":
        return records.decimal_comma == "unlikely"
    # A mix such as 853 and 1.250, with no 0.5 or 1200, is how thousands marks look.
    fit = all(_GROUPED[","].fullmatch(c) if "." in c else len(c) <= 3 for c in cells)
    return not (fit and len({"." in cell for cell in cells}) == 2)


def _complaint(cell: str, what: str, decimal: str) -> str:
    if not cell:
        return f"the {what} is empty. Fill it in."
    if isinstance(cell, Formula):
        return cell.complaint()
    if is_number(cell):
        return (
            f'the {what} {shown(cell)} does not fit the decimal mark "{decimal}".'
            " Write all numbers with the same mark."
        )
    return f"the {what} {shown(cell)} is not a number. Write a plain number, without a unit."
