"""The base class of all matroids."""

from collections.abc import Iterable, Sequence
from operator import index
from typing import Any, ClassVar

from secbench.errors import InputError
from secbench.limits import MAX_ELEMENTS
from secbench.model.independent_set import IndependentSet
from secbench.model.oracle import Oracle, OracleSet


class Matroid:
    """A matroid on the elements 0..n−1. A subclass needs only `is_independent`."""

    family: ClassVar[str] = ""
    """The name given to `@secbench.matroid`."""

    def __init__(self, n: int) -> None:
        self.n = index(n)
        if not 0 <= self.n <= MAX_ELEMENTS:
            raise InputError(f"a matroid has from 0 to {MAX_ELEMENTS:,} elements, not {n:,}.")

    def is_independent(self, elements: Sequence[int]) -> bool:
        """Say whether these distinct elements form an independent set."""
        raise NotImplementedError(f"{type(self).__name__} must define is_independent")

    def independent_set(self) -> IndependentSet:
        """Return an empty incremental independent set. Override this for speed."""
        return OracleSet(Oracle(self.is_independent))

    def structure(self, e: int) -> Any:
        """Return what `game.structure` shows of e, such as an edge's ends. Keep it immutable."""
        raise NotImplementedError(f"{type(self).__name__} shows no structure of its elements")

    def element_name(self, e: int) -> str:
        """Return e's name in reports."""
        return str(e)

    def own_weights(self) -> Iterable[float] | None:
        """Return weights that came with the matroid, to be used where no others are given."""
        return None


def greedy(matroid: Matroid, order: Iterable[int]) -> list[int]:
    """Scan elements in this order, and keep what stays independent."""
    members = matroid.independent_set()
    kept = []
    for e in order:
        if members.can_add(e):
            members.add(e)
            kept.append(e)
    return kept
