"""What a measure is. The built-in ones are in `measures.py`, and users' metrics in `metrics.py`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf, isnan, log, nan
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from secbench.analysis.intervals import Floats
from secbench.engine.tally import Tally
from secbench.model.instance import Instance
from secbench.model.metric import Better

SIDES = ("", "_low", "_high")  # the endings of an estimate's columns
TAIL = 0.025

Bounds: TypeAlias = tuple[float, float]


class Estimate(NamedTuple):
    value: float = nan
    low: float = nan
    high: float = nan

    def inverted(self) -> "Estimate":
        return Estimate(*(1 / x if x else inf for x in (self.value, self.high, self.low)))

    def times(self, sign: int) -> "Estimate":
        """Return the estimate, or with the sign −1 its negative."""
        return self if sign > 0 else Estimate(0.0 - self.value, 0.0 - self.high, 0.0 - self.low)


class Batches(NamedTuple):
    """A mean in each batch of a cell's trials, and how many trials count there.

    `reach` is how far one trial, of a kind too rare to have been seen, may lie from the others.
    """

    means: Floats
    sizes: NDArray[np.int64]
    reach: float


class Words(NamedTuple):
    """The label of a measure's axis, and its definition, which follows "the" in a caption."""

    label: str
    definition: str


@dataclass(frozen=True, eq=False)
class Measure:
    """One number for each cell. `name` is its column, and `title` heads that column for people.

    - `estimator(instance, tally, stages)` gives its 95% interval, with the risk divided among
      `stages`. A cost has none, and a measure that is `inverse_of` another needs none.
    - `batches(instance, tally)` is for a mean over trials, and lets two cells be paired.
    - `error(instance, tally)` is the standard error of a measure without batches. Without either,
      the error is read off the interval.
    - `claim_kind` is the kind of guarantee that is about it. On fixed weights it is never below
      its `floor`, so a lower bound on that measure is one on this too.
    """

    name: str
    title: str
    words: Words
    better: Better = "higher"
    bounds: Bounds = (0.0, 1.0)
    estimator: Callable[[Instance, Tally, int], Estimate] | None = None
    batches: Callable[[Instance, Tally], Batches | None] | None = None
    error: Callable[[Instance, Tally], float] | None = None
    claim_kind: str = ""
    floor: "Measure | None" = None
    inverse_of: "Measure | None" = None
    words_where_weights_vary: Words | None = None
    is_keyed: bool = False

    @property
    def sign(self) -> int:
        """1 or −1: times this, more is better, and the worst is the least."""
        return 1 if self.better == "higher" else -1

    @property
    def base(self) -> "Measure":
        """The measure by which this one is ranked: itself, or the one that it inverts."""
        return self.inverse_of or self

    @property
    def is_metric(self) -> bool:
        return self.name.startswith("metric.")

    @property
    def is_cost(self) -> bool:
        return self.base.estimator is None

    @property
    def worst_is_least(self) -> bool:
        """Whether a report says "least" for "worst", as a metric may leave `better` unsaid."""
        return self.is_metric and self.better == "higher"

    @property
    def columns(self) -> list[str]:
        return [self.name] if self.is_cost else [self.name + side for side in SIDES]

    def estimate(self, instance: Instance, tally: Tally, stages: int = 1) -> Estimate:
        if self.inverse_of:
            return self.inverse_of.estimate(instance, tally, stages).inverted()
        return self.estimator(instance, tally, stages) if self.estimator else Estimate()

    def wording(self, weights_vary: bool) -> Words:
        return (weights_vary and self.words_where_weights_vary) or self.words

    def claim_in(self, row: Mapping[Any, Any]) -> tuple[str, float] | None:
        """Return what the guarantee in a summary's row implies: "≥", "=" or "≤", and a number."""
        if self.inverse_of:
            claim = self.inverse_of.claim_in(row)
            return (_TURNED[claim[0]], 1 / claim[1]) if claim and claim[1] else None
        kind, value = row["guarantee_kind"], row["guarantee"]
        if isnan(value) or row["status"] == "skipped":
            return None
        relation = "=" if row["guarantee_exact"] else "≤" if row.get("guarantee_at_most") else "≥"
        if kind == self.claim_kind:
            return relation, value
        # Where weights vary, an algorithm may fail just when they are large.
        is_floor = self.floor and kind == self.floor.claim_kind and not row["weights_vary"]
        return ("≥", value) if is_floor and relation != "≤" else None


_TURNED = {"≥": "≤", "=": "=", "≤": "≥"}


def widened(value: Any, bound: Any, shares: float, before: float = 1) -> Any:
    """Return a bound with its risk in `shares` parts, from one with the risk in `before` parts.

    This serves where the trials are no longer at hand. It moves the bound as far as an exponential
    tail would call for, which is further than a normal or a binomial one does.
    """
    return value + (bound - value) * log(shares / TAIL / 2) / log(before / TAIL / 2)
