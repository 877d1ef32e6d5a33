"""`secbench check`."""

from pathlib import Path
from typing import Annotated

import typer

from secbench.cli import options
from secbench.cli.console import printable, working


def check(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME", help="An algorithm, matroid, generator, setting, metric or claim."
        ),
    ],
    plugin: options.PluginFiles = None,
    parameters: options.Parameters = None,
    seed: options.Seed = 0,
    algorithm: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a claim, the algorithm to test it on.")
    ] = None,
    catalogue: Annotated[
        int | None, typer.Option(metavar="N", help="Add every matroid on up to N elements.")
    ] = None,
    instances: options.Instances = None,
    setting: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="A setting, with --set setting.KEY=VALUE. May be repeated."
        ),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(metavar="N", help="Trials per instance. Default: by its size.")
    ] = None,
    timeout: options.Timeout = 10.0,
    jobs: options.Jobs = None,
    backend: options.Backend = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where findings go. Default: reports/check-<name>."),
    ] = None,
) -> None:
    """Look for faults in a plugin.

    Exits 0 when nothing is found, 1 on a finding, and 2 for bad input.
    """
    own, settings = options.split_off_settings(setting or [], parameters)
    with working():
        from secbench.execution.folder import default_folder
        from secbench.workbench.check import api

        result = api.check(
            name,
            parameters=own,
            setting=[*settings] if settings else None,
            plugins=plugin or (),
            seed=seed,
            algorithm=algorithm,
            catalogue=catalogue,
            instances=instances,
            trials=trials,
            timeout=timeout,
            jobs=jobs,
            out=out or default_folder(f"check-{name}"),
        )
    print(printable(str(result)))
    raise typer.Exit(int(not result.passed))
