"""The real numbers that trials give: dealt weights, and the values of metrics."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import inf, isfinite
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from secbench.engine.dealing import Dealing
from secbench.engine.exact_sums import column_digits, largest_of, sums_of_products
from secbench.engine.tally import BATCHES, Tally
from secbench.errors import brief
from secbench.failure import Failed, Failure
from secbench.model.metric import Metric, Trial
from secbench.model.plugins import definition_place, source_file

_WEIGHTS_AT_ONCE = 2**15


class ChosenMetric(NamedTuple):
    """A metric with its parameters. `column` names it in the summary and in a tally."""

    column: str
    metric: Metric
    arguments: Mapping[str, Any]


class MetricSums:
    """One metric's values over the consecutive trials of a block."""

    def __init__(self, chosen: ChosenMetric) -> None:
        self.column, self._metric = chosen.column, chosen.metric
        self._measure = partial(chosen.metric.function, **chosen.arguments)
        self.values: list[float] = []

    def add(self, trial: Trial) -> None:
        metric = self._metric
        try:
            given = self._measure(trial)
            value = float(given) if isinstance(given, int | float | np.bool_ | Real) else inf
        except (Exception, SystemExit) as error:
            failure = Failure.of(error, source_file(metric))
            cause = f'the metric "{metric.name}" failed: {failure.cause}'
            raise Failed(replace(failure, cause=cause)) from error
        # A sum of shares may pass its bound by a rounding error.
        slack = 1e-12 * abs(value)
        if not (isfinite(value) and metric.low - slack <= value <= metric.high + slack):
            shown = brief(given.item() if isinstance(given, np.generic) else given)
            cause = f'the metric "{metric.name}" returned {shown}'
            mend = f"Return a finite number from {metric.low:g} to {metric.high:g}."
            raise Failed(Failure("error", cause, definition_place(metric), mend=mend))
        self.values.append(min(max(value, metric.low), metric.high))

    def total(self, start: int) -> Tally:
        values = np.array(self.values)
        halves = (start + np.arange(len(values))) % 2
        sums = {
            self.column: sums_of_products(values, groups=halves, count=2),
            f"squares of {self.column}": sums_of_products(values, values),
        }
        sides = {"+": (self._metric.high, values), "-": (self._metric.low, -values)}
        open_sides = {sign: side for sign, (bound, side) in sides.items() if not isfinite(bound)}
        return Tally(sums, {sign + self.column: largest_of(v) for sign, v in open_sides.items()})


class WeightSums:
    """The dealt, accepted and optimal weights over the consecutive trials of a block."""

    def __init__(self, dealing: Dealing) -> None:
        self._tail = dealing.tail
        self._gained: list[float] = []
        self._best: list[float] = []
        self._heaviest: list[float] = []
        self._rows: list[NDArray[np.float64]] = []
        self._digits = Tally({})

    def add(self, weights: NDArray[np.float64], gained: float, best: float) -> None:
        self._gained.append(gained)
        self._best.append(best)
        self._rows.append(weights)
        if len(self._rows) * (len(weights) + 10) > _WEIGHTS_AT_ONCE:
            self._add_rows()

    def total(self, start: int, surveyed: list[float]) -> Tally:
        """`surveyed` has the greatest weight of each deal that was drawn but not played."""
        self._add_rows()
        gained, best = np.array(self._gained), np.array(self._best)
        batches = (start + np.arange(len(best))) % BATCHES
        pairs = ((gained, gained), (gained, best), (best, best))
        sums = {
            "batch accepted": sums_of_products(gained, groups=batches, count=BATCHES),
            "batch optimum": sums_of_products(best, groups=batches, count=BATCHES),
            "products": np.concatenate([sums_of_products(*pair) for pair in pairs]),
            "deals": np.array([len(best) + len(surveyed)]),
        }
        largest = {
            "optimum": [inf] if self._tail == "heavy" else largest_of(best),
            "weight played": largest_of(self._heaviest),
        }
        if self._tail is None:
            largest["weight dealt"] = largest_of(self._heaviest + surveyed)
        return Tally(sums, largest) + self._digits

    def _add_rows(self) -> None:
        if self._rows:
            rows = np.array(self._rows)
            self._heaviest += rows.max(axis=1, initial=0.0).tolist()
            self._digits += Tally(column_digits("weights", rows))
            self._rows = []
