"""The knapsack rule that plays either for one big item or for many small ones."""

from fractions import Fraction
from functools import lru_cache

import secbench
from secbench_algorithms.other_constraints.prefix_optimum import bounds, skipped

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
    s, is_full = 2 * game.n // 3, False
    fill: list[tuple[Fraction, int, Fraction]] = []  # densest first: size per weight, item, size
    for e in game:
        size = game.structure(e)
        if size > _HALF or game.weight(e) <= 0:
            continue
        bulk, room, place = size / Fraction(game.weight(e)), Fraction(1), 0
        if is_full and bulk > fill[-1][0]:
            continue
        for other_bulk, other, other_size in fill:
            if bulk < other_bulk or (bulk == other_bulk and game.heavier(e, other)):
                break
            room, place = room - other_size, place + 1
        fill.insert(place, (bulk, e, size))
        is_full = _cut_to_capacity(fill)
        fraction = min(max(room, 0) / size, 1) if size else 1
        if e >= s and game.rng.random() < fraction and game.can_accept(e):
            game.accept(e)


def _cut_to_capacity(fill: list[tuple[Fraction, int, Fraction]]) -> bool:
    """Drop the items after the one that is cut, which never return. Say whether one is cut."""
    total = Fraction(0)
    for place, (_, _, size) in enumerate(fill):
        if (total := total + size) >= 1:
            del fill[place + 1 :]
            return True
    return False
