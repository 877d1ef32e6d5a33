"""What an algorithm's guarantees say of a table's measure."""

from collections.abc import Sequence

from secbench.analysis.measure import Measure
from secbench.report.digits import Row
from secbench.report.tables.table import Entry

CLAIMED = "∗"


def guarantee_entry(cells: Sequence[Row], measure: Measure) -> Entry:
    """Sum up one algorithm's claims. If some cells have none, the others are to be marked."""
    found = [measure.claim_in(row) for row in cells if row["status"] != "skipped"]
    claims = [claim for claim in found if claim]
    if not claims:
        return Entry("none")
    bounds = {relation for relation, _ in claims} - {"="}
    digits = 5 if measure.inverse_of else 4
    values = [value for _, value in claims]
    least, most = (f"{value:.{digits}g}" for value in (min(values), max(values)))
    text = f"{bounds.pop() if bounds else '='} {least}"
    details = [f"to {most}"] * (least != most) + [f"only at {CLAIMED}"] * (None in found)
    return Entry(text, ", ".join(details))
