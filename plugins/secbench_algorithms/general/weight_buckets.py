"""The O(log log rank)-competitive algorithm that buckets elements by weight."""

from collections.abc import Callable
from math import log2

import secbench
from secbench_algorithms.general.buckets import choose_by_buckets, take_first_from


@secbench.in_random_order
def share(instance: secbench.Instance) -> secbench.Guarantee | None:
    """At least 1/(2560 (log₂ log₂(4 rank) + 5)) of the weight."""
    if instance.rank == 0:
        return None
    return secbench.Guarantee(weight=1 / (2560 * (log2(log2(4 * instance.rank)) + 5)))


@secbench.algorithm("weight-buckets", guarantee=share, needs=["weights"])
def weight_buckets(game: secbench.Game) -> None:
    """Bucket the weights by powers of two, and run greedy in every other bucket.

    Source: Feldman, Svensson and Zenklusen, arXiv:1404.4473v2, Algorithms 1, 2 and 4. Leaving out
    loops, and weights above the sample's heaviest, is this project's choice.
    """
    greedy = list(game.basis(game.sample(0.5)))
    top = game.weight(greedy[0]) if greedy else 0.0
    if game.rng.random() < 0.5:
        take_first_from(game, top)
    elif top > 0:
        choose_by_buckets(game, game.sample(0.75), *weight_classes(game, top, 4 * len(greedy)))


def weight_classes(
    game: secbench.Game, top: float, rank_bound: int
) -> tuple[int, Callable[[int], int | None]]:
    """Return the number of classes, and the function that gives an element's class."""
    classes = 3 + (rank_bound - 1).bit_length()  # ⌈3 + log₂ R⌉

    def class_of(e: int) -> int | None:
        weight = game.weight(e)
        if 0 < weight <= top and top / weight < 8 * rank_bound:
            return classes + 1 - int(top / weight).bit_length()  # h − ⌊log₂(W/weight)⌋
        return None

    return classes, class_of
