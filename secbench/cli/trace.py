"""`secbench trace`."""

import faulthandler
from pathlib import Path
from typing import Annotated

import typer

from secbench.cli import options
from secbench.cli.console import print_table, printable


def trace(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The experiment's TOML file.")],
    cell: Annotated[
        str | None, typer.Option(metavar="ID", help="A cell of summary.csv, if there are several.")
    ] = None,
    trial: Annotated[int, typer.Option(metavar="K", help="The trial, counted from 0.")] = 0,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Replaces the file's seed.")] = None,
    plugin: options.PluginFiles = None,
    parameters: options.Parameters = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the figure goes. Default: reports/trace-<name>."),
    ] = None,
    pdb: Annotated[
        bool, typer.Option("--pdb", help="Open the debugger at the failure, or else at the start.")
    ] = False,
) -> None:
    """Replay one trial in this process, arrival by arrival. Ctrl-C ends one that hangs.

    Exits 0 when the trial ends well, 1 when it fails, and 2 for bad input.
    """
    from secbench.execution.folder import default_folder
    from secbench.planning.experiment import read_experiment
    from secbench.report.figures.style import save_figure
    from secbench.report.staging import replacing
    from secbench.workbench.trace.api import Replayer
    from secbench.workbench.trace.result import changes_of, outcome_of, table_of, title_of

    faulthandler.enable(2, all_threads=False)  # a crash of the interpreter then shows its place
    experiment, changes = read_experiment(file), options.parameters_from(parameters)
    replayer = Replayer(experiment, cell, trial, seed, changes, plugin or ())
    traced = replayer.trace()
    print(printable(title_of(traced)), end="\n\n")
    print_table(*table_of(traced.arrivals))
    if len(traced.records):
        print()
        print_table(*changes_of(traced.records))
    print(printable("\n".join(["", *outcome_of(traced)])))
    folder = out or default_folder(f"trace-{experiment.name}")
    stem = folder / f"{traced.cell}-trial-{traced.trial}"
    with replacing(folder, stem.name) as stage:
        save_figure(traced.figure(), stage.path / stem.name)
    print(printable(f"Timeline: {stem}.png (also .pdf and .svg)"))
    if pdb:
        replayer.debug()
    raise typer.Exit(int(traced.status != "ok"))
