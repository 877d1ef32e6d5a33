"""Numbers in words, with only the digits that their intervals support."""

from collections.abc import Mapping
from math import ceil, floor, isinf, isnan, log10
from typing import Any

from secbench.analysis.results import FAILED

Row = Mapping[Any, Any]


def decimals(margin: float) -> int:
    """Return the place of a margin's first digit, or of its second where the first is a 1."""
    return min(-floor(log10(margin / 2)), 9) if margin > 0 else 9


def plus_minus(value: float, low: float, high: float) -> str:
    """Return "0.318 ± 0.004". The margin is rounded up until it covers the whole interval."""
    if isinf(high):
        return f"≥ {_fixed(floor(low * 10) / 10, 1)}"
    places = decimals(max(value - low, high - value))
    shown = round(value, places)
    margin = ceil(max(shown - low, high - shown) * 10**places - 1e-9) / 10**places
    return f"{_fixed(shown, places)} ± {_fixed(margin, places)}"


def bracketed(value: float, low: float, high: float) -> str:
    """Return "0.318 [0.314, 0.322]", with the bounds rounded outwards."""
    if isinf(high):
        return plus_minus(value, low, high)
    places = decimals(max(value - low, high - value))
    scale = 10**places
    numbers = (round(value, places), floor(low * scale) / scale, ceil(high * scale) / scale)
    return "{} [{}, {}]".format(*(_fixed(number, places) for number in numbers))


def estimate_of(row: Row, measure: str) -> tuple[float, float, float]:
    return row[measure], row[f"{measure}_low"], row[f"{measure}_high"]


def absence(row: Row, measure: str) -> str:
    """Return why a cell has no value for a measure, or "" if it has one."""
    if row["status"] != "ok":
        return "failed" if row["status"] in FAILED else str(row["status"])
    return "no optimum" if isnan(row[measure]) else ""


def claim_text(row: Row) -> str:
    if isnan(row["guarantee"]):
        return "none"
    kind = "weight " if row["guarantee_kind"] == "weight" else ""
    return f"{kind}{'=' if row['guarantee_exact'] else '≥'} {row['guarantee']:.4g}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _fixed(number: float, places: int) -> str:
    return f"{number + 0.0:,.{max(places, 0)}f}".replace("-", "−")
