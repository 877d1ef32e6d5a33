"""Asking a setting for each trial's deal, and checking what it deals."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from secbench.engine.streams import TrialRandomness
from secbench.errors import InputError, brief
from secbench.failure import Failed, Failure
from secbench.model.instance import Instance, checked_weights
from secbench.model.plugins import Tail, source_file
from secbench.model.setting import Deal, Order, Setting

SURVEYED_TRIALS = 2000
SURVEY_DEALS = 10  # unplayed deals after each of those trials, in which to see rare weights


@dataclass(frozen=True)
class Dealing:
    """A setting made ready for one instance. One that draws nothing has dealt once, in `fixed`."""

    name: str = "secretary"
    order: Order = "random"
    fixed: Deal | None = field(default_factory=Deal)
    setting: Setting | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)
    gives_weights: bool = False
    gives_order: bool = False
    tail: Tail | None = "light"

    def is_plain(self, advice: Sequence[str]) -> bool:
        """Say whether trials go as in `secretary`, for an algorithm that needs this advice."""
        changes = advice or self.gives_weights or self.gives_order or self.order != "random"
        return self.fixed is not None and not changes


class Dealt(NamedTuple):
    """A checked deal. None stands for the instance's weights, or for a random order."""

    weights: NDArray[np.float64] | None
    by_weight: NDArray[np.intc]
    order: NDArray[np.intc] | None
    advice: dict[str, Sequence[Any]]


class Dealer:
    """Deals any trial of a cell. `heaviest` gathers the greatest weight of each unplayed deal."""

    def __init__(
        self, dealing: Dealing, instance: Instance, stream: int, advice: Iterable[str]
    ) -> None:
        self._dealing, self._instance, self._advice = dealing, instance, tuple(advice)
        self._randomness = TrialRandomness(stream, dealing.name)
        self.heaviest: list[float] = []
        self._fixed = dealing.fixed and self.checked(dealing.fixed)
        if dealing.setting:
            self._draw = partial(dealing.setting.function, **dealing.arguments)

    def deal(self, trial: int) -> Dealt:
        if self._fixed:
            return self._fixed
        dealing, rng = self._dealing, self._randomness.of(trial)
        try:
            deal = self._draw(rng, self._instance)
            dealt = self.checked(deal)
            self._refuse_other_parts(deal)
            if dealing.gives_weights and dealing.tail is None and trial < SURVEYED_TRIALS:
                for _ in range(SURVEY_DEALS):
                    self._refuse_other_parts(deal := self._draw(rng, self._instance))
                    self.heaviest.append(float(self._weights(deal).max(initial=0.0)))
        except (Exception, SystemExit) as error:
            raise Failed(setting_failure(dealing.name, dealing.setting, error)) from error
        return dealt

    def checked(self, deal: Deal) -> Dealt:
        """Return a deal as arrays of its own, or raise InputError."""
        if not isinstance(deal, Deal):
            raise InputError(f"it returned {brief(deal)}. Return a secbench.Deal.")
        n = self._instance.n
        weights, by_weight = None, self._instance.order
        if deal.weights is not None:
            weights = self._weights(deal)
            ties = () if deal.ties is None else (_each("ties", np.asarray(deal.ties), n),)
            by_weight = np.lexsort((*ties, -weights)).astype(np.intc)
        elif deal.ties is not None:
            raise InputError("it gives ties without weights. Add weights=instance.weights.")
        order = None if deal.order is None else _permutation(deal.order, n)
        if self._dealing.order != "random":
            listed = np.arange(n, dtype=np.intc)
            order = by_weight if self._dealing.order.endswith("-first") else listed
            if self._dealing.order in ("reversed", "lightest-first"):
                order = order[::-1].copy()
        return Dealt(weights, by_weight, order, self._needed_advice(deal))

    def _weights(self, deal: Deal) -> NDArray[np.float64]:
        weights: Any = deal.weights
        n = self._instance.n
        is_array = type(weights) is np.ndarray and weights.dtype == np.float64
        if n and is_array and weights.shape == (n,) and 0 <= weights.min() <= weights.max() < 1e300:
            weights = weights + 0.0  # a copy, in which -0.0 has become 0.0
            weights.flags.writeable = False
            return weights  # type: ignore[no-any-return]
        return checked_weights(weights, n)

    def _needed_advice(self, deal: Deal) -> dict[str, Sequence[Any]]:
        if not isinstance(deal.advice, Mapping):
            raise InputError('its advice is no table. Write advice={"name": values}.')
        needed = {}
        for name, values in deal.advice.items():
            if values is not None:
                _each(f'the advice "{name}"', values, self._instance.n)
                if name in self._advice:  # as plain values, from which no array can be reached
                    needed[name] = values.tolist() if hasattr(values, "tolist") else list(values)
        if len(needed) < len(self._advice):
            raise InputError(f'this deal lacks the advice "{min({*self._advice} - {*needed})}".')
        return needed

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


def setting_failure(name: str, setting: Setting | None, error: BaseException) -> Failure:
    failure = Failure.of(error, source_file(setting) if setting else None)
    cause = str(error) if isinstance(error, InputError) else failure.cause
    return replace(failure, cause=f'the setting "{name}" failed: {cause}'.removesuffix("."))


def _each(what: str, values: Any, n: int) -> Any:
    is_list = isinstance(values, Sequence) or getattr(values, "ndim", 0) > 0
    if not is_list or isinstance(values, str) or len(values) != n:
        raise InputError(f"{what} is {brief(values)}. Give a list of {n} values, one an element.")
    return values


def _permutation(given: Any, n: int) -> NDArray[np.intc]:
    order = np.asarray(given)
    is_whole = order.dtype.kind in "iu" or not order.size
    if not is_whole or order.shape != (n,) or (np.sort(order) != np.arange(n)).any():
        raise InputError(
            f"the order {brief(given)} is no permutation. List each of the elements 0 to {n - 1}"
            " once."
        )
    return order.astype(np.intc)
