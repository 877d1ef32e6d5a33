"""What the guarantees of several algorithms have in common."""

from collections.abc import Callable

import secbench
from secbench import in_random_order as in_random_order

ClaimFunction = Callable[..., secbench.Guarantee | None]
InRandomOrder = type(in_random_order(secbench.Guarantee(weight=0)))  # a released name


def non_loops(instance: secbench.Instance) -> list[int]:
    """Return the elements that are independent on their own."""
    return [e for e in range(instance.n) if instance.matroid.is_independent([e])]


def is_single_choice(instance: secbench.Instance) -> bool:
    """Say whether any one element may be taken, and no two."""
    return instance.rank == 1 and len(non_loops(instance)) == instance.n
