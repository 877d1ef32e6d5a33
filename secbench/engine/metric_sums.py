"""Calling a metric after each trial, checking what it returns, and summing that up exactly."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from math import inf, isfinite, isnan, nan, sqrt
from numbers import Integral, Real
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from secbench.engine import own_arguments
from secbench.engine.exact_sums import largest_of, sums_of_products
from secbench.engine.tally import BATCHES, MOST_KEPT, Extreme, KeySums, MetricTally, Tally
from secbench.errors import InputError, brief
from secbench.failure import Failed, Failure
from secbench.limits import MAX_KEYS
from secbench.model.instance import Instance
from secbench.model.metric import Better, Metric, Records, Trial, Value, key_text
from secbench.model.plugins import definition_place, source_file

_NUMBERS = (int, float, np.bool_, Real)
_PLAIN = {bool, int, float, np.float64, np.bool_}
_PAIRS_AT_ONCE = 2**16


class ChosenMetric(NamedTuple):
    """A metric with its parameters. `column` names it in the summary and in a tally."""

    column: str
    metric: Metric
    arguments: Mapping[str, Any]


class CellFailed(Failed):
    """A failure that is no one trial's, so that it reads the same however the blocks are cut."""


class MetricSums:
    """One metric's values over the consecutive trials of a block."""

    def __init__(self, chosen: ChosenMetric, instance: Instance) -> None:
        self.column, self._metric = chosen.column, chosen.metric
        self._measure = own_arguments.bound(chosen.metric.function, chosen.arguments)
        try:
            self._low, self._high = bounds = chosen.metric.bounds_on(instance)
        except (Exception, SystemExit) as error:
            raise CellFailed(self._failure(error)) from error
        self.latest: Value = None
        self._numbers: list[float] = []  # one for each trial, with NaN for one that gave none
        # Counting pairs of a key and a value is quick, and only a new pair has to be checked.
        self._pairs = Counter[tuple[Any, Any]]()
        self._checked: list[tuple[int, float]] = []  # each pair as its key's number, and a float
        self._keys: dict[Any, int] = {}
        self._texts: dict[str, Any] = {}
        self._mappings = 0
        self._extremes: dict[
            int, Extreme
        ] = {}  # by sign, with trials counted from the block's start
        self._outcomes: dict[Any, list[int]] = {}  # each one's first trial and count
        self._keyed = MetricTally(bounds, chosen.metric.better, 0, 0, {})

    def add(self, trial: Trial, records: Records) -> None:
        if needs := self._metric.needs:
            trial = replace(trial, _records={name: records[name] for name in needs})
        try:
            given = self._measure(trial)
            if self._metric.outcomes and given is not None:
                self._add_outcome(given)
            elif isinstance(given, _NUMBERS) or not hasattr(given, "items"):
                self.latest = number = None if given is None else self._number(given)
                self._numbers.append(np.nan if number is None else number)
            else:
                self._add_mapping(given)
        except Failed:
            raise
        except (Exception, SystemExit) as error:
            raise Failed(self._failure(error)) from error

    def total(self, start: int) -> Tally:
        self._sum_pairs()
        numbers = np.array(self._numbers)
        metric = self._keyed._replace(mappings=self._mappings)
        if self._outcomes:
            seen = dict(zip(self._texts, self._outcomes.values(), strict=True))
            metric = metric._replace(
                keys={key: KeySums(metric.trials, k, k) for key, (_, k) in seen.items()},
                firsts={key: start + first for key, (first, _) in seen.items()},
            )
        elif not np.isnan(numbers).all():
            for trial in sorted({int(np.nanargmin(numbers)), int(np.nanargmax(numbers))}):
                self._note_extreme(float(numbers[trial]), trial, "")
        extremes = {
            f"{'least' if sign > 0 else 'most'} {self.column}": one._replace(
                trial=start + one.trial
            )
            for sign, one in self._extremes.items()
        }
        keyed = Tally({}, metrics={self.column: metric}, extremes=extremes)
        return keyed + metric_tally(self.column, numbers, *self._keyed[:2], start)

    def _add_outcome(self, given: Any) -> None:
        try:
            self._outcomes[given][1] += 1
        except (KeyError, TypeError):
            if not _is_outcome(given):
                raise InputError(
                    f"{brief(given)} is no outcome. Return a string, a whole number or a tuple of"
                    " those, such as tuple(sorted(…)) for a set"
                ) from None
            self._number_of(given)
            self._outcomes[given] = [len(self._numbers), 1]
        self.latest = given
        self._numbers.append(np.nan)
        self._mappings += 1

    def _note_extreme(self, value: float, trial: int, key: Any) -> None:
        for sign in (1, -1):
            if sign not in self._extremes or sign * value < self._extremes[sign].value:
                self._extremes[sign] = Extreme(sign * value, trial, key_text(key))

    def _add_mapping(self, given: Any) -> None:
        self.latest = given
        self._numbers.append(np.nan)
        self._mappings += 1
        pairs = self._pairs
        try:
            pairs.update(given.items())
        except TypeError:
            unfit = next((pair for pair in given.items() if pair[1].__hash__ is None), None)
            if unfit is None:
                raise
            raise self._refusal(unfit[1], f" for the key {brief(unfit[0])}") from None
        if new := len(pairs) - len(self._checked):
            self._check(list(islice(reversed(pairs), new))[::-1])
            if len(pairs) > _PAIRS_AT_ONCE:
                self._sum_pairs()

    def _check(self, pairs: list[tuple[Any, Any]]) -> None:
        """Check the pairs of a key and a value that the latest trial was the first to have."""
        numbers = [
            (key, nan if value is None else self._number(value, (key,))) for key, value in pairs
        ]
        self._checked += [(self._number_of(key), value) for key, value in numbers]
        held = [pair for pair in numbers if not isnan(pair[1])]
        for extreme in (min, max) if held else ():
            key, value = extreme(held, key=itemgetter(1))
            self._note_extreme(value, len(self._numbers) - 1, key)

    def _number_of(self, key: Any) -> int:
        if key not in self._keys:
            if (text := key_text(key)) in self._texts:
                raise InputError(
                    f"its keys {brief(self._texts[text])} and {brief(key)} read alike. Use keys of"
                    " one type"
                )
            if len(self._keys) == MAX_KEYS:
                raise CellFailed(_too_many_keys(self.column))
            self._keys[key], self._texts[text] = len(self._keys), key
        return self._keys[key]

    def _number(self, given: Any, key: tuple[Any, ...] = ()) -> float:
        if (
            type(given) in _PLAIN
            and self._low <= (value := float(given)) <= self._high
            and isfinite(value)
        ):
            return value
        if isinstance(given, np.ndarray) and not given.ndim:  # as np.where returns
            given = given.item()
        value = float(given) if isinstance(given, _NUMBERS) else inf
        slack = 1e-12 * abs(value)  # a sum of shares may pass its bound by a rounding error
        if not (isfinite(value) and self._low - slack <= value <= self._high + slack):
            raise self._refusal(given, f" for the key {brief(key[0])}" if key else "")
        return min(max(value, self._low), self._high)

    def _sum_pairs(self) -> None:
        if not self._pairs:
            return
        keys, values = (np.array(column) for column in zip(*self._checked, strict=True))
        counts, held = np.array(list(self._pairs.values())), ~np.isnan(values)
        sums = _key_sums(keys[held], values[held], counts[held], self._keyed.bounds)
        texts = list(self._texts)
        found = {texts[number]: one for number, one in enumerate(sums) if one.trials}
        blanks = [texts[number] for number in keys[~held].tolist()]
        self._keyed = self._keyed.plus(self._keyed._replace(keys=found, blanks=blanks))
        self._pairs, self._checked = Counter(), []

    def _refusal(self, given: Any, where: str) -> Failed:
        shown = brief(given.item() if isinstance(given, np.generic) else given)
        cause = f'the metric "{self._metric.name}" returned {shown}{where}'
        sides = {"at least": self._low, "at most": self._high}.items()
        bounds = " and ".join(f"{side} {bound:g}" for side, bound in sides if isfinite(bound))
        mend = f"Return a finite number{bounds and ' that is '}{bounds}."
        return Failed(Failure("error", cause, definition_place(self._metric), mend=mend))

    def _failure(self, error: BaseException) -> Failure:
        failure = Failure.of(error, source_file(self._metric))
        why = str(error).removesuffix(".") if isinstance(error, InputError) else failure.cause
        place = failure.place or definition_place(self._metric)
        return replace(
            failure, cause=f'the metric "{self._metric.name}" failed: {why}', place=place
        )


