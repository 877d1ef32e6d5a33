"""Writing to the terminal. Users' text is never read as markup."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import typer

from secbench.progress import displayed
from secbench.progress import printable as printable
from secbench.terminal_text import accept_any_text


def prepare() -> None:
    """Let standard output and error take any text, also when they are redirected on Windows."""
    accept_any_text(sys.stdout)
    accept_any_text(sys.stderr)


def tell(text: str) -> None:
    """Write a remark to standard error."""
    print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def working(if_stopped: str = "Stopped.") -> Iterator[None]:
    """Show progress on standard error, and end quietly on Ctrl-C."""
    try:
        with displayed(on_standard_error=True):
            yield
    except KeyboardInterrupt:
        tell(if_stopped)
        raise typer.Exit(130) from None


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns, and cut nothing off. A row of one cell heads the rows below it."""
    from rich.cells import cell_len

    lines = [[" ".join(printable(cell).split()) for cell in row] for row in (header, *rows)]
    full = [line for line in lines if len(line) > 1]
    widths = [max(map(cell_len, column)) for column in zip(*full, strict=True)]
    indent = "  " if len(full) < len(lines) else ""
    for line in lines:
        if len(line) == 1:
            print(line[0])
        else:
            pairs = zip(line, widths, strict=True)
            print(
                indent + "  ".join(c + " " * (width - cell_len(c)) for c, width in pairs).rstrip()
            )
