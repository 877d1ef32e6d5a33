"""Matroids by circuits, with named elements, numbered from 1, and with weighted edges."""

import re
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import secbench
from secbench import make_instance
from secbench_matroids.circuits import CircuitsMatroid


def subsets(n):
    return [frozenset(s) for size in range(n + 1) for s in combinations(range(n), size)]


def test_circuits_refuses_just_the_families_whose_independent_sets_are_no_matroid():
    accepted = 0
    for family in (f for size in range(7) for f in combinations(subsets(4)[1:], size)):
        independent = {s for s in subsets(4) if not any(c <= s for c in family)}
        is_matroid = not any(a < b for a in family for b in family) and all(
            any(small | {e} in independent for e in large - small)
            for small in independent
            for large in independent
            if len(large) > len(small)
        )
        try:
            matroid = CircuitsMatroid([sorted(c) for c in family], 4)
        except secbench.InputError:
            assert not is_matroid
        else:
            assert is_matroid
            assert {s for s in subsets(4) if matroid.is_independent(list(s))} == independent
            accepted += 1
    assert accepted == 68  # the matroids on four labelled elements


def test_a_graphs_cycles_play_as_the_graph_does():
    graph = nx.wheel_graph(6)
    number = {frozenset(edge): e for e, edge in enumerate(graph.edges)}
    cycles = [
        [number[frozenset(edge)] for edge in nx.utils.pairwise(cycle, cyclic=True)]
        for cycle in nx.simple_cycles(graph)
    ]
    weights = np.random.default_rng(1).random(10).tolist()
    tables = [
        {"matroid": "circuits", "n": 10, "circuits": cycles, "weights": weights},
        {"matroid": "graphic", "edges": list(graph.edges), "weights": weights},
    ]
    by_circuits, by_edges = (
        list(secbench.evaluate(["singla", "survivor"], table, trials=100).elements.accepted)
        for table in tables
    )
    assert by_circuits == by_edges


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ({"matroid": "bases", "bases": ["ac", "bc"]}, "a b c"),
        ({"matroid": "bases", "n": 3, "bases": [["c", "b"], ["a", "c"]]}, "a b c"),
        ({"matroid": "bases", "bases": [["e10", "e1"], ["e2", "e10"]]}, "e1 e2 e10"),
        ({"matroid": "bases", "bases": [[1, 3], [2, 3]]}, "1 2 3"),
        ({"matroid": "bases", "groundset": "zyx", "bases": ["xy", "xz"]}, "z y x"),
        ({"matroid": "circuits", "groundset": "abc", "circuits": ["ab"]}, "a b c"),
        ({"matroid": "circuits", "groundset": [1, 2, 3], "circuits": [[1, 2]]}, "1 2 3"),
        ({"matroid": "circuits", "n": 3, "circuits": [[0, 1], [1, 0]]}, "0 1 2"),
    ],
)
def test_elements_keep_their_names(table, names):
    instance = make_instance(**table, weights=[3, 2, 1])
    assert (list(instance.names), list(instance.optimum)) == (names.split(), [0, 2])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"matroid": "bases", "n": 2, "bases": [[1], [2]]}, "replace n by groundset = [1, 2]"),
        ({"matroid": "bases", "n": 2, "bases": [[0], [2]]}, "numbered from 0 to 1"),
        ({"matroid": "bases", "bases": ["ab", "cd"]}, "take a out of the basis {a, b}"),
        ({"matroid": "bases", "n": 3}, "Give bases"),
        ({"matroid": "circuits", "n": 3, "circuits": [[1, 2, 3]]}, "Subtract 1"),
        ({"matroid": "circuits", "n": 3, "circuits": ["ab"]}, "List them all in groundset"),
        ({"matroid": "circuits", "groundset": "ab", "circuits": ["ax"]}, "circuit 1 holds x"),
        ({"matroid": "circuits", "groundset": "aa", "circuits": []}, "a twice"),
        ({"matroid": "circuits", "circuits": ["ab", "bc"]}, "{a, c} must hold a circuit"),
        ({"matroid": "circuits", "circuits": ["ab", "abc"]}, "{a, b, c} holds the circuit {a, b}"),
        ({"matroid": "circuits", "n": 1, "circuits": [[]]}, "empty set"),
        ({"matroid": "graphic", "edges": [[0, 1, 2], [1, 2]]}, "1–2 has none"),
    ],
)
def test_a_bad_description_is_refused(table, words):
    with pytest.raises(secbench.InputError, match=re.escape(words)):
        make_instance(**table)


def test_edges_may_end_in_their_weights():
    instance = make_instance(matroid="graphic", edges=[["a", "b", 1], ["b", "c", 2.5], [*"ac", 4]])
    assert (list(instance.weights), list(instance.optimum)) == ([1, 2.5, 4], [2, 1])
