"""Matroids made of matroids, up to the limit: the work grows with the depth and no faster."""

import sys
from itertools import cycle, islice

import pytest

import secbench
from secbench.engine.trials import replay
from secbench.limits import MAX_NESTING
from secbench_matroids import dual
from secbench_matroids.direct_sum import DirectSum
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.truncation import TruncatedMatroid
from secbench_matroids.uniform import UniformMatroid
from support.families import Bare, FourMethods
from support.games import match_of

WHEEL = GraphicMatroid([(5, v) for v in range(5)] + [(v, (v + 1) % 5) for v in range(5)])
LAYERS = {
    "dual": dual.DualMatroid,
    "truncation": lambda of: TruncatedMatroid(of, of.n),
    "sum": lambda of: DirectSum([of, UniformMatroid(0, 0)]),
}
PATTERNS = [
    "dual",
    "truncation",
    "sum",
    "dual truncation",
    "dual sum",
    "truncation sum",
    "dual truncation sum",
]


class TooMuchWork(Exception):
    pass


class Counting(Bare):
    """The wheel, with a count of the steps that its incremental structures take."""

    def __init__(self):
        super().__init__(WHEEL)
        self.steps = 0

    def independent_set(self):
        return CountingSet(self)

    def step(self):
        self.steps += 1
        if self.steps > 100_000:
            raise TooMuchWork


class CountingSet(FourMethods):
    def __init__(self, matroid):
        super().__init__(matroid)
        self.step = matroid.step

    def can_add(self, e):
        self.step()
        return super().can_add(e)

    def add(self, e):
        self.step()
        super().add(e)

    def add_spare(self, e):
        self.step()
        super().add_spare(e)


def tower(base, pattern, depth):
    """Return the base matroid under layers that, with an even number of duals, change nothing."""
    for layer in islice(cycle(pattern.split()), depth):
        base = LAYERS[layer](base)
    return secbench.Instance(base, [3, 9, 1, 7, 5, 0.5, 8, 2, 6, 4])


def choices(instance):
    match = match_of("dynamic-thinning", instance)
    replays = [replay(match, trial) for trial in range(4)]
    assert not any(played.failure for played in replays)
    return [played.accepted for played in replays]


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_tall_tower_asks_no_more_of_its_base_than_a_low_one(pattern):
    def steps(depth):
        base = Counting()
        instance = tower(base, pattern, depth)
        base.steps = 0
        assert choices(instance) == choices(tower(WHEEL, pattern, 0))
        return base.steps

    assert 0 < steps(48) <= 4 * steps(12)


def test_stacked_sets_would_be_caught(monkeypatch):
    monkeypatch.setattr(dual, "_MOST_STACKED_SETS", sys.maxsize)
    with pytest.raises(TooMuchWork):
        tower(Counting(), "dual sum", 48).rank  # noqa: B018


def test_a_table_may_describe_the_deepest_tower_allowed():
    table = {"generator": "complete-graph", "vertices": 5}
    layers = [{"matroid": "dual"}, {"matroid": "truncation", "rank": 9}]
    for layer in islice(cycle(layers), MAX_NESTING):
        table = layer | {"of": table}
    (row,) = secbench.evaluate("dynamic-thinning", table, trials=20).summary.itertuples()
    assert (row.status, row.n, row.rank) == ("ok", 10, 6)  # an odd number of duals of K5
