"""Which text is mathematics: with `math = true`, $…$ in what the experiment file itself says."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from secbench.errors import InputError, at, brief
from secbench.report.mathematics.formulas import Formula as Formula
from secbench.report.mathematics.formulas import formula as formula

Piece: TypeAlias = str | Formula
FIGURE_TEXTS = ("title", "x_label", "y_label")


def split(text: str) -> list[Piece]:
    r"""Cut text into plain pieces and formulas, or raise InputError. \$ is a dollar sign.

    >>> [piece if isinstance(piece, str) else piece.tex for piece in split(r"$K_6$, for \$1")]
    ['K_{6}', ', for $1']
    """
    parts = re.split(r"(?<!\\)\$", text)
    if len(parts) % 2 == 0:
        raise InputError(rf"{brief(text)} has a $ without a partner. Write \$ for a dollar sign.")
    pieces: list[Piece] = []
    for number, part in enumerate(parts):
        if number % 2:
            with at(f"the mathematics ${part[:60]}$ will not do"):
                _refuse_lost_backslash(part)
                pieces.append(formula(part))
        elif part:
            pieces.append(part.replace(r"\$", "$"))
    return pieces


def marked(pieces: Iterable[Piece]) -> str:
    """Return markup: the text that `split` cuts into these pieces."""
    return "".join(escaped(p) if isinstance(p, str) else f"${p.source}$" for p in pieces)


def escaped(text: object) -> str:
    """Return the markup of text that holds no mathematics."""
    return str(text).replace("$", r"\$")


def as_written(markup: str) -> str:
    """Return markup for a plain text file, where a dollar sign needs no backslash."""
    return markup.replace(r"\$", "$")


def check_mathematics(labels: Iterable[str], figures: Iterable[Mapping[str, Any]]) -> None:
    """Refuse bad mathematics in an experiment's labels and its [[figures]] tables."""
    for label in labels:
        with at("label"):
            split(label)
    for number, table in enumerate(figures, 1):
        with at(f"figures[{number}]"):
            check_texts(table)


def check_texts(figure: Mapping[str, Any]) -> None:
    """Refuse bad mathematics in one figure's title, axis labels and lines."""
    for key in FIGURE_TEXTS:
        if isinstance(figure.get(key), str):
            with at(key):
                split(figure[key])
    lines = figure.get("lines")
    for line in lines if isinstance(lines, list | tuple) else [lines]:
        if isinstance(line, Mapping) and isinstance(line.get("label"), str):
            with at("lines"):
                split(line["label"])


class Typesetter:
    """The labels of a run that may hold mathematics. Without `math = true` there are none."""

    def __init__(self, manifest: Mapping[str, Any]) -> None:
        run = manifest.get("experiment", {})
        self.math = bool(run.get("math"))
        written = (run["labels"] if "labels" in run else _labels_in(run)) if self.math else []
        self.written = sorted({text for text in written if "$" in text}, key=len, reverse=True)

    def pieces(self, name: str) -> list[Piece]:
        """Cut up a label, or a variant's name. What follows the label is always plain text."""
        for label in self.written:
            rest = name.removeprefix(label)
            if rest != name and re.match(r"$| [(#\[]", rest):
                return [*split(label), *filter(None, [rest])]
        return [name]

    def markup(self, name: str) -> str:
        return marked(self.pieces(name))


def _labels_in(run: Mapping[str, Any]) -> list[str]:
    """Return the labels of a report whose manifest does not list them."""
    document = tomllib.loads(run.get("text", ""))
    tables = [table for key in ("algorithms", "instances") for table in document.get(key, [])]
    return [table["label"] for table in tables if isinstance(table.get("label"), str)]


def _refuse_lost_backslash(source: str) -> None:
    """Within double quotes, TOML and Python read the start of \\tau or \\frac as one character."""
    if found := re.search(r"[\a\b\t\n\v\f\r]", source):
        letter = "abtnvfr"[ord(found[0]) - 7]
        raise InputError(
            f"\\{letter} was read as a control character. Put the text in single quotes in TOML,"
            ' or in r"…" in Python.'
        )
