"""What a run measured."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

FAILED = ("violation", "error", "timeout")


@dataclass(frozen=True, eq=False, repr=False)
class Measurements:
    """The tables of a run. Users get them as `secbench.Results`, which can show and save them."""

    summary: pd.DataFrame
    elements: pd.DataFrame
    # Indexed by cell: acceptances of the optimum in equal bins of arrival time, and the mean share
    # of the optimum's weight in each batch of trials (trial k is in batch k mod 64).
    _arrival_times: pd.DataFrame
    _batch_means: pd.DataFrame
    manifest: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None
    _evidence: pd.DataFrame = field(default_factory=pd.DataFrame)  # see evidence.py


def batches_of(
    results: Measurements, cells: pd.DataFrame
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Return the mean share and the trials in each batch, with a row for each of these cells."""
    means = np.nan_to_num(results._batch_means.loc[cells["cell"]].to_numpy(dtype=float))
    batches = means.shape[1]
    return means, (cells["trials"].to_numpy()[:, None] - np.arange(batches) - 1) // batches + 1


def metrics_of(summary: pd.DataFrame) -> list[str]:
    """Return the columns metric.<name>, without those of their bounds."""
    columns = set(summary.columns)
    return [
        column
        for column in summary.columns
        if column.startswith("metric.") and {f"{column}_low", f"{column}_high"} <= columns
    ]
