"""min_probability stays where its true value must lie. Rates are judged as in test_calibration."""

import numpy as np
import pytest
from scipy.stats import binomtest

import secbench
from secbench.analysis import measures
from support.simulated import at_most, free, tally_from


def estimates(weights, chances, trials, repeats):
    instance, rng = free(weights), np.random.default_rng(0)
    for _ in range(repeats):
        tally = tally_from(instance, rng.random((trials, instance.n)) < chances)
        yield tally, measures.min_probability(instance, tally)


@pytest.mark.parametrize("trials", [1, 2, 7, 300])
@pytest.mark.parametrize("weights", [[1, 1], [1000, 1, 1], [1] * 40])
def test_it_lies_in_its_interval_and_below_the_average_and_the_weight_fraction(weights, trials):
    for tally, least in estimates(weights, 0.3, trials, 100):
        fraction = measures.weight_fraction(free(weights), tally)
        assert least.low <= least.value <= least.high
        assert least.value <= tally.accepted.mean() / trials + 1e-12
        assert all(ours <= theirs for ours, theirs in zip(least, fraction, strict=True))
        assert least.value < least.high or least.value == 1


def test_the_upper_bound_is_never_stretched_past_the_worst_elements_own():
    for tally, least in estimates([1] * 9, [0.25] + [0.35] * 8, 200, 100):
        own = binomtest(int(tally.accepted.min()), 200).proportion_ci(1 - 0.05 / 10)
        assert least.high <= own.high + 1e-9


@pytest.mark.parametrize(
    ("weights", "chances"),
    [
        ([1, 1], 0.3),
        ([1] * 30, 0.3),
        ([1] * 30, [0.3] * 15 + [0.6] * 15),
        ([1000, 1, 1], [0.3, 0.32, 0.32]),
    ],
)
def test_it_covers_and_has_little_low_bias(weights, chances):
    tallies, found = zip(*estimates(weights, chances, 1000, 500), strict=True)
    assert at_most(0.05, [not least.low <= 0.3 <= least.high for least in found])
    # A third of one element's standard error, which is 0.0145. This mean's is at most 0.0007.
    assert np.mean([least.value for least in found]) > 0.3 - 0.005
    if weights[0] == 1:
        assert np.mean([tally.accepted.min() / 1000 for tally in tallies]) < 0.3 - 0.005


def test_both_bounds_divide_their_risk_among_the_stages():
    instance = free([1000, 1])
    taken = np.arange(1000)[:, None] < [900, 300]
    least = measures.min_probability(instance, tally_from(instance, taken), 5)
    count = binomtest(300, 1000)
    assert least.low == pytest.approx(count.proportion_ci(1 - 0.05 / 5).low)
    assert least.high == pytest.approx(count.proportion_ci(1 - 0.05 / 5 / 3).high)


def test_a_run_s_rows_keep_that_order():
    instances = [{"generator": "free", "n": [2, 5, 40]}, {"generator": "hat", "claws": [2, 9]}]
    summary = secbench.evaluate(["dynamic-thinning", "singla"], instances, trials=200).summary
    for side in ("", "_low", "_high"):
        assert (summary[f"min_probability{side}"] <= summary[f"weight_fraction{side}"]).all()
    assert (summary["min_probability"] < summary["min_probability_high"]).all()
