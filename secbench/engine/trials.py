"""The trial loop."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from time import perf_counter, process_time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from secbench.engine.batches import Batches
from secbench.engine.compiled_algorithms import fastest
from secbench.engine.dealing import CheckedDeal, Dealer, PreparedSetting, Watched, protected
from secbench.engine.game import Game
from secbench.engine.labels import Labelling, has_labels, labelling_of
from secbench.engine.measuring import WeightSums
from secbench.engine.metric_sums import CellFailed, ChosenMetric, MetricSums
from secbench.engine.own_arguments import bound
from secbench.engine.referee import Referee
from secbench.engine.scorer import Scorer
from secbench.engine.streams import arrivals_of, coins_of
from secbench.engine.tally import Tally
from secbench.errors import InputError, brief, place_in
from secbench.failure import Failed, Failure
from secbench.model.claims import advice_needed
from secbench.model.features import Features
from secbench.model.instance import Instance, optimum_weight, weights_of
from secbench.model.metric import Places, Records, Trial, Value
from secbench.model.plugins import Algorithm, source_file

_ARRIVALS_A_DEAL = 2**15  # enough to hide numpy's overhead, and few enough to stay in the cache
_RECORDED_TO_CHECK = 2000  # elements, in a spot check of records that nothing reads


@dataclass(frozen=True)
class Match:
    """Everything that decides how each trial of a cell goes, and what is measured."""

    algorithm: Algorithm
    parameters: Mapping[str, Any]
    instance: Instance
    stream: int
    count_queries: bool = False
    dealing: PreparedSetting = field(default_factory=PreparedSetting)
    metrics: tuple[ChosenMetric, ...] = ()

    @classmethod
    def from_parts(cls, parts: Sequence[Any], stream: int) -> "Match":
        """Return the match whose parts were packed one by one, for cells to share them."""
        (algorithm, parameters, count_queries), instance, dealing, *metrics = parts
        return cls(algorithm, parameters, instance, stream, count_queries, dealing, tuple(metrics))


@dataclass(frozen=True)
class Replay:
    """One trial in full. `accepted` holds arrival numbers, and `seen` counts the arrivals met.

    `weights`, `labels` and each of the `advice` that the algorithm needs have a value for each
    element. `by_weight` and `optimum` list elements from the heaviest down.
    """

    elements: list[int]
    times: list[float]
    accepted: list[int]
    seen: int
    failure: Failure | None
    error: BaseException | None
    weights: NDArray[np.float64]
    by_weight: list[int]
    optimum: list[int]
    labels: list[int]
    advice: Mapping[str, Any]
    metrics: Mapping[str, Value]
    records: Records
    features: Features
    observed: NDArray[np.float64] | None
    queries: int | None = None


def play(
    match: Match,
    start: int,
    stop: int,
    seconds: float = inf,
    progress: Watched | None = None,
) -> Tally | Failure:
    """Play the trials start..stop−1, or as many of them as start within `seconds`; at least one.

    The number of the trial in play is kept in `progress[0]`, for a watcher in another process.
    """
    function = fastest(match.algorithm.function)
    trials = Trials(match, function)
    failure = trials.play(start, stop, seconds, [0] if progress is None else progress)
    if failure and failure.trial is not None and function is not match.algorithm.function:
        return replay(match, failure.trial).failure or failure  # only the source knows the line
    return failure or trials.total(start)


def replay(match: Match, trial: int, all_records: bool = False) -> Replay:
    """Play one trial exactly as `play` does, and return what happened."""
    trials = Trials(match, checks_all=True)
    if all_records:
        trials.referee.recorded = {name: [] for name in match.algorithm.records}
    failure = trials.play(trial, trial + 1, inf, [0])
    instance, dealt = match.instance, trials.dealt
    elements, times = trials.arrivals or trials.arrivals_of(trial, trial + 1)
    return Replay(
        list(elements),
        list(times),
        trials.referee.accepted,
        trials.referee.arrived,
        failure,
        trials.error,
        weights_of(instance) if dealt.weights is None else dealt.weights,
        dealt.by_weight.tolist(),
        trials.optimum,
        [int(label) for label in trials.labelling.of_element] if trials.labelling else [],
        dealt.advice,
        {sums.column: sums.latest for sums in trials.metrics if sums.latest is not None},
        trials.referee.recorded,
        features=trials.referee.features,
        observed=dealt.observed,
        queries=trials.total(trial).queries if match.count_queries and not failure else None,
    )


class Trials:
    """Plays and sums up consecutive trials of one match."""

    def __init__(
        self,
        match: Match,
        function: Callable[..., Any] | None = None,
        checks_all: bool = False,
        labelling: Labelling | None = None,
    ) -> None:
        """`function` and `labelling` replace the match's own."""
        instance, needs = match.instance, match.algorithm.needs
        advice = advice_needed(match.algorithm, match.dealing.advice)
        self._match, self._checks_all = match, checks_all
        self._rule = bound(function or match.algorithm.function, match.parameters)
        if labelling is None and (advice or has_labels(match.algorithm)):
            labelling = labelling_of(instance, match.stream)
        self.labelling = labelling
        self.referee = Referee(instance, needs, match.count_queries, self.labelling)
        if self.labelling:
            self.labelling.referee = self.referee
        dealing = match.dealing
        is_plain = dealing.is_plain(advice)
        self._dealer = None if is_plain else Dealer(dealing, instance, match.stream, advice)
        self.dealt = CheckedDeal(None, instance.order, None, {})
        self.optimum: list[int] = instance.optimum.tolist()
        most = instance.rank if instance.is_matroid else instance.n  # that an optimum can hold
        self._scorer = Scorer(instance.n, most, dealing.gives_weights)
        self._scorer.use_optimum(self.optimum, optimum_weight(instance))
        self._weights = WeightSums(dealing) if dealing.gives_weights else None
        is_measured = most > 0 if dealing.gives_weights else len(self.optimum) > 0
        made = set(match.algorithm.records)
        self._chosen = [c for c in match.metrics if is_measured and made >= set(c.metric.needs)]
        self.referee.records = match.algorithm.records
        self.referee.recorded = {name: [] for c in self._chosen for name in c.metric.needs}
        self.metrics: list[MetricSums] = []
        self._places = Places(instance.order)
        self._batches = Batches(instance._batch_of, match.stream) if instance._batch_of else None
        self.arrivals: tuple[Sequence[int], Sequence[float]] | None = None  # the latest trials'
        self._advisers: dict[str, Dealer] = {}
        self.error: BaseException | None = None
        self._began, self._spent = perf_counter(), process_time()
        self._is_compiled = function not in (None, match.algorithm.function)

    def play(self, start: int, stop: int, seconds: float, progress: Watched) -> Failure | None:
        with self.labelling.in_play() if self.labelling else nullcontext():
            return self._play(start, stop, seconds, progress)

    def _play(self, start: int, stop: int, seconds: float, progress: Watched) -> Failure | None:
        try:
            self.metrics = [MetricSums(c, protected(self._match.instance)) for c in self._chosen]
        except Failed as failed:
            return self._failure(failed, start)
        referee, rule, scorer, stream = self.referee, self._rule, self._scorer, self._match.stream
        n, deadline = self._match.instance.n, self._began + seconds
        dealer, has_more_sums = self._dealer, bool(self._weights or self.metrics)
        step = max(1, _ARRIVALS_A_DEAL // max(n, 1))
        first_coins, is_read = coins_of(stream, 0), bool(referee.recorded)
        for first in range(start, stop, step):
            last = min(first + step, stop)
            elements, times = self.arrivals = self.arrivals_of(first, last)
            for trial in range(first, last):
                progress[0] = trial
                offset = (trial - first) * n
                try:
                    if dealer:
                        self._begin(
                            dealer.deal(trial, last, progress), trial, elements, times, offset
                        )
                    elif trial > first:
                        referee.begin_next(offset, first_coins + trial)
                    else:
                        referee.begin(elements, times, offset, first_coins + trial)
                    if is_checked := trial & (trial - 1) == 0 or self._checks_all:
                        referee.record_checks = 1 + _RECORDED_TO_CHECK // (n + 1)
                    returned = rule(Game(referee))
                    if is_read and referee.has_told and (is_checked or self._match.count_queries):
                        self._play_unread(offset, first_coins + trial)
                    if referee.violation is not None:
                        raise referee.violation
                    if returned is not None:
                        _refuse_unplayed(returned, referee, n)
                    if is_checked:
                        _confirm(self._match, referee.accepted_elements())
                    scorer.score(referee, trial)
                    if has_more_sums:
                        self._measure(trial, elements, times, offset)
                except KeyboardInterrupt:
                    raise
                except BaseException as error:  # sys.exit() too costs only its own cell
                    return self._failure(error, trial)
                if perf_counter() > deadline:
                    return None
        return None

    def _play_unread(self, offset: int, coins: int) -> None:
        """Play a trial again as if nothing read its records, whose queries must not count."""
        referee = self.referee
        if referee.violation is not None:
            return
        recorded, accepted, referee.recorded = referee.recorded, referee.accepted, {}
        try:
            referee.begin_next(offset, coins)
            self._rule(Game(referee))
        finally:
            referee.recorded = recorded
        if referee.accepted != accepted:
            referee.foul(
                "the algorithm decides otherwise when its records are read; behind"
                " game.is_recorded, change nothing, and draw no coin before the last arrival"
            )

    def arrivals_of(self, start: int, stop: int) -> tuple[Sequence[int], Sequence[float]]:
        if self._batches:
            return self._batches.arrivals(start, stop)
        return arrivals_of(self._match.stream, self._match.instance.n, start, stop)

    def total(self, start: int) -> Tally:
        parts = [sums.total(start) for sums in self.metrics]
        if self._weights:
            parts.append(self._weights.total(start))
        return replace(
            sum(parts, self._scorer.total()),
            seconds=process_time() - self._spent,
            elapsed=perf_counter() - self._began,
            is_compiled=self._is_compiled,
        )

    def _begin(
        self,
        dealt: CheckedDeal,
        trial: int,
        elements: Sequence[int],
        times: Sequence[float],
        offset: int,
    ) -> None:
        if dealt.weights is not None and dealt.weights is not self.dealt.weights:
            self.referee.reweigh(dealt.weights.data, dealt.by_weight.data)
            self.optimum = self._scorer.solve(self.referee)
        if dealt.observed is not None and dealt.by_observed is not None:
            self.referee.observe(dealt.observed.data, dealt.by_observed.data)
        if dealt.features:
            self.referee.features = {**self._match.instance._features, **dealt.features}
        if dealt.order is not None:
            own = slice(offset, offset + len(dealt.order))
            if self._batches:
                self._batches.reorder(
                    dealt.order, np.asarray(elements[own]), np.asarray(times[own])
                )
            else:
                elements[own] = dealt.order.data  # type: ignore[index]
        self.referee.begin(elements, times, offset, coins_of(self._match.stream, trial))
        self.referee.advice = dealt.advice
        self.dealt = dealt

    def _measure(
        self, number: int, elements: Sequence[int], times: Sequence[float], offset: int
    ) -> None:
        dealt = self.dealt
        if self._weights:
            self._weights.add(dealt, self._scorer.gained, self._scorer.best)
        if self.metrics:
            weights = weights_of(self._match.instance) if dealt.weights is None else dealt.weights
            arrivals = slice(offset, offset + len(weights))
            order = np.asarray(elements[arrivals])
            by_element = np.empty(len(order))
            by_element[order] = times[arrivals]
            by_element.flags.writeable = False
            accepted = tuple(self.referee.accepted_elements())
            if self._places.by_weight is not dealt.by_weight:
                self._places = Places(dealt.by_weight)
            trial = Trial(
                accepted,
                tuple(self.optimum),
                weights,
                tuple(order.tolist()),
                by_element,
                self._match.instance,
                self._places,
                partial(self._advice, number, {}),
                self.referee.features,
            )
            for sums in self.metrics:
                sums.add(trial, self.referee.recorded)

    def _advice(self, trial: int, known: dict[str, Any], name: str) -> Any:
        """Deal a trial again for a metric, as its deal holds only what the algorithm needs."""
        if name not in known:
            match = self._match
            try:
                if name not in self._advisers:
                    self._advisers[name] = Dealer(
                        match.dealing, match.instance, match.stream, [name]
                    )
                advice = self._advisers[name].deal(trial).advice[name]
            except (Failed, InputError):
                setting = match.dealing.name
                raise InputError(f'the setting "{setting}" offers no advice "{name}"') from None
            known[name] = tuple(advice) if isinstance(advice, list) else advice
        return known[name]

    def _failure(self, error: BaseException, trial: int) -> Failure:
        home, violation = source_file(self._match.algorithm), self.referee.violation
        self.error = violation or error
        if violation is not None:
            place = place_in(self.referee.violation_stack, home)
            return Failure("violation", str(violation), place, trial)
        if isinstance(error, Failed):
            self.error = error.__cause__ or error
            return replace(error.failure, trial=None if isinstance(error, CellFailed) else trial)
        return Failure.of(error, home, trial)


def _refuse_unplayed(returned: object, referee: Referee, n: int) -> None:
    """An algorithm that returns its choice, or something that could play, would score 0."""
    if referee.accepted:
        return
    if isinstance(returned, list | tuple | set | frozenset):
        is_choice = bool(returned) and all(isinstance(item, int) for item in returned)
    else:
        # 0 may be a count, or an exit code.
        is_choice = isinstance(returned, int) and not isinstance(returned, bool) and returned > 0
    if is_choice:
        raise ValueError(
            f"the algorithm returned {brief(returned)} but accepted nothing. What it returns does"
            " not count: call game.accept(e) while e is the current arrival"
        )
    is_paused = inspect.isgenerator(returned) or inspect.iscoroutine(returned)
    is_object = (
        callable(returned) or hasattr(returned, "__dict__") or hasattr(returned, "__slots__")
    )
    if is_paused or (is_object and n and not referee.arrived):
        raise TypeError(
            f"the algorithm returned a {type(returned).__name__} and played nothing. An algorithm"
            " is a function that goes through the game itself, as in: for e in game: …"
        )


def _confirm(match: Match, accepted: list[int]) -> None:
    """Spot-check the incremental structure, on which the referee relies, against the oracle."""
    matroid = match.instance.matroid
    if not matroid.is_independent(accepted):
        raise ValueError(
            "the matroid's incremental structure allowed a set that its is_independent refuses."
            f" See: secbench check {matroid.family}"
        )
