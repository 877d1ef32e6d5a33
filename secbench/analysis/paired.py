"""Differences between algorithms that met the same arrival orders."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from secbench.analysis.intervals import Floats
from secbench.analysis.measures import TAIL
from secbench.analysis.results import Measurements, batches_of


def paired_differences(
    results: Measurements, cells: pd.DataFrame, others: pd.DataFrame, tail: float = TAIL
) -> pd.DataFrame:
    """Return each cell's weight_fraction less that of the same row of `others`, with bounds.

    Both hold summary rows of cells that ran. Batches are independent of each other, and the same
    batch of two cells holds the same arrival orders, so this is a t interval over batches. It is
    widened by what an outcome too rare to have been seen could add. Each bound misses with the
    chance `tail`, which is divided among all the pairs of points at which the two could stop.
    """
    ours, theirs = (_residuals(results, side) for side in (cells, others))
    tails = tail / _evidence(results, cells, "stages") / _evidence(results, others, "stages")
    reach = np.maximum(_evidence(results, cells, "reach"), _evidence(results, others, "reach"))
    trials = np.minimum(cells["trials"].to_numpy(), others["trials"].to_numpy())
    freedom = np.maximum(np.minimum(trials, ours.shape[1]) - 1, 1)
    error = np.sqrt(((ours - theirs) ** 2).sum(axis=1) * (freedom + 1) / freedom)
    margin = np.hypot(stdtrit(freedom, tails) * error, reach * np.log(tails) / trials)
    value = cells["weight_fraction"].to_numpy() - others["weight_fraction"].to_numpy()
    low, high = np.maximum(value - margin, -1), np.minimum(value + margin, 1)
    columns = {"difference": value, "difference_low": low, "difference_high": high}
    return pd.DataFrame(columns, index=cells.index)


def _evidence(results: Measurements, cells: pd.DataFrame, column: str) -> Floats:
    # A cell whose optimum is empty has no evidence, and no difference either.
    return np.asarray(results._evidence[column].reindex(cells["cell"]), dtype=float)


def _residuals(results: Measurements, cells: pd.DataFrame) -> Floats:
    """Return each batch's part in the error of a cell's mean. Batches may differ in size."""
    means, sizes = batches_of(results, cells)
    shares = sizes / sizes.sum(axis=1, keepdims=True)
    return np.asarray(shares * (means - (shares * means).sum(axis=1, keepdims=True)))
