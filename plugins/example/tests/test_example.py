from itertools import combinations

from secbench_example.matroid import BicircularMatroid

import secbench
from secbench.testing import assert_passes


def test_the_algorithm_passes_the_checks():
    assert_passes("best-of-each-class")


def test_the_matroid_passes_the_checks():
    assert_passes(BicircularMatroid([*combinations(range(4), 2), (0, 0), (0, 1), (4, 4)]))


def test_a_component_may_have_one_cycle_but_not_two():
    three_parallel_edges = BicircularMatroid([(0, 1)] * 3)
    assert three_parallel_edges.is_independent([0, 1])
    assert not three_parallel_edges.is_independent([0, 1, 2])


def test_the_generator_passes_the_checks():
    assert_passes("ring-of-bundles")


def test_taking_everything_hits_whatever_is_not_sold_out():
    free = {"generator": "free", "n": 3, "weights": [1, 2, 3]}
    results = secbench.evaluate("first-fit", free, settings="sold-out", metrics="hit-rate")
    row = results.summary.iloc[0]
    assert abs(row["metric.hit-rate"] - 1 / 2) < 0.015  # five standard errors
    assert abs(row["optimum_weight"] - 6 / 2) < 0.1
