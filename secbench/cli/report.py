"""`secbench report`."""

from pathlib import Path
from typing import Annotated

import typer


def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A report folder.")]) -> None:
    """Show a stored report's summary."""
    print((folder / "summary.csv").read_text(encoding="utf-8"))
