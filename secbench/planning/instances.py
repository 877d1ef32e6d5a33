"""Building the instance that a table describes."""

import pickle
import random
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from secbench.engine.streams import seeded_rng
from secbench.errors import InputError, at, brief, describe
from secbench.limits import MAX_ELEMENTS
from secbench.loading.content import Content
from secbench.loading.kinds import Plugin
from secbench.loading.registry import SHIPPED, Registry
from secbench.model.features import checked_features
from secbench.model.instance import Instance, refreshed, reweighted, with_features
from secbench.planning.calls import Call, is_calls
from secbench.planning.choices import ChosenLaw, InstanceChoice

DEFAULT_LAW = "uniform"
_MOST_IN_PARTS = 2 * MAX_ELEMENTS  # the parts of a union have the same elements


class Recipe(NamedTuple):
    """All that building an instance takes. `weights` is None where `law` is only a fallback."""

    source: Call | Instance
    weights: ChosenLaw | list[float] | None
    law: ChosenLaw
    salt: tuple[Any, ...]  # the seed, the source's identity and the draw
    folder: Path
    same_weights: bool
    features: Any

    @classmethod
    def of(cls, choice: InstanceChoice, seed: int, folder: Path, registry: Registry) -> "Recipe":
        source, weights = choice.source, choice.weights
        # Paths are left out, so that a file gives the same instance under any name.
        identity = source.identity(paths=False) if isinstance(source, Call) else source.n
        salt = (seed if choice.seed is None else choice.seed, identity, choice.draw)
        usual = registry.get("weight law", SHIPPED + DEFAULT_LAW)
        law = weights if isinstance(weights, ChosenLaw) else ChosenLaw(usual, usual.target)
        return cls(source, weights, law, salt, folder, choice.same_weights, choice.features)

    def plugins(self) -> list[Plugin]:
        laws = [self.weights.plugin] if isinstance(self.weights, ChosenLaw) else []
        return [*(self.source.plugins() if isinstance(self.source, Call) else ()), *laws]

    def build(self) -> tuple[Instance, str]:
        """Return the instance with its weights, and their origin: a law's name, or "given"."""
        source = self.source
        made = _called(source, self.salt, self.folder) if isinstance(source, Call) else source
        instance = refreshed(made)
        if self.features is not None:
            with_features(instance, checked_features(self.features, instance.n))
        with at("weights"):
            if self.weights is None and (own := _with_own_weights(instance)).weights is not None:
                if self.same_weights:
                    raise InputError(
                        "same_weights shares the draw of a weight law, and this instance brings its"
                        ' own weights. Add weights = "uniform", or remove same_weights.'
                    )
                return own, "given"
            if isinstance(self.weights, list):
                return reweighted(instance, self.weights), "given"
            plugin, law = self.law
            seed, identity, draw = self.salt
            salt = ("weights", law.name, (seed, None if self.same_weights else identity, draw))
            weights = _seeded(plugin, lambda rng: _listed(law(rng, instance.n)), salt)
            return reweighted(instance, weights), (plugin if self.weights else law).name


def build_instance(
    choice: InstanceChoice, seed: int, folder: Path, registry: Registry
) -> tuple[Instance, str]:
    return Recipe.of(choice, seed, folder, registry).build()


def named_paths(call: Call) -> Iterator[Path | str]:
    """Yield the paths among a call's arguments, at any depth, and the texts that name a file."""
    for value in call.arguments.values():
        for item in value if is_calls(value) else [value]:
            if isinstance(item, Call):
                yield from named_paths(item)
            elif isinstance(item, str):
                yield from [item] * _is_file(item)
            else:
                yield from Content(item).paths


