"""A mixture that beats 1/4 on graphs with parallel edges too."""

from math import log

import secbench
from secbench_algorithms.graphic.graphic_generations import graphic_generations
from secbench_algorithms.ranges import OpenProbability, Probability


@secbench.in_random_order
def bound(instance: secbench.Instance, p: float, epsilon: float) -> secbench.Guarantee | None:
    """For p ≥ 1/2, each element of the optimum gets p ∫ min(ε/q + 1 − ε, (1 − ε)(q − ln q)) dq,
    over q from p to 1.
    """
    from scipy.integrate import quad

    def density(q: float) -> float:
        return min(epsilon / q + 1 - epsilon, (1 - epsilon) * (q - log(q)))

    return secbench.Guarantee(probability=p * quad(density, p, 1)[0]) if p >= 0.5 else None


@secbench.algorithm("graphic-mixture", guarantee=bound, needs=["structure"], families=["graphic"])
def graphic_mixture(
    game: secbench.Game, p: OpenProbability = 0.5, epsilon: Probability = 0.0141
) -> None:
    """Run graphic-generations, or rarely take improving edges parallel to the sample's forest.

    Source: Bérczi, Livanos, Soto and Verdugo, "Matroid Secretary via Labeling Schemes",
    arXiv:2411.12069v2, Algorithms 5 to 7.
    """
    if game.rng.random() >= epsilon:
        graphic_generations(game, p)
        return
    arrived = game.basis(game.sample(p))
    unused = {frozenset(game.structure(f)) for f in arrived}
    for e in game:
        if arrived.add(e) and (ends := frozenset(game.structure(e))) in unused:
            game.accept(e)
            unused.remove(ends)
