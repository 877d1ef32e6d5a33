"""Building the instance that a table describes."""

import hashlib
from copy import deepcopy
from pathlib import Path
from typing import Any

from secbench.engine.streams import seeded_rng
from secbench.errors import InputError, at, brief, describe
from secbench.experiment.tables import Call, InstanceChoice
from secbench.model.instance import Instance, reweighted
from secbench.registry import Registry

DEFAULT_LAW = "uniform"


def build_instance(
    choice: InstanceChoice, seed: int, folder: Path, registry: Registry
) -> tuple[Instance, str]:
    """Return the instance with its weights, and their origin: a law's name, or "given"."""
    source = choice.source
    # Paths are left out, so that a file gives the same instance under any name.
    identity = source.identity(paths=False) if isinstance(source, Call) else source.n
    salt = (seed, identity, choice.draw)
    instance = _called(source, salt, folder) if isinstance(source, Call) else source
    if choice.weights is None and instance.weights is not None:
        return instance, "given"
    with at("weights"):
        if isinstance(choice.weights, list):
            return reweighted(instance, choice.weights), "given"
        law = choice.weights or registry.get("weight law", DEFAULT_LAW)
        weights = law.target(seeded_rng("weights", law.name, salt), instance.n)
        return reweighted(instance, weights), law.name


def input_digests(call: Call, folder: Path) -> list[str]:
    """Return a hash of each file that a call's arguments name."""
    digests: list[str] = []
    for value in call.leaves():
        if isinstance(value, Path | str):
            # A plugin that takes its path as text opens it relative to the working directory.
            for path in [folder / value] if isinstance(value, Path) else [Path(value)]:
                digests += map(_file_digest, _files_at(path, whole_folder=isinstance(value, Path)))
    return digests


def resolved(arguments: dict[str, Any], folder: Path, salt: Any = None) -> dict[str, Any]:
    """Return arguments as the plugin takes them: paths found, and nested matroids built."""

    def resolve(value: Any, where: tuple[Any, ...]) -> Any:
        if isinstance(value, Path):
            return folder / value
        if isinstance(value, Call):
            with at(where[0]):
                return _called(value, (salt, where), folder).matroid
        if isinstance(value, list) and value and isinstance(value[0], Call | Path):
            return [resolve(item, (*where, i)) for i, item in enumerate(value)]
        return deepcopy(value) if isinstance(value, list | dict | set) else value

    return {name: resolve(value, (name,)) for name, value in arguments.items()}


def _called(call: Call, salt: Any, folder: Path) -> Instance:
    arguments = resolved(call.arguments, folder, salt)
    try:
        if call.plugin.kind == "matroid":
            return Instance(call.plugin.target(**arguments))
        instance = call.plugin.target(seeded_rng("instance", salt), **arguments)
    except InputError:
        raise
    except (ValueError, OSError) as error:  # how Python code refuses its arguments
        raise InputError(f'"{call.plugin.name}" refuses these keys: {describe(error)}') from None
    if not isinstance(instance, Instance):
        raise TypeError(f'"{call.plugin.name}" returned {brief(instance)}, not a secbench.Instance')
    return instance


def _files_at(path: Path, whole_folder: bool) -> list[Path]:
    try:
        if whole_folder and path.is_dir():
            return sorted(file for file in path.rglob("*") if file.is_file())
        return [path] if path.is_file() else []
    except (OSError, ValueError):  # text that is no path at all
        return []


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
