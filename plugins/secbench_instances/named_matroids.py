"""The matroids that have names in the textbooks."""

from itertools import combinations, product
from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

import secbench
from secbench_matroids.bases import BasesMatroid
from secbench_matroids.linear import LinearMatroid
from secbench_matroids.uniform import UniformMatroid

# Five of the six unions of two of the pairs 01, 23, 45 and 67.
_VAMOS_PLANES = {(0, 1, 2, 3), (0, 1, 4, 5), (0, 1, 6, 7), (2, 3, 4, 5), (2, 3, 6, 7)}
# Two lines 012 and 345 and their six cross joins. Pappus's theorem would add the line 678.
_NON_PAPPUS_LINES = {
    (0, 1, 2),
    (3, 4, 5),
    (0, 4, 6),
    (1, 3, 6),
    (0, 5, 7),
    (2, 3, 7),
    (1, 5, 8),
    (2, 4, 8),
}


@secbench.generator("named-matroid")
def named_matroid(
    rng: np.random.Generator, which: Literal["fano", "non-fano", "vamos", "non-pappus"]
) -> secbench.Instance:
    """The Fano or non-Fano plane, or the Vámos or non-Pappus matroid, which no field represents."""
    if which in ("fano", "non-fano"):
        points = [point for point in product((0, 1), repeat=3) if any(point)]
        return secbench.Instance(LinearMatroid(points, field=2 if which == "fano" else 3))
    n, rank, circuits = (8, 4, _VAMOS_PLANES) if which == "vamos" else (9, 3, _NON_PAPPUS_LINES)
    bases = [subset for subset in combinations(range(n), rank) if subset not in circuits]
    return secbench.Instance(BasesMatroid(n, bases))


@secbench.generator("free")
def free(
    rng: np.random.Generator, n: Annotated[int, Interval(ge=0, le=secbench.MAX_ELEMENTS)]
) -> secbench.Instance:
    """The free matroid: every set is independent."""
    return secbench.Instance(UniformMatroid(n, rank=n))
