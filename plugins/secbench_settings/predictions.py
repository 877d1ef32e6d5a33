"""The setting in which every weight is predicted beforehand."""

from math import isfinite
from numbers import Real
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval
from numpy.typing import NDArray

import secbench
from secbench_settings.weights import Numbers, drawn, one_each, weights_of


def _with_fixed_predictions(
    rng: np.random.Generator,
    instance: secbench.Instance,
    error: float,
    noise: str,
    predictions: Numbers | None,
    law: secbench.WeightLaw | None = None,
    feature: str | None = None,
) -> dict[str, Any]:
    """Make the predictions that are the same in every trial."""
    is_made = bool(error) or noise != "uniform" or law is not None
    if is_made + (predictions is not None) + (feature is not None) > 1:
        raise secbench.InputError(
            "give either predictions, or a feature that holds them, or error and noise to make"
            " them. Only the last go with law."
        )
    if error > 1 and noise != "additive":
        raise secbench.InputError(
            f"error is {error:g}, and a relative one is at most 1. Lower it, or give noise ="
            ' "additive".'
        )
    if feature is not None:
        return {"predictions": _numbers_in(feature, instance)}
    if predictions is not None:
        return {"predictions": one_each("predictions", predictions, instance)}
    if law is not None or (error and noise != "adversarial"):
        return {}
    return {"predictions": _adversarial(weights_of(instance), error)}


def _numbers_in(feature: str, instance: secbench.Instance) -> NDArray[np.float64]:
    if feature not in instance.features:
        known = ", ".join(f'"{name}"' for name in instance.features) or "none"
        raise secbench.InputError(
            f'the instance has no feature "{feature}"; it has {known}. Add it, with the key'
            " features or feature_columns."
        )
    for e, value in enumerate(values := instance.features[feature]):
        if not (isinstance(value, Real) and isfinite(value)):
            raise secbench.InputError(
                f'the feature "{feature}" of element {e} is {value!r}. Give each a finite number.'
            )
    return np.array(values, dtype=np.float64)


def _adversarial(weights: NDArray[np.float64], error: float) -> NDArray[np.float64]:
    factors = np.full(len(weights), 1 + error)
    factors[np.argsort(-weights, kind="stable")[: len(weights) // 2]] = 1 - error
    return np.asarray(weights * factors, dtype=np.float64)


@secbench.setting(
    "predictions",
    advice=["predictions"],
    prepare=_with_fixed_predictions,
    tail="light",
    attack={"error": [0.1, 0.5, 1.0], "noise": ["uniform", "adversarial"]},
)
def predictions(
    rng: np.random.Generator,
    instance: secbench.Instance,
    error: Annotated[float, Interval(ge=0, le=1e300)] = 0.0,
    noise: Literal["uniform", "adversarial", "additive"] = "uniform",
    predictions: Numbers | None = None,
    law: secbench.WeightLaw | None = None,
    feature: str | None = None,
) -> secbench.Deal:
    """Weights with predictions that are given, or are off by at most `error`.

    The weights are the instance's, or with `law` are drawn in each trial. Uniform noise multiplies
    each weight by a draw from [1 − error, 1 + error] in each trial. Adversarial noise multiplies
    the heavier half by 1 − error, and the rest by 1 + error. Additive noise adds a draw from
    [−error, error], but no prediction falls below 0. `feature` takes them from the instance.
    """
    if predictions is not None:
        return secbench.Deal(advice={"predictions": predictions})
    weights = weights_of(instance) if law is None else drawn(law, rng, instance.n)
    if noise == "adversarial":
        made = _adversarial(weights, error)
    elif noise == "additive":
        made = np.maximum(weights + rng.uniform(-error, error, instance.n), 0)
    else:
        made = weights * rng.uniform(1 - error, 1 + error, instance.n)
    return secbench.Deal(None if law is None else weights, advice={"predictions": made})
