"""Isomorphisms between small matroids, by colour refinement and backtracking."""

import numpy as np

from secbench.workbench.best.ranks import Integers, masks_of, size_of, subset_sums


def isomorphism(first: Integers, second: Integers) -> Integers | None:
    """Return the image of each element under a map from one rank table onto the other."""
    if len(first) != len(second):
        return None
    plain = np.zeros(size_of(first), dtype=np.uint64)
    return coloured_isomorphism(first, refined(first, plain), second, refined(second, plain))


def coloured_isomorphism(
    first: Integers, colours: Integers, second: Integers, targets: Integers
) -> Integers | None:
    """Return an isomorphism that sends each element to one of its own colour, if there is one."""
    if not np.array_equal(np.sort(colours), np.sort(targets)):
        return None
    image = np.empty(len(colours), dtype=np.int64)
    image[np.argsort(colours, kind="stable")] = np.argsort(targets, kind="stable")
    if np.array_equal(second[masks_of(image)], first):
        return image
    undecided = np.flatnonzero((colours[:, None] == colours).sum(axis=1) > 1)
    if not undecided.size:
        return None
    marked = singled_out(first, colours, undecided[0])
    for f in np.flatnonzero(targets == colours[undecided[0]]):
        found = coloured_isomorphism(first, marked, second, singled_out(second, targets, f))
        if found is not None:
            return found
    return None


def singled_out(ranks: Integers, colours: Integers, e: int | np.integer) -> Integers:
    """Give e a colour of its own, and refine."""
    return refined(ranks, colours + (np.arange(len(colours)) == e).astype(np.uint64))


def refined(ranks: Integers, colours: Integers) -> Integers:
    """Tell elements apart by the ranks and colours of the sets that hold them, until that ends.

    A colour is a 64-bit hash, and no isomorphism changes it.
    """
    while True:
        sums = _scrambled(subset_sums(_scrambled(colours), np.uint64) + ranks.astype(np.uint64))
        around = np.empty_like(colours)
        for e in reversed(range(len(colours))):
            without, holding = sums.reshape(2, -1)
            around[e], sums = holding.sum(), without + holding
        before, colours = colours, _scrambled(around + colours)
        if len(set(colours.tolist())) <= len(set(before.tolist())):
            return colours


def _scrambled(values: Integers) -> Integers:
    """Return the output function of the generator SplitMix64."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        values = (values ^ values >> np.uint64(shift)) * np.uint64(factor)
    return np.asarray(values ^ values >> np.uint64(31))
