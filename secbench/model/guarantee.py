"""What an algorithm claims."""

from dataclasses import dataclass
from math import isfinite


@dataclass(frozen=True, kw_only=True)
class Guarantee:
    """A lower bound or, with `exact=True`, an equality.

    Give `probability`, the chance of accepting each element of the optimum; or `weight`, the
    expected share of the optimum's weight; or the name of a `metric` with its `mean`.

    >>> print(Guarantee(probability=0.25))
    probability ≥ 0.2500
    >>> print(Guarantee(metric="best", mean=0.75, exact=True))
    metric.best = 0.7500
    """

    probability: float | None = None
    weight: float | None = None
    metric: str | None = None
    mean: float | None = None
    exact: bool = False

    def __post_init__(self) -> None:
        numbers = sum(x is not None for x in (self.probability, self.weight, self.mean))
        if numbers != 1 or (self.metric is None) != (self.mean is None):
            raise ValueError(
                "a Guarantee takes either probability= or weight=, or else metric= with mean="
            )
        if self.metric is not None:
            if not isinstance(self.metric, str) or not isfinite(self.value):
                raise ValueError("a Guarantee takes a metric's name, and a finite mean")
        elif not 0 <= self.value <= 1:
            raise ValueError(
                f"a Guarantee's {self.kind} lies between 0 and 1, not {self.value}."
                " For a competitive ratio c, give 1 / c."
            )

    @property
    def kind(self) -> str:
        """One of "probability", "weight" and "metric.<name>"."""
        if self.metric is not None:
            return f"metric.{self.metric}"
        return "weight" if self.probability is None else "probability"

    @property
    def value(self) -> float:
        """The claimed number."""
        return float(getattr(self, self.kind if self.metric is None else "mean"))

    def __str__(self) -> str:
        return f"{self.kind} {'=' if self.exact else '≥'} {self.value:.4f}"
