"""What an algorithm sees, where it can run, and what it claims there."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, replace
from functools import wraps
from typing import Any

from secbench.errors import brief
from secbench.model.constraint import Constraint, name_of
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.parameters import signature_of
from secbench.model.plugins import NEEDS, Algorithm, Claim, ClaimSource
from secbench.model.setting import SettingFacts

_SECRETARY = SettingFacts()
_OTHER_CONSTRAINTS = {"matching", "bipartite-matching", "knapsack"}  # for the wording alone
_NAMED = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


def claim_of(
    rule: Algorithm,
    instance: Instance,
    parameters: Mapping[str, Any],
    setting: SettingFacts = _SECRETARY,
) -> Guarantee | None:
    """Return an algorithm's headline claim on an instance in a setting."""
    return next(iter(claims_from(rule.guarantee, rule, instance, parameters, setting)), None)


def claims_from(
    source: ClaimSource | None,
    rule: Algorithm,
    instance: Instance,
    parameters: Mapping[str, Any],
    setting: SettingFacts = _SECRETARY,
) -> list[Guarantee]:
    """Return what a Guarantee or a function claims of an algorithm on an instance in a setting.

    Outside matroids, nothing can be claimed of each element of the optimum.
    """
    claims = _all_claims(source, rule, instance, parameters, setting)
    is_matroid = instance is None or instance.is_matroid
    return [c for c in claims if is_matroid or c.kind != "probability" or c.listed]


def _all_claims(
    source: ClaimSource | None,
    rule: Algorithm,
    instance: Instance,
    parameters: Mapping[str, Any],
    setting: SettingFacts,
) -> list[Guarantee]:
    is_usual = _is_in_random_order(setting) and (
        advice_needed(rule, setting.advice) or not setting.weights_vary
    )
    if not callable(source):
        return [source] if source and is_usual else []
    function = source.function if isinstance(source, Claim) else source
    wanted = list(signature_of(function).parameters.values())[1:]
    # An algorithm may have a parameter of its own by that name.
    if any(p.name == "setting" for p in wanted) and "setting" not in parameters:
        parameters = {**parameters, "setting": setting}
    elif not is_usual:
        return []
    for p in wanted:
        if p.default is p.empty and p.kind in _NAMED and p.name not in parameters:
            raise TypeError(f'it takes the parameter "{p.name}", and {rule.name} has none so named')
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in wanted):
        parameters = {p.name: parameters[p.name] for p in wanted if p.name in parameters}
    returned = function(instance, **parameters)
    claims: list[Any] = list(returned) if isinstance(returned, list | tuple) else [returned]
    if not all(isinstance(claim, Guarantee | None) for claim in claims):
        raise TypeError(
            f"it returned {brief(returned)}, not a secbench.Guarantee, a list of them or None"
        )
    name = source.name if isinstance(source, Claim) else ""
    return [replace(c, name=name) if name and not c.name else c for c in filter(None, claims)]


class InRandomOrder(Guarantee):
    """A fixed guarantee that is claimed in every setting whose order is uniformly random."""

    def __call__(self, instance: Instance, setting: SettingFacts | None = None) -> Guarantee | None:
        return self if _is_in_random_order(setting) else None


def in_random_order(claim: Guarantee | Callable[..., Any]) -> Callable[..., Any]:
    """Make a claim in every setting whose arrival order is uniformly random, and in no other.

    Give a Guarantee, or decorate a guarantee function. This is for a claim that holds for all
    weights, and so also where a setting draws them. Without it, a claim is not tested there.
    No claim is made where the algorithm observes other weights than the true ones.

    >>> import secbench
    >>> @secbench.algorithm("all", guarantee=in_random_order(secbench.Guarantee(weight=1)))
    ... def take_all(game):
    ...     for e in game:
    ...         game.accept(e)
    >>> free = {"generator": "free", "n": 2}
    >>> secbench.evaluate(take_all, free, settings="iid", trials=10).summary["verdict"].tolist()
    ['consistent']
    """
    if isinstance(claim, Guarantee):
        return InRandomOrder(**{key.name: getattr(claim, key.name) for key in fields(Guarantee)})
    signature = signature_of(claim)
    is_told = "setting" in signature.parameters

    @wraps(claim)
    def in_setting(*arguments: Any, setting: Any = None, **parameters: Any) -> Any:
        told = {"setting": setting or _SECRETARY} if is_told else {}
        return claim(*arguments, **parameters, **told) if _is_in_random_order(setting) else None

    added = inspect.Parameter("setting", inspect.Parameter.KEYWORD_ONLY, default=None)
    listed = [*signature.parameters.values(), *[added] * (not is_told)]
    vars(in_setting)["__signature__"] = signature.replace(
        parameters=sorted(listed, key=lambda parameter: parameter.kind)
    )
    return in_setting


def _is_in_random_order(setting: SettingFacts | None) -> bool:
    return setting is None or (setting.random_order and not setting.observed)


def advice_needed(rule: Algorithm, offered: Collection[str] = ()) -> list[str]:
    """The need "features" means advice too, if a setting offers some by that name."""
    return [n for n in rule.needs if n not in NEEDS and (n != "features" or n in offered)]


def information_model(rule: Algorithm) -> str:
    """Return what an algorithm sees, such as "ordinal" or "weights + rank"."""
    extras = [need for need in NEEDS[1:] if need in rule.needs] + sorted(
        advice_needed(rule, rule.needs)
    )
    return " + ".join(["weights" if "weights" in rule.needs else "ordinal", *extras])


def reason_to_skip(rule: Algorithm, on: Constraint, setting: SettingFacts | None = None) -> str:
    """Return why an algorithm cannot run on a matroid or in a setting, or "" if it can."""
    family, is_any = name_of(on), "any" in rule.families
    if not on._is_greedy and not (is_any or on.family in rule.families):
        return (
            f"{rule.name} is for {' and '.join(rule.families) or 'matroids'}, and this is the"
            f' constraint {family}. A rule for it has families=["{on.family or "any"}"]'
        )
    if rule.families and not (is_any or on.family in rule.families):
        families = " and ".join(rule.families)
        if _OTHER_CONSTRAINTS.issuperset(rule.families):
            return f"{rule.name} is for {families} constraints, and this is the matroid {family}"
        return f"{rule.name} is for {families} matroids, and this is {family}"
    if "rank" in rule.needs and not on._is_greedy:
        return f"{rule.name} needs the rank, and {family} is no matroid"
    if "structure" in rule.needs and type(on).structure is Constraint.structure:
        kind = "matroids" if on._is_greedy else "constraints"
        return f"{rule.name} needs the structure of elements, and {family} {kind} show none"
    if setting and (
        lacking := [name for name in advice_needed(rule) if name not in setting.advice]
    ):
        return f'{rule.name} needs the advice "{lacking[0]}", which {setting.name} does not offer'
    if (
        setting
        and "features" in rule.needs
        and not (setting.features or "features" in setting.advice)
    ):
        return f"{rule.name} needs features, and neither the instance nor {setting.name} gives any"
    return str(rule.skip(on) or "") if rule.skip else ""
