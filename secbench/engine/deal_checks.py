"""Checking the parts of a Deal. Each function raises InputError, which names the mend."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from secbench.errors import InputError, brief
from secbench.model.instance import checked_weights
from secbench.model.setting import Deal, Mix

_SAFE_WEIGHT = 1e300  # below this, the most elements allowed cannot add up to infinity
_DATA = (int, float, str, list, np.generic, np.ndarray)
_WHOLE = (Mix, np.bool_, Real)  # advice that is about the whole trial


def weight_row(weights: Any, n: int) -> NDArray[np.float64]:
    """Return a copy of one deal's weights. An array's values are left to `doubtful_rows`."""
    if type(weights) is np.ndarray and weights.dtype == np.float64 and weights.shape == (n,):
        return weights.copy()
    if not hasattr(weights, "__iter__"):
        raise InputError(f"weights must be a list of numbers, not {brief(weights)}.")
    return checked_weights(weights, n)


def doubtful_rows(rows: NDArray[np.float64]) -> list[int]:
    """Return the rows that may hold a bad weight, for `checked_weights` to look at."""
    is_sound = (rows.min(axis=1, initial=0.0) >= 0) & (rows.max(axis=1, initial=0.0) < _SAFE_WEIGHT)
    return list(np.flatnonzero(~is_sound).tolist())


def tie_row(deal: Deal, n: int) -> NDArray[Any]:
    if deal.weights is None and deal.observed is None:
        raise InputError("it gives ties without weights. Add weights=instance.weights.")
    ties = np.array(deal.ties)
    if ties.shape != (n,) or ties.dtype.kind not in "biuf" or (ties != ties).any():
        raise InputError(f"ties is {brief(deal.ties)}. Give {n} numbers, one per element.")
    return ties


def observed_row(observed: Any, n: int) -> NDArray[np.float64]:
    row = np.asarray(observed)
    if row.shape != (n,) or row.dtype.kind not in "biuf" or not np.isfinite(row).all():
        raise InputError(
            f"observed is {brief(observed)}. Give {n} finite numbers, one per element."
        )
    return row.astype(np.float64) + 0.0


def permutation(given: Any, n: int) -> NDArray[np.intc]:
    order = np.asarray(given)
    is_whole = order.dtype.kind in "iu" or not order.size
    if not is_whole or order.shape != (n,) or (np.sort(order) != np.arange(n)).any():
        raise InputError(
            f"the order {brief(given)} is no permutation. List each of the elements 0 to {n - 1}"
            " once."
        )
    return order.astype(np.intc)


def is_data(advice: Any) -> bool:
    """Say whether one piece of advice holds numbers or text, and not objects."""
    return (
        isinstance(advice, _WHOLE)
        or getattr(advice, "ndim", 1) == 0
        or isinstance(next(iter(advice), 0), _DATA)
    )


def needed_advice(advice: Any, names: Sequence[str], n: int) -> dict[str, Any]:
    """Check all the advice, and return a copy of that which has these names."""
    if not isinstance(advice, (dict, Mapping)):  # the plain types come first, being quicker
        raise InputError('its advice is no table. Write advice={"name": values}.')
    needed: dict[str, Any] = {}
    for name, values in advice.items():
        if values is None:
            continue
        is_row = type(values) is list or (type(values) is np.ndarray and values.ndim)
        if is_row and len(values) == n and name not in names:  # the usual case, in every trial
            continue
        is_list = getattr(values, "ndim", 0) > 0 or isinstance(values, (list, Sequence))
        if not is_list and hasattr(values, "item"):
            values = values.item()
        if type(values) is Mix or (not is_list and isinstance(values, _WHOLE)):
            if getattr(values, "end", 0) > n:
                raise InputError(f'the advice "{name}" holds an element above {n - 1}. Remove it.')
            if name in names:
                needed[name] = values
            continue
        if not is_list or isinstance(values, str) or len(values) != n:
            raise InputError(
                f'the advice "{name}" is {brief(values)}. Give a list of {n} values, one per'
                " element, or one number."
            )
        if name in names:  # as plain values, from which no array can be reached
            needed[name] = values.tolist() if hasattr(values, "tolist") else list(values)
    if len(needed) < len(names):
        raise InputError(f'this deal lacks the advice "{min({*names} - {*needed})}".')
    return needed
