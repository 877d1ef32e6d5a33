"""The setting in which an algorithm sees the weights only through noise."""

from typing import Annotated

import numpy as np
from annotated_types import Interval

import secbench
from secbench_settings.weights import drawn, weights_of


@secbench.setting("noisy-weights", tail="light")
def noisy_weights(
    rng: np.random.Generator,
    instance: secbench.Instance,
    sigma: Annotated[float, Interval(ge=0, le=1e300)] = 1.0,
    law: secbench.WeightLaw | None = None,
) -> secbench.Deal:
    """Weights that are observed with normal noise of deviation `sigma`, and scored without it.

    They are the instance's, or with `law` are drawn in each trial.
    """
    noise = sigma * rng.standard_normal(instance.n)
    if law is None:
        return secbench.Deal(observed=weights_of(instance) + noise)
    weights = drawn(law, rng, instance.n)
    return secbench.Deal(weights, observed=weights + noise)
