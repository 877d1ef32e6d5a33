"""The sample-only reserve algorithm."""

from math import sqrt
from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_algorithms.element_chances import Unspanned, each_element


@secbench.in_random_order
def bound(instance: secbench.Instance, a: float) -> secbench.Guarantee:
    """At least a(1 − a/(2 − 2a)) for each element of the optimum."""
    return secbench.Guarantee(probability=a * (1 - a / (2 * (1 - a))))


def chances(instance: secbench.Instance, a: float = 0.5) -> secbench.Guarantee | None:
    def chance(enters: Unspanned, raises: Unspanned) -> float:
        return a * (enters(1 - a) - a / (2 - 2 * a) * (enters(1 - a) - raises(1 - a)))

    return each_element(instance, chance)


@secbench.algorithm("sample-reserve", guarantee=[bound, chances])
def sample_reserve(
    game: secbench.Game, a: Annotated[float, Interval(gt=0, le=0.5)] = 1 - 1 / sqrt(3)
) -> None:
    """Reconstruction: Singla's rule with a reserve that arrivals can always displace.

    Source: the abstract of the first version of Chan, Lin and Wang's paper, arXiv:2609.17782v1.
    The best constant of this rule is the published 2 + √3, but their rule may differ from it.
    """
    random = game.rng.random
    sample = game.sample(1 - a)
    reference = game.basis(sample)  # Greedy(X)
    share = a / (1 - a)
    active = [f for f in reversed(sample) if random() < share]  # the next one is at the end
    frozen: set[int | None] = set()  # F: these may neither enter nor leave Greedy(X)
    arrivals_left = game.n - len(sample)

    for e in game:
        while random() * (len(active) + arrivals_left) < len(active):
            f = active.pop()
            if reference.replacement(f) not in frozen:
                reference.remove(f)
            frozen.add(f)
        if reference.partner(e) not in frozen and reference.add(e):
            game.accept(e)
        frozen.add(e)
        arrivals_left -= 1
