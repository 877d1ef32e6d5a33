"""The setting in which every weight is predicted beforehand."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

import secbench
from secbench_settings.weights import Numbers, one_each, weights_of


def _with_fixed_predictions(
    rng: np.random.Generator,
    instance: secbench.Instance,
    error: float,
    noise: str,
    predictions: Numbers | None,
) -> dict[str, Any]:
    """Make the predictions that are the same in every trial."""
    if predictions is not None:
        if error or noise != "uniform":
            raise secbench.InputError("give either predictions, or error and noise to make them.")
        return {"predictions": one_each("predictions", predictions, instance)}
    if noise == "uniform" and error:
        return {}
    factors = np.full(instance.n, 1 + error)
    factors[instance.order[: instance.n // 2]] = 1 - error
    return {"predictions": weights_of(instance) * factors}


@secbench.setting(
    "predictions",
    advice=["predictions"],
    prepare=_with_fixed_predictions,
    attack={"error": [0.1, 0.5, 1.0], "noise": ["uniform", "adversarial"]},
)
def predictions(
    rng: np.random.Generator,
    instance: secbench.Instance,
    error: Annotated[float, Interval(ge=0, le=1)] = 0.0,
    noise: Literal["uniform", "adversarial"] = "uniform",
    predictions: Numbers | None = None,
) -> secbench.Deal:
    """The instance's weights, with predictions that are given, or are off by at most `error`.

    Uniform noise multiplies each weight by a draw from [1 − error, 1 + error] in each trial.
    Adversarial noise multiplies the heavier half by 1 − error, and the rest by 1 + error.
    """
    if predictions is not None:
        return secbench.Deal(advice={"predictions": predictions})
    factors = rng.uniform(1 - error, 1 + error, instance.n)
    return secbench.Deal(advice={"predictions": weights_of(instance) * factors})
