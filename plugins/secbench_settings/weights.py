"""Lists of weights, as the settings take them."""

from typing import Annotated, TypeAlias

import numpy as np
from annotated_types import Ge
from numpy.typing import NDArray

import secbench

Numbers: TypeAlias = list[Annotated[float, Ge(0)]]


def weights_of(instance: secbench.Instance) -> NDArray[np.float64]:
    assert instance.weights is not None  # an experiment draws them before any setting is asked
    return instance.weights


def drawn(law: secbench.WeightLaw, rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Return a copy, so that a law which reuses its array cannot make samples of the weights."""
    given = law.function(rng, n)
    weights = np.array(list(given) if hasattr(given, "__next__") else given, dtype=np.float64)
    if weights.shape != (n,):
        raise secbench.InputError(f'the law "{law.name}" must return a list of {n} weights.')
    return weights


def one_each(key: str, numbers: Numbers, instance: secbench.Instance) -> NDArray[np.float64]:
    if len(numbers) != instance.n:
        raise secbench.InputError(
            f"{key}: {len(numbers)} numbers for {instance.n} elements. Give one for each element."
        )
    return np.array(numbers, dtype=np.float64)
