"""A table as booktabs LaTeX, in pieces that each fit a page."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, product
from math import ceil
from typing import NamedTuple

from secbench.report.mathematics import Piece, Typesetter
from secbench.report.tables.latex import LETTER_MACRO, latex_text
from secbench.report.tables.table import Entry, Line, PrintedTable, indents

# Widths count digits of a 9-point font, and heights count lines.
_PAGE_WIDTH = 100  # a little under 6.5 in
_PAGE_LINES = 42  # leaves room for a caption
_GAP = 1.75
_STUB_WIDTHS = (30, 23, 17)
_NAME_WIDTH = 11
_SMALLER, _BOLDER = 0.87, 1.16
_LONGEST_NAME = 100
_WIDTHS = {  # estimates, for Computer Modern
    **dict.fromkeys("il.,:;![]'|", 0.56),
    **dict.fromkeys(" -fj", 0.67),
    **dict.fromkeys("()trsI", 0.79),
    **dict.fromkeys("cez", 0.89),
    **dict.fromkeys("0123456789ago/∗†‡", 1.0),
    **dict.fromkeys("bdhnpukqvxy", 1.12),
    **dict.fromkeys("MW…—∞", 2.1),
    **dict.fromkeys("m%#", 1.67),
}
_APART = r"\noalign{\vskip2pt}"
_SHRINK_TO_FIT = (
    r"\ifdefined\resizebox\ifdim\wd0>\linewidth"
    r"\setbox2\box0 \sbox0{\resizebox{\linewidth}{!}{\box2}}\fi\fi\usebox0"
)


class _Set(NamedTuple):
    """Some LaTeX, and the room that it takes."""

    code: str
    width: float = 0
    height: int = 0


def latex_pages(table: PrintedTable, labels: Typesetter) -> list[str]:
    """Return a tabular for each page. Columns that do not fit go on in a block below."""
    layouts = [
        _Layout(table, labels, stub, stacked)
        for stacked, stub in product(("", "[", "[±"), _STUB_WIDTHS)
    ]
    layout, groups = min(((one, one.groups()) for one in layouts), key=lambda pair: len(pair[1]))
    pages: list[list[str]] = []
    room = 0
    for group in groups:
        for block in layout.blocks(group, len(groups[0])):
            if block.height > room:
                pages.append([])
                room = _PAGE_LINES
            pages[-1].append(block.code)
            room -= block.height
    return [
        _file(
            blocks, len(groups[0]), table.caption + f" Part {n} of {len(pages)}." * (len(pages) > 1)
        )
        for n, blocks in enumerate(pages, 1)
    ]


@dataclass
class _Layout:
    """A row's intervals go below its values if any of them starts with a letter of `stacked`."""

    table: PrintedTable
    labels: Typesetter
    stub_width: float
    stacked: str

    def __post_init__(self) -> None:
        self._indents = [indents(c) for c in zip(self.table.head, *self.table.lines, strict=True)]

    def groups(self) -> list[range]:
        """Return the fewest equal groups of columns that each fit the page."""
        lines = [self._line(line) for line in self.table.lines]
        lines.append(self._line(self.table.head))
        stub, *widths = (max(cell.width for cell in column) for column in zip(*lines, strict=True))
        for blocks in range(1, len(widths) + 1):
            size = ceil(len(widths) / blocks)
            # All blocks are one tabular, so a column is as wide as the widest in its place.
            if stub + sum(max(widths[place::size]) + _GAP for place in range(size)) <= _PAGE_WIDTH:
                break
        end = len(widths) + 1
        return [range(start, min(start + size, end)) for start in range(1, end, size)]

    def blocks(self, group: range, columns: int) -> Iterator[_Set]:
        """Yield these columns' rows, under a new head for each page."""

        def row(line: Line, place: str = "t") -> _Set:
            cells = self._line(line, place)
            cells = [cells[0], *cells[group.start : group.stop]]
            codes = [cell.code for cell in cells] + [""] * (columns - len(group))
            height = max(cell.height for cell in cells)
            return _Set(" & ".join(codes) + r" \\" + _APART * (height > 1), 0, height)

        rule, thin_rule = _Set(r"\midrule"), _Set(rf"\cmidrule{{1-{columns + 1}}}")
        head = row(self.table.head, "b")
        block = [head]
        for section in self.table.sections:
            top = [row(line) for line in section.facts]
            if section.title:
                top = [rule, self._title(section.title, columns + 1), *top]
            top.append(thin_rule if section.title else rule)
            pending = top
            rows = [[row(line)] for line in section.body]
            rows += [[thin_rule] * bool(rows) + [row(line)] for line in section.last]
            for added in rows or [[]]:
                if len(block) > 1 and _height([*block, *pending, *added]) > _PAGE_LINES:
                    yield _joined(block)
                    block, pending, added = [head], top, added[-1:]
                block += [*pending, *added]
                pending = []
        yield _joined(block)

    def _title(self, title: str, columns: int) -> _Set:
        lines = _wrapped([self.table.section_prefix, *self.labels.pieces(title)], _PAGE_WIDTH * 0.8)
        text = _one_above_another([_latex_line(line) for line in lines], "t")
        return _Set(rf"\multicolumn{{{columns}}}{{@{{}}l}}{{\itshape {text}}} \\", 0, len(lines))

    def _line(self, line: Line, place: str = "t") -> list[_Set]:
        starts = {entry.detail[0] for entry in line if entry.is_number and entry.detail}
        below = bool(starts & set(self.stacked))
        return [
            self._name(entry, _NAME_WIDTH if column else self.stub_width, place)
            if entry.is_name
            else _value(entry, self._indents[column][entry.whole_digits], below)
            for column, entry in enumerate(line)
        ]

    def _name(self, entry: Entry, width: float, place: str) -> _Set:
        lines = _wrapped(self.labels.pieces(entry.text), width)
        code = _one_above_another([_latex_line(line) for line in lines], place)
        return _Set(code, max(map(_width_of, lines)), len(lines))


