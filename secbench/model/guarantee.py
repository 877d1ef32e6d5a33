"""A statement about an algorithm, which trials can refute."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import fsum, isfinite, nan
from typing import Any

from secbench.errors import brief

_SLACK = 1e-6  # by which a distribution's chances may miss a sum of 1
_NUMBERS = ("probability", "weight", "queries", "mean", "distribution", "always")
_OF_A_METRIC = _NUMBERS[3:]


@dataclass(frozen=True, kw_only=True)
class Guarantee:
    """A claim: a lower bound, an upper bound with `at_most`, or an equality with `exact`.

    Give one of these:

    - `probability`: the chance of accepting each element of the optimum, or {element: chance}.
    - `weight`: the expected share of the optimum's weight.
    - `queries`: the most independence queries in any trial.
    - `metric` with its `mean`, or with {key: mean}.
    - `metric` with its `distribution`, {outcome: chance}. An outcome not listed never occurs.
    - `metric` with the value that it `always` has, or with `at_most` never exceeds.

    A `metric` is a name, a Metric, or a table of its `name` and parameters. `name` is what
    reports call the claim.

    >>> print(Guarantee(probability=0.25))
    probability ≥ 0.2500
    >>> print(Guarantee(metric="best", mean=0.75, exact=True))
    metric.best = 0.7500
    >>> print(Guarantee(metric="accepted", always=3, at_most=True))
    metric.accepted ≤ 3 in every trial
    """

    probability: float | Mapping[Any, float] | None = None
    weight: float | None = None
    metric: str | Callable[..., Any] | Mapping[str, Any] | None = None
    mean: float | Mapping[Any, float] | None = None
    exact: bool = False
    at_most: bool = False
    name: str = ""
    distribution: Mapping[Any, float] | None = None
    always: float | str | tuple[Any, ...] | frozenset[Any] | None = None
    queries: float | None = None

    def __post_init__(self) -> None:
        given = [key for key in _NUMBERS if getattr(self, key) is not None]
        if len(given) != 1 or (self.metric is not None) != (given[0] in _OF_A_METRIC):
            raise ValueError(
                "a Guarantee takes either probability= or weight= or queries=, or else metric="
                " with mean=, distribution= or always="
            )
        if self.metric is not None and not self.metric_name:
            raise ValueError(
                "a Guarantee takes a metric's name, the metric, or a table of its name and"
                f" parameters, not {brief(self.metric)}"
            )
        if not isinstance(self.name, str):
            raise ValueError(f"a Guarantee's name is text, not {brief(self.name)}")
        if self.exact and self.queries is not None:
            raise ValueError("queries= is an upper bound. Drop exact=True.")
        if self.exact and self.at_most:
            raise ValueError("a Guarantee is exact or an upper bound, not both. Drop exact=True.")
        if self.at_most and self.distribution is not None:
            raise ValueError("a distribution is exact. For upper bounds on chances, use mean=.")
        if isinstance(self.always, str | tuple | frozenset) and not self.at_most:  # an outcome
            object.__setattr__(self, "distribution", {self.always: 1.0})
            object.__setattr__(self, "always", None)
            given = ["distribution"]
        self._check_numbers(given[0])

    def _check_numbers(self, key: str) -> None:
        given = getattr(self, key)
        if isinstance(given, Mapping) and key in ("probability", "mean", "distribution"):
            numbers = {listed: _number(key, value) for listed, value in given.items()}
            if not numbers:
                raise ValueError(f"a Guarantee's {key} lists nothing. To claim nothing, use None.")
            if key == "distribution" and abs((total := fsum(numbers.values())) - 1) > _SLACK:
                raise ValueError(
                    f"the chances of a distribution must add up to 1, and these add up to"
                    f" {total:.7g}. List every outcome that can occur."
                )
            object.__setattr__(self, key, numbers)
        elif key == "distribution":
            raise ValueError(f"a distribution is a table {{outcome: chance}}, not {brief(given)}")
        else:
            _number(key, given)

    @property
    def metric_name(self) -> str:
        """The name of the metric that it is about, or ""."""
        metric = self.metric.get("name") if isinstance(self.metric, Mapping) else self.metric
        if callable(metric):
            return str(getattr(metric, "name", None) or getattr(metric, "__name__", "metric"))
        return metric if isinstance(metric, str) else ""

    @property
    def kind(self) -> str:
        """One of "probability", "weight", "queries" and "metric.<name>"."""
        if self.metric is not None:
            return f"metric.{self.metric_name}"
        return next(key for key in _NUMBERS if getattr(self, key) is not None)

    @property
    def listed(self) -> Mapping[Any, float]:
        """The number claimed for each element, key or outcome. It is empty if there is just one."""
        tables = (self.probability, self.mean, self.distribution)
        return next((table for table in tables if isinstance(table, Mapping)), {})

    @property
    def value(self) -> float:
        """The claimed number, or NaN if it lists several."""
        numbers = (getattr(self, key) for key in _NUMBERS)
        return nan if self.listed else float(next(x for x in numbers if x is not None))

    @property
    def is_sure(self) -> bool:
        """Whether it is about every trial, so that one trial can refute it."""
        return self.always is not None or self.queries is not None

    @property
    def relation(self) -> str:
        """How the truth is said to stand to the claimed number: "≥", "≤" or "="."""
        if self.at_most or self.queries is not None:
            return "≤"
        return "=" if self.exact or self.is_sure or self.distribution is not None else "≥"

    def __str__(self) -> str:
        if self.is_sure:
            return f"{self.kind} {self.relation} {self.value:,.10g} in every trial"
        if not (count := len(self.listed)):
            style = ".3g" if 0 < abs(self.value) < 0.001 else ".4f"
            return f"{self.kind} {self.relation} {self.value:{style}}"
        if self.distribution is not None:
            return f"{self.kind} has a law of {count:,} outcome{'s' * (count > 1)}"
        noun = "key" if self.metric is not None else "element"
        return f"{self.kind} {self.relation} given values for {count:,} {noun}{'s' * (count > 1)}"


def _number(key: str, given: Any) -> float:
    try:
        value = nan if isinstance(given, str | bytes) else float(given)
    except (TypeError, ValueError, OverflowError):
        value = nan
    if key in ("mean", "always", "queries"):
        if not isfinite(value) or (key == "queries" and value < 0):
            what = (
                "number of queries, 0 or more"
                if key == "queries"
                else key.replace("always", "value")
            )
            raise ValueError(f"a Guarantee takes a finite {what}, not {brief(given)}")
    elif not 0 <= value <= 1:
        if key != "weight" and -1e-12 < value < 1 + 1e-12:  # a sum of chances, but for rounding
            return float(round(value))
        what = "chance of an outcome" if key == "distribution" else key
        hint = " For a competitive ratio c, give 1 / c." * (key != "distribution" and value > 1)
        raise ValueError(f"a Guarantee's {what} lies between 0 and 1, not {brief(given)}.{hint}")
    return value
