"""`secbench best`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from secbench.cli import options
from secbench.cli.console import print_table, printable, tell, working

if TYPE_CHECKING:
    from secbench.workbench.best.comparison import Comparison


def best(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An experiment's TOML file.")],
    objective: Annotated[
        str | None, typer.Option(metavar="NAME", help="probability or weight. Default: both.")
    ] = None,
    information: Annotated[
        str | None, typer.Option(metavar="NAME", help="blind or known. Default: both.")
    ] = None,
    gap: Annotated[
        float, typer.Option(metavar="X", help="Stop solving when the bounds are this close.")
    ] = 1e-4,
    seconds: Annotated[
        float, typer.Option(metavar="S", help="Stop solving for a value after about this long.")
    ] = 60.0,
    orders: Annotated[
        int, typer.Option(metavar="N", help="The most weight orders to try for each algorithm.")
    ] = 1000,
    trials: Annotated[
        int | None,
        typer.Option(metavar="N", help="Fresh trials of a worst order. Default: the file's."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Replaces the file's seed.")] = None,
    jobs: options.Jobs = None,
    backend: options.Backend = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the files go. Default: reports/best-<name>."),
    ] = None,
) -> None:
    """Bound the most that any ordinal algorithm can guarantee on small matroids.

    If the file has algorithms, show the worst weight order of each beside the bound. All play in
    the secretary setting. Exits 1 if one of them fails, 2 for bad input, and otherwise 0.
    """
    with working():
        from secbench.execution.folder import check_folder, claimed, default_folder
        from secbench.planning.experiment import read_experiment
        from secbench.running import overridden
        from secbench.workbench.best.api import OBJECTIVES, check_arguments
        from secbench.workbench.best.comparison import Request, compare, unused_parts
        from secbench.workbench.best.files import write_files

        objectives = list(OBJECTIVES) if objective is None else [objective]
        informations = ["blind", "known"] if information is None else [information]
        check_arguments(objective=objectives[0], information=informations[0])
        check_arguments(gap=gap, seconds=seconds, orders=orders)
        experiment = overridden(read_experiment(file), trials, seed)
        check_folder(folder := out or default_folder(f"best-{experiment.name}"))
        request = Request(objectives, informations, gap, seconds, orders, jobs)
        comparisons = compare(experiment, request)
    _print_tables(comparisons)
    for sentence in unused_parts(experiment):
        print(sentence)
    with working(), claimed(folder):
        write_files(experiment, comparisons, folder)
    print(printable(f"Wrote {folder}"))
    raise typer.Exit(int(_tell_failures(comparisons)))


def _print_tables(comparisons: list["Comparison"]) -> None:
    from secbench.workbench.best.tables import bounds_table, worst_table

    for table in (bounds_table(comparisons), worst_table(comparisons, with_orders=True)):
        rows = []
        for section in table.sections:
            rows += [[section.title]] if section.title else []
            rows += [
                [f"{e.text} {e.detail}".strip() + e.marks for e in row] for row in section.body
            ]
        if rows:
            print_table([entry.text for entry in table.head], rows)
            print(f"\n{table.caption}\n")


def _tell_failures(comparisons: list["Comparison"]) -> bool:
    """Say why each algorithm without a value has none, and return whether any of them failed."""
    failures = {
        f"{name} on {c.matroid.name}": worst.failure
        for c in comparisons
        for name, worst in c.algorithms.items()
        if worst.failure
    }
    for cell, failure in failures.items():
        tell(f"{failure.status}: {cell}: {failure.message}")
    return any(failure.kind != "skipped" for failure in failures.values())
