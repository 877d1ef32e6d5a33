"""Numbers as text, with only the digits that their intervals support."""

import re
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from math import floor, isfinite, isinf, isnan, log10
from typing import Any, NamedTuple

from secbench.analysis.results import FAILED

Row = Mapping[Any, Any]

_LOPSIDED = 1.25  # an interval whose sides differ by more than this factor gets brackets
_MOST_DIGITS = 9


class Digits(NamedTuple):
    """An estimate in two parts, such as "0.318" and "± 0.004", or "0.34" and "[0.23, 0.35]"."""

    value: str
    interval: str = ""

    def __str__(self) -> str:
        return f"{self.value} {self.interval}".strip()


def interval_text(value: float, low: float, high: float) -> str:
    """Return an estimate with its interval. What is printed always covers the true interval.

    >>> interval_text(0.317844, 0.31411, 0.32158)
    '0.318 ± 0.004'
    >>> interval_text(97.6, 18.2, 3310.0)
    '98 [18, 3,310]'
    >>> interval_text(0.0, 0.0, 6.9e-7)
    '0 [0, 6.9e−7]'
    """
    return str(digits_of(value, low, high))


def digits_of(value: float, low: float, high: float, usual_places: int = 0) -> Digits:
    """Return the parts of `interval_text`. Without bounds there is only a value, or nothing.

    One more decimal is given if that comes closer to `usual_places`, as in a table's column.
    """
    if isnan(value):
        return Digits("")
    if isinf(value) and isfinite(low):
        return Digits(f"≥ {_rounded(low, 1, ROUND_FLOOR)}")
    if isnan(low) or isnan(high) or isinf(value) or low == high:
        return Digits(_signed(f"{value:,.4g}" if low != high else f"{value:,.{_MOST_DIGITS}g}"))
    size = max(abs(number) for number in (value, low, high) if isfinite(number))
    if size and not 1e-5 <= size < 1e9:
        power = floor(log10(size))
        value, low, high = (float(Decimal(number).scaleb(-power)) for number in (value, low, high))
        digits = digits_of(value, low, high)
        exponent = _signed(f"e{power}")
        numbers = digits.interval.replace(", ", f"{exponent}, ").replace("]", f"{exponent}]")
        interval = numbers if "[" in numbers else numbers + exponent
        parts = digits.value + exponent, interval.replace(f"∞{exponent}", "∞")
        return Digits(*(re.sub(rf"(?<![\d.])0\.?0*{exponent}", "0", part) for part in parts))
    narrow, wide = sorted((value - low, high - value))
    places = _places(value, narrow, wide, size)
    places += places < usual_places
    shown = _rounded(value, places, ROUND_HALF_EVEN)
    if isinf(wide) or low == 0 or wide > _LOPSIDED * narrow:
        ends = _rounded(low, places, ROUND_FLOOR), _rounded(high, places, ROUND_CEILING)
        return Digits(shown, "[{}, {}]".format(*ends))
    centre = float(shown.replace("−", "-").replace(",", ""))
    return Digits(shown, f"± {_rounded(max(centre - low, high - centre), places, ROUND_CEILING)}")


def between(low: float, high: float, most_places: int = 8) -> str:
    """Return bounds that have no estimate between them, rounded outwards.

    >>> between(0.667682, 0.667718)
    '0.667682 to 0.667718'
    """
    if low == high:
        return _signed(f"{low:,.{_MOST_DIGITS}g}")
    places = min(max(decimals(high - low) + 1, 0), most_places)
    return f"{_rounded(low, places, ROUND_FLOOR)} to {_rounded(high, places, ROUND_CEILING)}"


def decimals(margin: float) -> int:
    """Return the place of a margin's first digit, or of its second where the first is a 1."""
    return min(-floor(log10(margin / 2)), _MOST_DIGITS) if margin > 0 else _MOST_DIGITS


def estimate_of(row: Row, measure: str) -> tuple[float, float, float]:
    return row[measure], row[f"{measure}_low"], row[f"{measure}_high"]


def estimate_text(row: Row, measure: str) -> str:
    """Return a summary row's measure with its interval, or why it has none."""
    return absence(row, measure) or interval_text(*estimate_of(row, measure))


def absence(row: Row, measure: str) -> str:
    """Return why a cell has no value for a measure, or "" if it has one."""
    if row["status"] != "ok":
        return "failed" if row["status"] in FAILED else str(row["status"])
    if not isnan(row[measure]):
        return ""
    return "no optimum" if isnan(row["weight_fraction"]) else "not measured"


def is_unsettled(row: Row, measure: str) -> bool:
    """Say whether a value has no interval that tells anything, as when weights lack a variance."""
    if measure in ("weight_fraction", "competitive_ratio"):
        return bool(row["weight_fraction_low"] == 0 and row["weight_fraction_high"] == 1)
    return not isnan(row[measure]) and isnan(row.get(f"{measure}_low", 0))


def claim_text(row: Row) -> str:
    if not row["guarantee_kind"]:
        return "none"
    kind = row["guarantee_kind"].removeprefix("metric.")
    if isnan(row["guarantee"]):
        return f"{kind} as listed"
    subject = "" if row["guarantee_kind"] == "probability" else f"{kind} "
    relation = "=" if row["guarantee_exact"] else "≤" if row.get("guarantee_at_most") else "≥"
    return f"{subject}{relation} {row['guarantee']:.4g}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _places(value: float, narrow: float, wide: float, size: float) -> int:
    """Return the decimals that show the narrower side, and two digits of a positive measure."""
    if isinf(wide):
        margin = narrow if 0 < narrow < wide else (size or 1) / 100
    else:
        # A side of next to nothing must not call for more digits than the value can bear.
        margin = max(narrow, min(wide, abs(value) or wide) / 4)
    places = decimals(margin / 1.75)  # two digits up to 0.035, where rounding up would cost most
    if abs(value) > narrow:
        places = max(places, 1 - floor(log10(abs(value))))
    return min(max(places, 0), _MOST_DIGITS)


def _rounded(number: float, places: int, rounding: str) -> str:
    if isinf(number):
        return _signed(str(number))
    # Twelve digits drop the float's noise, which would round 0.3 − 0.1 down to 0.1.
    exact = Decimal(f"{number:.12g}").scaleb(places).to_integral_value(rounding).scaleb(-places)
    return _signed(f"{exact + 0:,.{places}f}")


def _signed(text: str) -> str:
    return text.replace("-", "−").replace("inf", "∞")
