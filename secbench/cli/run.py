"""`secbench run`."""

from pathlib import Path
from typing import Annotated

import typer

from secbench.cli.console import working
from secbench.cli.options import Backend, PluginFiles


def run(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The experiment's TOML file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The report folder. Default: reports/<name>.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Workers. Default: all cores.")
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(metavar="N", help="Trials per cell. A table that sets fewer keeps its own."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Replaces the file's seed.")] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Compute stored trials again.")] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    backend: Backend = None,
    plugin: PluginFiles = None,
) -> None:
    """Run an experiment, or resume it, and write its report.

    Exits 0 when every cell ran or was skipped, 1 when a cell failed, and 2 for bad input.
    """
    again = f"run the same command{' without --fresh' if fresh else ''}"
    with working(f"Stopped. Finished trials are stored: to resume, {again}."):
        from secbench.analysis.results import FAILED
        from secbench.cli.results import print_results
        from secbench.running import run_file

        results = run_file(file, out, jobs, trials, seed, fresh, scheduler, plugin or ())
    print_results(results)
    raise typer.Exit(int(results.summary["status"].isin(FAILED).any()))
