"""`secbench new`."""

from pathlib import Path
from typing import Annotated

import typer

from secbench.cli.console import printable


def new(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="algorithm, matroid, constraint, generator, setting, metric, claim or experiment.",
        ),
    ],
    name: Annotated[str, typer.Argument(metavar="NAME", help="Its name, such as my-rule.")],
    package: Annotated[
        bool, typer.Option("--package", help="Write an installable package with a test.")
    ] = False,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder. Default: this one.", show_default=False)
    ] = Path(),
) -> None:
    """Write a working plugin or experiment to start from. Nothing is overwritten."""
    from secbench.execution.playing import quoted
    from secbench.workbench.new.api import scaffold

    files = scaffold(kind, name, package=package, out=out)
    experiment = next(file for file in files if file.name == f"{name}.toml")
    steps = [f"secbench run {quoted(experiment)}"]
    if package:
        folder = experiment.parent.absolute()  # pip takes a bare name for a package to download
        steps[:0] = [f"pip install -e {quoted(folder)}", f"secbench check {name}"]
    elif kind != "experiment":
        steps[:0] = [f"secbench check {name} --plugin {quoted(files[0])}"]
    lines = [*(f"Wrote {file}" for file in files), f"\nEdit {files[0]}, then:"]
    print(printable("\n".join([*lines, *(f"  {step}" for step in steps)])))
