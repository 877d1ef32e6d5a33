"""The orientation algorithm that counts generations of edges, for simple graphs."""

from math import log

import secbench
from secbench_algorithms.graphic.cycles import is_simple
from secbench_algorithms.graphic.orientation import Ghosts, improving_edges
from secbench_algorithms.ranges import OpenProbability


@secbench.in_random_order
def on_simple_graphs(instance: secbench.Instance, p: float) -> secbench.Guarantee | None:
    """Without parallel edges, p(1 − p²)/4 − (p/2) ln p for each element of the optimum."""
    if not is_simple(instance):
        return None
    return secbench.Guarantee(probability=p * (1 - p**2) / 4 - p / 2 * log(p))


@secbench.algorithm(
    "graphic-generations", guarantee=on_simple_graphs, needs=["structure"], families=["graphic"]
)
def graphic_generations(game: secbench.Game, p: OpenProbability = 0.4485) -> None:
    """Take the first improving edge into each vertex, unless its tail is marked as first.

    Source: Bérczi, Livanos, Soto and Verdugo, "Matroid Secretary via Labeling Schemes",
    arXiv:2411.12069v2, Algorithms 5 to 7.
    """
    ghosts = Ghosts(game.rng, p)
    mark: dict[int, str] = {}
    for e, tail, head, roots in improving_edges(game, p):
        for root in ghosts.haunted(roots, game.time):
            mark.setdefault(root, "later")
        if head not in mark:
            mark[head] = "later" if tail in mark else "first"
            if mark.get(tail) != "first":
                game.accept(e)
