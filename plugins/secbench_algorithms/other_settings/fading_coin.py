"""Contention resolution for a single choice."""

from math import exp, expm1, fsum

import secbench
from secbench_algorithms.claims import is_single_choice
from secbench_algorithms.other_settings.conditions import contention_mix


def selectability(
    instance: secbench.Instance, setting: secbench.SettingFacts
) -> secbench.Guarantee | None:
    """On rank one, with a mix whose marginals add up to X, every active element is accepted with
    probability exactly (1 − e^−X)/X, which is at least 1 − 1/e.
    """
    if (mix := contention_mix(setting)) is None or not is_single_choice(instance):
        return None
    if isinstance(mix, str):  # bases, whose shares add up to 1
        total = 1.0
    elif not (total := fsum(share * len(elements) for share, elements in mix)):
        return None
    return secbench.Guarantee(metric="selectability", mean=-expm1(-total) / total, exact=True)


@secbench.algorithm("fading-coin", guarantee=selectability, needs=["weights", "marginals"])
def fading_coin(game: secbench.Game) -> None:
    """Accept an active arrival at time t with probability exp(−t x), if it fits.

    Here x is its chance of being active.

    Source: Lee and Singla, "Optimal Online Contention Resolution Schemes via Ex-Ante Prophet
    Inequalities" (arXiv:1806.09251), from a summary.
    """
    marginals = game.advice("marginals")
    for e in game:
        if game.weight(e) > 0 and game.can_accept(e):
            x = marginals[game.label(e)]
            if game.rng.random() < exp(-game.time * x):
                game.accept(e)
