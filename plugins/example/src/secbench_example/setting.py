"""A setting."""

from typing import Annotated

import numpy as np
from annotated_types import Interval

import secbench


@secbench.setting("sold-out", tail="light")
def sold_out(
    rng: np.random.Generator,
    instance: secbench.Instance,
    chance: Annotated[float, Interval(ge=0, lt=1)] = 0.5,
) -> secbench.Deal:
    """In each trial, each element has this chance of being worth nothing."""
    return secbench.Deal(weights=instance.weights * (rng.random(instance.n) >= chance))
