"""GreedyBasis against a greedy scan from scratch."""

from functools import cmp_to_key
from math import ceil, log2

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import secbench
from secbench.engine.trials import play, replay
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.uniform import UniformMatroid
from support.games import K4, match_of, ranked, tally_of
from support.laws import greedy


class FourMethods(secbench.IndependentSet):
    """The least that a third party writes."""

    def __init__(self, matroid):
        super().__init__()
        self.fits, self.members = matroid.is_independent, set()

    def can_add(self, e):
        return self.fits([*self.members, e])

    def add(self, e):
        self.members.add(e)

    def remove(self, e):
        self.members.remove(e)

    def circuit(self, e):
        return [f for f in self.members if self.fits([*self.members - {f}, e])]


class PlainGraphic(GraphicMatroid):
    def independent_set(self):
        return FourMethods(self)


edge_lists = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=1, max_size=24)
matroids = st.one_of(
    edge_lists.map(GraphicMatroid),
    edge_lists.map(PlainGraphic),
    st.builds(UniformMatroid, st.integers(1, 24), st.integers(0, 12)),
    st.builds(
        PartitionMatroid,
        st.lists(st.integers(0, 2), min_size=1, max_size=24),
        st.lists(st.integers(0, 5), min_size=3, max_size=3),
    ),
)


def churn(game, own_order):
    """Insert, delete and copy at random, and compare every answer with a scan from scratch."""
    rng, everything = game.rng, game.sample(1)
    by_weight = cmp_to_key(lambda a, b: -1 if game.heavier(a, b) else 1)

    def scan(keys):
        return greedy(game, sorted(keys, key=lambda e: (keys[e] or 0, by_weight(e))))

    keys = {} if own_order else dict.fromkeys(rng.sample(everything, rng.randint(0, game.n)))
    basis = game.basis(keys, own_order=own_order)
    for _ in range(80):
        e, before = rng.choice(everything), scan(keys)
        assert list(basis) == before
        assert (len(basis), e in basis) == (len(before), e in before)
        if rng.random() < 0.5:  # asking first, or not, takes different paths through the caches
            spanning = (
                k for k in range(len(before) + 1) if e not in greedy(game, [*before[:k], e])
            )
            k = before.index(e) + 1 if e in before else next(spanning, 0)
            assert basis.last_on_circuit(e) == (before[k - 1] if k else None)
        if rng.random() < 0.1:
            original, basis = basis, basis.copy()
            for f in keys:
                original.remove(f)
        if e in keys:
            (entering,) = set(scan({f: k for f, k in keys.items() if f != e})) - set(before) or [
                None
            ]
            if rng.random() < 0.5:
                assert basis.replacement(e) == entering
            if rng.random() < 0.7:
                assert basis.remove(e) == entering
                del keys[e]
        else:
            key = rng.randint(-2, 3) if own_order else None  # few keys, so many ties
            after = scan(keys | {e: key})
            (leaving,) = set(before) - set(after) or [None]
            if rng.random() < 0.5:
                assert (basis.improves(e, key), basis.partner(e, key)) == (e in after, leaving)
            if rng.random() < 0.8:
                assert basis.add(e, key) == (e in after)
                keys[e] = key


@pytest.mark.parametrize("count_queries", [False, True])
@pytest.mark.parametrize("own_order", [False, True])
@settings(max_examples=150)
@given(matroid=matroids, seed=st.integers(0, 10**6))
def test_agrees_with_a_scan_from_scratch(matroid, seed, own_order, count_queries):
    instance = secbench.Instance(matroid, [(e * seed) % 7 for e in range(matroid.n)])
    match = match_of(churn, instance, seed, count_queries, own_order=own_order)
    if error := replay(match, 0).error:
        raise error


def test_a_partner_costs_logarithmically_many_queries():
    def add_all(game):
        basis = game.basis()
        for e in game:
            basis.add(e)

    n, rank = 300, 128
    tally = tally_of(add_all, ranked(UniformMatroid(n, rank)), 5, count_queries=True)
    assert n < tally.queries_max <= 2 * n + (n - rank) * ceil(log2(rank))


@pytest.mark.parametrize(
    ("misuse", "complaint"),
    [
        (lambda game, e: game.basis().remove(e), "was not added"),
        (lambda game, e: game.basis().add(e, 0.5), "no other basis takes keys"),
        (lambda game, e: game.basis(own_order=True).add(e), "takes each element with a key"),
        (lambda game, e: game.basis(own_order=True).add(e, float("nan")), "NaN"),
        (lambda game, e: game.basis([e]).key(e), "has keys"),
        (
            lambda game, e: [b.add(e, k) for b in [game.basis(own_order=True)] for k in (1, 2)],
            "key",
        ),
    ],
)
def test_misuse_is_explained(misuse, complaint):
    failure = play(match_of(lambda game: misuse(game, next(game)), K4), 0, 1)
    assert failure.status == "error"
    assert complaint in failure.message
