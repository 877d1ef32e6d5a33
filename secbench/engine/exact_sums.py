"""Adding floating-point numbers without rounding, so that the order of adding plays no part."""

from collections.abc import Mapping
from fractions import Fraction
from math import frexp
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from secbench.engine.tally import MOST_KEPT

_DIGIT_BITS = 30  # a digit's sum over the most trials allowed still fits 64 bits


def sums_of_products(
    *factors: ArrayLike, groups: NDArray[np.int64] | None = None, count: int = 1
) -> NDArray[Any]:
    """Return the sum of the factors' entrywise product in each of `count` groups, as Fractions."""
    wholes: Any = 1
    powers: Any = 0
    for factor in factors:
        mantissas, exponents = np.frexp(np.asarray(factor, dtype=np.float64))
        wholes = wholes * np.ldexp(mantissas, 53).astype(np.int64).astype(object)
        powers = powers + exponents.astype(np.int64) - 53
    least = int(powers.min(initial=0))
    totals = np.zeros(count, dtype=object)
    shifted = wholes << (powers - least).astype(object)
    np.add.at(totals, np.zeros(len(shifted), dtype=np.int64) if groups is None else groups, shifted)
    return np.array([Fraction(total, 1 << -least) for total in totals], dtype=object)


def column_digits(name: str, rows: NDArray[np.float64]) -> dict[str, NDArray[np.int64]]:
    """Return each column's sum as sums of digits, which is quicker than a Fraction for each.

    The entries must not be negative, and there are at most 2^23 rows, so that floats hold the
    sums exactly. A digit's name ends in its power of two.
    """
    digits = {}
    rest, digit = rows.copy(), np.empty_like(rows)
    while most := float(rest.max(initial=0.0)):
        power = (frexp(most)[1] - 1) // _DIGIT_BITS * _DIGIT_BITS
        np.floor(_scaled(rest, -power, digit), out=digit)
        digits[f"{name} × 2^{power}"] = digit.sum(axis=0).astype(np.int64)
        rest -= _scaled(digit, power, digit)
    return digits


def _scaled(values: NDArray[np.float64], power: int, out: NDArray[np.float64]) -> NDArray[Any]:
    """Multiply by 2^power. That is several times quicker than ldexp, if 2^power is a float."""
    if abs(power) > 1000:
        return np.ldexp(values, power, out=out)
    return np.multiply(values, 2.0**power, out=out)


def column_means(
    name: str, sums: Mapping[str, NDArray[Any]], rows: int, columns: int
) -> NDArray[np.float64]:
    """Return the means of the columns whose digits were summed under this name."""
    start = f"{name} × 2^"
    powers = sorted(int(key.removeprefix(start)) for key in sums if key.startswith(start))
    parts = (np.ldexp(sums[f"{start}{power}"] / rows, power) for power in powers)
    return np.asarray(sum(parts, np.zeros(columns)))


def largest_of(values: ArrayLike) -> list[float]:
    """Return as many of the largest values as a tally keeps."""
    return list(np.sort(np.asarray(values, dtype=np.float64))[::-1][:MOST_KEPT].tolist())
