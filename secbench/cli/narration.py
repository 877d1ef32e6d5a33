"""Showing the workbench's progress, which it logs."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from secbench.cli.console import tell


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def narrated() -> Iterator[None]:
    """Write progress to standard error, and end quietly on Ctrl-C."""
    logger, teller = logging.getLogger("secbench.workbench"), _Teller()
    logger.setLevel(logging.INFO)
    logger.propagate = False  # a plugin may have set up logging of its own
    logger.addHandler(teller)
    try:
        yield
    except KeyboardInterrupt:
        tell("Stopped.")
        raise typer.Exit(130) from None
    finally:
        logger.removeHandler(teller)
