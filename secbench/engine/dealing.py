"""Asking a setting for each trial's deal."""

from collections.abc import Iterable, Mapping, MutableSequence, Sequence
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from secbench.engine.deal_checks import (
    doubtful_rows,
    is_data,
    needed_advice,
    observed_row,
    permutation,
    tie_row,
    weight_row,
)
from secbench.engine.own_arguments import bound
from secbench.engine.streams import TrialRandomness
from secbench.errors import InputError, brief
from secbench.failure import Failed, Failure
from secbench.model.features import Features, checked_features
from secbench.model.instance import Instance, checked_weights
from secbench.model.plugins import Tail, definition_place, source_file
from secbench.model.setting import Deal, Order, Setting

SURVEYED_TRIALS = 2000
SURVEY_DEALS = 10  # unplayed deals after each of those trials, in which to see rare weights
_SECONDS_AHEAD = 0.005  # a slow setting must not make a block overrun its time

Watched: TypeAlias = MutableSequence[int] | memoryview  # [0] is the trial in hand


@dataclass(frozen=True)
class PreparedSetting:
    """A setting made ready for one instance. One that draws nothing has dealt once, in `fixed`.

    If `setting` is there too, each trial confirms that it still gives that deal.
    """

    name: str = "secretary"
    order: Order = "random"
    fixed: Deal | None = field(default_factory=Deal)
    setting: Setting | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)
    gives_weights: bool = False
    gives_order: bool = False
    tail: Tail | None = "light"
    gives_observed: bool = False
    features: frozenset[str] = frozenset()  # the names of those that it deals

    def is_plain(self, advice: Sequence[str]) -> bool:
        """Say whether trials go as in `secretary`, for an algorithm that needs this advice."""
        changes = advice or self.gives_weights or self.gives_order or self.order != "random"
        return self.setting is None and not (changes or self.gives_observed or self.features)

    @property
    def advice(self) -> tuple[str, ...]:
        return (
            self.setting.advice if self.setting else tuple(self.fixed.advice if self.fixed else ())
        )


class CheckedDeal(NamedTuple):
    """A checked deal. None stands for the instance's weights, or for a random order.

    `surveyed` has the greatest weight of each further deal that was drawn but is not played.
    `by_observed` lists the elements by their `observed` weights, from the heaviest down.
    `is_unlike` says whether any of those differs from this one.
    """

    weights: NDArray[np.float64] | None
    by_weight: NDArray[np.intc]
    order: NDArray[np.intc] | None
    advice: dict[str, Any]
    surveyed: Sequence[float] = ()
    is_unlike: bool = False
    features: Features | None = None
    ties: NDArray[Any] | None = None
    observed: NDArray[np.float64] | None = None
    by_observed: NDArray[np.intc] | None = None


class _Drawn(NamedTuple):
    """A copy of a deal, whose weights are still to be checked and sorted."""

    weights: Any
    ties: NDArray[Any] | None
    order: NDArray[np.intc] | None
    observed: NDArray[np.float64] | None
    advice: dict[str, Any]
    features: Features | None
    surveyed: list[float]
    is_unlike: bool = False