def metric_tally(
    column: str,
    numbers: NDArray[np.float64],
    bounds: tuple[float, float],
    better: Better,
    start: int,
) -> Tally:
    """Sum up a metric's numbers in the trials from `start` on. NaN leaves a trial out."""
    counted = np.flatnonzero(~np.isnan(numbers))
    if not len(counted):
        return Tally({}, metrics={column: MetricTally(bounds, better, 0, 0, {})})
    values, batches = numbers[counted], (start + counted) % BATCHES
    totals = sums_of_products(values, groups=batches, count=BATCHES)
    above, below = (
        [] if isfinite(bound) else largest_of(side)
        for bound, side in ((bounds[1], values), (bounds[0], -values))
    )
    whole = KeySums(len(values), totals.sum(), sums_of_products(values, values)[0], above, below)
    sums = {
        f"batch totals of {column}": totals,
        f"batch trials of {column}": np.bincount(batches, minlength=BATCHES).astype(np.int64),
    }
    return Tally(sums, metrics={column: MetricTally(bounds, better, len(values), 0, {"": whole})})


def metric_fault(tally: Tally) -> Failure | None:
    """Return what is wrong with a cell's metrics, though each block of trials may be sound."""
    for column, metric in tally.metrics.items():
        if metric.numbers and metric.mappings:
            name = column.removeprefix("metric.")
            cause = f'the metric "{name}" returned a number in some trials and a mapping in others'
            return Failure("error", cause, mend="Return the same kind in all of them, or None.")
        if len(metric.keys) + len(metric.uncounted) > MAX_KEYS:
            return _too_many_keys(column)
    return None


