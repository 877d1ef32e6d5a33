"""What the guarantees of several algorithms have in common."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import secbench

ClaimFunction: TypeAlias = Callable[..., secbench.Guarantee | None]


def in_random_order(claim: ClaimFunction) -> ClaimFunction:
    """Make a claim in every setting whose arrival order is uniformly random, and in no other.

    This is for a claim that holds for all weights, and so also when the weights are drawn.
    """

    @wraps(claim)
    def in_setting(*arguments: Any, setting: Any = None, **parameters: Any) -> Any:
        return claim(*arguments, **parameters) if setting is None or setting.random_order else None

    signature = inspect.signature(claim)
    added = inspect.Parameter("setting", inspect.Parameter.KEYWORD_ONLY, default=None)
    vars(in_setting)["__signature__"] = signature.replace(
        parameters=[*signature.parameters.values(), added]
    )
    return in_setting


class InRandomOrder(secbench.Guarantee):
    """A fixed guarantee that is claimed in every setting whose order is uniformly random."""

    def __call__(
        self, instance: secbench.Instance, setting: Any = None
    ) -> secbench.Guarantee | None:
        return self if setting is None or setting.random_order else None


def non_loops(instance: secbench.Instance) -> list[int]:
    """Return the elements that are independent on their own."""
    return [e for e in range(instance.n) if instance.matroid.is_independent([e])]


def is_single_choice(instance: secbench.Instance) -> bool:
    """Say whether any one element may be taken, and no two."""
    return instance.rank == 1 and len(non_loops(instance)) == instance.n
