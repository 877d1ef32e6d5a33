"""Fitting markup into a width. A formula is never cut."""

import re
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from secbench.report.figures import fonts
from secbench.report.figures.style import FONT_SIZE, paper_style, plain_text
from secbench.report.mathematics import split

LINE = FONT_SIZE * 1.25 / 72  # inches from one line of text to the next
_UNIT = re.compile(r"\\\$|\$[^$]+\$|.")  # a dollar sign, a formula or a letter
_MOST_UNITS = 1000
_RULER = TextToPath()


def fitted(markup: str, width: float, most_lines: int = 3, size: float = FONT_SIZE) -> str:
    """Return text for matplotlib, wrapped to `width` inches.

    What is too long loses its middle, since names in a grid often differ only at their ends.
    """
    units = _units(markup)
    keep = min(len(units), _MOST_UNITS)
    while True:
        ends = [*units[: keep // 2], "…", *units[-(keep + 1) // 2 :]]
        lines = _wrapped(units if keep == len(units) else ends, width * 72 / size)
        if len(lines) <= most_lines or keep <= 2:
            return "\n".join(lines)
        keep -= max(1, keep // 20)


def width_of(text: str, size: float = FONT_SIZE) -> float:
    """Return the width in inches of the longest line of a fitted text."""
    return max(_ems(_UNIT.findall(line)) for line in text.split("\n")) * size / 72


def line_count(texts: list[str]) -> int:
    return max((text.count("\n") + 1 for text in texts if text), default=0)


def longest_word(markup: str) -> float:
    return max(map(_ems, _words(_units(markup))), default=0.0) * FONT_SIZE / 72


def _units(markup: str) -> list[str]:
    text = "".join(plain_text(p) if isinstance(p, str) else f"${p.tex}$" for p in split(markup))
    return _UNIT.findall(" ".join(text.split()))


def _words(units: list[str]) -> list[list[str]]:
    breaks = set(" -_/")
    words: list[list[str]] = []
    for unit in units:
        if not words or (words[-1][-1] in breaks and unit not in breaks):
            words.append([])
        words[-1].append(unit)
    return words


def _wrapped(units: list[str], ems: float) -> list[str]:
    lines: list[list[str]] = [[]]
    for word in _words(units):
        for piece in [word] if _ems(word) <= ems else [[unit] for unit in word]:
            if lines[-1] and _ems(lines[-1] + piece) > ems:
                lines.append([])
            lines[-1] += piece
    return ["".join(line).strip() for line in lines]


def _ems(units: list[str]) -> float:
    return sum(map(_advance, units[:-1] if units[-1:] == [" "] else units))


@lru_cache(maxsize=4096)
def _advance(unit: str) -> float:
    """Return a unit's width in ems. It errs on the wide side, as hinting on a screen may."""
    unit = unit.replace(r"\$", "$")
    font = FontProperties(family=fonts.families_for(unit), size=100, math_fontfamily="stix")
    if len(unit) > 1:
        with paper_style():
            width = _RULER.get_text_width_height_descent(unit, font, ismath=True)[0]
    else:
        framed, bare = (
            _RULER.get_text_width_height_descent(text, font, ismath=False)[0]
            for text in (f"|{unit}|", "||")
        )
        width = framed - bare
    return float(width) / 100 * 1.04
