"""GreedyBasis against a greedy scan from scratch."""

from math import ceil, log2

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import secbench
from secbench.engine.trials import play, replay
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.uniform import UniformMatroid
from support.churn import churn
from support.families import FourMethods
from support.games import K4, match_of, ranked, tally_of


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


@pytest.mark.exhaustive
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
