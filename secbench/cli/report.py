"""`secbench report`."""

from pathlib import Path
from typing import Annotated

import typer

from secbench.cli.console import printable, tell
from secbench.errors import InputError


def report(
    folder: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders that secbench run wrote.")
    ],
    experiment: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the [[figures]] and objective of this TOML file."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the report here, and not in place.")
    ] = None,
) -> None:
    """Draw a report again from its stored results, or combine several into one.

    No trial runs, and no plugin is loaded.
    """
    folders = folder  # the argument keeps its released name
    if len(folders) > 1 and out is None:
        raise InputError("combined reports need a folder of their own. Add --out DIR.")
    try:
        from secbench.report.api import combine_folders, redraw

        if out is None:
            redraw(folders[0], experiment=experiment)
        else:
            combine_folders(folders, out, experiment)
    except KeyboardInterrupt:
        tell("Stopped. The results are safe: to finish the report, run the same command.")
        raise typer.Exit(130) from None
    print(printable(f"Report: {(out or folders[0]) / 'report.html'}"))
