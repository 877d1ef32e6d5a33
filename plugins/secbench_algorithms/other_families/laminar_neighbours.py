"""The algorithm for laminar matroids that charges an arrival to a neighbour in the sample."""

from bisect import bisect

import secbench
from secbench_algorithms.other_families.forbidden_sets import best_p, chance
from secbench_algorithms.ranges import OpenProbability

BEST_P = best_p(3)


@secbench.in_random_order
def bound(instance: secbench.Instance, p: float) -> secbench.Guarantee:
    """At least (p − p³)/2 for each element of the optimum."""
    return chance(3, p)


@secbench.algorithm(
    "laminar-neighbours", guarantee=bound, needs=["structure"], families=["laminar"]
)
def laminar_neighbours(game: secbench.Game, p: OpenProbability = BEST_P) -> None:
    """Take an improving element if its nearest member of the sample's greedy basis is unused.

    Source: Soto, Turkieltaub and Verdugo, arXiv:1802.01997v1.
    """

    def path(e: int) -> tuple[object, ...]:
        return tuple(reversed(game.structure(e)))  # the sets around e, outermost first

    def is_left_of(e: int, f: int) -> bool:
        return game.heavier(e, f) if path(e) == path(f) else path(e) < path(f)

    def nearest_post(e: int) -> int | None:
        right = bisect(posts, False, key=lambda post: is_left_of(e, post))
        neighbours = posts[max(right - 1, 0) : right + 1][::-1]  # so the right one wins a tie
        return max(neighbours, key=lambda f: len({*path(e)} & {*path(f)}), default=None)

    arrived = game.basis(game.sample(p))
    posts = sorted(arrived, key=path)  # equal paths stay heavier first
    used: set[int | None] = set()
    for e in game:
        if arrived.add(e) and (post := nearest_post(e)) not in used:
            game.accept(e)
            used.add(post)
