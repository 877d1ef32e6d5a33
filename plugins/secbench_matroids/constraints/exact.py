"""What the solvers share, so that no rounding decides which set is best."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

SEARCHED_IN_FULL = 12  # elements of positive weight; so few are quicker without a solver


def whole_numbers(numbers: Iterable[float | Fraction]) -> list[int]:
    """Return the least whole numbers that are in exactly the same proportions."""
    ratios = [number.as_integer_ratio() for number in numbers]
    scale = lcm(*{denominator for _, denominator in ratios})
    wholes = [numerator * (scale // denominator) for numerator, denominator in ratios]
    common = gcd(*wholes) or 1
    return [whole // common for whole in wholes]
