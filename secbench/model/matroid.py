"""The base class of all matroids."""

from collections.abc import Iterable, Sequence
from operator import index
from random import Random
from typing import Any, ClassVar

from secbench.errors import InputError
from secbench.limits import MAX_ELEMENTS
from secbench.model.independent_set import IndependentSet
from secbench.model.oracle import Oracle, OracleSet


class Matroid:
    """A matroid on the elements 0..n−1. A subclass needs only `is_independent`.

    >>> class Pairs(Matroid):
    ...     def is_independent(self, elements):
    ...         return len({e // 2 for e in elements}) == len(elements)
    >>> Pairs(4).is_independent([0, 2]), Pairs(4).is_independent([0, 1])
    (True, False)
    """

    family: ClassVar[str] = ""
    """The name given to `@secbench.matroid`."""

    def __init_subclass__(cls, **options: Any) -> None:
        """A class with other independent sets keeps nothing that vouches for its parent's."""
        super().__init_subclass__(**options)
        for name in ("independent_set", "family"):
            if _depth(cls, "is_independent") < _depth(cls, name):
                setattr(cls, name, vars(Matroid)[name])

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

    def reshaped(
        self, elements: Sequence[int | None], rng: Random, renumber: bool
    ) -> dict[str, Any] | None:
        """Return this class's arguments for a matroid whose i-th element copies `elements[i]`.

        Define this to let `check` and `search` relist, drop, repeat and add elements. None asks for
        a new element, drawn with `rng`. With `renumber`, draw anew any numbering that `structure`
        shows. The arguments must be values that TOML can hold. Subclasses do not inherit this.
        """
        return None

    def element_name(self, e: int) -> str:
        """Return e's name in reports."""
        return str(e)

    def own_weights(self) -> Iterable[float] | None:
        """Return weights that came with the matroid, to be used where no others are given."""
        return None


def _depth(cls: type, name: str) -> int:
    """Return how far up a class's ancestry an attribute is defined."""
    return next(depth for depth, base in enumerate(cls.__mro__) if name in vars(base))
