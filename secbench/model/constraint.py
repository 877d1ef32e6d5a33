"""The base class of all constraints: what may be accepted, and what would have been best."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import index
from random import Random
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from secbench.errors import InputError
from secbench.limits import MAX_ELEMENTS
from secbench.model.independent_set import IndependentSet
from secbench.model.oracle import Oracle, OracleSet

MOST_SEARCHED = 20  # elements, for a constraint that has no `optimum` of its own


class Constraint:
    """The feasible sets of the elements 0..n−1. Every subset of a feasible set must be feasible.

    A subclass defines `is_independent` and, for more than 20 elements, `optimum`.

    >>> class NoNeighbours(Constraint):
    ...     def is_independent(self, elements):
    ...         return not any(e + 1 in elements for e in elements)
    >>> NoNeighbours(3).optimum([2, 3, 2])
    [0, 2]
    """

    family: ClassVar[str] = ""
    """The name given to `@secbench.constraint` or `@secbench.matroid`."""

    _is_greedy: ClassVar[bool] = False  # which only a Matroid is

    def __init_subclass__(cls, **options: Any) -> None:
        """A class with other independent sets keeps nothing that vouches for its parent's."""
        super().__init_subclass__(**options)
        for name in ("independent_set", "family", *["optimum"] * (not cls._is_greedy)):
            if _depth(cls, "is_independent") < _depth(cls, name):
                setattr(cls, name, vars(Constraint)[name])

    def __init__(self, n: int) -> None:
        self.n = index(n)
        if not 0 <= self.n <= MAX_ELEMENTS:
            what = "matroid" if self._is_greedy else "constraint"
            raise InputError(f"a {what} has from 0 to {MAX_ELEMENTS:,} elements, not {n:,}.")

    def is_independent(self, elements: Sequence[int]) -> bool:
        """Say whether these distinct elements form an independent, or feasible, set."""
        raise NotImplementedError(f"{type(self).__name__} must define is_independent")

    def optimum(self, weights: NDArray[np.float64]) -> Iterable[int]:
        """Return a heaviest feasible set. Elements that are not to be considered weigh 0.

        The result must depend on the weights alone. This one searches all feasible sets, and of
        two best sets returns the one with the lowest element in which they differ.
        """
        live = [(e, weight) for e, weight in enumerate(np.asarray(weights).tolist()) if weight > 0]
        if len(live) > MOST_SEARCHED:
            raise too_many_to_search(self)
        # Whole numbers add up exactly, and their lowest bits settle the ties.
        ratios = [(e, *weight.as_integer_ratio()) for e, weight in live]
        scale = max((denominator for *_, denominator in ratios), default=1) << len(live)
        values = {
            e: numerator * scale // denominator + (1 << len(live) - 1 - place)
            for place, (e, numerator, denominator) in enumerate(ratios)
        }
        return sorted(_heaviest_set(Oracle(self.is_independent), values))

    def batches(self) -> Iterable[Iterable[int]] | None:
        """Return lists of elements that arrive together. An element in none arrives alone."""
        return None

    def independent_set(self) -> IndependentSet:
        """Return an empty incremental independent set. Override this for speed."""
        return OracleSet(Oracle(self.is_independent))

    def structure(self, e: int) -> Any:
        """Return what `game.structure` shows of e, such as an edge's ends. Keep it immutable."""
        raise NotImplementedError(f"{type(self).__name__} shows no structure of its elements")

    def reshaped(
        self, elements: Sequence[int | None], rng: Random, renumber: bool
    ) -> dict[str, Any] | None:
        """Return this class's arguments for another one, whose i-th element copies `elements[i]`.

        Define this to let `check` and `search` relist, drop, repeat and add elements. None asks for
        a new element, drawn with `rng`. With `renumber`, draw anew any numbering that `structure`
        shows. The arguments must be values that TOML can hold. Subclasses do not inherit this.
        """
        return None

    def element_name(self, e: int) -> str:
        """Return e's name in reports."""
        return str(e)

    def own_weights(self) -> Iterable[float] | None:
        """Return weights that came with the elements, to be used where no others are given."""
        return None


def name_of(constraint: Constraint) -> str:
    return constraint.family or type(constraint).__name__


def too_many_to_search(constraint: Constraint) -> InputError:
    return InputError(
        f"{name_of(constraint)} has {constraint.n:,} elements, and without a method"
        f" optimum(self, weights) the limit is {MOST_SEARCHED}. Define that method."
    )


def _heaviest_set(oracle: Oracle, values: dict[int, int]) -> list[int]:
    """Try the heaviest elements first, and give up a set that the rest cannot make the best."""
    best_value, best = 0, []

    def grow(members: list[int], value: int, candidates: list[int]) -> None:
        nonlocal best_value, best
        if value > best_value:
            best_value, best = value, members
        fitting = [e for e in candidates if oracle.ask([*members, e])]
        rests = list(accumulate(values[e] for e in reversed(fitting)))
        for place, e in enumerate(fitting):
            if value + rests[-1 - place] <= best_value:
                return
            grow([*members, e], value + values[e], fitting[place + 1 :])

    grow([], 0, sorted(values, key=values.__getitem__, reverse=True))
    return best


def _depth(cls: type, name: str) -> int:
    """Return how far up a class's ancestry an attribute is defined."""
    return next(depth for depth, base in enumerate(cls.__mro__) if name in vars(base))
