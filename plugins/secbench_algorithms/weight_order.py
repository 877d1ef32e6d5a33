"""Sorting arrived elements by comparisons alone."""

from collections.abc import Callable
from functools import cmp_to_key
from typing import Any

import secbench


def heaviest_first(game: secbench.Game) -> Callable[[int], Any]:
    """Return a sort key that puts the heavier of two different elements first."""

    def compare(a: int, b: int) -> int:
        return -1 if game.heavier(a, b) else 1

    return cmp_to_key(compare)


def beats(game: secbench.Game, e: int, ranking: list[int], place: int) -> bool:
    """Say whether e beats the element at this place, from 1. Anything beats a missing one."""
    return place > len(ranking) or game.heavier(e, ranking[place - 1])
