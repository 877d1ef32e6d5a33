"""An orientation algorithm whose guarantee tends to 1/e as the girth grows."""

from functools import cache
from math import exp
from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_algorithms.graphic.cycles import has_girth
from secbench_algorithms.graphic.orientation import improving_edges

P = exp(-1)


@cache
def chance_to_take(girth: int) -> float:
    """Return the x in (0, 1) that solves x^(girth − 1) + x = 1."""
    from scipy.optimize import brentq

    return float(brentq(lambda x: x ** (girth - 1) + x - 1, 0, 1))


@secbench.in_random_order
def bound(instance: secbench.Instance, girth: int) -> secbench.Guarantee | None:
    """If no cycle is shorter than `girth`, x/e for each element of the optimum, where
    x^(girth − 1) + x = 1.
    """
    if not has_girth(instance, girth):
        return None
    return secbench.Guarantee(probability=chance_to_take(girth) * P)


@secbench.algorithm("graphic-girth", guarantee=bound, needs=["structure"], families=["graphic"])
def graphic_girth(
    game: secbench.Game, girth: Annotated[int, Interval(ge=2, le=secbench.MAX_ELEMENTS)] = 2
) -> None:
    """Take the first improving edge into each vertex, with a chance that suits the girth.

    Source: Banihashem, Hajiaghayi, Kowalski, Krysta, Mittal and Olkowski, "Beating Competitive
    Ratio 4 for Graphic Matroid Secretary", arXiv:2501.08846v1, Algorithms 1 to 3.
    """
    x = chance_to_take(girth)
    heads: set[int] = set()
    candidates = game.basis()
    for e, _, head, _ in improving_edges(game, P):
        if head not in heads:
            closes_a_cycle = candidates.last_on_circuit(e) is not None
            if game.can_accept(e) if closes_a_cycle else game.rng.random() < x:
                game.accept(e)
            heads.add(head)
            candidates.add(e)
