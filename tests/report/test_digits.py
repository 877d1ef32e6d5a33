"""The one way in which an estimate is printed."""

import re
from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from secbench.report.digits import interval_text


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        ((0.317844, 0.31411, 0.32158), "0.318 ± 0.004"),
        ((0.317844, 0.3166, 0.3191), "0.3178 ± 0.0013"),
        ((0.52, 0.31, 0.72), "0.52 ± 0.21"),
        ((0.6631, 0.6329, 0.6924), "0.663 ± 0.031"),
        ((97.6, 18.2, 3310), "98 [18, 3,310]"),
        ((0.343, 0.238, 0.343), "0.343 [0.238, 0.343]"),
        ((0.0, 0.0, 0.0369), "0.000 [0.000, 0.037]"),
        ((1.0, 0.9963, 1.0), "1.0000 [0.9963, 1.0000]"),
        ((-0.0001, -0.031, 0.031), "0.000 ± 0.031"),
        ((-12.34, -12.9, -11.8), "−12.3 ± 0.6"),
        ((1234.5, 1000, 1480), "1,234 ± 246"),
        ((inf, 27.68, inf), "≥ 27.6"),
        ((5.2, 4.1, inf), "5.2 [4.1, ∞]"),
        ((3.14159, nan, nan), "3.142"),
        ((7.0, 7.0, 7.0), "7"),
        ((nan, nan, nan), ""),
        ((2.5e-12, 2.2e-12, 2.8e-12), "2.50e−12 ± 0.30e−12"),
        ((2e300, 1.5e300, 9e300), "2.0e300 [1.5e300, 9.0e300]"),
    ],
)
def test_digits_follow_the_interval(estimate, text):
    assert interval_text(*estimate) == text


def read_back(text):
    """Return the value and the ends that a reader takes from the text."""
    plain = re.sub(r",(?=\d)", "", text).replace("−", "-")
    value, *rest = map(float, re.findall(r"-?[\d.]+(?:e-?\d+)?", plain))
    return (value, value - rest[0], value + rest[0]) if "±" in text else (value, *rest)


@given(st.floats(-50, 50), st.floats(1e-4, 9), st.floats(1e-4, 9), st.integers(-30, 30))
def test_what_is_printed_covers_the_true_interval_closely(value, below, above, power):
    scale = 10.0**power
    text = interval_text(value * scale, (value - below) * scale, (value + above) * scale)
    shown, low, high = (number / scale for number in read_back(text))
    slack = max(below, above)
    assert low <= value - below + 1e-9 and value + above <= high + 1e-9
    assert value - below - slack <= low and high <= value + above + slack
    assert abs(shown - value) <= slack / 3.9
    assert "[" in text or max(below, above) < 1.3 * min(below, above)