def _is_outcome(given: object) -> bool:
    if isinstance(given, tuple | frozenset):
        return all(part is None or _is_outcome(part) for part in given)
    return isinstance(given, str | Integral | np.bool_) or (
        isinstance(given, float) and given % 1 == 0
    )


def _too_many_keys(column: str) -> Failure:
    name = column.removeprefix("metric.")
    cause = f'the metric "{name}" has more than {MAX_KEYS:,} keys in this cell, which is the limit'
    return Failure("error", cause, mend="Use fewer keys, as by grouping or rounding them.")


def _key_sums(
    keys: NDArray[np.int64],
    values: NDArray[np.float64],
    counts: NDArray[np.int64],
    bounds: tuple[float, float],
) -> list[KeySums]:
    """Return the sums of the keys 0, 1, …, from how often each had each value."""
    if not len(keys):
        return []
    size = int(keys.max()) + 1
    trials = np.bincount(keys, counts, size).astype(np.int64).tolist()
    totals: list[Any]
    squares: list[Any]
    if (values % 1 == 0).all() and np.abs(values).max() < sqrt(2**52 / counts.sum()):
        # Floats add these exactly, and whole numbers then add far more quickly than Fractions.
        totals, squares = (
            np.bincount(keys, counts * values**power, size).astype(np.int64).tolist()
            for power in (1, 2)
        )
    else:
        totals, squares = (
            sums_of_products(counts, *[values] * power, groups=keys, count=size).tolist()
            for power in (1, 2)
        )
    above, below = ([list[float]() for _ in range(size)] for _ in bounds)
    for kept, bound, side in ((above, bounds[1], values), (below, bounds[0], -values)):
        if not isfinite(bound):
            falling = np.argsort(-side)
            for key, value, count in zip(
                *(a[falling].tolist() for a in (keys, side, counts)), strict=True
            ):
                kept[key] += [value] * min(count, MOST_KEPT - len(kept[key]))
    return list(map(KeySums, trials, totals, squares, above, below))
