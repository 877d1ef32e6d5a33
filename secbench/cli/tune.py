"""`secbench tune`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from secbench.cli import options
from secbench.cli.console import printable, working
from secbench.errors import InputError


def tune(
    name: Annotated[str, typer.Argument(metavar="NAME", help="An algorithm.")],
    over: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=LOW:HIGH",
            help="A parameter and its range; KEY[1] or KEY[:] for a list. May be repeated.",
        ),
    ] = None,
    plugin: options.PluginFiles = None,
    parameters: options.Parameters = None,
    seed: options.Seed = 0,
    budget: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="A budget in seconds, in place of --trials."),
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The budget. Default: 4,000,000, or 8,000,000 for three numbers or more.",
        ),
    ] = None,
    instances: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Use this experiment's instances in place of the suite."),
    ] = None,
    measure: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN",
            help="Such as metric.place. Default: min_probability, or weight_fraction.",
        ),
    ] = None,
    search: Annotated[
        bool, typer.Option(help="Whether a search may add instances that hurt the current choice.")
    ] = True,
    setting: options.Setting = None,
    timeout: options.Timeout = 10.0,
    jobs: options.Jobs = None,
    backend: options.Backend = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the files go. Default: reports/tune-<name>."),
    ] = None,
) -> None:
    """Find the parameters with which an algorithm's worst case is best.

    Exits 1 if the algorithm fails or does not repeat, 2 for bad input, and otherwise 0.
    """
    own, settings = options.split_off_settings([setting] if setting else [], parameters)
    with working(), warnings.catch_warnings():
        from secbench.execution.folder import default_folder
        from secbench.workbench.tune import api

        warnings.simplefilter("ignore", api.TuningWarning)  # the findings are printed below
        folder = out or default_folder(f"tune-{name}")
        result = api.tune(
            name,
            _ranges_from(over or []),
            parameters=own,
            setting=settings[0] if settings else None,
            plugins=plugin or (),
            seed=seed,
            budget=budget,
            trials=trials,
            instances=instances,
            measure=measure,
            search=search,
            timeout=timeout,
            jobs=jobs,
            out=folder,
        )
    print(printable(str(result)))
    if result.trials:
        print(printable(f"Plot: {folder / 'tuned'}.png (also .pdf and .svg)"))
    raise typer.Exit(int(bool(result.findings)))


def _ranges_from(texts: list[str]) -> dict[str, tuple[float, float]]:
    ranges = {}
    for text in texts:
        name, _, ends = (part.strip() for part in text.partition("="))
        try:
            low, high = map(_number, ends.split(":"))
        except ValueError:
            raise InputError(f"--over {text}: write KEY=LOW:HIGH, as in --over p=0.2:0.8") from None
        if name in ranges:
            raise InputError(f"--over gives {name} twice. Keep one.")
        ranges[name] = low, high
    return ranges


def _number(text: str) -> float:
    try:
        return int(text)
    except ValueError:
        return float(text)
