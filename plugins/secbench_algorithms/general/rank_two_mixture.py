"""A mixture that beats greedy-improving on matroids of rank two."""

from math import log

import secbench
from secbench_algorithms.general.greedy_improving import greedy_improving
from secbench_algorithms.general.greedy_improving_bounds import laminar_bound
from secbench_algorithms.ranges import OpenProbability, Probability


@secbench.in_random_order
def on_rank_two(instance: secbench.Instance, p: float, epsilon: float) -> secbench.Guarantee | None:
    """On rank 1 or 2, a chance for each element of the optimum: 0.3462 at the defaults."""
    from scipy.integrate import quad

    def density(t: float) -> float:
        return min(epsilon * p / t, (p / t) ** 2 * (epsilon + (1 - epsilon) * log(t / p)))

    if instance.rank > 2:
        return None
    greedy_part = (1 - epsilon) * laminar_bound(2, p)
    return secbench.Guarantee(probability=greedy_part + quad(density, p, 1)[0])


@secbench.algorithm("rank-two-mixture", guarantee=on_rank_two)
def rank_two_mixture(
    game: secbench.Game, p: OpenProbability = 0.4067, epsilon: Probability = 0.3928
) -> None:
    """Run greedy-improving, or take one element parallel to the sample's best and one other.

    Source: Bérczi, Livanos, Soto and Verdugo, arXiv:2411.12069v2, Sections 4.1 to 4.3. What to do
    when the sample has no non-loop is this project's choice.
    """
    if game.rng.random() >= epsilon:
        greedy_improving(game, p)
        return
    arrived = game.basis(game.sample(p))
    best = next(iter(arrived), None)
    wanted = {"parallel", "other"}
    for e in game:
        if arrived.add(e):
            if best is None:
                best, kind = e, "parallel"
            else:
                kind = "other" if game.is_independent([best, e]) else "parallel"
            if kind in wanted:
                game.accept(e)
                wanted.remove(kind)
