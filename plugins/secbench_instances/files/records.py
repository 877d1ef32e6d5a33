"""A file's records as columns of text, whatever its format, and finding a column among them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import secbench
from secbench_instances.files.questions import Doubt
from secbench_instances.files.text import MOST_CELLS, refuse_above

Chance: TypeAlias = Literal["unlikely", "possible", "likely"]

FLAGS = {"0": "0", "1": "1", "0.0": "0", "1.0": "1", "false": "0", "true": "1"}
_is_bit = re.compile(r"[01]([.,]0*)?([eE][+-]?0+)?").fullmatch
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad"))
_SERIAL = re.compile(r"(edge|row|item)?(id|index|key|no|nr|number)|row|edge|unnamed0\d?|#")
EXCEL_ESCAPE = re.compile("_x000[9AD]_")  # how a workbook stores a tab or a line break in a cell


@dataclass
class Records:
    """Equally long columns. `names` is empty without a header, and `remarks` go to the report."""

    names: list[str]
    columns: list[list[str]]
    lines: Sequence[int]
    remarks: list[str] = field(default_factory=list)
    unit: str = "line"
    decimal: str | None = None  # where the format or the user fixes the decimal mark
    decimal_comma: Chance = "unlikely"
    doubts: list[Doubt] = field(default_factory=list)
    # What a format that is made for graphs may say besides:
    starts_with_ends: bool = False
    vertices_declared: bool = False  # so that labels which look alike are meant to differ
    vertex_names: Mapping[str, str] = field(default_factory=dict)
    sides: tuple[str, str] | None = None  # where the two ends are numbered separately
    has_one_side: bool = False
    is_matrix: bool = False

    @classmethod
    def of_edges(
        cls,
        columns: list[list[str]],
        lines: Sequence[int],
        remark: str,
        names: Sequence[str] = ("weight",),
        declared: bool = True,
    ) -> "Records":
        """Return records whose columns are the two ends, and then values of these names."""
        names = ["source", "target", *names][: len(columns)]
        return cls(
            names,
            columns,
            lines,
            [remark],
            decimal=".",
            starts_with_ends=True,
            vertices_declared=declared,
        )

    def place(self, record: int) -> str:
        return f"{self.unit} {self.lines[record]}"

    def title(self, column: int) -> str:
        """Return a column as a user would give it: its name in quotes, or else its number."""
        return f'"{self.names[column]}"' if self.name(column) else str(column + 1)

    def key(self, column: int) -> str | int:
        """Return the value of a key such as weight_column that chooses this column."""
        name = self.name(column)
        return name if name not in ("", "none") and self.matching(name) == [column] else column + 1

    def name(self, column: int) -> str:
        return self.names[column] if self.names else ""

    def is_serial(self, column: int) -> bool:
        """Say whether a column only numbers the records, as "id" or a data frame's index does."""
        if not self.names:
            return False
        if folded(self.names[column]) == "edge":  # which may also say whether a pair is one
            cells = self.columns[column][:1000]
            flags = sum(bool(_is_bit(unicodedata.normalize("NFKC", cell))) for cell in cells)
            return flags < 3 or 2 * flags < len(cells)
        if self.names[column]:
            return bool(_SERIAL.fullmatch(folded(self.names[column])))
        return column == 0 and all(map(str.isdigit, self.columns[0]))

    def matching(self, wanted: str | int) -> list[int]:
        """Return the columns with this number, from 1, or name; case and spacing may differ."""
        if isinstance(wanted, int) and 1 <= wanted <= len(self.columns):
            return [wanted - 1]
        exact = [j for j, name in enumerate(self.names) if name == wanted]
        return exact or [
            j for j, name in enumerate(self.names) if folded(name) == folded(str(wanted))
        ]

    def find(self, wanted: str | int, key: str) -> int:
        found = self.matching(wanted)
        if len(found) > 1:
            numbers = " and ".join(str(j + 1) for j in found)
            raise secbench.InputError(
                f'the columns {numbers} are all called "{wanted}". Give {key} as a number.'
            )
        if not found:
            raise secbench.InputError(
                f'{key} is "{wanted}", and there is no such column. Choose from:'
                f" {self.listed(range(len(self.columns)))}."
                + ("" if self.names else " No header was found, so the columns go by number.")
            )
        return found[0]

    def keep(self, kept: Sequence[int]) -> None:
        """Drop all records but these."""
        self.columns = [[column[i] for i in kept] for column in self.columns]
        self.lines = [self.lines[i] for i in kept]

    def listed(self, columns: Sequence[int]) -> str:
        return ", ".join(map(self.title, columns[:20])) + (", …" if len(columns) > 20 else "")


class AttributeRecords:
    """Collects edges whose attributes come by name, as in GraphML and GML."""

    def __init__(self) -> None:
        self.lines: list[int] = []
        self._ends: list[list[str]] = [[], []]
        self._columns: dict[str, list[str]] = {}

    def add(self, line: int, source: str, target: str, attributes: Mapping[str, str]) -> None:
        for name in attributes:
            if name not in self._columns:
                self._columns[name] = [""] * len(self.lines)
        self.lines.append(line)
        count = len(self.lines)
        if count > secbench.MAX_ELEMENTS or count * len(self._columns) > MOST_CELLS:
            refuse_above(count, secbench.MAX_ELEMENTS, "edges")
            refuse_above(count * len(self._columns), MOST_CELLS, "attribute values")
        self._ends[0].append(source)
        self._ends[1].append(target)
        for name, column in self._columns.items():
            column.append(attributes.get(name, ""))

    def fill(self, name: str, default: str) -> None:
        """Give the format's default to the edges that lack a value which others have."""
        if name in self._columns:
            self._columns[name] = [cell or default for cell in self._columns[name]]

    def records(
        self, remark: str, nodes: Mapping[str, str] | None = None, declared: bool = True
    ) -> Records:
        """Return the edges. If there are `nodes`, which map ids to names, each end must be one."""
        columns = [*self._ends, *self._columns.values()]
        records = Records.of_edges(columns, self.lines, remark, list(self._columns), declared)
        for ends in self._ends:
            if nodes and not nodes.keys() >= set(ends):
                record = next(i for i, end in enumerate(ends) if end not in nodes)
                raise secbench.InputError(
                    f"{records.place(record)}: no node has the id {shown(ends[record])}."
                    " Add the node, or mend the edge."
                )
        records.vertex_names = {node: name for node, name in (nodes or {}).items() if name != node}
        return records


def holds_flags(cells: Sequence[str]) -> bool:
    return len(cells) > 2 and all(cell.casefold() in FLAGS for cell in cells)


def tidy(text: str) -> str:
    """Return text without the differences that no reader can see."""
    if "_x" in text:
        text = EXCEL_ESCAPE.sub(" ", text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def folded(name: str) -> str:
    """Return a column's name without its case, spaces and joining marks."""
    return re.sub(r"[\s_.:-]+", "", tidy(name).casefold())


def shown(text: str) -> str:
    """Return a cell or a line in quotes, short enough for a message."""
    text = "".join(c if c.isprintable() else " " for c in text[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:59]}…"'


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}" + ("" if number == 1 else "s")
