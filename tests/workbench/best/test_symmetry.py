"""Canonical sequences and isomorphisms, against brute force."""

from itertools import permutations
from math import factorial

import numpy as np
import pytest

import secbench
from secbench.workbench.best.isomorphism import isomorphism
from secbench.workbench.best.ranks import masks_of, rank_table
from secbench.workbench.best.symmetry import CanonicalSequences
from support.small_matroids import FANO, K4, NO_SYMMETRY, graph, paving, relabelled, uniform
from support.unreduced import all_matroids, subsets


def ranks_of(matroid):
    return rank_table(matroid.n, matroid.is_independent).ranks


@pytest.mark.parametrize(
    "matroid", [K4, paving(6, 3, "012 345"), graph("01 01 12 12 20"), graph("01 12 20 23 34")]
)
def test_the_canonical_sequence_is_the_least_image(matroid):
    n = matroid.n
    independent = {s for s in subsets(range(n)) if matroid.is_independent(list(s))}
    automorphisms = [
        image
        for image in permutations(range(n))
        if all(frozenset(image[e] for e in s) in independent for s in independent)
    ]
    tree = CanonicalSequences(ranks_of(matroid))
    for k in range(1, n + 1):
        sequences = list(permutations(range(n), k))
        least = [min([image[e] for e in s] for image in automorphisms) for s in sequences]
        rows = tree.rows_of(np.array(sequences))
        assert tree.of_length[k][rows].tolist() == least
        assert list(map(tree.row_of, sequences)) == rows.tolist()
        assert len(tree.of_length[k]) == len(set(map(tuple, least)))


@pytest.mark.parametrize(
    ("matroid", "automorphisms"),
    [
        (FANO, 168),
        (NO_SYMMETRY, 1),
        (secbench.make_instance(generator="complete-graph", vertices=5).matroid, 120),
        (paving(9, 3, "012 345 678 036 147 258 048 156 237 057 138 246"), 432),
        (uniform(8, 16), factorial(16)),
    ],
)
def test_the_orders_are_as_many_as_the_group_leaves(matroid, automorphisms):
    orders = CanonicalSequences(ranks_of(matroid)).of_length[-1]
    assert len(orders) * automorphisms == factorial(matroid.n)


def test_only_isomorphic_matroids_have_an_isomorphism():
    matroids = [m for m in all_matroids(4) if len(ranks_of(m)) == 16]
    # In both, every element lies on two lines, so colour refinement cannot tell them apart.
    matroids += [paving(9, 3, "012 345 678 036 147 258"), paving(9, 3, "016 127 208 346 457 538")]
    for first in matroids:
        image = np.random.default_rng(0).permutation(first.n).tolist()
        copy = ranks_of(relabelled(first, image))
        for second in matroids:
            found = isomorphism(ranks_of(second), copy)
            assert (found is not None) == (first is second)
            assert found is None or np.array_equal(copy[masks_of(found)], ranks_of(second))
