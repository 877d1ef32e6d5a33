"""Paired differences."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import secbench
from secbench.analysis.measure import Batches
from secbench.analysis.paired import paired_differences
from secbench.analysis.results import batch_table


def simulated(first, second):
    """Return results and summary rows for pairs of cells, from a share for each cell and trial."""
    means, rows = [], []
    for side, shares in enumerate((first, second)):
        count, trials = shares.shape
        batches = [
            shares[:, k::64].mean(axis=1) if k < trials else [np.nan] * count for k in range(64)
        ]
        cells = [f"{side}-{number}" for number in range(count)]
        sizes = np.bincount(np.arange(trials) % 64, minlength=64)
        own = {
            cell: Batches(row, sizes, 1)
            for cell, row in zip(cells, np.transpose(batches), strict=True)
        }
        means.append(batch_table(own))
        columns = {"cell": cells, "trials": trials, "weight_fraction": shares.mean(axis=1)}
        rows.append(pd.DataFrame(columns).assign(weight_fraction_low=0, weight_fraction_high=1))
    batches = pd.concat(means)
    evidence = pd.DataFrame({"stages": 1}, index=batches.index)
    return secbench.Results(
        None, None, None, {"weight_fraction": batches}, _evidence=evidence
    ), *rows


def test_the_interval_is_the_paired_t_interval_widened_for_unseen_outcomes():
    first, second = np.random.default_rng(1).random((2, 1, 6400))
    (found,) = paired_differences(*simulated(first, second)).to_dict("records")
    batches = (shares.reshape(100, 64).mean(axis=0) for shares in (first, second))
    low, high = stats.ttest_rel(*batches).confidence_interval()
    assert found["difference"] == pytest.approx((low + high) / 2)
    margin = np.hypot((high - low) / 2, np.log(40) / 6400)
    assert found["difference_high"] - found["difference"] == pytest.approx(margin)


@pytest.mark.parametrize(
    ("trials", "fewer", "gap"), [(3, 3, 0.3), (100, 100, 0.02), (3000, 3000, 0.1), (3000, 500, 0.1)]
)
def test_the_interval_covers_the_true_difference(trials, fewer, gap):
    # At 95% coverage, more than 135 misses in 2,000 have a chance below 0.0005.
    luck = np.random.default_rng(2).random((2000, trials))
    found = paired_differences(*simulated(1.0 * (luck < 0.4 + gap), 1.0 * (luck < 0.4)[:, :fewer]))

    def misses(shrink):
        margin = np.maximum(
            *(abs(found[f"difference_{s}"] - found["difference"]) for s in ("low", "high"))
        )
        return (abs(found["difference"] - gap) > margin * shrink).sum()

    assert misses(1) <= 135 < misses(0.2)


def test_shared_orders_make_the_interval_narrower_than_either_cells():
    rules = {"name": "greedy-improving", "p": [0.4, 0.41]}
    results = secbench.evaluate(rules, {"matroid": "uniform", "n": 10, "rank": 1}, trials=5000)
    first, second = results.summary[:1], results.summary[1:]
    _, low, high = paired_differences(results, first, second).iloc[0]
    assert high - low < (first["weight_fraction_high"] - first["weight_fraction_low"]).item() / 2


def test_the_risk_is_divided_among_the_points_at_which_the_two_could_stop():
    results, first, second = simulated(*np.random.default_rng(1).random((2, 1, 640)))
    once = paired_differences(results, first, second, 0.025 / 12)
    results._evidence["stages"] = [3, 4]
    pd.testing.assert_frame_equal(paired_differences(results, first, second), once)
