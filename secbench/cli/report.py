"""`secbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from secbench.cli.console import printable, tell


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder that secbench run wrote.")
    ],
    experiment: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the [[figures]] of this TOML file.")
    ] = None,
) -> None:
    """Draw a report again from its stored results.

    No trial runs, and no plugin is loaded.
    """
    try:
        from secbench.report.api import redraw

        redraw(folder, experiment=experiment)
    except KeyboardInterrupt:
        tell("Stopped. The results are safe: to finish the report, run the same command.")
        raise typer.Exit(130) from None
    print(printable(f"Report: {folder / 'report.html'}"))
