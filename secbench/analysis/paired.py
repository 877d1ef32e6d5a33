"""Differences between algorithms that met the same arrival orders."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from secbench.analysis.intervals import Floats
from secbench.analysis.measures import TAIL
from secbench.analysis.results import Results


def paired_differences(results: Results, cells: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Return each cell's weight_fraction less that of the same row of `others`, with 95% bounds.

    Both hold summary rows of cells that ran. Batches are independent of each other, and the same
    batch of two cells holds the same arrival orders, so this is a t interval over batches. It is
    widened by what an outcome too rare to have been seen could add.
    """
    ours, theirs = (_residuals(results, side) for side in (cells, others))
    trials = np.minimum(cells["trials"].to_numpy(), others["trials"].to_numpy())
    freedom = np.maximum(np.minimum(trials, ours.shape[1]) - 1, 1)
    error = np.sqrt(((ours - theirs) ** 2).sum(axis=1) * (freedom + 1) / freedom)
    margin = np.hypot(stdtrit(freedom, 1 - TAIL) * error, -np.log(TAIL) / trials)
    value = cells["weight_fraction"].to_numpy() - others["weight_fraction"].to_numpy()
    low, high = np.maximum(value - margin, -1), np.minimum(value + margin, 1)
    columns = {"difference": value, "difference_low": low, "difference_high": high}
    return pd.DataFrame(columns, index=cells.index)


def _residuals(results: Results, cells: pd.DataFrame) -> Floats:
    """Return each batch's part in the error of a cell's mean. Batches may differ in size."""
    means = np.nan_to_num(results._batch_means.loc[cells["cell"]].to_numpy(dtype=float))
    batches = means.shape[1]
    trials = cells["trials"].to_numpy()[:, None]
    shares = (trials - np.arange(batches) + batches - 1) // batches / trials
    return np.asarray(shares * (means - (shares * means).sum(axis=1, keepdims=True)))
