"""What an algorithm's guarantees say of a table's measure."""

from collections.abc import Sequence
from math import isnan

from secbench.report.digits import Row
from secbench.report.tables.table import Entry

CLAIMED = "∗"


def claim_on(row: Row, measure: str) -> tuple[str, float] | None:
    """Return the relation and the number that a cell's guarantee implies for this measure."""
    kind, value, exact = row["guarantee_kind"], row["guarantee"], row["guarantee_exact"]
    if isnan(value) or row["status"] == "skipped":
        return None
    if kind == measure or (kind, measure) == ("probability", "min_probability"):
        return "=" if exact else "≥", value
    # Where weights vary, a claim for each place of the optimum does not bound a ratio of means.
    if kind != "weight" and (kind != "probability" or row["weights_vary"]):
        return None
    exact = exact and kind == "weight"  # an equality for elements only bounds the weight
    if measure == "weight_fraction":
        return "=" if exact else "≥", value
    if measure == "competitive_ratio" and value:
        return "=" if exact else "≤", 1 / value
    return None


def guarantee_entry(cells: Sequence[Row], measure: str) -> Entry:
    """Sum up one algorithm's claims. If some cells have none, the others are to be marked."""
    found = [claim_on(row, measure) for row in cells if row["status"] != "skipped"]
    claims = [claim for claim in found if claim]
    if not claims:
        return Entry("none")
    bounds = {relation for relation, _ in claims} - {"="}
    digits = 5 if measure == "competitive_ratio" else 4
    values = [value for _, value in claims]
    least, most = (f"{value:.{digits}g}" for value in (min(values), max(values)))
    text = f"{bounds.pop() if bounds else '='} {least}"
    details = [f"to {most}"] * (least != most) + [f"only at {CLAIMED}"] * (None in found)
    return Entry(text, ", ".join(details))
