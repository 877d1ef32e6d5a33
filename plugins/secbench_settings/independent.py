"""The settings that draw each trial's weights from a law."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_instances.weight_laws import uniform
from secbench_settings.weights import drawn, weights_of

_ADVICE = ("samples", "distributions")


@secbench.setting("iid", advice=_ADVICE, tail="light")
def iid(
    rng: np.random.Generator, instance: secbench.Instance, law: secbench.WeightLaw = uniform
) -> secbench.Deal:
    """Weights drawn from `law` in each trial. The instance's own are not used."""
    n = instance.n
    distributions = None if law.distribution is None else [law.distribution] * n
    weights, samples = drawn(law, rng, n), drawn(law, rng, n)
    return secbench.Deal(weights, advice={"samples": samples, "distributions": distributions})


@dataclass(frozen=True)
class Scaled:
    """The distribution of `scale` times a draw from `base`."""

    base: Any
    scale: float

    def cdf(self, x: Any) -> Any:
        if not self.scale:
            return np.greater_equal(x, 0) * 1.0
        return self.base.cdf(np.divide(x, self.scale))

    def ppf(self, q: Any) -> Any:
        return self.scale * self.base.ppf(q) if self.scale else np.multiply(q, 0.0)


class EachScaled(Sequence[Scaled]):
    """`Scaled(base, scale)` for each scale.

    It is hashed and sent as one array. The objects are made only if an algorithm needs them.
    """

    ndim = 1

    def __init__(self, base: Any, scales: NDArray[np.float64]) -> None:
        self._base, self._scales = base, scales

    def __len__(self) -> int:
        return len(self._scales)

    def __getitem__(self, index: Any) -> Any:
        return self._made[index]

    def __iter__(self) -> Iterator[Scaled]:
        return iter(self._made)

    def __reduce__(self) -> tuple[Any, ...]:
        return EachScaled, (self._base, self._scales)

    @cached_property
    def _made(self) -> list[Scaled]:
        return [Scaled(self._base, scale) for scale in self._scales.tolist()]


def _with_distributions(
    rng: np.random.Generator, instance: secbench.Instance, law: secbench.WeightLaw
) -> dict[str, Sequence[Scaled]]:
    if law.distribution is None:
        return {}
    return {"distributions": EachScaled(law.distribution, weights_of(instance))}


@secbench.setting("prophet", advice=_ADVICE, prepare=_with_distributions, tail="light")
def prophet(
    rng: np.random.Generator,
    instance: secbench.Instance,
    law: secbench.WeightLaw = uniform,
    **prepared: Sequence[Scaled],
) -> secbench.Deal:
    """The instance's weights, each times its own draw from `law` in each trial."""
    weights, samples = (weights_of(instance) * drawn(law, rng, instance.n) for _ in range(2))
    advice = {"samples": samples, "distributions": prepared.get("distributions")}
    return secbench.Deal(weights, advice=advice)
