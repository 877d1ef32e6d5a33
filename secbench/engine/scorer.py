"""Adds a finished trial to a tally."""

from array import array

import numpy as np

from secbench.engine import tally
from secbench.engine.referee import Referee
from secbench.model.instance import Instance, optimum_weight, weights_of

_UNIT = tally.UNIT
_BATCHES = tally.BATCHES
_TIME_BINS = tally.TIME_BINS
_TRIALS = tally.TRIALS
_QUERIES = tally.QUERIES
_WEIGHT_SQUARES = tally.WEIGHT_SQUARES
_OPTIMUM_SQUARES = tally.OPTIMUM_SQUARES
_BATCH_WEIGHTS = tally.BATCH_WEIGHTS
_ARRIVAL_TIMES = tally.ARRIVAL_TIMES
_ACCEPTED = tally.ACCEPTED


class Scorer:
    """Sums up the trials of one block."""

    def __init__(self, instance: Instance) -> None:
        optimal = np.zeros(instance.n, dtype=np.uint8)
        optimal[instance.optimum] = 1
        self._optimal = bytearray(optimal.tobytes())
        self._optimum_size = max(len(instance.optimum), 1)
        with np.errstate(over="ignore"):  # only a loop, which nobody accepts, can outweigh it so
            shares = weights_of(instance) / (optimum_weight(instance) or 1.0)
        self._shares = array("d", shares.tobytes())
        self._counts = array("q", [0]) * (_ACCEPTED + 2 * instance.n)
        self._queries_max = 0

    def score(self, referee: Referee, trial: int) -> None:
        half = _ACCEPTED + (trial & 1) * referee.n
        weight = 0.0
        hits = 0.0
        for arrival in referee.accepted:
            element = referee.elements[referee.offset + arrival]
            self._counts[half + element] += 1
            weight += self._shares[element]
            if self._optimal[element]:
                hits += 1
                moment = int(referee.times[referee.offset + arrival] * _TIME_BINS)
                self._counts[_ARRIVAL_TIMES + min(moment, _TIME_BINS - 1)] += 1
        if weight > 1.000001:
            raise ValueError(
                "the accepted set outweighs the greedy basis, so the constraint is no matroid."
                " See: secbench check --help"
            )
        hits /= self._optimum_size
        self._counts[_TRIALS] += 1
        self._add_share(_BATCH_WEIGHTS + trial % _BATCHES, weight)
        self._add_share(_WEIGHT_SQUARES, weight * weight)
        self._add_share(_OPTIMUM_SQUARES, hits * hits)
        if referee.count_queries:
            self._counts[_QUERIES] += referee.oracle.calls
            self._queries_max = max(self._queries_max, referee.oracle.calls)

    def _add_share(self, where: int, share: float) -> None:
        units = int(share * _UNIT + 0.5)
        self._counts[where] += units

    def total(self, seconds: float) -> tally.Tally:
        return tally.Tally(np.array(self._counts, dtype=np.int64), self._queries_max, seconds)
