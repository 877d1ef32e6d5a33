"""Formulas that users write in an experiment, such as "x * (1 - exp(1 - 1/x))". None runs code."""

import ast
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from secbench.errors import InputError, brief

_LONGEST = 200
_CONSTANTS = {"e": math.e, "pi": math.pi}
_FUNCTIONS: dict[str, np.ufunc] = {
    **{name: getattr(np, name) for name in ("exp", "log", "log2", "sqrt", "abs", "floor", "ceil")},
    "ln": np.log,
    "min": np.minimum,
    "max": np.maximum,
}
_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}


def check_formula(text: str, variables: Collection[str]) -> None:
    """Raise InputError unless the text is a formula in these variables."""
    value_of(text, dict.fromkeys(variables, 1.0))


def value_of(text: str, variables: Mapping[str, Any]) -> Any:
    """Return a formula's value for numbers or arrays. Where it has none, that is NaN or infinite.

    >>> float(value_of("max(n^2 / 4, 1)", {"n": 3}))
    2.25
    """
    known = _CONSTANTS | dict(variables)

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name) if name in known:
                return np.asarray(known[name], dtype=float)
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(operand))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.Call(ast.Name(name), arguments, []) if (
                name in _FUNCTIONS and len(arguments) == _FUNCTIONS[name].nin
            ):
                return _FUNCTIONS[name](*map(value, arguments))
        raise InputError(
            f"the formula {brief(text)} cannot hold {brief(ast.unparse(node))}. Use numbers,"
            f" + - * / ^, the names {', '.join(known)}, and the functions {', '.join(_FUNCTIONS)}."
        )

    if len(text) > _LONGEST:
        raise InputError(f"a formula has at most {_LONGEST} characters. Shorten {brief(text)}.")
    try:
        tree = ast.parse(text.strip().replace("^", "**").replace("−", "-"), mode="eval")
    except (SyntaxError, ValueError):
        raise InputError(
            f'{brief(text)} is no formula. Write one such as "1 - 1/e", with * for each product.'
        ) from None
    with np.errstate(all="ignore"):
        return value(tree.body)
