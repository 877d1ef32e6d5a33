"""`secbench trace`."""

import faulthandler
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from secbench.cli import options
from secbench.cli.console import print_table, printable

if TYPE_CHECKING:
    from secbench.workbench.trace.api import Trace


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
    from secbench.report.figures.style import save_figure
    from secbench.workbench.saving import writing_to
    from secbench.workbench.trace.api import Replayer

    faulthandler.enable(all_threads=False)  # a crash of the interpreter then shows its place
    replayer = Replayer(file, cell, trial, seed, options.parameters_from(parameters), plugin or ())
    traced = replayer.trace()
    _print(traced)
    folder = out or default_folder(f"trace-{replayer.experiment.name}")
    stem = folder / f"{traced.cell}-trial-{traced.trial}"
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        save_figure(traced.figure(), stem)
    print(printable(f"Timeline: {stem}.png (also .pdf and .svg)"))
    if pdb:
        replayer.debug()
    raise typer.Exit(int(traced.status != "ok"))


def _print(traced: "Trace") -> None:
    arrivals = traced.arrivals
    print(printable(f"{traced.algorithm} on {traced.instance}, trial {traced.trial}\n"))
    rows = [
        [
            str(row["arrival"]),
            f"{row['time']:.4f}",
            str(row["element"]),
            row["name"],
            f"{row['weight']:.6g}",
            "yes" if row["optimal"] else "no",
            row["decision"],
        ]
        for row in arrivals.to_dict("records")
    ]
    print_table(["arrival", "time", "element", "name", "weight", "optimal", "decision"], rows)
    accepted, optimal = arrivals["decision"] == "accepted", arrivals["optimal"]
    print(
        f"\nAccepted {accepted.sum():,} of {len(arrivals):,} arrivals, with"
        f" {(accepted & optimal).sum():,} of the optimum's {optimal.sum():,} elements and weight"
        f" {arrivals['weight'][accepted].sum():.6g} against its"
        f" {arrivals['weight'][optimal].sum():.6g}."
    )
    if traced.status != "ok":
        print(printable(f"{traced.status}: {traced.message}"))
