"""Counts what a finished trial accepted."""

from array import array

import numpy as np

from secbench.engine import tally
from secbench.engine.referee import Referee
from secbench.errors import brief
from secbench.model.optimum import SLACK, optimum_of

_SLACK = SLACK
_UNIT = tally.UNIT
_BATCHES = tally.BATCHES
_TIME_BINS = tally.TIME_BINS


class Scorer:
    """Sums up the trials of one block. `gained` and `best` are the latest trial's weights."""

    def __init__(self, n: int, rank: int, weights_vary: bool) -> None:
        self._weights_vary = weights_vary
        self._rank = rank
        self._place_of = array("i", [-1]) * n
        self._optimum: list[int] = []
        self._accepted = array("q", [0]) * (2 * n)
        self._arrival_times = array("q", [0]) * _TIME_BINS
        self._optimum_times = array("q", [0]) * _TIME_BINS
        self._batch_shares = array("q", [0]) * _BATCHES
        self._squares = array("q", [0, 0])
        self._in_optimum = array("q", [0]) * (n if weights_vary else 0)
        self._place_trials = array("q", [0]) * (2 * rank if weights_vary else 0)
        self._place_accepted = array("q", [0]) * (2 * rank if weights_vary else 0)
        self._trials = self._queries = self._queries_max = self._queries_trial = 0
        self.gained = self.best = 0.0

    def use_optimum(self, optimum: list[int], weight: float) -> None:
        """Score against this optimum, heaviest first, from now on."""
        for element in self._optimum:
            self._place_of[element] = -1
        for place in range(len(optimum)):
            element = optimum[place]
            self._place_of[element] = place
        self._optimum = optimum
        self.best = weight

    def solve(self, referee: Referee) -> list[int]:
        """Score against the optimum of the referee's weights from now on, and return it."""
        optimum = optimum_of(referee.matroid, referee.weights, referee.by_weight, self._rank)
        total = 0.0
        for element in optimum:
            total += referee.weights[element]
        self.use_optimum(optimum, total)
        return optimum

    def score(self, referee: Referee, trial: int) -> None:
        half = trial & 1
        share = 0.0
        hits = 0.0
        self.gained = 0.0
        for arrival in referee.accepted:
            element = referee.elements[referee.offset + arrival]
            self._accepted[half * referee.n + element] += 1
            self.gained += referee.true_weights[element]
            share += referee.true_weights[element] / (self.best or 1.0)
            if self._place_of[element] >= 0:
                hits += 1
                moment = int(referee.times[referee.offset + arrival] * _TIME_BINS)
                self._arrival_times[min(moment, _TIME_BINS - 1)] += 1
                if self._weights_vary:
                    self._place_accepted[half * self._rank + self._place_of[element]] += 1
        for arrival in range(referee.arrived, referee.n):  # the algorithm may have left early
            referee.arrival_of[referee.elements[referee.offset + arrival]] = arrival
        for element in self._optimum:
            moment = int(referee.times[referee.offset + referee.arrival_of[element]] * _TIME_BINS)
            self._optimum_times[min(moment, _TIME_BINS - 1)] += 1
        if referee.rank < 0 and self.gained > self.best * (1 + _SLACK):
            raise ValueError(
                f"the accepted set {brief(referee.accepted_elements())} weighs {self.gained:.12g},"
                f" and the constraint's optimum only {self.best:.12g}. Either its method optimum is"
                " not exact, or is_independent refuses a subset or another order of that set"
            )
        if share > 1.000001:
            raise ValueError(
                "the accepted set outweighs the greedy basis, so the constraint is no matroid."
                " Make it a secbench.Constraint, or see: secbench check --help"
            )
        hits /= max(len(self._optimum), 1)
        self._trials += 1
        self._batch_shares[trial % _BATCHES] += self._units(share)
        self._squares[0] += self._units(share * share)
        self._squares[1] += self._units(hits * hits)
        if self._weights_vary:
            self.gained = min(self.gained, self.best)  # they were added in different orders
            for element in self._optimum:
                self._in_optimum[element] += 1
                self._place_trials[half * self._rank + self._place_of[element]] += 1
        if referee.count_queries:
            self._queries += referee.oracle.calls
            if referee.oracle.calls > self._queries_max:
                self._queries_max, self._queries_trial = referee.oracle.calls, trial

    def _units(self, share: float) -> int:
        units = int(share * _UNIT + 0.5)
        return units

    def total(self) -> tally.Tally:
        sums = {
            "trials": [self._trials],
            "queries": [self._queries],
            "accepted": self._accepted,
            "arrival times": self._arrival_times,
            "optimum times": self._optimum_times,
            "batch shares": self._batch_shares,
            "squares": self._squares,
        }
        if self._weights_vary:
            sums["in optimum"] = self._in_optimum
            sums["place trials"] = self._place_trials
            sums["place accepted"] = self._place_accepted
        arrays = {name: np.array(values, dtype=np.int64) for name, values in sums.items()}
        if not self._queries:
            return tally.Tally(arrays)
        most = {"most queries": tally.Extreme(-self._queries_max, self._queries_trial)}
        return tally.Tally(arrays, {"queries": [self._queries_max]}, extremes=most)
