"""Building the instance that a table describes."""

import hashlib
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from secbench.engine.streams import seeded_rng
from secbench.errors import InputError, at, brief, describe
from secbench.loading.registry import Registry
from secbench.model.instance import Instance, reweighted
from secbench.planning.choices import Call, InstanceChoice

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
    with at("weights"):
        if choice.weights is None and (own := _with_own_weights(instance)).weights is not None:
            return own, "given"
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


def resolved(
    arguments: dict[str, Any], folder: Path, salt: Any = None, parts: list[Instance] | None = None
) -> dict[str, Any]:
    """Return arguments as the plugin takes them: paths found, and nested matroids built.

    The instances behind the nested matroids are appended to `parts`.
    """
    built = [] if parts is None else parts

    def resolve(value: Any, where: tuple[Any, ...]) -> Any:
        if isinstance(value, Path):
            return folder / value
        if isinstance(value, Call):
            with at(where[0]):
                built.append(_called(value, (salt, where), folder))
            return built[-1].matroid
        if isinstance(value, list) and value and isinstance(value[0], Call | Path):
            return [resolve(item, (*where, i)) for i, item in enumerate(value)]
        return deepcopy(value) if isinstance(value, list | dict | set) else value

    return {name: resolve(value, (name,)) for name, value in arguments.items()}


def _called(call: Call, salt: Any, folder: Path) -> Instance:
    parts: list[Instance] = []
    arguments = resolved(call.arguments, folder, salt, parts)
    try:
        if call.plugin.kind == "matroid":
            return _inheriting(Instance(call.plugin.target(**arguments)), parts)
        instance = call.plugin.target(seeded_rng("instance", salt), **arguments)
    except InputError:
        raise
    except (ValueError, OSError) as error:  # how Python code refuses its arguments
        raise InputError(f'"{call.plugin.name}" refuses these keys: {describe(error)}') from None
    if not isinstance(instance, Instance):
        raise TypeError(f'"{call.plugin.name}" returned {brief(instance)}, not a secbench.Instance')
    return instance


def _with_own_weights(instance: Instance) -> Instance:
    """Give an instance that has no weights those that came with its matroid, if any did."""
    own = instance.matroid.own_weights() if instance.weights is None else None
    return instance if own is None else reweighted(instance, own)


def _inheriting(whole: Instance, parts: list[Instance]) -> Instance:
    """Pass names, notes and weights on to a matroid that has just the elements of its parts."""
    if not parts or sum(part.n for part in parts) != whole.n:
        return whole
    given = [part.weights for part in map(_with_own_weights, parts) if part.weights is not None]
    return Instance(
        whole.matroid,
        np.concatenate(given) if len(given) == len(parts) else None,
        names=[name for part in parts for name in part.names],
        note=" ".join(dict.fromkeys(part.note for part in parts if part.note)),
    )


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