class Dealer:
    """Deals any trial of a cell. It deals some ahead, since numpy checks many as fast as one."""

    def __init__(
        self, dealing: PreparedSetting, instance: Instance, stream: int, advice: Iterable[str]
    ) -> None:
        self._dealing, self._instance, self._n = dealing, protected(instance), instance.n
        self._advice = tuple(dict.fromkeys(advice))
        self._randomness = TrialRandomness(stream, dealing.name)
        if dealing.gives_observed:
            self._tie_breaker = TrialRandomness(stream, f"ties in {dealing.name}")
        self._ahead: dict[int, CheckedDeal | Failed] = {}
        self._fixed = dealing.fixed and self.checked(dealing.fixed)
        self._first = dealing.fixed and dealing.setting and self._copied(dealing.fixed)
        if dealing.setting:
            self._function = bound(dealing.setting.function, dealing.arguments)

    def deal(self, trial: int, stop: int = 0, progress: Watched | None = None) -> CheckedDeal:
        """Return a trial's deal, or raise Failed. The trials before `stop` are likely to follow."""
        if self._fixed:
            if self._first:
                self._confirm(self._first, trial)
        elif trial not in self._ahead:
            self._deal_ahead(range(trial, max(stop, trial + 1)), progress or [0])
        dealt = self._fixed or self._ahead.pop(trial)
        if isinstance(dealt, Failed):
            raise dealt
        return self._observed(dealt, trial) if self._dealing.gives_observed else dealt

    def checked(self, deal: Deal) -> CheckedDeal:
        """Return a deal as arrays of its own, or raise InputError."""
        drawn = self._copied(deal)
        if drawn.weights is not None:
            checked_weights(drawn.weights, self._n)
        return self._sorted([drawn])[0]

    def _observed(self, dealt: CheckedDeal, trial: int) -> CheckedDeal:
        """Order the observed weights. Ties fall at random, as the listing may tell the truth."""
        observed, ties = dealt.observed, dealt.ties
        assert observed is not None
        order = np.argsort(-observed, kind="stable")
        if (observed[order[1:]] == observed[order[:-1]]).any():
            true = self._instance.weights if dealt.weights is None else dealt.weights
            if ties is None and (observed != true).any():
                ties = self._tie_breaker.of(trial).permutation(self._n)
            order = order if ties is None else np.lexsort((ties, -observed))
        return dealt._replace(by_observed=order.astype(np.intc))

    def _confirm(self, first: _Drawn, trial: int) -> None:
        try:
            again = self._copied(self._function(self._randomness.of(trial), self._instance))
            if not _are_the_same(first, again):
                raise InputError(
                    "its deal changed although it drew nothing from rng. Take all randomness from"
                    " rng, and keep nothing between trials."
                )
        except (Exception, SystemExit) as error:
            raise self._failed(error) from error

    def _deal_ahead(self, trials: range, progress: Watched) -> None:
        """A failure waits until its trial is asked for, so that the first one is reported."""
        drawn: list[_Drawn] = []
        failed, deadline = None, perf_counter() + _SECONDS_AHEAD
        try:
            for trial in trials:
                progress[0] = trial
                drawn.append(self._draw(trial))
                if perf_counter() > deadline:
                    break
        except (Exception, SystemExit) as error:
            failed = self._failed(error)
        progress[0] = trials.start
        if drawn and self._dealing.gives_weights:
            for row in doubtful_rows(np.array([deal.weights for deal in drawn])):
                try:
                    checked_weights(drawn[row].weights, self._n)
                except InputError as error:
                    drawn, failed = drawn[:row], self._failed(error)
                    break
        self._ahead = dict(enumerate(self._sorted(drawn), trials.start))
        if failed:
            self._ahead[trials.start + len(drawn)] = failed

    def _draw(self, trial: int) -> _Drawn:
        dealing, rng = self._dealing, self._randomness.of(trial)
        drawn = self._copied(deal := self._function(rng, self._instance))
        self._refuse_other_parts(deal)
        if dealing.tail is None and dealing.gives_weights and trial < SURVEYED_TRIALS:
            rows = np.empty((SURVEY_DEALS, self._n))
            for row in rows:
                self._refuse_other_parts(deal := self._function(rng, self._instance))
                row[:] = weight_row(deal.weights, self._n)
            for doubtful in doubtful_rows(rows):
                checked_weights(rows[doubtful], self._n)
            drawn.surveyed.extend(rows.max(axis=1, initial=0.0).tolist())
            is_unlike = (rows != drawn.weights).any() or not _are_the_same(
                self._whole(deal), self._whole(self._function(rng, self._instance))
            )
            return drawn._replace(is_unlike=bool(is_unlike))
        return drawn

    def _whole(self, deal: Deal) -> _Drawn:
        """Return a copy with all the advice, and not only that which the algorithm needs."""
        offered = [name for name, values in deal.advice.items() if values is not None]
        return self._copied(deal)._replace(advice=needed_advice(deal.advice, offered, self._n))

    def _copied(self, deal: Deal) -> _Drawn:
        if not isinstance(deal, Deal):
            raise InputError(f"it returned {brief(deal)}. Return a secbench.Deal.")
        n = self._n
        return _Drawn(
            None if deal.weights is None else weight_row(deal.weights, n),
            None if deal.ties is None else tie_row(deal, n),
            None if deal.order is None else permutation(deal.order, n),
            None if deal.observed is None else observed_row(deal.observed, n),
            needed_advice(deal.advice, self._advice, n),
            None if deal.features is None else checked_features(deal.features, n),
            [],
        )

    def _sorted(self, drawn: list[_Drawn]) -> list[CheckedDeal]:
        rows: Any = [None] * len(drawn)
        by_weight = np.broadcast_to(self._instance.order, (len(drawn), self._n))
        if drawn and drawn[0].weights is not None:
            rows = np.array([deal.weights for deal in drawn]) + 0.0  # which turns -0.0 into 0.0
            rows.flags.writeable = False
            by_weight = _by_weight(rows, [deal.ties for deal in drawn])
        orders: Any = [deal.order for deal in drawn]
        if (name := self._dealing.order) != "random":
            listed = np.broadcast_to(np.arange(self._n, dtype=np.intc), by_weight.shape)
            orders = by_weight if name.endswith("-first") else listed
            orders = orders[:, :: -1 if name in ("reversed", "lightest-first") else 1].copy()
        parts = zip(rows, by_weight, orders, drawn, strict=True)
        return [
            CheckedDeal(
                row, heavy, order, d.advice, d.surveyed, d.is_unlike, d.features, d.ties, d.observed
            )
            for row, heavy, order, d in parts
        ]

    def _failed(self, error: BaseException) -> Failed:
        failed = Failed(setting_failure(self._dealing.name, self._dealing.setting, error))
        failed.__cause__ = error
        return failed

    def _refuse_other_parts(self, deal: Deal) -> None:
        """The kind of statistics, and the claims that apply, were settled by the first deal."""
        if (deal.weights is not None) != self._dealing.gives_weights:
            raise InputError(
                "only some of its deals give weights. Give weights=instance.weights in the others."
            )
        if (deal.order is not None) != self._dealing.gives_order:
            raise InputError(
                "only some of its deals give an order. Give order=rng.permutation(instance.n) in"
                " the others."
            )
        if (deal.observed is not None) != self._dealing.gives_observed:
            raise InputError(
                "only some of its deals give observed weights. Give the true ones in the others."
            )
        names = self._dealing.features
        if names if deal.features is None else names != set(deal.features):
            raise InputError("its deals give different features. Give the same names in each.")


