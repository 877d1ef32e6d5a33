"""Writing any text to standard output and error, whatever the system's encoding."""

import codecs
import os
from typing import TextIO

_IN_ASCII = {"≥": ">=", "≤": "<=", "±": "+-", "−": "-", "–": "-", "×": "x", "…": "...", "∞": "inf"}
_SPELL_OUT = "secbench-spell-out"


def accept_any_text(stream: TextIO | None) -> None:
    """Make a file or pipe UTF-8, and have a terminal spell out what its encoding lacks.

    Windows gives redirected output a legacy code page. One that PYTHONIOENCODING asks for is kept.
    """
    if stream is not None and hasattr(stream, "reconfigure"):
        is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
        stream.reconfigure(encoding=stream.encoding if is_chosen else "utf-8", errors=_SPELL_OUT)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(c) or ascii(c)[1:-1] for c in lacking), error.end


codecs.register_error(_SPELL_OUT, _spell_out)
