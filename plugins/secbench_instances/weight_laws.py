"""The laws from which weights are drawn."""

from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any, NamedTuple

import numpy as np
from annotated_types import Ge, Interval
from numpy.typing import NDArray

import secbench


class Distribution(NamedTuple):
    """What algorithms use of a scipy distribution, at a hundredth of the cost of a call."""

    cdf: Callable[[Any], Any]
    ppf: Callable[[Any], Any]


@np.errstate(divide="ignore")  # the quantile 1 is infinite
def _exponential_ppf(q: Any) -> Any:
    return 0.0 - np.log1p(np.negative(q, dtype=np.float64))


def _pareto(shape: float) -> Distribution:
    @np.errstate(divide="ignore")
    def ppf(q: Any) -> Any:
        return (1 / np.subtract(1.0, q)) ** (1 / shape)

    return Distribution(lambda x: 1 - (1 / np.maximum(x, 1.0)) ** shape, ppf)


def _special() -> Any:
    return import_module("scipy.special")  # which is slow to load


def _lognormal(mu: float, sigma: float) -> Distribution:
    @np.errstate(divide="ignore")
    def cdf(x: Any) -> Any:
        return _special().ndtr((np.log(np.maximum(x, 0.0)) - mu) / sigma)

    return Distribution(cdf, lambda q: np.exp(mu + sigma * _special().ndtri(q)))


def _gamma(shape: float, scale: float) -> Distribution:
    return Distribution(
        lambda x: _special().gammainc(shape, np.maximum(x, 0.0) / scale),
        lambda q: scale * _special().gammaincinv(shape, q),
    )


def _binomial(trials: int, p: float) -> Distribution:
    return Distribution(
        lambda x: import_module("scipy.stats").binom.cdf(x, trials, p),
        lambda q: np.maximum(import_module("scipy.stats").binom.ppf(q, trials, p), 0.0),
    )


_UNIFORM = Distribution(
    lambda x: np.minimum(np.maximum(x, 0.0), 1.0), lambda q: np.multiply(q, 1.0)
)
_EXPONENTIAL = Distribution(lambda x: -np.expm1(-np.maximum(x, 0.0)), _exponential_ppf)


@secbench.weight_law("uniform", distribution=_UNIFORM, tail="light")
def uniform(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Independent and uniform on (0, 1]."""
    return 1 - rng.random(n)


@secbench.weight_law("exponential", distribution=_EXPONENTIAL, tail="light")
def exponential(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Independent and exponential with mean 1."""
    return rng.exponential(size=n)


# Where a law says nothing of its tail, further deals are drawn to find out.
@secbench.weight_law(
    "pareto", distribution=_pareto, tail=lambda shape: "heavy" if shape <= 2 else None
)
def pareto(
    rng: np.random.Generator, n: int, shape: Annotated[float, Ge(0.1)] = 1.0
) -> NDArray[np.float64]:
    """Independent and heavy-tailed: above x ≥ 1 with probability 1/x^shape."""
    weights: NDArray[np.float64] = (1 / (1 - rng.random(n))) ** (1 / shape)
    return weights


@secbench.weight_law("lognormal", distribution=_lognormal)
def lognormal(
    rng: np.random.Generator,
    n: int,
    mu: Annotated[float, Interval(ge=-100, le=100)] = 0.0,
    sigma: Annotated[float, Interval(gt=0, le=30)] = 1.0,
) -> NDArray[np.float64]:
    """Independent, with a normal logarithm of mean `mu` and deviation `sigma`."""
    return rng.lognormal(mu, sigma, n)


@secbench.weight_law(
    "gamma", distribution=_gamma, tail=lambda shape: "light" if shape >= 1 else None
)
def gamma(
    rng: np.random.Generator,
    n: int,
    shape: Annotated[float, Interval(ge=0.05, le=1e9)] = 2.0,
    scale: Annotated[float, Interval(ge=1e-30, le=1e30)] = 1.0,
) -> NDArray[np.float64]:
    """Independent and gamma-distributed, with mean `shape` times `scale`."""
    return rng.gamma(shape, scale, n)


@secbench.weight_law(
    "binomial", distribution=_binomial, tail=lambda trials, p: "light" if trials * p >= 1 else None
)
def binomial(
    rng: np.random.Generator,
    n: int,
    trials: Annotated[int, Interval(ge=1, le=10**12)] = 10,
    p: Annotated[float, Interval(ge=0, le=1)] = 0.5,
) -> NDArray[np.float64]:
    """Independent counts of the successes in `trials` tries of chance `p`, so that many tie."""
    return rng.binomial(trials, p, n).astype(np.float64)


@secbench.weight_law("geometric", tail="light")
def geometric(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """1, 1/2, 1/4, … in random order. Past 1,000 elements the steps shrink, to end at 2^-999."""
    step = min(1.0, 999 / max(n - 1, 1))
    return np.exp2(-step * rng.permutation(n).astype(np.float64))


@secbench.weight_law("equal", tail="light")
def equal(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """All 1, so that ties decide the order."""
    return np.ones(n)
