"""A table, apart from the language in which it is written."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple


class Entry(NamedTuple):
    """A name, a word or a number. `detail`, such as an interval, goes beside it or below it."""

    text: str
    detail: str = ""
    marks: str = ""
    bold: bool = False
    is_name: bool = False  # only a name may hold mathematics, or be broken over lines
    is_number: bool = False

    @property
    def whole_digits(self) -> str:
        """What stands before a number's decimal point."""
        return self.text.partition(".")[0] if self.is_number else ""


Line = list[Entry]


@dataclass(frozen=True)
class Section:
    """One setting's rows: those that describe the columns, the measurements, and what sums up."""

    title: str
    facts: list[Line]
    body: list[Line]
    last: list[Line]

    @property
    def lines(self) -> list[Line]:
        return [*self.facts, *self.body, *self.last]


@dataclass(frozen=True)
class PrintedTable:
    """Each row starts with its name."""

    head: Line
    sections: list[Section]
    caption: str
    section_prefix: str = "Setting: "

    @property
    def lines(self) -> list[Line]:
        return [line for section in self.sections for line in section.lines]


def name(text: str) -> Entry:
    return Entry(text, is_name=True)


def indents(column: Iterable[Entry]) -> dict[str, str]:
    """Return, for each number's whole digits, the blank characters that line its point up."""
    wholes = {entry.whole_digits for entry in column}
    longest = max(sorted(wholes), key=len, default="")
    return {whole: longest[: len(longest) - len(whole)] if whole else "" for whole in wholes}
