"""Options that several commands share."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from secbench.errors import InputError, at


def _use_backend(context: typer.Context, name: str | None) -> None:
    if name is not None:
        from secbench.execution.backends import backend_named

        context.with_resource(backend_named(name))


PluginFiles: TypeAlias = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A local plugin file. May be repeated."),
]
Parameters: TypeAlias = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A parameter, as in TOML. May be repeated."),
]
Seed: TypeAlias = Annotated[int, typer.Option(metavar="N", help="The seed of all randomness.")]
Jobs: TypeAlias = Annotated[
    int | None, typer.Option(metavar="N", help="Workers. Default: all cores.")
]
Backend: TypeAlias = Annotated[
    str | None,
    typer.Option(metavar="NAME", callback=_use_backend, help="A joblib back end, such as loky."),
]
Timeout: TypeAlias = Annotated[
    float, typer.Option(metavar="SECONDS", help="A longer trial counts as a hang.")
]
Instances: TypeAlias = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Add the instances of this experiment file.")
]
Setting: TypeAlias = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The setting. Its parameters are --set setting.KEY=VALUE."),
]


def split_off_settings(
    names: Sequence[str], assignments: list[str] | None
) -> tuple[dict[str, Any], list[dict[str, Any]] | None]:
    """Return the plugin's own parameters, and a table for each setting, if any is named."""
    values = parameters_from(assignments)
    keys = {
        k.removeprefix("setting."): values.pop(k) for k in list(values) if k.startswith("setting.")
    }
    if keys and not names and keys.keys() != {"order"}:
        raise InputError(f"--set setting.{min(keys)} needs a setting. Add --setting NAME.")
    return values, [{"name": name, **keys} for name in names or ["secretary"] * bool(keys)] or None


def parameters_from(assignments: list[str] | None) -> dict[str, Any]:
    """Read each KEY=VALUE as TOML. A value that is no TOML is text, so it needs no quotes."""
    from secbench.planning.experiment import refuse_long_keys

    parameters: dict[str, Any] = {}
    for assignment in assignments or ():
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise InputError(f"--set {assignment}: write KEY=VALUE, as in --set p=0.5")
        if key in parameters:
            raise InputError(f"--set gives {key} twice. Keep one.")
        with at(f"--set {key}"):
            refuse_long_keys(text)
        try:
            parameters[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError) as error:
            if text.startswith(("[", "{")):
                raise InputError(
                    f"--set {key}: not valid TOML: {error}. Put all of it in quotes, as in"
                    " --set 'edges=[[0, 1], [1, 2]]'"
                ) from None
            parameters[key] = text
    return parameters
