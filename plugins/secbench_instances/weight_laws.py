"""The laws from which weights are drawn."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import secbench


class Distribution(NamedTuple):
    """What algorithms use of a scipy distribution, at a hundredth of the cost of a call."""

    cdf: Callable[[Any], Any]
    ppf: Callable[[Any], Any]


@np.errstate(divide="ignore")  # the quantile 1 is infinite
def _exponential_ppf(q: Any) -> Any:
    return 0.0 - np.log1p(np.negative(q, dtype=np.float64))


@np.errstate(divide="ignore")
def _pareto_ppf(q: Any) -> Any:
    return 1 / np.subtract(1.0, q)


_UNIFORM = Distribution(
    lambda x: np.minimum(np.maximum(x, 0.0), 1.0), lambda q: np.multiply(q, 1.0)
)
_EXPONENTIAL = Distribution(lambda x: -np.expm1(-np.maximum(x, 0.0)), _exponential_ppf)
_PARETO = Distribution(lambda x: 1 - 1 / np.maximum(x, 1.0), _pareto_ppf)


@secbench.weight_law("uniform", distribution=_UNIFORM, tail="light")
def uniform(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Independent and uniform on (0, 1]."""
    return 1 - rng.random(n)


@secbench.weight_law("exponential", distribution=_EXPONENTIAL, tail="light")
def exponential(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Independent and exponential with mean 1."""
    return rng.exponential(size=n)


@secbench.weight_law("pareto", distribution=_PARETO, tail="heavy")
def pareto(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Independent and heavy-tailed: above x ≥ 1 with probability 1/x."""
    return 1 / (1 - rng.random(n))


@secbench.weight_law("geometric", tail="light")
def geometric(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """1, 1/2, 1/4, … in random order. Past 1,000 elements the steps shrink, to end at 2^-999."""
    step = min(1.0, 999 / max(n - 1, 1))
    return np.exp2(-step * rng.permutation(n).astype(np.float64))


@secbench.weight_law("equal", tail="light")
def equal(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """All 1, so that ties decide the order."""
    return np.ones(n)