def protected(instance: Instance) -> Instance:
    """Make an instance's arrays read-only, since a shuffle in place would spoil other cells."""
    instance.order.flags.writeable = instance.optimum.flags.writeable = False
    return instance


def setting_failure(name: str, setting: Setting | None, error: BaseException) -> Failure:
    failure = Failure.of(error, source_file(setting) if setting else None)
    cause = str(error) if isinstance(error, InputError) else failure.cause
    if setting and not failure.place:  # it returned, and what it returned is at fault
        failure = replace(failure, place=definition_place(setting))
    return replace(failure, cause=f'the setting "{name}" failed: {cause}'.removesuffix("."))


def _are_the_same(first: _Drawn, again: _Drawn) -> bool:
    """Advice made of objects is left out, since equal ones need not compare as equal."""
    parts: Any = zip(first[:4], again[:4], strict=True)  # the arrays
    if not all(np.array_equal(old, new) for old, new in parts):
        return False
    pairs = [(old, again.advice[name]) for name, old in first.advice.items() if is_data(old)]
    dealt = again.features or {}
    pairs += [
        (old, dealt.get(name)) for name, old in (first.features or {}).items() if is_data(old)
    ]
    # NaN and ragged lists are unequal to numpy even when nothing changed.
    return all(np.array_equal(old, new) or repr(old) == repr(new) for old, new in pairs)


def _by_weight(rows: NDArray[np.float64], ties: list[NDArray[Any] | None]) -> NDArray[np.intc]:
    """Return each row's elements from the heaviest down."""
    # Sorting numbers is several times quicker than sorting indices. So the element takes the
    # place of a weight's lowest bits, and a row is sorted again if that may have mattered.
    n = rows.shape[1]
    low = (1 << n.bit_length()) - 1
    keys = ~rows.view(np.int64) & ~low | np.arange(n)
    keys.sort(axis=1)
    by_weight: NDArray[np.intc] = (keys & low).astype(np.intc)
    for row in np.flatnonzero(((keys[:, 1:] ^ keys[:, :-1]) <= low).any(axis=1)).tolist():
        given = ties[row]
        by_weight[row] = np.lexsort((-rows[row],) if given is None else (given, -rows[row]))
    return by_weight
