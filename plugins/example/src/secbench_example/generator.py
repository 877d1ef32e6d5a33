"""An instance generator."""

from typing import Annotated

import numpy as np
from annotated_types import Interval

import secbench
from secbench_example.matroid import BicircularMatroid


@secbench.generator("ring-of-bundles")
def ring_of_bundles(
    rng: np.random.Generator, vertices: Annotated[int, Interval(ge=1, le=1000)] = 4
) -> secbench.Instance:
    """The bicircular matroid of a ring, with one to three edges from each vertex to the next."""
    edges = [(v, (v + 1) % vertices) for v in range(vertices) for _ in range(rng.integers(1, 4))]
    return secbench.Instance(BicircularMatroid(edges))
