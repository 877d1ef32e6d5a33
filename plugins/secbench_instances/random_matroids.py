"""Seeded random members of the matroid families other than graphs."""

from itertools import combinations, pairwise
from math import comb
from typing import Annotated, TypeAlias

import numpy as np
from annotated_types import Interval

import secbench
from secbench_matroids.fields import Field, characteristic
from secbench_matroids.laminar import LaminarMatroid
from secbench_matroids.linear import LinearMatroid
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.sparse_paving import SparsePavingMatroid
from secbench_matroids.transversal import TransversalMatroid

Size: TypeAlias = Annotated[int, Interval(ge=0, le=secbench.MAX_ELEMENTS)]
Count: TypeAlias = Annotated[int, Interval(ge=1, le=secbench.MAX_ELEMENTS)]
Share: TypeAlias = Annotated[float, Interval(gt=0, le=1)]

_MOST_ENTRIES = 4 * secbench.MAX_ELEMENTS


@secbench.generator("random-partition")
def random_partition(
    rng: np.random.Generator, n: Size, blocks: Count | None = None, capacity: Size = 1
) -> secbench.Instance:
    """Each element falls into one of `blocks` blocks (n/5 by default) of equal capacity."""
    block_of = rng.integers(blocks or max(n // 5, 1), size=n)
    return secbench.Instance(PartitionMatroid(block_of.tolist(), capacity))


@secbench.generator("random-laminar")
def random_laminar(
    rng: np.random.Generator,
    n: Size,
    depth: Annotated[int, Interval(ge=0, le=64)] = 3,
    branching: Annotated[int, Interval(ge=2, le=secbench.MAX_ELEMENTS)] = 2,
    share: Share = 0.7,
) -> secbench.Instance:
    """The elements, cut at random into `branching` sets, and those again, `depth` times over.

    A set's capacity is `share` of what its parts allow together, rounded down, and at least 1.
    """
    _refuse_oversize(n * (depth + 1), "n × (depth + 1)")
    sets: list[list[int]] = []
    capacities: list[int] = []

    def grow(elements: list[int], levels: int) -> int:
        allowed = size = len(elements)
        if levels and size > 1:
            inner = rng.choice(size - 1, min(branching, size) - 1, replace=False) + 1
            cuts = [0, *sorted(inner.tolist()), size]
            allowed = sum(grow(elements[a:b], levels - 1) for a, b in pairwise(cuts))
        sets.append(elements)
        capacities.append(max(int(round(share * allowed, 6)), 1))
        return capacities[-1]

    grow(rng.permutation(n).tolist(), depth)
    return secbench.Instance(LaminarMatroid(n, sets, capacities))


@secbench.generator("random-transversal")
def random_transversal(
    rng: np.random.Generator, n: Size, vertices: Count | None = None, degree: Size = 2
) -> secbench.Instance:
    """Each element has `degree` distinct random neighbours among `vertices` (n/3 by default)."""
    vertices = vertices or max(n // 3, degree, 1)
    if degree > vertices:
        raise secbench.InputError(
            f"degree is {degree}, with only {vertices} vertices. Lower degree or raise vertices."
        )
    _refuse_oversize(n * degree, "n × degree")
    return secbench.Instance(TransversalMatroid([_subset(rng, vertices, degree) for _ in range(n)]))


@secbench.generator("random-linear")
def random_linear(
    rng: np.random.Generator,
    n: Size,
    dimension: Size | None = None,
    field: Field = 2,
    density: Share = 0.5,
) -> secbench.Instance:
    """Random vectors of `dimension` entries (n/3 by default, at most 32).

    An entry is non-zero with probability `density`, and then uniform: on the field's non-zero
    elements, or on ±1, ±2, ±3 over the rationals.
    """
    prime = characteristic(field)
    dimension = min(max(n // 3, 1), 32) if dimension is None else dimension
    _refuse_oversize(n * dimension, "n × dimension")
    shape = (n, dimension)
    if prime >= 2**63:
        raise secbench.InputError("field is too large to draw from. Use a prime below 2^63.")
    entries = rng.integers(1, prime, shape) if prime else rng.choice([-3, -2, -1, 1, 2, 3], shape)
    entries *= rng.random(shape) < density
    return secbench.Instance(LinearMatroid(entries.tolist(), field))


@secbench.generator("sparse-paving")
def sparse_paving(
    rng: np.random.Generator, n: Size, rank: Size | None = None, attempts: Count = 10_000
) -> secbench.Instance:
    """A random sparse paving matroid of this `rank` (n/2 by default, at most 4).

    Up to `attempts` random sets of `rank` elements are tried, and each becomes a circuit unless it
    shares all but one element with an earlier circuit.
    """
    rank = min((n + 1) // 2, 4) if rank is None else rank
    if rank > n:
        raise secbench.InputError(f"rank is {rank}, with only {n} elements. Lower rank or raise n.")
    _refuse_oversize(attempts * rank * rank, "attempts × rank²")
    if rank in (0, n):  # the only set of this size must stay a basis
        return secbench.Instance(SparsePavingMatroid(n, rank, []))
    if comb(n, rank) <= attempts:
        subsets = list(combinations(range(n), rank))
        candidates = [subsets[i] for i in rng.permutation(len(subsets))]
    else:
        candidates = [_subset(rng, n, rank) for _ in range(attempts)]
    circuits: list[tuple[int, ...]] = []
    covered: set[tuple[int, ...]] = set()
    for candidate in candidates:
        if covered.isdisjoint(combinations(candidate, rank - 1)):
            covered.update(combinations(candidate, rank - 1))
            circuits.append(candidate)
    return secbench.Instance(SparsePavingMatroid(n, rank, circuits))


def _subset(rng: np.random.Generator, n: int, size: int) -> tuple[int, ...]:
    return tuple(sorted(rng.choice(n, size, replace=False).tolist()))


def _refuse_oversize(entries: int, formula: str) -> None:
    if entries > _MOST_ENTRIES:
        raise secbench.InputError(
            f"{formula} is {entries:,}, and the limit is {_MOST_ENTRIES:,}. Lower one of them."
        )
