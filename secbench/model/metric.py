"""Metrics, which measure a finished trial."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from secbench.errors import InputError, brief
from secbench.model.features import Features, no_such_feature
from secbench.model.instance import Instance
from secbench.model.plugins import NamedFunction, check_name, words

Better: TypeAlias = Literal["higher", "lower"]
Bound: TypeAlias = float | Callable[[Instance], float | None] | None
Value: TypeAlias = float | Mapping[Any, float | None] | str | tuple[Any, ...] | None
Records: TypeAlias = Mapping[str, Sequence[tuple[float, Any]]]  # times and values, by name


class Places:
    """Each element's place in the order of weight. Trials with the same weights share it."""

    def __init__(self, by_weight: NDArray[Any]) -> None:
        self.by_weight = by_weight

    @cached_property
    def of_element(self) -> list[int]:
        places = np.empty(len(self.by_weight), dtype=np.int64)
        places[self.by_weight] = np.arange(1, len(places) + 1)
        return list(places.tolist())


def _no_advice(name: str) -> Any:
    raise InputError(f'this trial has no advice "{name}".')


@dataclass(frozen=True, eq=False, slots=True)
class Trial:
    """A finished trial, with elements as the instance numbers them.

    `accepted` and `order` list elements as they arrived, and `optimum` lists them heaviest first.
    `weights[e]` is the weight of element e in this trial, and `times[e]` is its arrival time.
    `instance` is what was played on. It keeps its own weights where a setting deals others.
    """

    accepted: tuple[int, ...]
    optimum: tuple[int, ...]
    weights: NDArray[np.float64]
    order: tuple[int, ...]
    times: NDArray[np.float64]
    instance: Instance = None  # type: ignore[assignment]  # only a trial made by hand lacks it
    _places: Places | None = field(default=None, repr=False)
    _advice: Callable[[str], Any] = field(default=_no_advice, repr=False)
    _features: Features | None = field(default=None, repr=False)
    _records: Records | None = field(default=None, repr=False)

    def place(self, element: int) -> int:
        """Return 1 for the heaviest element, 2 for the next, and so on. Ties go as in the game."""
        places = self._places or Places(np.argsort(-np.asarray(self.weights), kind="stable"))
        if not 0 <= element < len(self.weights):
            raise IndexError(f"there is no element {element}")
        return places.of_element[element]

    def advice(self, name: str) -> Any:
        """Return what the setting dealt under this name, whether or not the algorithm needs it."""
        return self._advice(name)

    def feature(self, name: str) -> Sequence[Any]:
        """Return a value for each element: the setting's if it deals one, or the instance's."""
        features = self._features or getattr(self.instance, "_features", {})
        if name not in features:
            raise InputError(no_such_feature(name, features))
        return features[name]

    def recorded(self, name: str, at: float = 1.0) -> Any:
        """Return the last record of this name that the algorithm made by the time `at`, or None.

        It is a number, or a frozenset of elements. The metric must list the name in its `needs`.
        """
        return next((value for time, value in reversed(self.history(name)) if time <= at), None)

    def history(self, name: str) -> Sequence[tuple[float, Any]]:
        """Return the time and the value of every record of this name, in the order of making."""
        if not self._records or name not in self._records:
            raise InputError(
                f'it reads the record "{name}" without declaring it. Add needs=["{name}"] to'
                " @secbench.metric"
            )
        return tuple(self._records[name])


@dataclass(frozen=True, eq=False, repr=False)
class Metric(NamedFunction[Value]):
    """A function `(trial, **parameters)` that scores a trial from `low` to `high`.

    A bound that depends on the instance is infinite here, and `bounds_on` finds it.
    """

    low: float = -inf
    high: float = inf
    better: Better = "higher"
    low_on: Callable[[Instance], float | None] | None = None
    high_on: Callable[[Instance], float | None] | None = None
    needs: tuple[str, ...] = ()
    outcomes: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.low < self.high:
            raise ValueError(f'the metric "{self.name}" must have low below high')
        if self.better not in ("higher", "lower"):
            raise ValueError(f'better is "higher" or "lower", not {brief(self.better)}')

    def bounds_on(self, instance: Instance) -> tuple[float, float]:
        """Return the least and the greatest value that a trial on this instance can have."""
        low, high = (
            fixed if function is None or (found := function(instance)) is None else found
            for fixed, function in ((self.low, self.low_on), (self.high, self.high_on))
        )
        are_numbers = isinstance(low, Real) and isinstance(high, Real)
        if not (are_numbers and low <= high and low < inf and high > -inf):
            raise InputError(
                f"its bounds on this instance are {brief(low)} and {brief(high)}. Return numbers,"
                " with low at most high"
            )
        return float(low), float(high)


def metric(
    name: str,
    *,
    low: Bound = None,
    high: Bound = None,
    better: Better = "higher",
    needs: Iterable[str] = (),
    outcomes: bool = False,
) -> Callable[[Callable[..., Value]], Metric]:
    """Make a Metric from a function of a Trial. Its mean becomes the column `metric.<name>`.

    The function returns a number, or None to leave the trial out. It may instead return a mapping
    from keys to numbers: each key then has its own mean, and the column holds the worst key's.

    `low` and `high` bound its values, and each may be a function of the instance. With both, a
    claim about its mean can be tested. `better` is "higher" or "lower"; a worst case follows it.

    With `outcomes`, it returns a name for what happened: a string, a whole number or a tuple of
    those. Each outcome is a key, whose mean is its share of the trials. `needs` names the records
    that it reads, and it is blank for an algorithm that lacks one.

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
    if outcomes:
        low, high = 0, 1
    least = -inf if low is None or callable(low) else float(low)
    most = inf if high is None or callable(high) else float(high)
    low_on, high_on = (bound if callable(bound) else None for bound in (low, high))
    return lambda function: Metric(
        name, function, least, most, better, low_on, high_on, words(needs), outcomes
    )


def key_text(key: object) -> str:
    """Return the name of a metric's key. Keys that Python holds equal, as 1 and True, share one.

    >>> [key_text(key) for key in ("a", True, 2.0, (1, "a"), frozenset({10, 2}))]
    ['a', '1', '2', "(1, 'a')", '{2, 10}']
    """
    return str(key) if isinstance(key, str) else _spelled(key)


def _spelled(key: object) -> str:
    key = key.item() if isinstance(key, np.generic) else key
    if isinstance(key, int) or (isinstance(key, float) and key.is_integer()):
        return str(int(key))
    if isinstance(key, str):
        return str.__repr__(key)
    if isinstance(key, tuple):
        return f"({', '.join(map(_spelled, key))}{',' * (len(key) == 1)})"
    if isinstance(key, frozenset):
        return f"{{{', '.join(sorted(map(_spelled, key), key=lambda text: (len(text), text)))}}}"
    if key is None or (isinstance(key, float) and key == key):
        return repr(key)
    raise InputError(f"{brief(key)} cannot be a key. Use a string, a number or a tuple of those")
