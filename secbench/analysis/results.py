"""What a run returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

FAILED = ("violation", "error", "timeout")


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """`summary` has a row for each cell, and `elements` one for each element of a cell that ran.

    `manifest` says how they were made, and `folder` is where their report is, if there is one.
    """

    summary: pd.DataFrame
    elements: pd.DataFrame
    # For figures, indexed by cell: acceptances of the optimum in equal bins of arrival time, and
    # the mean share of the optimum's weight in each batch of trials (trial k is in batch k mod 64).
    _arrival_times: pd.DataFrame
    _batch_means: pd.DataFrame
    manifest: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None

    def __repr__(self) -> str:
        columns = ["algorithm_variant", "instance_variant", "trials", "weight_fraction"]
        shown = self.summary[[*columns, "min_probability", "guarantee", "verdict", "status"]]
        return shown.to_string(max_rows=60)
