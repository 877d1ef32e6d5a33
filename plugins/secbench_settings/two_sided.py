"""The setting in which each element is a card with a number on either side."""

from typing import Any

import numpy as np

import secbench
from secbench_instances.weight_laws import uniform
from secbench_settings.weights import Numbers, drawn, one_each, weights_of


def _with_fixed_backs(
    rng: np.random.Generator, instance: secbench.Instance, backs: Numbers | secbench.WeightLaw
) -> dict[str, Any]:
    if isinstance(backs, secbench.WeightLaw):
        return {"backs": secbench.Instance(instance.matroid, drawn(backs, rng, instance.n)).weights}
    return {"backs": one_each("backs", backs, instance)}


@secbench.setting("two-sided", advice=["samples"], prepare=_with_fixed_backs, tail="light")
def two_sided(
    rng: np.random.Generator,
    instance: secbench.Instance,
    backs: Numbers | secbench.WeightLaw = uniform,
) -> secbench.Deal:
    """By a fair coin, an element weighs its weight or its entry in `backs`; the other is shown.

    Backs from a law are drawn once, so the cards are the same in every trial.
    """
    turned = rng.random(instance.n) < 0.5
    sides = weights_of(instance), np.asarray(backs)
    return secbench.Deal(
        np.where(turned, *sides[::-1]), advice={"samples": np.where(turned, *sides)}
    )
