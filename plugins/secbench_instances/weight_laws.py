"""The laws from which weights are drawn."""

import numpy as np
from numpy.typing import NDArray

import secbench


@secbench.weight_law("uniform")
def uniform(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Independent and uniform on (0, 1]."""
    return 1 - rng.random(n)


@secbench.weight_law("exponential")
def exponential(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Independent and exponential with mean 1."""
    return rng.exponential(size=n)


@secbench.weight_law("pareto")
def pareto(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Independent and heavy-tailed: above x ≥ 1 with probability 1/x."""
    return 1 / (1 - rng.random(n))


@secbench.weight_law("geometric")
def geometric(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """1, 1/2, 1/4, … in random order. Past 1,000 elements the steps shrink, to end at 2^-999."""
    step = min(1.0, 999 / max(n - 1, 1))
    return np.exp2(-step * rng.permutation(n).astype(np.float64))


@secbench.weight_law("equal")
def equal(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """All 1, so that ties decide the order."""
    return np.ones(n)
