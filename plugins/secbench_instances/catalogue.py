"""Every matroid on up to eight elements, from the optional matroid-database package."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated

import numpy as np
from annotated_types import Interval

import secbench
from secbench_matroids.bases import BasesMatroid


@secbench.generator("catalogue")
def catalogue(
    rng: np.random.Generator, n: Annotated[int, Interval(ge=0, le=8)], index: int | None = None
) -> secbench.Instance:
    """One of all the matroids on n elements, up to isomorphism: number `index`, or a random one."""
    matroids = _all_matroids(n)
    if index is None:
        index = int(rng.integers(len(matroids)))
    if not 0 <= index < len(matroids):
        raise secbench.InputError(
            f"index is {index}, and there are {len(matroids):,} matroids on {n} elements."
            f" Use an index from 0 to {len(matroids) - 1}."
        )
    return secbench.Instance(
        BasesMatroid(n, matroids[index]),
        note=f"Index {index} of {len(matroids):,} matroids on {n} elements in matroid-database.",
    )


@cache
def _all_matroids(n: int) -> list[list[tuple[int, ...]]]:
    """Return each matroid's bases, by rising rank and then in the database's order."""
    try:
        from matroid_database import all_matroids_bases
    except ImportError:
        raise secbench.InputError(
            'the catalogue needs the optional package matroid-database (the extra "catalogue").'
            " Install it with: pip install matroid-database"
        ) from None
    matroids: list[list[tuple[int, ...]]] = []
    for rank in range(n + 1):
        # The database stops at rank 4, so ranks above n/2 are the duals of those below.
        lower = min(rank, n - rank)
        stored: Iterable[list[tuple[int, ...]]] = all_matroids_bases(n, lower) if lower else [[()]]
        for bases in stored:
            if lower < rank:
                bases = [tuple(e for e in range(n) if e not in basis) for basis in bases]
            matroids.append(bases)
    return matroids
