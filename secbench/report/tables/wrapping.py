"""Breaking names into lines for LaTeX. Widths are estimates, in digits of Computer Modern."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby

from secbench.report.mathematics import Piece
from secbench.report.tables.latex import latex_text

_LONGEST_NAME = 100
_WIDTHS = {
    **dict.fromkeys("il.,:;![]'|", 0.56),
    **dict.fromkeys(" -fj", 0.67),
    **dict.fromkeys("()trsI", 0.79),
    **dict.fromkeys("cez", 0.89),
    **dict.fromkeys("0123456789ago/∗†‡", 1.0),
    **dict.fromkeys("bdhnpukqvxy", 1.12),
    **dict.fromkeys("MW…—∞", 2.1),
    **dict.fromkeys("m%#", 1.67),
}


def width_of(letters: Iterable[Piece]) -> float:
    """Return the printed width of a text, or of its letters and formulas."""
    return sum(
        _letter_width(letter) if isinstance(letter, str) else 1.15 * width_of(letter.plain)
        for letter in letters
    )


def wrapped(pieces: Sequence[Piece], width: float) -> list[list[Piece]]:
    """Return a name's lines, each as letters and formulas. A formula is never broken."""
    letters: list[Piece] = []
    for piece in pieces:
        letters += list(piece) if isinstance(piece, str) else [piece]
    if len(letters) > _LONGEST_NAME:
        letters[_LONGEST_NAME - 41 : -40] = ["…"]
    lines = []
    while len(letters) > 1 and width_of(letters) > width:
        ends = [end for end in range(1, len(letters)) if width_of(letters[:end]) <= width] or [1]
        breaks = [end for end in ends if letters[end] == " " or letters[end - 1] in ("-", "/", "_")]
        end = (breaks or ends)[-1]
        lines.append(letters[:end])
        letters = letters[end + (letters[end] == " ") :]
    return [*lines, letters]


def latex_line(letters: Iterable[Piece]) -> str:
    parts = []
    for is_text, run in groupby(letters, lambda letter: isinstance(letter, str)):
        texts = [letter if isinstance(letter, str) else f"${letter.latex}$" for letter in run]
        parts.append(latex_text("".join(texts)) if is_text else "".join(texts))
    return "".join(parts)


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    return 8 if "secbenchletter" in latex_text(letter) else _WIDTHS.get(letter, 1.56)
