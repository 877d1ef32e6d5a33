"""Metrics, which measure a finished trial."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from secbench.model.plugins import NamedFunction, check_name


@dataclass(frozen=True, eq=False, slots=True)
class Trial:
    """A finished trial, with elements as the instance numbers them.

    `accepted` and `order` list elements as they arrived, and `optimum` lists them heaviest first.
    `weights[e]` is the weight of element e in this trial, and `times[e]` is its arrival time.
    """

    accepted: tuple[int, ...]
    optimum: tuple[int, ...]
    weights: NDArray[np.float64]
    order: tuple[int, ...]
    times: NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class Metric(NamedFunction[float]):
    """A function `(trial, **parameters)` that returns a number from `low` to `high`."""

    low: float = -inf
    high: float = inf

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.low < self.high:
            raise ValueError(f'the metric "{self.name}" must have low below high')


def metric(
    name: str, *, low: float | None = None, high: float | None = None
) -> Callable[[Callable[..., float]], Metric]:
    """Make a Metric from a function of a Trial. Its mean becomes the column `metric.<name>`.

    `low` and `high` bound its values. With both, a claim about its mean can be tested.

    >>> import secbench
    >>> @secbench.metric("took-any", low=0, high=1)
    ... def took_any(trial):
    ...     return len(trial.accepted) > 0
    >>> hat = {"generator": "hat", "claws": 2}
    >>> results = secbench.evaluate("first-fit", hat, metrics=[took_any], trials=10)
    >>> results.summary["metric.took-any"].tolist()
    [1.0]
    """
    check_name(name)
    bounds = (-inf if low is None else float(low), inf if high is None else float(high))
    return lambda function: Metric(name, function, *bounds)
