"""What is claimed of a cell: by its algorithm, and by the `claims` of its table."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from secbench.errors import InputError, at, brief
from secbench.failure import Failed, Failure
from secbench.loading.kinds import Plugin, as_plugin
from secbench.loading.registry import Registry
from secbench.model.claims import claims_from
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.metric import Metric, key_text
from secbench.model.plugins import Algorithm, Claim, ClaimSource
from secbench.model.setting import SettingFacts
from secbench.planning.experiment import refuse_unknown_keys


class LacksRecord(Failure):
    """A claim is about a record that the algorithm does not make."""


def sources_in(given: Any, registry: Registry) -> tuple[ClaimSource, ...]:
    """Return the value of an [[algorithms]] table's `claims` as Guarantees and functions."""
    sources: list[ClaimSource] = []
    for number, one in enumerate(given if isinstance(given, list | tuple) else [given], 1):
        with at(f"claims[{number}]"):
            if isinstance(one, str):
                sources.append(registry.get("claim", one).target)
            elif isinstance(one, Mapping):
                refuse_unknown_keys(one, [key.name for key in fields(Guarantee)])
                try:
                    sources.append(Guarantee(**one))
                except ValueError as error:
                    raise InputError(f"{str(error).removesuffix('.')}.") from None
            elif isinstance(one, Guarantee) or callable(one):
                sources.append(one)
            else:
                raise InputError(
                    f"{brief(one)} is no claim. Give a table such as {{ probability = 0.32 }}, or"
                    " the name of a claim."
                )
    return tuple(sources)


def plugin_of(source: ClaimSource, registry: Registry) -> Plugin | None:
    """Return the plugin behind a named claim."""
    if not isinstance(source, Claim):
        return None
    return next((p for p in registry.of_kind("claim") if p.target is source), as_plugin(source))


def name_of(source: ClaimSource) -> str:
    if isinstance(source, Guarantee | Claim):
        return source.name or str(source)
    return str(getattr(source, "__name__", "claim"))


def asked(
    sources: tuple[ClaimSource | None, ...],
    rule: tuple[Any, ...],
    instance: Instance,
    setting: SettingFacts,
) -> list[Guarantee]:
    """Return what the sources claim, with elements as indices and keys as text."""
    algorithm, arguments, _ = rule
    found = (claims_from(source, algorithm, instance, arguments, setting) for source in sources)
    return [_spelled_out(claim, instance) for claims in found for claim in claims]


def _spelled_out(claim: Guarantee, instance: Instance) -> Guarantee:
    if not claim.listed:
        return claim
    key = next(k for k in ("probability", "mean", "distribution") if getattr(claim, k) is not None)
    spell: Callable[[Any], Any] = key_text if claim.metric else _element_finder(instance)
    try:
        listed = {spell(one): value for one, value in claim.listed.items()}
    except InputError as error:
        raise _fault(claim, f"is unsound: {error}") from None
    if len(listed) < len(claim.listed):
        raise _fault(claim, "lists one key twice, in two spellings")
    changes: dict[str, Any] = {key: listed}
    return replace(claim, **changes)


def _element_finder(instance: Instance) -> Callable[[Any], int]:
    """An element is its index. In TOML, whose keys are text, it may also be its name."""
    named: dict[str, set[int]] = defaultdict(set)

    def element(given: Any) -> int:
        if isinstance(given, str) and not named:
            for e, name in enumerate(instance.names):
                named[str(name)].add(e)
                named[str(e)].add(e)
        is_index = isinstance(given, int | np.integer) and 0 <= given < instance.n
        found = {int(given)} if is_index else named.get(given, set())
        if len(found) != 1:
            why = "could mean several elements" if found else "is no element"
            raise InputError(f"{brief(given)} {why}; they are numbered 0 to {instance.n - 1}")
        return min(found)

    return element


def fitted_to(claim: Guarantee, metric: Metric, algorithm: Algorithm) -> Guarantee:
    """Return a claim in the form that suits its metric, or raise Failed if none does."""
    about = f'is about the metric "{metric.name}", which'
    if lacking := [name for name in metric.needs if name not in algorithm.records]:
        raise _fault(
            claim,
            f'{about} needs the record "{lacking[0]}", and {algorithm.name} does not make it',
            f'Add records=["{lacking[0]}"] to @secbench.algorithm, and call game.record.',
            LacksRecord,
        )
    if claim.distribution is not None and not metric.outcomes:
        raise _fault(claim, f"{about} has no outcomes", "Add outcomes=True to @secbench.metric.")
    if metric.outcomes and claim.always is not None and not claim.at_most:
        return replace(claim, always=None, distribution={key_text(claim.always): 1.0})
    if metric.outcomes and not claim.listed:
        raise _fault(claim, f"{about} returns outcomes", "Give distribution= or mean= a table.")
    return claim


def _fault(claim: Guarantee, what: str, mend: str = "", cls: type[Failure] = Failure) -> Failed:
    return Failed(cls("error", f'the claim "{claim.name or claim}" {what}', mend=mend))


def warn_of_unused(unused: list[str], left_out: list[str]) -> None:
    if unused or left_out:
        where = "tested in no cell" if unused else "not tested in some cells"
        warnings.warn(
            f'the claim "{[*unused, *left_out][0]}" is {where}. A claim is about the instance\'s'
            " own weights in random order, unless it comes from a function that takes the parameter"
            " setting. A function may also return None, and a chance for the optimum needs a"
            " matroid.",
            RuntimeWarning,
            stacklevel=2,
        )
