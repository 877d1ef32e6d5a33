"""An orientation algorithm that beats a ratio of 4."""

from math import log

import secbench
from secbench_algorithms.graphic.cycles import is_simple
from secbench_algorithms.graphic.orientation import Ghosts, improving_edges
from secbench_algorithms.ranges import OpenProbability

BEST_P = {False: 0.4914, True: 0.4642}  # by `simple`


@secbench.in_random_order
def bound(instance: secbench.Instance, simple: bool, p: float | None) -> secbench.Guarantee | None:
    """Each element of the optimum gets p − p² + δ(p² ln p + (p − p³)/2), with δ = 1/4. With
    `simple`, δ = 1, and there is no claim if edges are parallel.
    """
    if simple and not is_simple(instance):
        return None
    p, delta = p or BEST_P[simple], 1 if simple else 1 / 4
    return secbench.Guarantee(probability=p - p**2 + delta * (p**2 * log(p) + (p - p**3) / 2))


@secbench.algorithm(
    "graphic-seen-taken", guarantee=bound, needs=["structure"], families=["graphic"]
)
def graphic_seen_taken(
    game: secbench.Game, simple: bool = False, p: OpenProbability | None = None
) -> None:
    """Take an improving edge if no edge pointed at one end, and no taken edge at the other.

    `p` is 0.4914 by default, or 0.4642 with `simple`.

    Source: Banihashem, Hajiaghayi, Kowalski, Krysta, Mittal and Olkowski, "Beating Competitive
    Ratio 4 for Graphic Matroid Secretary", arXiv:2501.08846v1, Algorithms 1 to 3.
    """
    p = p or BEST_P[simple]
    ghosts = Ghosts(game.rng, p)
    seen: set[int] = set()
    taken: set[int] = set()
    for e, tail, head, roots in improving_edges(game, p):
        seen.update(ghosts.haunted(roots, game.time))
        a, b = (tail, head) if simple or game.rng.random() < 0.5 else (head, tail)
        if a not in seen and b not in taken:
            game.accept(e)
            taken.add(head)
        seen.add(head)
