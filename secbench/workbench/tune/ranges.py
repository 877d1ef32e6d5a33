"""The ranges of the tuned parameters, and grids of values in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import floor, isfinite, log10
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from secbench.errors import InputError, at, brief
from secbench.loading.kinds import Plugin

_VALUES_A_PARAMETER = (13, 7, 4, 3)  # in a grid over one, two, three and four parameters

Choice: TypeAlias = tuple[float, ...]  # a value for each range


@dataclass(frozen=True)
class Range:
    """The values from `low` to `high` of one parameter. If `whole`, only the whole numbers."""

    name: str
    low: float
    high: float
    whole: bool
    is_guess: bool = False  # only the way in which the ends were written made it whole

    def values(self, count: int) -> list[float]:
        """Return up to `count` evenly spread values, with both ends and few digits."""
        spread = np.linspace(self.low, self.high, count).tolist()
        if self.whole:
            return sorted({round(value) for value in spread})
        if self.low == self.high:
            return [self.low]
        digits = -floor(log10((self.high - self.low) / (5 * count)))
        return sorted({self.low, *(round(value, digits) for value in spread[1:-1]), self.high})

    def between(self, low: float, high: float) -> "Range":
        return replace(self, low=low, high=high)


def axes_of(ranges: Sequence[Range]) -> list[list[float]]:
    """Return the values that each parameter takes in a grid."""
    return [each.values(_VALUES_A_PARAMETER[len(ranges) - 1]) for each in ranges]


def grid_of(ranges: Sequence[Range]) -> list[Choice]:
    return list(product(*axes_of(ranges)))


def checked_ends(over: object, fixed: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """Return the two ends that a user gives for each parameter."""
    if not isinstance(over, Mapping) or not over:
        raise InputError(
            'name a parameter and its range, as in --over p=0.2:0.8 or over={"p": (0.2, 0.8)}.'
        )
    if len(over) > len(_VALUES_A_PARAMETER):
        raise InputError(
            f"at most {len(_VALUES_A_PARAMETER)} parameters can be tuned at once. Fix the others"
            " with --set."
        )
    checked = {}
    for name, ends in over.items():
        if name in fixed:
            raise InputError(f"{name} is both set and tuned. Leave out --set or --over for it.")
        if not isinstance(ends, list | tuple) or len(ends) != 2 or not all(map(_is_number, ends)):
            raise InputError(f"{name}: {brief(ends)} is no range. Give two numbers, its ends.")
        low, high = (int(end) if isinstance(end, Integral) else float(end) for end in ends)
        if not low < high:
            raise InputError(
                f"{name}: the range from {low} to {high} is empty. Put the lower first."
            )
        checked[name] = low, high
    return checked


def ranges_for(plugin: Plugin, ends: Mapping[str, tuple[float, float]]) -> list[Range]:
    """Return the ranges, once an algorithm's parameters have accepted both ends."""
    ranges = []
    for name, (low, high) in ends.items():
        parameter = plugin.parameters[name]
        with at(f"{plugin.name}: {name}"):
            for end in (low, high):
                parameter.validated(end)
        whole = parameter.mentions(int)
        if is_open := whole == parameter.mentions(float):  # the type does not say, so the ends do
            whole = isinstance(low, int) and isinstance(high, int)
        kind = int if whole else float
        ranges.append(Range(name, kind(low), kind(high), whole, whole and is_open))
    return ranges


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)
