"""The exceptions that users meet, and the wording that their messages share."""

import sys
import sysconfig
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from os.path import normcase
from pathlib import Path


def _folders(*paths: object) -> tuple[str, ...]:
    return tuple(normcase(f"{path}/") for path in paths)


_SECBENCH = _folders(Path(__file__).parent, "secbench")  # compiled frames carry relative paths
_PYTHON = (*_folders(sysconfig.get_path("stdlib")), "<frozen", "<string>")
_INSTALLED = _folders("/site-packages", "/dist-packages")  # the user's and the system's too


class InputError(ValueError):
    """Input that secbench refuses. The message names the place and the mend."""


class RuleViolation(Exception):
    """An algorithm broke a rule of the game."""


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put a place, such as a file or a key, in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known word, or else lists them."""
    choices = sorted(known)
    folded = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(word.strip().casefold(), folded, n=1):
        return f'Did you mean "{folded[near[0]]}"?'
    return f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."


def brief(value: object, width: int = 60) -> str:
    """Return a repr short enough for a message."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 1] + "…"


def source_name(filename: str) -> str:
    """Return "In[3]" for the file name of a running IPython's cell, and any other name as it is."""
    ipython = sys.modules.get("IPython")
    compiler = getattr(ipython and ipython.get_ipython(), "compile", None)
    describe_cell = getattr(compiler, "format_code_name", None)  # an old IPython has none
    cell = describe_cell and describe_cell(filename)
    return str(cell[1]) if cell else filename


def place_in(stack: Sequence[traceback.FrameSummary], home: str | None = None) -> str:
    """Return the innermost "file:line" outside all libraries, and that in the file `home`."""
    home = home and source_name(home)
    lines = [(source_name(frame.filename), frame.lineno) for frame in stack]
    first = next((i for i, (file, _) in enumerate(lines) if file == home), 0)
    own = [(file, line) for file, line in lines[first:] if file == home or not is_library(file)]
    shown = own[-1:] + [(file, line) for file, line in own if file == home][-1:]
    return ", called from ".join(dict.fromkeys(f"{Path(file).name}:{line}" for file, line in shown))


def first_installed(stack: Sequence[traceback.FrameSummary]) -> str | None:
    """Return the outermost file of another installed package, where an installed plugin is."""
    for frame in stack:
        if _is_installed(frame.filename) and not normcase(frame.filename).startswith(_SECBENCH):
            return frame.filename
    return None


def _is_installed(filename: str) -> bool:
    return any(folder in normcase(filename) for folder in _INSTALLED)


def is_library(filename: str) -> bool:
    return _is_installed(filename) or normcase(filename).startswith(_SECBENCH + _PYTHON)


def cause_of(error: BaseException) -> str:
    """Return an exception's type and text."""
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def place_of(error: BaseException, home: str | None = None) -> str:
    """Return where a plugin raised an exception. A SyntaxError's own text says that."""
    if isinstance(error, SyntaxError):
        return ""
    return place_in(traceback.extract_tb(error.__traceback__), home)


def describe(error: BaseException, home: str | None = None) -> str:
    """Return one line with an exception's type, text and place."""
    place = place_of(error, home)
    return cause_of(error) + (f" (at {place})" if place else "")
