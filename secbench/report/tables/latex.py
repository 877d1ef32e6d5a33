"""Text for LaTeX. It needs no package and no font beyond Computer Modern's outlines."""

import re
import unicodedata
from functools import lru_cache

# pdfLaTeX has no font for most scripts, so there such a letter shows as its code point.
LETTER_MACRO = (
    r"\providecommand{\secbenchletter}[2]{\ifdefined\Umathcode#2\else\mbox{\tiny[U+#1]}\fi}"
)

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho"
    " varsigma sigma tau upsilon phi chi psi omega"
)
_MATHEMATICS = {
    **{chr(ord("α") + i): f"\\{name}" for i, name in enumerate(_GREEK.split())},
    **{c: f"\\{unicodedata.name(c).split()[-1].title()}" for c in "ΓΔΘΞΠΣΦΨΩ"},
    **{"ο": "o", "Λ": r"\Lambda", "\\": r"\backslash", "{": r"\{", "}": r"\}"},
    **{"<": "<", ">": ">", "|": "|", "−": "-", "≥": r"\geq", "≤": r"\leq", "≠": r"\neq"},
    **{"±": r"\pm", "×": r"\times", "·": r"\cdot", "∞": r"\infty", "†": r"^\dagger"},
    **{"‡": r"^\ddagger", "∗": r"\ast"},
    **{"→": r"\to", "≈": r"\approx", "√": r"\surd", "²": "^2", "³": "^3", "°": r"^\circ"},
}
_LETTERS = {
    **{c: f"\\{c}" for c in "&%#_"},
    **{c: f"{{{c}}}" for c in "[]*"},  # after \\ or a rule, these would start an argument
    **{c: f"${code}$" for c, code in _MATHEMATICS.items()},
    "$": r"{\char36}",  # \$ takes its glyph from a font that is often installed only as Type 3
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "~": r"\~{}",
    "^": r"\^{}",
    **{"–": "{--}", "—": "{---}", "…": r"\dots{}", "‘": "{`}", "’": "{'}", "“": "{``}"},
    **{"”": "{''}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}"},
    **{"œ": r"\oe{}", "Œ": r"\OE{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


@lru_cache(maxsize=2**14)  # each table is laid out in several ways
def latex_text(text: str) -> str:
    """Return LaTeX that prints this text."""
    letters = unicodedata.normalize("NFC", re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text))
    unligatured = r"(?<=-)(?=-)|(?<=')(?=')|(?<=,)(?=,)"
    parts = re.split(unligatured, letters)
    return "{}".join("".join(map(_letter, part)) for part in parts)


def _letter(letter: str) -> str:
    if letter in _LETTERS or letter.isascii():
        return _LETTERS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        dotless = base == "i" and marks[0] < "\u0323"
        return "\\{}{{{}}}".format(_ACCENTS[marks[0]], r"\i" if dotless else base)
    return rf"\secbenchletter{{{ord(letter):04X}}}{{{letter}}}"
