"""`secbench verify`."""

from pathlib import Path
from typing import Annotated

import typer

from secbench.cli import options
from secbench.cli.console import printable, tell, working

_MOST_SHOWN = 10


def verify(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="A folder that secbench run wrote.")
    ],
    cells: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Play only this many cells, chosen at random."),
    ] = None,
    jobs: options.Jobs = None,
) -> None:
    """Play a report's experiment again from its folder alone, and compare the counts.

    This runs the plugin code in the folder. Exits 0 when all agrees, 1 when a count or a file
    differs, and 2 when the experiment cannot be repeated.
    """

    def announce() -> None:
        tell(f"This runs the code in {folder / 'sources'}, with your rights. Ctrl-C stops it.")

    with working():
        from secbench.report.digits import counted
        from secbench.workbench.verify import api

        result = api.verify(folder, jobs, cells, announce)
    if found := result.differences:
        more = [f"… and {len(found) - _MOST_SHOWN} more"] * (len(found) > _MOST_SHOWN)
        lines = ["Not verified:", *(f"  {line}" for line in found[:_MOST_SHOWN] + more)]
    else:
        played = f"{counted(result.cells, 'cell')} and {counted(result.trials, 'trial')}"
        lines = [f"Verified: {played}, played again, give the report's numbers."]
    print(printable("\n".join([*lines, *result.remarks])))
    raise typer.Exit(int(bool(found)))
