"""What an algorithm sees, where it can run, and what it claims there."""

import inspect
from collections.abc import Mapping
from typing import Any

from secbench.errors import brief
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid
from secbench.model.plugins import NEEDS, Algorithm
from secbench.model.setting import SettingFacts

_SECRETARY = SettingFacts()


def claim_of(
    rule: Algorithm,
    instance: Instance,
    parameters: Mapping[str, Any],
    setting: SettingFacts = _SECRETARY,
) -> Guarantee | None:
    """Return what an algorithm claims on an instance in a setting."""
    is_usual = setting.random_order and (advice_needed(rule) or not setting.weights_vary)
    if not callable(rule.guarantee):
        return rule.guarantee if is_usual else None
    wanted = list(inspect.signature(rule.guarantee).parameters.values())[1:]
    # An algorithm may have a parameter of its own by that name.
    if any(p.name == "setting" for p in wanted) and "setting" not in parameters:
        parameters = {**parameters, "setting": setting}
    elif not is_usual:
        return None
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in wanted):
        parameters = {p.name: parameters[p.name] for p in wanted if p.name in parameters}
    claim = rule.guarantee(instance, **parameters)
    if not isinstance(claim, Guarantee | None):
        raise TypeError(f"it returned {brief(claim)}, not a secbench.Guarantee or None")
    return claim


def advice_needed(rule: Algorithm) -> list[str]:
    return [need for need in rule.needs if need not in NEEDS]


def information_model(rule: Algorithm) -> str:
    """Return what an algorithm sees, such as "ordinal" or "weights + rank"."""
    extras = [need for need in NEEDS[1:] if need in rule.needs] + sorted(advice_needed(rule))
    return " + ".join(["weights" if "weights" in rule.needs else "ordinal", *extras])


def reason_to_skip(rule: Algorithm, on: Matroid, setting: SettingFacts | None = None) -> str:
    """Return why an algorithm cannot run on a matroid or in a setting, or "" if it can."""
    family = on.family or type(on).__name__
    if rule.families and on.family not in rule.families:
        return f"{rule.name} is for {' and '.join(rule.families)} matroids, and this is {family}"
    if "structure" in rule.needs and type(on).structure is Matroid.structure:
        return f"{rule.name} needs the structure of elements, and {family} matroids show none"
    if setting and (
        lacking := [name for name in advice_needed(rule) if name not in setting.advice]
    ):
        return f'{rule.name} needs the advice "{lacking[0]}", which {setting.name} does not offer'
    return rule._reason_to_skip(on)
