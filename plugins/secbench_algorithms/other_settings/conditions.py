"""What the guarantees in other settings assume. Nothing is assumed of a third party's setting."""

from math import inf
from typing import Any

import numpy as np

import secbench
from secbench_instances.weight_laws import equal, exponential, gamma, lognormal, pareto, uniform
from secbench_settings.contention import contention
from secbench_settings.independent import iid, prophet
from secbench_settings.predictions import predictions
from secbench_settings.secretary import random_assignment
from secbench_settings.two_sided import two_sided


def order_ignores_weights(setting: secbench.SettingFacts) -> bool:
    """Say whether a shipped setting's arrival order is independent of what it deals."""
    return setting.parameters["order"] in ("random", "listed", "reversed")


def deals_cards(setting: secbench.SettingFacts) -> bool:
    """Say whether swapping any one element's sample and weight gives an equally likely deal."""
    if setting.plugin in (iid, prophet):
        law = setting.laws["law"]
        return law.distribution is not None or law is equal  # the weights are independent
    return setting.plugin is two_sided


def has_no_ties(instance: secbench.Instance, setting: secbench.SettingFacts) -> bool:
    """Say whether, in a setting that deals cards, the numbers that matter are all different."""
    if setting.plugin is not two_sided:
        has_weight = setting.plugin is iid or instance.optimum.size > 0
        return has_weight and _is_continuous(setting.laws["law"])
    if "backs" in setting.laws and not _is_continuous(setting.laws["backs"]):
        return False
    backs = [] if "backs" in setting.laws else setting.parameters["backs"]
    numbers = [*np.asarray(instance.weights), *backs]
    return len(set(numbers)) == len(numbers)


def is_continuous_iid(setting: secbench.SettingFacts) -> bool:
    """Say whether all weights are independent draws from one distribution without ties."""
    return setting.plugin is iid and _is_continuous(setting.laws["law"])


def assigns_at_random(setting: secbench.SettingFacts) -> bool:
    """Say whether the weights, with their order among ties, fall on the elements at random."""
    return setting.plugin is random_assignment or is_continuous_iid(setting)


def greatest_error(instance: secbench.Instance, setting: secbench.SettingFacts) -> float:
    """Return a bound on |prediction − weight| / weight, which is infinite if none is known."""
    if setting.plugin is not predictions:
        return inf
    error, given = float(setting.parameters["error"]), setting.parameters.get("predictions")
    if (feature := setting.parameters.get("feature")) is not None:
        given = instance.features[feature]
    elif given is None and error and setting.parameters.get("noise") == "additive":
        lightest = (
            0 if setting.weights_vary else float(np.asarray(instance.weights).min(initial=inf))
        )
        return error / lightest if lightest else inf
    elif given is None:
        return error
    pairs = zip(given, np.asarray(instance.weights).tolist(), strict=True)
    return max((abs(p - w) / w if w else inf for p, w in pairs if p != w), default=0.0)


def contention_mix(setting: secbench.SettingFacts) -> Any:
    """Return the parameter `mix`, if elements are active by it and arrive in random order."""
    is_usual = setting.plugin is contention and setting.random_order
    return setting.parameters["mix"] if is_usual else None


def _is_continuous(law: secbench.WeightLaw) -> bool:
    return law.base in (uniform, exponential, pareto, lognormal, gamma) or hasattr(
        law.distribution, "pdf"
    )
