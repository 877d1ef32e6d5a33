"""principal-minors against a search through all subsets."""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import exp

import pytest
from scipy.stats import chisquare

import secbench
from secbench_algorithms.other_settings.principal_minors import minors_of
from secbench_algorithms.other_settings.principal_partition import is_uniformly_dense
from support.games import AWKWARD, mutant
from support.laws import greedy
from support.survivor_by_the_book import by_weight

TWO_TRIANGLES = {"matroid": "graphic", "edges": [[0, 1], [1, 2], [0, 2], [3, 4], [4, 5], [3, 5]]}
# Each claw becomes a parallel pair once the threefold edge is contracted.
CLAWS = {"matroid": "graphic", "edges": [*[[0, 1]] * 3, [0, 2], [2, 1], [0, 3], [3, 1]]}
TABLES = [
    TWO_TRIANGLES,
    {"generator": "random-graph", "vertices": 7, "edges": 9, "draws": 6},
    {"generator": "random-transversal", "n": 9, "vertices": 6, "draws": 6},
    {"generator": "random-linear", "n": 9, "dimension": 5, "density": 0.3, "draws": 6},
    {"generator": "random-partition", "n": 9, "blocks": 4, "draws": 3},
]


@cache
def by_search(matroid, labels):
    """Return the principal minors as sets, each the largest densest set that is left."""
    minors, done = [], []
    left = [e for e in labels if matroid.is_independent([e])]

    def density(subset):
        gain = len(greedy(matroid, [*done, *subset])) - len(greedy(matroid, done))
        return Fraction(len(subset), gain)

    while left:
        subsets = (s for size in range(len(left), 0, -1) for s in combinations(left, size))
        minors.append(set(max(subsets, key=density)))
        done += minors[-1]
        left = [e for e in left if e not in done]
    return minors


def test_the_minors_are_those_of_a_full_search():
    found = []

    @secbench.algorithm("compare", needs=["matroid"])
    def compare(game):
        ours = minors_of(game.matroid, game.labels)
        assert [set(minor.elements) for minor in ours] == by_search(game.matroid, game.labels)
        assert sum(len(minor.basis) for minor in ours) == game.matroid.rank
        found.append(len(ours))

    summary = secbench.evaluate(compare, [AWKWARD, *TABLES], trials=1).summary
    assert set(summary["status"]) == {"ok"}, set(summary["message"])
    assert {1, 2, 3} <= set(found)


def test_uniform_density_is_having_one_minor():
    answers = set()
    for seed in range(12):
        graph = secbench.make_instance(generator="random-graph", vertices=6, edges=8, seed=seed)
        answers.add(single := len(by_search(graph.matroid, tuple(range(8)))) == 1)
        assert is_uniformly_dense(graph.matroid, list(range(8))) == single
    assert answers == {True, False}


def test_minors_of_nearly_equal_density_are_told_apart():
    parts = [{"matroid": "uniform", "n": n, "rank": rank} for n, rank in ((203, 101), (205, 102))]

    @secbench.algorithm("sizes", needs=["matroid"])
    def sizes(game):
        assert [len(m.elements) for m in minors_of(game.matroid, game.labels)] == [203, 205]

    table = {"matroid": "direct-sum", "parts": parts}
    assert secbench.evaluate(sizes, table, trials=1).summary["status"][0] == "ok"


@secbench.algorithm("literal", needs=["matroid"])
def literal(game):
    matroid, sample = game.matroid, game.sample(exp(-0.5))
    minors = by_search(matroid, game.labels)
    for e in game:
        below = []
        for minor in minors:
            if game.label(e) in minor:
                rank = len(greedy(matroid, [*below, *minor])) - len(greedy(matroid, below))
                ranking = by_weight(game, [f for f in range(e + 1) if game.label(f) in minor])
                pushed = ranking[rank : rank + 1]
                taken = [game.label(f) for f in game.accepted if game.label(f) in minor]
                fits = game.label(e) in greedy(matroid, [*below, *taken, game.label(e)])
                if ranking.index(e) < rank and set(pushed) <= set(sample) and fits:
                    game.accept(e)
            below += minor


def counts(rule):
    tables = [AWKWARD, CLAWS, *({**table, "draws": 2} for table in TABLES[1:3])]
    results = secbench.evaluate(rule, tables, settings="random-assignment", trials=200)
    return results.elements["probability"].tolist()


def test_every_count_is_that_of_the_definition():
    expected = counts(literal)
    assert counts("principal-minors") == expected
    fits_in_the_minor = "game.matroid.is_independent([*minors[i].contracted, *taken[i], label])"
    for mistake in (
        ("pushed_out < sampled", "pushed_out != e"),
        (fits_in_the_minor, "game.can_accept(e)"),
    ):
        broken = mutant("other_settings.principal_minors", mistake).principal_minors
        assert counts(broken) != expected


def test_the_order_among_ties_is_shuffled_with_the_weights():
    @secbench.setting("ties-stay", tail="light")
    def ties_stay(rng, instance):
        return secbench.Deal(rng.permutation(instance.weights))

    def favours_no_element(setting):  # with a false-alarm rate below 1e-4
        table = {"matroid": "uniform", "n": 4, "rank": 1, "weights": "equal"}
        found = secbench.evaluate("principal-minors", table, settings=setting, trials=2000)
        return chisquare(found.elements["probability"] * 2000).pvalue > 1e-4

    assert favours_no_element("random-assignment") and not favours_no_element(ties_stay)


@pytest.mark.filterwarnings("ignore:1 of 1 cells failed")
@pytest.mark.parametrize(("n", "status"), [(3000, "ok"), (3001, "error")])
def test_the_limit_on_elements(n, status):
    table = {"matroid": "uniform", "n": n, "rank": 1000}
    row = secbench.evaluate("principal-minors", table, trials=1).summary.iloc[0]
    assert row["status"] == status and ("at most 3,000" in row["message"]) == (status == "error")