def resolved(
    arguments: dict[str, Any], folder: Path, salt: Any = None, parts: list[Instance] | None = None
) -> dict[str, Any]:
    """Return arguments as the plugin takes them: paths found, and nested matroids built.

    The instances behind the nested matroids are appended to `parts`.
    """
    built, elements = [] if parts is None else parts, 0

    def resolve(value: Any, where: tuple[Any, ...]) -> Any:
        nonlocal elements
        if isinstance(value, Call):
            with at(where[0]):
                built.append(_called(value, (salt, where), folder))
                if not built[-1].is_matroid:
                    raise InputError(f'"{value.plugin.name}" gives no matroid. Give one here.')
                if (elements := elements + built[-1].n) > _MOST_IN_PARTS:
                    raise InputError(
                        f"these matroids have more than {_MOST_IN_PARTS:,} elements between them,"
                        " which is the limit. Use fewer or smaller ones."
                    )
            return built[-1].matroid
        if is_calls(value):
            return [resolve(item, (*where, i)) for i, item in enumerate(value)]
        # A copy, in which the memo has each path replaced, however deep it lies.
        found = {id(path): found_path(path, folder) for path in Content(value).paths}
        is_copied = isinstance(value, list | dict | set) or (found and not callable(value))
        return deepcopy(value, found) if is_copied else value

    return {name: resolve(value, (name,)) for name, value in arguments.items()}


def found_path(path: Path | str, folder: Path) -> Path:
    if isinstance(path, str):  # a plugin that takes text opens it in the working directory
        return Path(path)
    try:
        return folder / path.expanduser()
    except RuntimeError:  # a name such as ~lock.csv, which is no user's home
        return folder / path


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):  # text that is no path at all
        return False


def _called(call: Call, salt: Any, folder: Path) -> Instance:
    parts: list[Instance] = []
    arguments = resolved(call.arguments, folder, salt, parts)
    try:
        if call.plugin.kind != "generator":
            return _inheriting(Instance(call.plugin.target(**arguments)), parts)
        instance = _seeded(
            call.plugin, partial(call.plugin.target, **arguments), ("instance", salt)
        )
    except InputError:
        raise
    except (ValueError, OSError) as error:  # how Python code refuses its arguments
        raise InputError(f'"{call.plugin.name}" refuses these keys: {describe(error)}') from None
    if not isinstance(instance, Instance):
        raise TypeError(f'"{call.plugin.name}" returned {brief(instance)}, not a secbench.Instance')
    if not call.plugin.is_shipped:  # its next call may change the matroid that this one returned
        with suppress(Exception):
            return deepcopy(instance)
    return instance


def _seeded(plugin: Plugin, draw: Callable[[np.random.Generator], Any], salt: Any) -> Any:
    """Return what a generator or a weight law draws. Warn if the seed does not decide it."""
    if plugin.is_shipped:
        return draw(seeded_rng(*salt))
    before = _global_randomness()
    drawn = draw(seeded_rng(*salt))
    if _global_randomness() != before:  # which does no harm if it seeded that itself
        first, drawn = Content(drawn).digest, draw(seeded_rng(*salt))
        if Content(drawn).digest != first:
            warnings.warn(
                f'the {plugin.kind} "{plugin.name}" does not follow from the seed, so every run'
                " measures another instance. Take all randomness from its argument rng.",
                RuntimeWarning,
                stacklevel=2,
            )
    return drawn


def _global_randomness() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))


def _listed(weights: Any) -> Any:
    return list(weights) if isinstance(weights, Iterator) else weights


def _with_own_weights(instance: Instance) -> Instance:
    """Give an instance that has no weights those that came with its matroid, if any did."""
    own = instance.matroid.own_weights() if instance.weights is None else None
    return instance if own is None else reweighted(instance, own)


def _inheriting(whole: Instance, parts: list[Instance]) -> Instance:
    """Pass all but the structure on to a matroid that has just the elements of its parts."""
    if not parts or sum(part.n for part in parts) != whole.n:
        return whole
    given = [part.weights for part in map(_with_own_weights, parts) if part.weights is not None]
    shared = (name for name in parts[0]._features if all(name in p._features for p in parts))
    return Instance(
        whole.matroid,
        np.concatenate(given) if len(given) == len(parts) else None,
        names=[name for part in parts for name in part.names],
        note=" ".join(dict.fromkeys(part.note for part in parts if part.note)),
        features={name: [v for part in parts for v in part._features[name]] for name in shared},
    )
