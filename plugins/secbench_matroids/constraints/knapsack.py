"""Knapsacks, with exact sizes."""

from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from random import Random
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_matroids import reshaping
from secbench_matroids.constraints.exact import SEARCHED_IN_FULL, whole_numbers

MOST_ITEMS = 100_000
MOST_PACKINGS = 2_000_000  # that one solution may look at, which takes a few seconds

Size: TypeAlias = int | float | str | Fraction | Decimal


@secbench.constraint("knapsack")
class Knapsack(secbench.Constraint):
    """Items with `sizes`; those accepted may add up to at most the `capacity`.

    A size counts exactly as it is written, and may be a fraction such as "1/3".
    `game.structure(e)` is e's share of the capacity, as a Fraction.

    >>> Knapsack([0.1, 0.2, 0.05], capacity=0.3).is_independent([0, 1])
    True
    """

    def __init__(self, sizes: Sequence[Size], capacity: Size = 1) -> None:
        super().__init__(len(sizes))
        if self.n > MOST_ITEMS:
            raise secbench.InputError(
                f"a knapsack has at most {MOST_ITEMS:,} items, not {self.n:,}, since its optimum"
                " is found exactly. Use fewer."
            )
        room = _exactly(capacity, "the capacity is")
        if not room:
            raise secbench.InputError("the capacity is 0. Use a number above 0.")
        exact = [_exactly(size, f"item {e} has the size") for e, size in enumerate(sizes)]
        self._room, *self._sizes = whole_numbers([room, *exact])
        self._shares = [size / room for size in exact]

    def is_independent(self, elements: Sequence[int]) -> bool:
        return sum(map(self._sizes.__getitem__, elements)) <= self._room

    def structure(self, e: int) -> Fraction:
        return self._shares[e]

    def optimum(self, weights: NDArray[np.float64]) -> list[int]:
        weights, sizes = np.asarray(weights, dtype=np.float64), self._sizes
        live = [e for e in np.flatnonzero(weights).tolist() if sizes[e] <= self._room]
        if np.count_nonzero(weights) <= SEARCHED_IN_FULL:
            return list(super().optimum(weights))
        value = dict(zip(live, whole_numbers(weights[live].tolist()), strict=True))
        items = sorted((e for e in live if sizes[e]), key=lambda e: -Fraction(value[e], sizes[e]))
        packed = _best_packing([sizes[e] for e in items], [value[e] for e in items], self._room)
        return [e for e in live if not sizes[e]] + [items[i] for i in packed]

    def reshaped(
        self, elements: reshaping.Elements, rng: Random, renumber: bool
    ) -> reshaping.Arguments:
        def new_share() -> Fraction:
            return Fraction(rng.choice([rng.randint(1, 100), rng.randint(1, 10), 50, 51, 100]), 100)

        shares = (new_share() if e is None else self._shares[e] for e in elements)
        return {"sizes": [float(s) if Fraction(str(float(s))) == s else str(s) for s in shares]}


def _exactly(number: Size, subject: str) -> Fraction:
    """Read a float as the decimal that it prints as, so that 0.1 + 0.2 fits into 0.3."""
    text = str(number).strip()
    try:  # a huge exponent would take Fraction minutes
        exact = Fraction(text) if "/" in text or abs(Decimal(text).adjusted()) < 400 else None
    except (ValueError, ArithmeticError):
        exact = None
    if exact is None or exact < 0:
        raise secbench.InputError(
            f'{subject} {text[:40]}. Use a number of 0 or more, or a fraction such as "1/3".'
        )
    return exact


def _best_packing(sizes: list[int], values: list[int], room: int) -> list[int]:
    """Return the places of the best packing of items that are listed from the densest down.

    This is Nemhauser and Ullmann's list of the packings that no other beats in both size and
    value, without those that could not win even if an item might be cut. Library solvers will not
    do, since they let a sum pass the capacity by a tolerance.
    """
    size_before, value_before = [0, *accumulate(sizes)], [0, *accumulate(values)]
    best_value, best = 0, (None, 0, 0)  # a packing, and the run of items that completes it
    packings: list[tuple[int, int, Any]] = [(0, 0, None)]  # size, −value, (last item, the others)
    steps = 0
    for i, (size, value) in enumerate(zip(sizes, values, strict=True)):
        hopeful, least = [], 1
        for used, loss, items in packings:
            if loss >= least:
                continue
            least, reach = loss, room - used + size_before[i]
            stop = bisect_right(size_before, reach) - 1
            filled = value_before[stop] - value_before[i] - loss
            if filled > best_value:
                best_value, best = filled, (items, i, stop)
            if stop < len(sizes) and (
                filled + (reach - size_before[stop]) * values[stop] // sizes[stop] > best_value
            ):
                hopeful.append((used, loss, items))
        if (steps := steps + len(packings)) > MOST_PACKINGS:
            raise secbench.InputError(
                f"this knapsack's exact optimum needs more than {MOST_PACKINGS:,} partial packings,"
                " which is the limit. Use fewer items, or round their sizes to fewer digits."
            )
        grown = [
            (u + size, loss - value, (i, items)) for u, loss, items in hopeful if u + size <= room
        ]
        packings = sorted(hopeful + grown, key=lambda packing: packing[:2])
    chain, start, stop = best
    places = list(range(start, stop))
    while chain:
        place, chain = chain
        places.append(place)
    return places
