"""The one way in which long work says how far it is: on a terminal, in a log or in a notebook.

Work calls `say` and `show`. They do nothing unless a caller has opened `displayed`.
"""

import html
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_FIRST_PAUSE, _LONGEST_PAUSE = 2.0, 60.0  # seconds between the lines of a log
_NOTEBOOK_PAUSE = 0.25


def printable(text: str) -> str:
    """Return text without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


class _Lines:
    """Plain lines on standard error, ever further apart."""

    def __init__(self) -> None:
        self._due, self._pause = 0.0, _FIRST_PAUSE

    def say(self, text: str) -> None:
        self.close()
        print(printable(text), file=sys.stderr, flush=True)

    def show(self, share: float | None, text: str) -> None:
        if time.monotonic() >= self._due or share == 1:
            self.say(text if share is None else f"{share:4.0%}  {text}")
            self._due = time.monotonic() + self._pause
            self._pause = min(1.5 * self._pause, _LONGEST_PAUSE)

    def close(self) -> None:
        pass


class _TerminalBar(_Lines):
    _bar: Any = None

    def show(self, share: float | None, text: str) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        if self._bar is None:
            words = TextColumn("{task.description}", markup=False)
            console = Console(stderr=True)
            self._bar = Progress(
                BarColumn(), TaskProgressColumn(), words, console=console, transient=True
            )
            self._bar.add_task("", total=None)
            self._bar.start()
        task = self._bar.tasks[0]
        task.total = None if share is None else 1
        self._bar.update(task.id, completed=share or 0, description=printable(text))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


class _NotebookBar(_Lines):
    """One output of the notebook's cell, which a quick call never gets. It needs no widgets."""

    def __init__(self) -> None:
        self._output: Any = None
        self._due = time.monotonic() + _NOTEBOOK_PAUSE

    def say(self, text: str) -> None:
        self.show(None, text)

    def show(self, share: float | None, text: str) -> None:
        if time.monotonic() >= self._due:
            value = "" if share is None else f' value="{share:.3f}"'
            self._put(f"<progress{value}></progress> <tt>{html.escape(text)}</tt>")
            self._due = time.monotonic() + _NOTEBOOK_PAUSE

    def close(self) -> None:
        if self._output is not None:
            self._put("")

    def _put(self, markup: str) -> None:
        bundle = {"text/html": markup, "text/plain": ""}
        if self._output is None:
            display = sys.modules["IPython.display"].display
            self._output = display(bundle, raw=True, display_id=True)
        else:
            self._output.update(bundle, raw=True)


_display: _Lines | None = None


def say(text: str) -> None:
    """Make a remark that is no warning."""
    if _display:
        _display.say(text)


def show(share: float | None, text: str) -> None:
    """Show the share of the work that is done, or None if that is unknown. Call it freely."""
    if _display:
        _display.show(share, text)


@contextmanager
def if_slow(text: str) -> Iterator[None]:
    """Show `text`, with the time so far, while a step that cannot report takes over a second."""
    if _display is None:
        yield
        return
    done, began = threading.Event(), time.monotonic()

    def tick() -> None:
        while not done.wait(1):
            show(None, f"{text}, {time.monotonic() - began:.0f} s so far")

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@contextmanager
def displayed(on_standard_error: bool = False) -> Iterator[None]:
    """Display progress in a notebook or, if asked, on standard error. The outermost call wins."""
    global _display
    if _display is not None or not (on_standard_error or _in_notebook()):
        yield
        return
    plain = _TerminalBar if sys.stderr.isatty() else _Lines
    _display = plain() if on_standard_error else _NotebookBar()
    try:
        yield
    finally:
        _display.close()
        _display = None


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")
