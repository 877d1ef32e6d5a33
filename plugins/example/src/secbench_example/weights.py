"""A weight law."""

import numpy as np
from numpy.typing import NDArray

import secbench


@secbench.weight_law("lognormal-prices")
def lognormal_prices(rng: np.random.Generator, n: int) -> NDArray[np.float64]:
    """Log-normal prices around 20, to two decimals."""
    return np.round(rng.lognormal(3, 1, size=n), 2)
