"""Greedy bases over every family's incremental structure, against scans with the plain oracle."""

from itertools import product

import numpy as np
import pytest

import secbench
from secbench.engine.trials import replay
from secbench_matroids.linear import LinearMatroid
from secbench_matroids.structures.residues import deciding_primes
from secbench_matroids.structures.truncated_set import TruncatedSet
from support.churn import churn
from support.families import FAMILIES, Bare, eliminated_rank
from support.games import match_of

DERIVED = [
    "dual",
    "truncation",
    "direct sum",
    "nested",
    "dual of a dual",
    "dual of a sum",
    "truncated dual",
    "tower",
]


def churn_error(matroid, seed):
    """Return what goes wrong with a basis in weight order or in its own order, if anything."""
    instance = secbench.Instance(matroid, np.random.default_rng(seed).integers(7, size=matroid.n))
    first, second = (
        replay(match_of(churn, instance, seed, own_order=own), 0).error for own in (False, True)
    )
    return first or second


def assert_no_fault(family, seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        matroid, _ = FAMILIES[family](rng, int(rng.integers(2, 17)))
        if error := churn_error(matroid, seed):
            raise error


@pytest.mark.exhaustive
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family(family):
    assert_no_fault(family, range(12 if family in DERIVED else 3))


@pytest.mark.exhaustive
@pytest.mark.parametrize("family", [*DERIVED, "stacked duals", "laminar", "transversal"])
def test_many_more_instances(family):
    assert_no_fault(family, range(12, 92))


def test_a_planted_fault_is_found():
    class Forgetful(TruncatedSet):
        def replacement(self, removed):
            return -1

    matroid = secbench.make_instance(
        matroid="truncation", of={"generator": "complete-graph", "vertices": 5}, rank=3
    ).matroid

    class Faulty(Bare):
        def independent_set(self):
            return Forgetful(matroid._of, matroid._one_block)

    assert isinstance(churn_error(Faulty(matroid), 0), AssertionError)


GRAPH = {"generator": "random-graph", "vertices": 30, "edges": 100}
LARGER = {
    "GF(2) in two words": {"generator": "random-linear", "n": 200, "dimension": 70},
    "sparse GF(2)": {"generator": "random-linear", "n": 200, "dimension": 150, "density": 0.02},
    "rationals": {"generator": "random-linear", "n": 40, "dimension": 14, "field": "rationals"},
    "laminar": {"generator": "random-laminar", "n": 120, "depth": 5, "branching": 3},
    "transversal": {"generator": "random-transversal", "n": 200},
    "well-connected transversal": {"generator": "random-transversal", "n": 200, "degree": 4},
    "cographic": {"matroid": "dual", "of": GRAPH},
    "truncation near the rank": {"matroid": "truncation", "of": GRAPH, "rank": 26},
}


@pytest.mark.parametrize("table", LARGER.values(), ids=LARGER)
def test_larger_instances_play_as_on_the_bare_oracle(table):
    instance = secbench.make_instance(**table)
    fast, bare = (
        secbench.evaluate("dynamic-thinning", instance, trials=2, count_queries=counted)
        for counted in (False, True)  # counted queries all go to is_independent
    )
    assert fast.elements.accepted.sum() > 0
    assert list(fast.elements.accepted) == list(bare.elements.accepted)


def test_a_minor_that_all_but_one_of_the_primes_divide_is_not_zero():
    first, second, *_ = deciding_primes([{0: 10**30}], 1)
    for determinant, swapped in product((first, second, first * second), (False, True)):
        columns = [[1, 1], [1, 1 + determinant]][:: -1 if swapped else 1]
        columns.append([2, 2 + determinant])
        assert eliminated_rank(columns[:2], 0) == 2
        assert secbench.Instance(LinearMatroid(columns[:2])).rank == 2  # the bound is nearly tight
        members = LinearMatroid(columns).independent_set()
        members.add(0)
        assert members.can_add(1)
        members.add(1)
        assert not members.can_add(2)
        assert sorted(members.circuit(2)) == [0, 1]
