"""Numbers that a table does not spell out: ranges, and formulas in its other parameters."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import floor, isfinite, log
from typing import Any

from secbench.arithmetic import value_of
from secbench.errors import InputError, at
from secbench.limits import MAX_CELLS
from secbench.model.parameters import Parameter
from secbench.planning.experiment import Table, refuse_unknown_keys

_NUMBER = Parameter("number", int | float)
_DIGITS = 12  # of a computed number, so that 0.1 * 3 is 0.3


@dataclass(frozen=True)
class Formula:
    """Stands in a grid's axis until the values of the other parameters are known."""

    text: str


def refuse_many_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"the grid has {count:,} cells or more, and the limit is {MAX_CELLS:,}."
            " Split it into several experiments."
        )


def range_values(table: Table, parameter: Parameter) -> list[Any]:
    """Expand {from = 0.1, to = 0.9, step = 0.1}, or {from = 10, to = 1000, factor = 10}."""
    refuse_unknown_keys(table, ("from", "to", "step", "factor"))
    if "to" not in table:
        raise InputError("a range needs both ends, as in {from = 1, to = 10}.")
    if "step" in table and "factor" in table:
        raise InputError("a range has either a step or a factor. Remove one.")
    # In decimals, so that 0.3 is 0.3.
    first, last, step, factor = (
        Fraction(str(_NUMBER.validated(table.get(key, 1))))
        for key in ("from", "to", "step", "factor")
    )
    if "factor" in table:
        numbers = _geometric(first, last, factor)
        return list(dict.fromkeys(_fitted(number, parameter) for number in numbers))
    if step <= 0 or last < first:
        raise InputError("this range is empty. Make step positive, and to at least from.")
    refuse_many_cells(count := (last - first) // step + 1)
    kind = int if first.denominator == step.denominator == 1 else float
    return [parameter.validated(kind(first + i * step)) for i in range(count)]


def is_formula(value: Any, parameter: Parameter, names: Collection[str]) -> bool:
    """Say whether text that is no value of a numeric parameter was meant as a formula."""
    if not isinstance(value, str) or not (parameter.mentions(int) or parameter.mentions(float)):
        return False
    try:
        parameter.validated(value)
    except InputError:
        return bool(
            re.search(r"[*/^+(]", value) or set(re.findall(r"[^\W\d]\w*", value)) & {*names}
        )
    return False


def with_formulas_solved(
    arguments: dict[str, Any], parameters: Mapping[str, Parameter]
) -> dict[str, Any]:
    """Return a point of a grid with a number for each Formula. One may use another's result."""
    solved = dict(arguments)
    while waiting := {k: v.text for k, v in solved.items() if isinstance(v, Formula)}:
        ready = [k for k, text in waiting.items() if not waiting.keys() & re.findall(r"\w+", text)]
        if not ready:
            raise InputError(
                f"{', '.join(waiting)}: a formula cannot depend on itself. Give one as a number."
            )
        known = {key: value for key, value in solved.items() if type(value) in (int, float)}
        for key in ready:
            with at(key):
                number = float(value_of(waiting[key], known))
            used = [f"{k} = {known[k]}" for k in re.findall(r"\w+", waiting[key]) if k in known]
            with at(f'{key}: "{waiting[key]}"' + "".join(f", with {use}" for use in used)):
                if not isfinite(number):
                    raise InputError("this has no finite value. Change the formula.")
                solved[key] = _fitted(number, parameters[key])
    return solved


def _geometric(first: Fraction, last: Fraction, factor: Fraction) -> list[float]:
    if first <= 0 or factor <= 1 or last < first:
        raise InputError(
            "this range is empty. Make from positive, factor above 1, and to at least from."
        )
    steps = (log(last) - log(first)) / log(factor)
    refuse_many_cells(count := floor(steps + 1e-9) + 1)  # the last may be the end itself
    try:
        return [float(first) * float(factor) ** i for i in range(count)]
    except OverflowError:
        raise InputError("this range spans more than a factor of 1e308. Narrow it.") from None


def _fitted(number: float, parameter: Parameter) -> Any:
    """Return a computed number as a parameter's value: the nearest, if that must be whole."""
    if not number.is_integer():
        number = float(f"{number:.{_DIGITS}g}")
    if number.is_integer() or (parameter.mentions(int) and not parameter.mentions(float)):
        return parameter.validated(floor(Fraction(number) + Fraction(1, 2)))
    return parameter.validated(number)
