"""The numbers that are tuned, their ranges, and the parameters that a choice of them stands for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import floor, log10
from numbers import Integral, Real
from typing import Any, TypeAlias, cast

import numpy as np

from secbench.errors import InputError, at, brief
from secbench.loading.kinds import Plugin
from secbench.planning.experiment import Table
from secbench.workbench.subject.under_test import refuse_unknown_parameters

MOST_NUMBERS = 20
_LARGEST = 1e150  # past this, the width of a range or its square would overflow

Choice: TypeAlias = tuple[float, ...]  # a value for each range
Ends: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Range:
    """The values from `low` to `high` of a parameter, or of the entry `index` in its list."""

    parameter: str
    index: int | None
    low: float
    high: float
    whole: bool = False
    is_guess: bool = False  # only the way in which the ends were written made it whole

    @property
    def name(self) -> str:
        return self.parameter + ("" if self.index is None else f"[{self.index}]")

    def values(self, count: int) -> list[float]:
        """Return up to `count` evenly spread values, with both ends and few digits."""
        if self.low == self.high:
            return [self.low]
        return sorted({self.at(share, 5 * count) for share in np.linspace(0, 1, count)})

    def at(self, share: float, steps: int = 200) -> float:
        """Return the value so far along the range, with the digits to tell `steps` values apart."""
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        value = float(self.low + share * (self.high - self.low))
        digits = -floor(log10(self.high - self.low) - log10(steps))
        return min(max(round(value) if self.whole else round(value, digits), self.low), self.high)

    def share_of(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def between(self, low: float, high: float) -> "Range":
        return replace(self, low=low, high=high)


def axes_of(ranges: Sequence[Range], counts: tuple[int, int] = (13, 7)) -> list[list[float]]:
    """Return each number's values in a grid. `counts` are those for one number and for two."""
    return [each.values(counts[len(ranges) - 1]) for each in ranges]


def grid_of(ranges: Sequence[Range], counts: tuple[int, int] = (13, 7)) -> list[Choice]:
    return list(product(*axes_of(ranges, counts)))


class Space:
    """The `ranges`, and the `start`: each number as it was set, or as its default has it.

    A number with neither starts in the middle of its range, and then `has_start` is false.
    """

    def __init__(self, plugin: Plugin, over: object, given: Mapping[str, Any]) -> None:
        if not isinstance(over, Mapping) or not over:
            raise InputError(
                'name a parameter and its range, as in --over p=0.2:0.8 or over={"p": (0.2, 0.8)}.'
            )
        self._plugin, self._given = plugin, dict(given)
        self._lists: dict[str, list[Any]] = {}
        asked = [each for key, ends in over.items() for each in self._asked(str(key), ends)]
        names = [each.name for each in asked]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"{twice} has two ranges. Keep one.")
        if len(asked) > MOST_NUMBERS:
            raise InputError(
                f"at most {MOST_NUMBERS} numbers can be tuned at once, and these are {len(asked)}."
                " Fix the others with --set."
            )
        known = [self._known(each) for each in asked]
        self.ranges = [self._typed(each, value) for each, value in zip(asked, known, strict=True)]
        self.has_start = all(map(_is_number, known))
        self.start: Choice = tuple(
            value if _is_number(value) else each.at(0.5)
            for each, value in zip(self.ranges, known, strict=True)
        )
        for place, each in enumerate(self.ranges):
            with at(f"{plugin.name}: {each.name}"):
                for end in (each.low, each.high):
                    values = self.parameters((*self.start[:place], end, *self.start[place + 1 :]))
                    plugin.parameters[each.parameter].validated(values[each.parameter])

    @property
    def holds_start(self) -> bool:
        return all(0 <= r.share_of(x) <= 1 for r, x in zip(self.ranges, self.start, strict=True))

    def parameters(self, choice: Choice) -> Table:
        """Return all parameters that are set or tuned."""
        values = self._given | {name: list(entries) for name, entries in self._lists.items()}
        for each, value in zip(self.ranges, choice, strict=True):
            if each.index is None:
                values[each.parameter] = value
            else:
                values[each.parameter][each.index] = value
        return values

    def text(self, choice: Choice) -> str:
        values = self.parameters(choice)
        names = dict.fromkeys(each.parameter for each in self.ranges)
        return ", ".join(f"{name} = {values[name]}" for name in names)

    def _asked(self, key: str, ends: object) -> list[Range]:
        match = re.fullmatch(r"(.+?)\s*\[\s*(:|-?\d{1,9})\s*\]", key)
        name, entry = match.groups() if match else (key, None)
        refuse_unknown_parameters([name], self._plugin.name, self._plugin.parameters)
        known = self._given.get(name, self._plugin.parameters[name].default)
        entries = list(known) if isinstance(known, list | tuple | np.ndarray) else None
        if entry is None and isinstance(ends, list | tuple) and ends and not _is_number(ends[0]):
            fits = entries is not None and len(entries) == len(ends)
            self._lists[name] = entries if entries and fits else [None] * len(ends)
            return [_range(name, index, pair) for index, pair in enumerate(ends)]
        if entry is None:
            if entries is not None:
                raise InputError(
                    f"{name} is a list. Tune all its entries with --over '{name}[:]=LOW:HIGH', or"
                    f" one with '{name}[0]=LOW:HIGH' (in Python, give a list of ranges)."
                )
            return [_range(name, None, ends)]
        if not entries:
            raise InputError(
                f"{key}: {name} has no list as its default. If it takes one, give the list to start"
                f" from with --set '{name}=[…]'."
            )
        self._lists[name] = entries
        if entry != ":" and not -len(entries) <= int(entry) < len(entries):
            raise InputError(f"{key}: {name} has the entries 0 to {len(entries) - 1}. Name one.")
        indices = range(len(entries)) if entry == ":" else [int(entry) % len(entries)]
        return [_range(name, index, ends) for index in indices]

    def _known(self, each: Range) -> Any:
        name = each.parameter
        if each.index is not None:
            value = self._lists[name][each.index]
        else:
            value = self._given.get(name, self._plugin.parameters[name].default)
            if name in self._given and not _is_number(value):
                raise InputError(f"{name} is tuned, so --set gives its start. Give one number.")
        return value.item() if isinstance(value, np.generic) else value

    def _typed(self, each: Range, known: Any) -> Range:
        parameter = self._plugin.parameters[each.parameter]
        whole = parameter.mentions(int)
        if is_open := whole == parameter.mentions(float):  # the type does not say, so the ends do
            whole = type(each.low) is type(each.high) is int and not isinstance(known, float)
        elif whole and not (each.low == int(each.low) and each.high == int(each.high)):
            raise InputError(f"{each.name} is a whole number. Give a range with whole ends.")
        kind = int if whole else float
        return replace(
            each, low=kind(each.low), high=kind(each.high), whole=whole, is_guess=whole and is_open
        )


def _range(parameter: str, index: int | None, ends: object) -> Range:
    name = Range(parameter, index, 0, 0).name
    if not isinstance(ends, list | tuple) or len(ends) != 2 or not all(map(_is_number, ends)):
        raise InputError(f"{name}: {brief(ends)} is no range. Give two numbers within ±1e150.")
    low, high = (int(end) if isinstance(end, Integral) else float(end) for end in ends)
    if not low < high:
        raise InputError(f"{name}: the range from {low} to {high} is empty. Put the lower first.")
    return Range(parameter, index, low, high)


def _is_number(value: object) -> bool:
    return (
        isinstance(value, Real)
        and not isinstance(value, bool)
        and abs(cast(float, value)) < _LARGEST
    )
