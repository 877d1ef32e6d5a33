"""Weights that lie on one basis alone."""

import numpy as np

import secbench


def scrambled(number: int) -> int:
    """Return a hash (SplitMix64), so that an order looks random and needs no random stream."""
    x = (number + 1) * 0x9E3779B97F4A7C15 % 2**64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
    return x ^ x >> 31


@secbench.generator("heavy-optimum")
def heavy_optimum(rng: np.random.Generator, of: secbench.Matroid) -> secbench.Instance:
    """The matroid `of`, where one basis has nearly all the weight, in nearly equal parts.

    The share of weight that an algorithm gets is then its mean chance of accepting an element of
    the optimum. The weights follow from the matroid alone.
    """
    n, basis = of.n, of.independent_set()
    weights = [0] * n
    for place, e in enumerate(sorted(range(n), key=scrambled)):
        weights[e] = n - place
        if basis.can_add(e):
            basis.add(e)
            weights[e] += 10_000 * n * n
    return secbench.Instance(of, weights)