def _value(entry: Entry, indent: str, below: bool) -> _Set:
    below = bool(entry.detail) and (below or not entry.is_number)
    text = entry.text if below else f"{entry.text} {entry.detail}".strip()
    code = latex_text(text)
    code = rf"{{\bfseries\boldmath {code}}}" if entry.bold else code
    code = rf"\phantom{{{latex_text(indent)}}}{code}" if indent else code
    code += latex_text(entry.marks).replace(r"$\ast$", r"$^\ast$")
    width = _width_of(indent + text + entry.marks) * (_BOLDER if entry.bold else 1)
    if not below:
        return _Set(code, width, 1)
    code = _one_above_another([code, rf"{{\scriptsize {latex_text(entry.detail)}}}"], "t")
    return _Set(code, max(width, _width_of(entry.detail) * _SMALLER), 2)


def _one_above_another(lines: list[str], place: str) -> str:
    if len(lines) == 1:
        return lines[0]
    text = r"\\[-1.5pt]".join(lines)
    return rf"\begin{{tabular}}[{place}]{{@{{}}l@{{}}}}{text}\end{{tabular}}"


def _height(rows: list[_Set]) -> int:
    return sum(row.height or 1 for row in rows)


def _joined(rows: list[_Set]) -> _Set:
    return _Set("\n".join(row.code for row in rows), 0, _height(rows))


def _file(blocks: list[str], columns: int, caption: str) -> str:
    body, words = "\n\\midrule[\\heavyrulewidth]\n".join(blocks), latex_text(caption)
    lines = [
        f"% {' '.join(caption.split())}",
        r"% Needs \usepackage{booktabs}. With graphicx too, it shrinks to fit a narrow page.",
        *([LETTER_MACRO + "%"] if "secbenchletter" in body + words else []),
        rf"\gdef\secbenchcaption{{{words}}}%",
        r"\begingroup\small\setlength{\tabcolsep}{4pt}\leavevmode\sbox0{%",
        rf"\begin{{tabular}}{{@{{}}l{'l' * columns}@{{}}}}",
        r"\toprule",
        body,
        r"\bottomrule",
        r"\end{tabular}}%",
        _SHRINK_TO_FIT + r"\endgroup",
    ]
    return "\n".join(lines) + "\n"


def _width_of(letters: Iterable[Piece]) -> float:
    """Return the printed width of a text, or of its letters and formulas."""
    return sum(
        _letter_width(letter) if isinstance(letter, str) else 1.15 * _width_of(letter.plain)
        for letter in letters
    )


def _wrapped(pieces: Sequence[Piece], width: float) -> list[list[Piece]]:
    """Return a name's lines, each as letters and formulas. A formula is never broken."""
    letters: list[Piece] = []
    for piece in pieces:
        letters += list(piece) if isinstance(piece, str) else [piece]
    if len(letters) > _LONGEST_NAME:
        letters[_LONGEST_NAME - 41 : -40] = ["…"]
    lines = []
    while len(letters) > 1 and _width_of(letters) > width:
        ends = [end for end in range(1, len(letters)) if _width_of(letters[:end]) <= width] or [1]
        breaks = [end for end in ends if letters[end] == " " or letters[end - 1] in ("-", "/", "_")]
        end = (breaks or ends)[-1]
        lines.append(letters[:end])
        letters = letters[end + (letters[end] == " ") :]
    return [*lines, letters]


def _latex_line(letters: Iterable[Piece]) -> str:
    parts = []
    for is_text, run in groupby(letters, lambda letter: isinstance(letter, str)):
        texts = [letter if isinstance(letter, str) else f"${letter.latex}$" for letter in run]
        parts.append(latex_text("".join(texts)) if is_text else "".join(texts))
    return "".join(parts)


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    return 8 if "secbenchletter" in latex_text(letter) else _WIDTHS.get(letter, 1.56)
