"""Fitting users' text into a width."""

import re
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from secbench.report.figures import fonts
from secbench.report.figures.style import FONT_SIZE, plain_text

LINE = FONT_SIZE * 1.25 / 72  # inches from one line of text to the next


def width_of(text: str, size: float = FONT_SIZE) -> float:
    """Return the width in inches of the longest line."""
    return max(sum(map(_advance, line)) for line in text.split("\n")) * size / 72


def fitted(text: str, width: float, most_lines: int = 3, size: float = FONT_SIZE) -> str:
    """Return text for matplotlib, wrapped to `width` inches.

    What is too long loses its middle, since names in a grid often differ only at their ends.
    """
    text = " ".join(plain_text(text).replace(r"\$", "$").split())
    keep = min(len(text), 1000)
    while True:
        short = text if keep == len(text) else f"{text[: keep // 2]}…{text[-(keep + 1) // 2 :]}"
        lines = _wrapped(short, width * 72 / size)
        if len(lines) <= most_lines or keep <= 2:
            return "\n".join(map(plain_text, lines))
        keep -= max(1, keep // 20)


def line_count(texts: list[str]) -> int:
    return max((text.count("\n") + 1 for text in texts if text), default=0)


def longest_word(text: str) -> float:
    return max(map(width_of, _words(plain_text(text))), default=0.0)


def _words(text: str) -> list[str]:
    return re.findall(r"[^ \-_/]*(?:[ \-_/]+|$)", text)[:-1]


def _wrapped(text: str, ems: float) -> list[str]:
    lines = [""]
    for word in _words(text):
        whole = sum(map(_advance, word.rstrip())) <= ems
        for piece in [word] if whole else word:
            if lines[-1] and sum(map(_advance, (lines[-1] + piece).rstrip())) > ems:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


@lru_cache(maxsize=4096)
def _advance(letter: str) -> float:
    """Return a letter's width in ems. It errs on the wide side, as hinting on a screen may."""
    font = FontProperties(family=fonts.families_for(letter), size=100)
    framed, bare = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter}|", "||")
    )
    return float(framed - bare) / 100 * 1.04
