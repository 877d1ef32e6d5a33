"""The sums of the weights that a setting deals."""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from secbench.engine.dealing import CheckedDeal, PreparedSetting
from secbench.engine.exact_sums import column_digits, largest_of, sums_of_products
from secbench.engine.tally import BATCHES, Tally
from secbench.model.plugins import Tail

_WEIGHTS_AT_ONCE = 2**15


class WeightSums:
    """The dealt, accepted and optimal weights over the consecutive trials of a block."""

    def __init__(self, dealing: PreparedSetting) -> None:
        self._tail = dealing.tail
        self._gained: list[float] = []
        self._best: list[float] = []
        self._heaviest: list[float] = []
        self._surveyed: list[float] = []
        self._rows: list[NDArray[np.float64]] = []
        self._digits = Tally({})
        self._unlike = 0

    def add(self, dealt: CheckedDeal, gained: float, best: float) -> None:
        weights = dealt.weights
        assert weights is not None
        self._surveyed += dealt.surveyed
        self._unlike += dealt.is_unlike
        self._gained.append(gained)
        self._best.append(best)
        self._rows.append(weights)
        if len(self._rows) * (len(weights) + 10) > _WEIGHTS_AT_ONCE:
            self._add_rows()

    def total(self, start: int) -> Tally:
        self._add_rows()
        trials = np.array([self._gained, self._best, self._heaviest])
        unlike = Tally({"unlike deals": np.array([self._unlike])} if self._surveyed else {})
        return weight_tally(trials, self._surveyed, self._tail, start) + self._digits + unlike

    def _add_rows(self) -> None:
        if self._rows:
            rows = np.array(self._rows)
            self._heaviest += rows.max(axis=1, initial=0.0).tolist()
            self._digits += Tally(column_digits("weights", rows))
            self._rows = []


def weight_tally(
    trials: NDArray[np.float64], surveyed: Sequence[float], tail: Tail | None, start: int
) -> Tally:
    """Sum up the trials from `start` on, given as rows of accepted, optimal and greatest weights.

    `surveyed` has the greatest weight of each deal that was drawn but not played.
    """
    gained, best, heaviest = trials
    batches = (start + np.arange(len(best))) % BATCHES
    pairs = ((gained, gained), (gained, best), (best, best))
    sums = {
        "batch accepted": sums_of_products(gained, groups=batches, count=BATCHES),
        "batch optimum": sums_of_products(best, groups=batches, count=BATCHES),
        "products": np.concatenate([sums_of_products(*pair) for pair in pairs]),
        "deals": np.array([len(best) + len(surveyed)]),
    }
    largest = {
        "optimum": largest_of(best + inf if tail == "heavy" else best),  # heavy means no bound
        "weight played": largest_of(heaviest),
    }
    if tail is None:
        largest["weight dealt"] = largest_of(np.concatenate([heaviest, surveyed]))
    return Tally(sums, largest)
