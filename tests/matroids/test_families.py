"""Every family against the axioms, its own incremental structure, and an independent rank."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import secbench
from support.families import FAMILIES, Bare
from support.laws import greedy

every_family = pytest.mark.parametrize("make", FAMILIES.values(), ids=FAMILIES)
rngs = st.integers(0, 2**32).map(np.random.default_rng)


def obeys_the_axioms(n, is_independent):
    subsets = (s for size in range(n + 1) for s in combinations(range(n), size))
    independent = {frozenset(s) for s in subsets if is_independent(list(s))}
    return (
        frozenset() in independent
        and all(s - {e} in independent for s in independent for e in s)
        and all(
            any(small | {e} in independent for e in large - small)
            for small in independent
            for large in independent
            if len(large) == len(small) + 1
        )
    )


def test_the_axiom_check_can_fail():
    assert not obeys_the_axioms(3, lambda s: s in ([], [0], [1], [2], [0, 1]))
    assert not obeys_the_axioms(2, lambda s: len(s) != 1)


@every_family
@given(rng=rngs, n=st.integers(0, 7))
def test_axioms(make, rng, n):
    assert obeys_the_axioms(n, make(rng, n)[0].is_independent)


@pytest.mark.exhaustive
@pytest.mark.quick
@every_family
@given(rng=rngs, n=st.integers(0, 16))
def test_ranks_agree_with_an_independent_computation(make, rng, n):
    matroid, rank = make(rng, n)
    assert secbench.Instance(matroid).rank == rank(list(range(matroid.n)))
    for _ in range(3):
        subset = rng.permutation(matroid.n)[: rng.integers(matroid.n + 1)].tolist()
        assert len(greedy(matroid, subset)) == rank(subset)


@pytest.mark.exhaustive
@every_family
@given(rng=rngs, n=st.integers(1, 16))
def test_incremental_structures_agree_with_is_independent(make, rng, n):
    matroid = pickle.loads(pickle.dumps(make(rng, n)[0]))
    # Two at once, because the structures of one matroid share scratch space.
    pairs = [(matroid.independent_set(), []) for _ in range(2)]
    for e in rng.integers(matroid.n, size=80).tolist():
        structure, members = pairs[rng.integers(2)]
        if e in members:
            structure.remove(e)
            members.remove(e)
        elif matroid.is_independent([*members, e]):
            if rng.random() < 0.7:
                assert structure.can_add(e)
                assert structure.last_on_circuit(e) == -1
            if rng.random() < 0.9:
                structure.add(e)
                members.append(e)
        else:
            circuit = [f for f in members if matroid.is_independent([*set(members) - {f}, e])]
            assert sorted(structure.circuit(e)) == sorted(circuit)
            assert not structure.can_add(e)
            assert structure.last_on_circuit(e) == max(circuit, default=e)


@pytest.mark.exhaustive
@every_family
def test_the_engine_plays_alike_on_the_structure_and_on_the_bare_oracle(make):
    rng = np.random.default_rng(5)
    for _ in range(3):
        matroid = make(rng, 14)[0]
        weights = rng.integers(1, 9, size=matroid.n)
        fast, bare = (
            secbench.evaluate("dynamic-thinning", secbench.Instance(m, weights), trials=40, seed=1)
            for m in (matroid, Bare(matroid))
        )
        assert list(fast.summary.status) == ["ok"]
        assert list(fast.elements.accepted) == list(bare.elements.accepted)


@pytest.mark.exhaustive
@every_family
def test_a_structure_keeps_no_order_from_the_trial_before(make):
    instance = secbench.Instance(make(np.random.default_rng(5), 14)[0])
    fast, bare = (
        secbench.evaluate(
            ["dynamic-thinning", "survivor"],
            instance,
            settings="iid",  # each trial has a weight order of its own
            trials=12,
            count_queries=counted,  # counted queries all go to is_independent
        )
        for counted in (False, True)
    )
    assert list(fast.summary.status) == ["ok", "ok"]
    assert list(fast.elements.accepted) == list(bare.elements.accepted)
