"""Stopping rules for the two-sided game of googol."""

from math import inf, log
from typing import Literal

import secbench
from secbench_algorithms.claims import is_single_choice
from secbench_algorithms.other_settings.conditions import deals_cards, has_no_ties

LN2 = log(2)
ODDS = {"open": 1 - LN2, "closed": 1 - LN2, "full": 3 - 4 * LN2}


def bound(
    instance: secbench.Instance, setting: secbench.SettingFacts, window: str
) -> secbench.Guarantee | None:
    """On rank one without loops, in random order, and with samples as for single-sample: `closed`
    takes the best with chance 0.4529 if no numbers tie, and `mixed` earns 0.6351 of the weight.
    """
    if not (setting.random_order and deals_cards(setting) and is_single_choice(instance)):
        return None
    if window == "closed" and has_no_ties(instance, setting):
        return secbench.Guarantee(metric="best", mean=LN2 * (1 - LN2 / 2))
    if window == "mixed":
        return secbench.Guarantee(weight=(4 - 5 * LN2) / (5 - 6 * LN2))
    return None


@secbench.algorithm("googol", guarantee=bound, needs=["weights", "samples"])
def googol(
    game: secbench.Game, window: Literal["open", "closed", "full", "mixed"] = "closed"
) -> None:
    """Turn over cards that show a sample and hide a weight; stop at one that beats those shown.

    An `open` window holds what the other cards show now, a `closed` one also the card's own sample,
    and a `full` one every sample. `mixed` picks one of the three at random.

    Source: the abstract of Correa, Cristi, Epstein and Soto, "The Two-Sided Game of Googol",
    arXiv:1907.06001. Breaking ties at random is this project's choice.
    """
    rng = game.rng
    rule = rng.choices(list(ODDS), list(ODDS.values()))[0] if window == "mixed" else window
    # Each number carries a random second part, so that equal numbers are ordered fairly.
    samples = {label: (number, rng.random()) for label, number in game.advice("samples").items()}
    face_up = sorted(samples, key=samples.__getitem__)  # the greatest is last
    turned: set[secbench.Label] = set()
    best_weight = (-inf, 0.0)
    for e in game:
        label, weight = game.label(e), (game.weight(e), rng.random())
        turned.add(label)
        while rule != "full" and face_up and face_up[-1] in turned:
            face_up.pop()
        rivals = [best_weight, *(samples[card] for card in face_up[-1:])]
        if rule == "closed":
            rivals.append(samples[label])
        if weight > max(rivals) and game.can_accept(e):
            game.accept(e)
            return
        best_weight = max(best_weight, weight)
