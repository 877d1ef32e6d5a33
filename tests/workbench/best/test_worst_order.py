"""Which orders are tried, and that picking the worst does not bias its measurement."""

from contextlib import closing
from itertools import permutations

import numpy as np
import pytest

import secbench
from secbench.planning.experiment import Experiment
from secbench.running import registry_for
from secbench.workbench.best import orders
from secbench.workbench.best.matroids import matroids_of
from secbench.workbench.best.worst_order import OrderSearch
from secbench.workbench.playing.cases import Runner
from support.small_matroids import K4, graph, uniform
from support.unreduced import subsets

REGISTRY = registry_for(Experiment())


def small(matroid):
    return matroids_of(Experiment(instances=[{"matroid": secbench.Instance(matroid)}]), REGISTRY)[0]


@pytest.mark.parametrize("matroid", [graph("01 12 20 23"), graph("00 01 11 01 12"), uniform(2, 4)])
def test_the_orders_are_all_that_a_blind_algorithm_can_tell_apart(matroid):
    def seen(order):
        places = subsets(range(matroid.n))
        return tuple(matroid.is_independent([order[i] for i in some]) for some in places)

    different = set(map(seen, permutations(range(matroid.n))))
    assert orders.count_orders(small(matroid), symmetric=True) == len(different)
    for most in (1000, max(len(different) - 1, 1)):
        tried = orders.orders_to_try(small(matroid), True, most, np.random.default_rng(0))
        assert len(set(map(seen, tried))) == len(tried) == min(most, len(different))


@pytest.fixture(scope="module")
def worst_orders():
    def search(algorithm, matroid, trials, seeds):
        for seed in seeds:
            experiment = Experiment(seed=seed, trials=trials)
            one = OrderSearch(experiment, REGISTRY, runner, matroid, 1000)
            yield from one.worst_orders({"name": algorithm}, ["probability"])

    with closing(Runner(1, 600)) as runner:
        yield search


@pytest.mark.workbench
def test_picking_among_equal_orders_does_not_bias_the_measurement(worst_orders):
    """Each element of each optimum has the chance 1/e exactly.

    The mean of 1,200 fair trials is more than 0.046 off once in 1,000 runs. Measured on the trials
    that picked the order, it comes out near 0.27.
    """
    found = list(worst_orders("survivor", small(K4), 100, range(12)))
    assert np.mean([worst.estimate.value for worst in found]) == pytest.approx(1 / np.e, abs=0.046)


def test_a_heavy_loop_counts_among_the_orders(worst_orders):
    def fooled_by_loops(game):
        seen = []
        for e in game:
            if all(game.heavier(e, f) for f in seen) and game.can_accept(e):
                game.accept(e)
            seen.append(e)

    algorithm = secbench.Algorithm("fooled", fooled_by_loops)
    (worst,) = worst_orders(algorithm, small(graph("01 11")), 400, [0])
    assert (worst.instance.order.tolist(), worst.element) == ([1, 0], 0)
    assert worst.estimate.value == pytest.approx(0.5, abs=0.1)  # four standard errors


def test_an_order_that_only_structure_can_tell_from_its_images_is_found(worst_orders):
    @secbench.algorithm("biased", needs=["structure"])
    def biased(game):
        """Take the first of three parallel edges, unless it is the one listed as (1, 0)."""
        for e in game:
            if tuple(game.structure(e)) != (1, 0) and game.can_accept(e):
                game.accept(e)

    (worst,) = worst_orders(biased, small(graph("01 01 10")), 200, [0])
    assert (worst.element, worst.estimate.value, worst.orders_tried) == (2, 0, 6)


@pytest.mark.workbench
def test_every_order_of_the_labels_is_tried(worst_orders):
    @secbench.algorithm("superstitious", needs=["matroid"])
    def superstitious(game):
        """Take everything, but refuse the last arrival if the labels fall in weight."""
        arrival = {}
        for e in game:
            arrival[game.label(e)] = e
            listed = [arrival[label] for label in game.labels if label in arrival]
            if len(listed) < game.n or not all(map(game.heavier, listed, listed[1:])):
                game.accept(e)

    for worst in worst_orders(superstitious, small(uniform(3, 3)), 200, range(8)):
        assert worst.estimate.high < 1
