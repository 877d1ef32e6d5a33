"""The exceptions that users meet, and the wording that their messages share."""

import sysconfig
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

_LIBRARIES = (
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    str(Path(__file__).parent / "_")[:-1],
    "secbench/",  # compiled frames carry relative paths
    "<frozen",
    "<string>",
)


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


def place_in(stack: Sequence[traceback.FrameSummary], home: str | None = None) -> str:
    """Return the innermost "file:line" outside all libraries, and that in the file `home`."""
    first = next((i for i, frame in enumerate(stack) if frame.filename == home), 0)
    own = [f for f in stack[first:] if f.filename == home or not f.filename.startswith(_LIBRARIES)]
    frames = own[-1:] + [frame for frame in own if frame.filename == home][-1:]
    places = dict.fromkeys(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return ", called from ".join(places)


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
