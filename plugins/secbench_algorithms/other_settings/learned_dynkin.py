"""The rule that trusts predictions until one of them fails."""

from typing import Annotated

from annotated_types import Ge

import secbench
from secbench_algorithms.claims import is_single_choice
from secbench_algorithms.other_settings.conditions import greatest_error
from secbench_algorithms.ranges import Probability

THETA, TAU = 0.646, 0.313


def share(
    instance: secbench.Instance, setting: secbench.SettingFacts, theta: float, tau: float
) -> secbench.Guarantee | None:
    """At the defaults, on rank one without loops, (1 − ε)/(1 + ε) of the weight if no relative
    error is above ε < 0.646, and 0.215 of it with any predictions in random order.
    """
    if (theta, tau) != (THETA, TAU) or not is_single_choice(instance):
        return None
    if (error := greatest_error(instance, setting)) < THETA:
        return secbench.Guarantee(weight=(1 - error) / (1 + error))
    return secbench.Guarantee(weight=0.215) if setting.random_order else None


@secbench.algorithm("learned-dynkin", guarantee=share, needs=["weights", "predictions"])
def learned_dynkin(
    game: secbench.Game, theta: Annotated[float, Ge(0)] = THETA, tau: Probability = TAU
) -> None:
    """Take the element predicted to be best, unless a prediction fails; then play classically.

    A prediction fails if it is off by more than `theta` times the weight. The classical rule
    watches until time `tau`. A tie for the best prediction is broken at random.

    Source: Fujii and Yoshida, "The Secretary Problem with Predictions", Algorithm 1 and Theorem 1,
    from public formal statements of them.
    """
    predictions = game.advice("predictions")
    highest = max(predictions.values(), default=None)
    favourites = [label for label, predicted in predictions.items() if predicted == highest]
    favourite = game.rng.choice(favourites) if favourites else None
    trusted, best = True, None
    for e in game:
        if not game.can_accept(e):
            continue  # a loop
        label, weight = game.label(e), game.weight(e)
        if abs(weight - predictions[label]) > theta * weight:
            trusted = False
        if best is None or game.heavier(e, best):
            best = e
        if label == favourite if trusted else best == e and game.time > tau:
            game.accept(e)
            return
