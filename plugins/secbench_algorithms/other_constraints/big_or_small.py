"""The knapsack rule that plays either for one big item or for many small ones."""

from bisect import bisect
from fractions import Fraction
from functools import lru_cache
from typing import Any

import secbench
from secbench_algorithms.other_constraints.prefix_optimum import bounds, skipped
from secbench_algorithms.weight_order import heaviest_first

_HALF = Fraction(1, 2)


@lru_cache(maxsize=64)
def shares(n: int) -> tuple[float, float]:
    """Return a and b: what each branch is sure to get of the best packing of its own items."""
    harmonic = small = 0.0
    for t in range(2 * n // 3 + 1, n + 1):
        small += max(0.0, 1 - 2 * harmonic)
        harmonic += 1 / t
    return bounds(n, 1)[skipped(n, 1)], small / n


@secbench.in_random_order
def share(instance: secbench.Instance) -> secbench.Guarantee | None:
    """ab/(a + b) of the weight, which is above 1/8.06 for every n."""
    if instance.is_matroid or not instance.n:
        return None
    a, b = shares(instance.n)
    return secbench.Guarantee(weight=a * b / (a + b))


@secbench.algorithm(
    "big-or-small", guarantee=share, needs=["weights", "structure"], families=["knapsack"]
)
def big_or_small(game: secbench.Game) -> None:
    """By a coin, hire one item that fills over half, or round the small ones' fractional optimum.

    Source: Kesselheim, Radke, Tönnis and Vöcking (arXiv:1311.2578), from a summary of the rule.
    Fitting the coin to n, and the bound for each n, were derived for secbench.
    """
    if game.n:
        a, b = shares(game.n)
        (_one_big if game.rng.random() < b / (a + b) else _many_small)(game)


def _one_big(game: secbench.Game) -> None:
    s, best = skipped(game.n, 1), None
    for e in game:
        is_big = _HALF < game.structure(e) <= 1 and game.weight(e) > 0
        if is_big and (best is None or game.heavier(e, best)):
            if e >= s:
                game.accept(e)
                return
            best = e


def _many_small(game: secbench.Game) -> None:
    s, total = 2 * game.n // 3, Fraction(0)
    fill: list[tuple[float, Any, Fraction]] = []  # the fractional optimum's items, densest first
    by_weight = heaviest_first(game)
    for e in game:
        size, weight = game.structure(e), game.weight(e)
        if size > _HALF or weight <= 0:
            continue
        item = (size / weight, by_weight(e), size)
        place = bisect(fill, item)
        if place == len(fill) and total >= 1:
            continue
        fill.insert(place, item)
        total += size
        if e >= s:
            room = 1 - sum(denser for *_, denser in fill[:place])
            fraction = min(room / size, 1) if size else 1
            if game.rng.random() < fraction and game.can_accept(e):
                game.accept(e)
        while total - fill[-1][2] >= 1:  # what comes after the item that is cut never returns
            total -= fill.pop()[2]
