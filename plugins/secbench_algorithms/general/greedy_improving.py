"""The natural greedy rule, which the hat graph defeats.

Source of its guarantee on laminar matroids: Bérczi, Livanos, Soto and Verdugo (2025).
"""

from math import log
from typing import Annotated

from annotated_types import Interval

import secbench


def on_laminar(instance: secbench.Instance, p: float) -> secbench.Guarantee | None:
    """At least 1 − ln 2 = 0.3069 on laminar, partition and uniform matroids, at p = 1/2."""
    if p == 0.5 and instance.matroid.family in ("laminar", "partition", "uniform"):
        return secbench.Guarantee(probability=1 - log(2))
    return None


@secbench.algorithm("greedy-improving", guarantee=on_laminar)
def greedy_improving(game: secbench.Game, p: Annotated[float, Interval(ge=0, lt=1)] = 0.5) -> None:
    """After a sample, accept each arrival that improves all arrived elements and still fits."""
    arrived = game.basis(game.sample(p))
    for e in game:
        if arrived.add(e) and game.can_accept(e):
            game.accept(e)
