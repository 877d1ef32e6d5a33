"""`secbench search`."""

from pathlib import Path
from typing import Annotated

import typer

from secbench.cli import options
from secbench.cli.console import printable, working


def search(
    name: Annotated[str, typer.Argument(metavar="NAME", help="An algorithm.")],
    plugin: options.PluginFiles = None,
    parameters: options.Parameters = None,
    seed: options.Seed = 0,
    budget: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="A budget in seconds, in place of --trials."),
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(metavar="N", help="The budget. Default: 3,000,000, or 40 seconds if slow."),
    ] = None,
    instances: options.Instances = None,
    setting: options.Setting = None,
    measure: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Such as metric.place. Default: what is claimed."),
    ] = None,
    timeout: options.Timeout = 10.0,
    jobs: options.Jobs = None,
    backend: options.Backend = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the files go. Default: reports/search-<name>."),
    ] = None,
) -> None:
    """Look for the instance on which an algorithm does worst.

    Exits 1 if that refutes its guarantee or it fails there, 2 for bad input, and otherwise 0.
    """
    own, settings = options.split_off_settings([setting] if setting else [], parameters)
    with working():
        from secbench.execution.folder import default_folder
        from secbench.workbench.search import api

        result = api.search(
            name,
            parameters=own,
            setting=settings[0] if settings else None,
            plugins=plugin or (),
            seed=seed,
            budget=budget,
            trials=trials,
            instances=instances,
            measure=measure,
            timeout=timeout,
            jobs=jobs,
            out=out or default_folder(f"search-{name}"),
        )
    print(printable(str(result)))
    raise typer.Exit(int(bool(result.findings)))
