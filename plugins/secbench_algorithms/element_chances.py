"""What the formulas for each element's exact chance are made of. See docs/algorithms.md."""

from collections.abc import Callable, Iterable
from functools import cache
from math import comb, fsum, log
from typing import NamedTuple

import secbench

MOST_ELEMENTS = 10  # the sums run over all subsets


class Unspanned(NamedTuple):
    """For each size, how many sets of that size, among some other elements, do not span e."""

    counts: list[int]

    def __call__(self, p: float) -> float:
        """Return the chance of such a set, if it holds each of those elements with chance p."""
        others = len(self.counts) - 1
        return sum(k * p**size * (1 - p) ** (others - size) for size, k in enumerate(self.counts))

    def over_u_from(self, p: float) -> float:
        """Return the integral of self(u)/u from p to 1, by expanding each (1 − u)^m."""
        others = len(self.counts) - 1
        return fsum(
            k * comb(others - size, j) * (-1) ** j * _power_integral(size + j, p)
            for size, k in enumerate(self.counts)
            for j in range(others - size + 1)
        )


def _power_integral(power: int, p: float) -> float:
    return (1 - p**power) / power if power else -log(p)


def each_element(
    instance: secbench.Instance, chance: Callable[[Unspanned, Unspanned], float]
) -> secbench.Guarantee | None:
    """Claim chance(enters, raises) exactly for each element of a small instance.

    `enters` is over the elements heavier than e, and `raises` over all but e.
    """
    n = instance.n
    if not 0 < n <= MOST_ELEMENTS:
        return None
    order = instance.order.tolist()
    is_independent = cache(lambda basis: instance.matroid.is_independent(list(basis)))
    bases: list[tuple[int, ...]] = [()]  # of each subset, whose bit i stands for order[i]
    for e in order:
        bases += [larger if is_independent(larger := (*basis, e)) else basis for basis in bases]
    ranks = list(map(len, bases))

    def unspanned(bit: int, subsets: Iterable[int], others: int) -> Unspanned:
        counts = [0] * (others + 1)
        for subset in subsets:
            if ranks[subset | bit] > ranks[subset]:
                counts[subset.bit_count()] += 1
        return Unspanned(counts)

    chances = {
        e: chance(unspanned(1 << i, range(1 << i), i), unspanned(1 << i, range(1 << n), n - 1))
        for i, e in enumerate(order)
    }
    return secbench.Guarantee(probability=chances, exact=True)
