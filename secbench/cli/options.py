"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

PluginFiles: TypeAlias = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A local plugin file. May be repeated."),
]
