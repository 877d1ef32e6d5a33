"""The real numbers that trials give: dealt weights, and the values of metrics."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, isfinite
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from secbench.engine import own_arguments
from secbench.engine.dealing import CheckedDeal, PreparedSetting
from secbench.engine.exact_sums import column_digits, largest_of, sums_of_products
from secbench.engine.tally import BATCHES, Tally
from secbench.errors import brief
from secbench.failure import Failed, Failure
from secbench.model.metric import Metric, Trial
from secbench.model.plugins import Tail, definition_place, source_file

_WEIGHTS_AT_ONCE = 2**15
_NUMBERS = (int, float, np.bool_, Real)


class ChosenMetric(NamedTuple):
    """A metric with its parameters. `column` names it in the summary and in a tally."""

    column: str
    metric: Metric
    arguments: Mapping[str, Any]


class MetricSums:
    """One metric's values over the consecutive trials of a block."""

    def __init__(self, chosen: ChosenMetric) -> None:
        self.column, self._metric = chosen.column, chosen.metric
        self._measure = own_arguments.bound(chosen.metric.function, chosen.arguments)
        self.values: list[float] = []

    def add(self, trial: Trial) -> None:
        metric = self._metric
        try:
            given = self._measure(trial)
            if isinstance(given, np.ndarray) and not given.ndim:  # as np.where returns
                given = given.item()
            value = float(given) if isinstance(given, _NUMBERS) else inf
        except (Exception, SystemExit) as error:
            failure = Failure.of(error, source_file(metric))
            cause = f'the metric "{metric.name}" failed: {failure.cause}'
            place = failure.place or definition_place(metric)
            raise Failed(replace(failure, cause=cause, place=place)) from error
        # A sum of shares may pass its bound by a rounding error.
        slack = 1e-12 * abs(value)
        if not (isfinite(value) and metric.low - slack <= value <= metric.high + slack):
            shown = brief(given.item() if isinstance(given, np.generic) else given)
            cause = f'the metric "{metric.name}" returned {shown}'
            sides = {"at least": metric.low, "at most": metric.high}.items()
            bounds = " and ".join(f"{side} {bound:g}" for side, bound in sides if isfinite(bound))
            mend = f"Return a finite number{bounds and ' that is '}{bounds}."
            raise Failed(Failure("error", cause, definition_place(metric), mend=mend))
        self.values.append(min(max(value, metric.low), metric.high))

    def total(self, start: int) -> Tally:
        return metric_tally(self.column, self._metric, np.array(self.values), start)


class WeightSums:
    """The dealt, accepted and optimal weights over the consecutive trials of a block."""

    def __init__(self, dealing: PreparedSetting) -> None:
        self._tail = dealing.tail
        self._gained: list[float] = []
        self._best: list[float] = []
        self._heaviest: list[float] = []
        self._surveyed: list[float] = []
        self._rows: list[NDArray[np.float64]] = []
        self._digits = Tally({})

    def add(self, dealt: CheckedDeal, gained: float, best: float) -> None:
        weights = dealt.weights
        assert weights is not None
        self._surveyed += dealt.surveyed
        self._gained.append(gained)
        self._best.append(best)
        self._rows.append(weights)
        if len(self._rows) * (len(weights) + 10) > _WEIGHTS_AT_ONCE:
            self._add_rows()

    def total(self, start: int) -> Tally:
        self._add_rows()
        trials = np.array([self._gained, self._best, self._heaviest])
        return weight_tally(trials, self._surveyed, self._tail, start) + self._digits

    def _add_rows(self) -> None:
        if self._rows:
            rows = np.array(self._rows)
            self._heaviest += rows.max(axis=1, initial=0.0).tolist()
            self._digits += Tally(column_digits("weights", rows))
            self._rows = []


def metric_tally(column: str, metric: Metric, values: NDArray[np.float64], start: int) -> Tally:
    """Sum up a metric's values in the trials from `start` on."""
    halves = (start + np.arange(len(values))) % 2
    sums = {
        column: sums_of_products(values, groups=halves, count=2),
        f"squares of {column}": sums_of_products(values, values),
    }
    sides = {"+": (metric.high, values), "-": (metric.low, -values)}
    open_sides = {sign: side for sign, (bound, side) in sides.items() if not isfinite(bound)}
    return Tally(sums, {sign + column: largest_of(side) for sign, side in open_sides.items()})


def weight_tally(
    trials: NDArray[np.float64], surveyed: Sequence[float], tail: Tail | None, start: int
) -> Tally:
    """Sum up the trials from `start` on, given as rows of accepted, optimal and greatest weights.

    `surveyed` has the greatest weight of each deal that was drawn but not played.
    """
    gained, best, heaviest = trials
    batches = (start + np.arange(len(best))) % BATCHES
    pairs = ((gained, gained), (gained, best), (best, best))
    sums = {
        "batch accepted": sums_of_products(gained, groups=batches, count=BATCHES),
        "batch optimum": sums_of_products(best, groups=batches, count=BATCHES),
        "products": np.concatenate([sums_of_products(*pair) for pair in pairs]),
        "deals": np.array([len(best) + len(surveyed)]),
    }
    largest = {
        "optimum": largest_of(best + inf if tail == "heavy" else best),  # heavy means no bound
        "weight played": largest_of(heaviest),
    }
    if tail is None:
        largest["weight dealt"] = largest_of(np.concatenate([heaviest, surveyed]))
    return Tally(sums, largest)
