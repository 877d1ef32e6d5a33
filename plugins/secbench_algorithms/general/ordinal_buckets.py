"""The bucket algorithm that only compares weights."""

from bisect import bisect
from typing import Literal

import secbench
from secbench_algorithms.general.buckets import choose_by_buckets


@secbench.in_random_order
def bound(instance: secbench.Instance, fences: str) -> secbench.Guarantee:
    """With all fences, 1/(64 (⌈log₂(rank + 2)⌉ + 1)) for each element of the optimum. With
    powers, 1/(512 (⌈log₂(⌊log₂ rank⌋ + 3)⌉ + 1)) of the weight.
    """
    most_fences = instance.rank if fences == "all" else instance.rank.bit_length()
    widths = (most_fences + 1).bit_length() + 1
    if fences == "all":
        return secbench.Guarantee(probability=1 / (64 * widths))
    return secbench.Guarantee(weight=1 / (512 * widths))


@secbench.algorithm("ordinal-buckets", guarantee=bound)
def ordinal_buckets(game: secbench.Game, fences: Literal["all", "powers"] = "all") -> None:
    """Bucket by members of a sample's greedy basis, and run greedy in every other bucket.

    Source: Soto, Turkieltaub and Verdugo, arXiv:1802.01997v1, Algorithms 10 to 12.
    """
    first = game.basis(game.sample(0.5))
    members = list(first)
    if fences == "powers":
        members = [members[2**j - 1] for j in range(len(members).bit_length())]
    lightest_first = members[::-1]

    def class_of(e: int) -> int | None:
        if fences == "all" and not first.improves(e):
            return None
        return 1 + bisect(lightest_first, False, key=lambda fence: game.heavier(fence, e))

    choose_by_buckets(game, game.sample(0.75), len(members) + 1, class_of)
