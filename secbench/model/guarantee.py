"""What an algorithm claims."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Guarantee:
    """A lower bound or, with `exact=True`, an equality.

    Give `probability`, the chance of accepting each element of the optimum, or `weight`, the
    expected share of the optimum's weight.
    """

    probability: float | None = None
    weight: float | None = None
    exact: bool = False

    def __post_init__(self) -> None:
        if (self.probability is None) == (self.weight is None):
            raise ValueError("a Guarantee takes either probability= or weight=")
        if not 0 <= self.value <= 1:
            raise ValueError(
                f"a Guarantee's {self.kind} lies between 0 and 1, not {self.value}."
                " For a competitive ratio c, give 1 / c."
            )

    @property
    def kind(self) -> str:
        """Either "probability" or "weight"."""
        return "weight" if self.probability is None else "probability"

    @property
    def value(self) -> float:
        """The claimed number."""
        return float(getattr(self, self.kind))

    def __str__(self) -> str:
        return f"{self.kind} {'=' if self.exact else '≥'} {self.value:.4f}"
