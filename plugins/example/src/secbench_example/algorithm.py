"""An algorithm."""

from math import exp, log
from typing import Annotated

from annotated_types import Interval

import secbench


def when_classes_are_separate(instance: secbench.Instance, p: float) -> secbench.Guarantee | None:
    """At least p ln(1/p), where the matroid is nothing but parallel classes side by side."""
    independent = instance.matroid.is_independent
    leaders: list[int] = []
    for e in range(instance.n):
        if independent([e]) and all(independent([e, leader]) for leader in leaders):
            leaders.append(e)
            if len(leaders) > instance.rank:
                return None
    return secbench.Guarantee(probability=p * log(1 / p))


@secbench.algorithm("best-of-each-class", guarantee=when_classes_are_separate)
def best_of_each_class(
    game: secbench.Game, p: Annotated[float, Interval(gt=0, lt=1)] = exp(-1)
) -> None:
    """After time p, accept an arrival that beats all earlier ones parallel to it, if it fits."""
    leaders: list[int] = []  # the heaviest so far of each parallel class
    for e in game:
        if not game.is_independent([e]):
            continue
        rival = next((f for f in leaders if not game.is_independent([e, f])), None)
        if rival is not None:
            if game.heavier(rival, e):
                continue
            leaders.remove(rival)
        leaders.append(e)
        if game.time > p and game.can_accept(e):
            game.accept(e)
