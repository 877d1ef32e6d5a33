"""The hidden state of a trial, which the Game and its bases consult."""

import traceback
from array import array
from bisect import insort
from collections.abc import Collection, Iterable, Sequence
from numbers import Real
from operator import index, itemgetter
from typing import Any

import numpy as np

from secbench.engine.coins import Coins, can_seed_side_by_side
from secbench.engine.numbering import Label
from secbench.errors import RuleViolation, brief
from secbench.limits import MAX_RECORDED
from secbench.model.constraint import name_of
from secbench.model.independent_set import IndependentSet
from secbench.model.instance import Instance, weights_of
from secbench.model.optimum import solved
from secbench.model.oracle import Oracle, OracleSet

_FEW_BATCHES = 14  # so that trials meet the same sets of arrivals again and again
_NUMBERS = tuple(range(4096))  # to look an arrival's number up is quicker than to make it

_TIME = itemgetter(0)


class Referee:
    """Knows the future of the trial in play. One referee serves many trials of one cell.

    "Arrival" is an algorithm's name for an element; "element" is the instance's index.
    """

    def __init__(
        self, instance: Instance, needs: tuple[str, ...], count_queries: bool, labelling: Any = None
    ) -> None:
        self.matroid = instance.matroid
        self.n = instance.n
        self.rank = instance.rank if instance.is_matroid else -1
        self.batch_of = array("i", instance._batch_of)
        self.has_batches = len(self.batch_of) > 0
        self.batch_count = max(instance._batch_of, default=self.n - 1) + 1
        self.solutions: dict[bytes, list[int]] = {}
        self.needs = needs
        self.count_queries = count_queries
        self.oracle = Oracle(self.matroid.is_independent)  # the algorithm's own queries
        self.weights: Sequence[float] = array("d", weights_of(instance).tobytes())
        self.true_weights: Sequence[float] = self.weights  # scored, but perhaps not seen
        self.by_weight: Sequence[int] = array("i", instance.order.tobytes())
        places = np.empty(self.n)
        places[instance.order] = np.arange(self.n)
        self.place = array("d", places.tobytes())
        self.arrival_of = array("i", [0]) * self.n
        self.scratch = array("i", [0]) * self.n
        self.tosser = Coins(can_seed_side_by_side())
        self.turn = self.arrived = 0
        self.labelling = labelling
        plain = _NUMBERS if self.n <= len(_NUMBERS) else None
        self.marked: Any = plain if labelling is None else labelling.arrivals
        self.has_tossed = False  # whether any trial has asked for game.rng
        self.advice: dict[str, Any] = {}
        self.features = instance._features
        self.counted_turn = self.counted = 0
        self.records: tuple[str, ...] = ()  # the names that the algorithm declares
        self.recorded: dict[str, list[tuple[float, Any]]] = {}  # of those that something reads
        self.record_checks = self.recorded_size = 0
        self.has_told = False  # whether any trial has learnt that a record is read
        self.accepted: list[int] = []
        self.violation: RuleViolation | None = None

    def reweigh(self, weights: Sequence[float], by_weight: Sequence[int]) -> None:
        """Use these weights from the next trial on."""
        self.true_weights = weights
        self.observe(weights, by_weight)

    def observe(self, weights: Sequence[float], by_weight: Sequence[int]) -> None:
        """Let the algorithm take these for the weights from the next trial on."""
        self.weights = weights
        self.by_weight = by_weight
        places = array("d", [0.0]) * self.n
        for place in range(self.n):
            places[self.by_weight[place]] = place
        self.place = places

    def begin(
        self, elements: Sequence[int], times: Sequence[float], offset: int, coins: int
    ) -> None:
        """Start the trial whose arrivals stand at `offset` in the two flat arrays."""
        self.elements = elements
        self.times = times
        self.begin_next(offset, coins)

    def begin_next(self, offset: int, coins: int) -> None:
        """Start another trial from the same arrays, which saves taking hold of them again."""
        self.offset = offset
        self.coins = coins
        self.rng_is_seeded = False
        self.turn += 1
        self.arrived = self.batch_start = 0
        self.current = -1
        self.time = 0.0
        self.accepted = []
        self.violation = None
        self.violation_stack: Any = None
        self.oracle.calls = self.record_checks = self.recorded_size = 0
        if self.recorded:
            self.recorded = {name: [] for name in self.recorded}
        if self.count_queries:
            self.chosen: IndependentSet = OracleSet(Oracle(self.matroid.is_independent))
        else:
            self.chosen = self.matroid.independent_set()
        self.chosen._use_order(self.place, self.place)

    def advance(self, until: float) -> bool:
        """Reject the current arrival, and bring in the next if it comes by the time `until`."""
        arrival = self.arrived
        if self.has_batches and 0 <= self.current < arrival - 1 and self.time <= until:
            self.current += 1  # the rest of a batch has arrived already
            return True
        position = self.offset + arrival
        if arrival == self.n or self.times[position] > until:
            self.current = -1
            return False
        self.time, element = self.times[position], self.elements[position]
        self.arrival_of[element] = self.current = self.batch_start = arrival
        self.arrived = arrival + 1
        while self.has_batches and self.arrived < self.n:
            other = self.elements[self.offset + self.arrived]
            if self.batch_of[other] != self.batch_of[element]:
                break
            self.arrival_of[other] = self.arrived
            self.arrived += 1
        return True

    def best_among(self, arrivals: Iterable[Any], turn: int) -> list[Any]:
        """Return the optimum of some arrivals, by the constraint's own solver."""
        masked = array("d", [0.0]) * self.n
        for e in arrivals:
            element = self.element(e, turn)
            masked[element] = max(self.weights[element], 0.0)
        key = bytes(masked) if self.batch_count <= _FEW_BATCHES and self.n <= 100 else b""
        best = self.solutions.get(key)
        if best is None:
            best = solved(self.matroid, masked, self.by_weight)
            if key and len(self.solutions) < 1 << _FEW_BATCHES:
                self.solutions[key] = best
        shown = []
        for element in best:
            shown.append(self.shown(self.arrival_of[element]))
        return shown

    def element(self, e: Any, turn: int) -> int:
        """Return the element behind the name e, which must have arrived."""
        if turn == self.turn and type(e) is int and 0 <= e < 1_000_000_000:  # the usual, quickly
            arrival = e
            if arrival < self.arrived:
                return self.elements[self.offset + arrival]
        return self._checked_element(e, turn)

    def _checked_element(self, e: Any, turn: int) -> int:
        self.check_turn(turn)
        try:
            arrival = e if type(e) is int else self._converted(e)
        except (TypeError, OverflowError):
            arrival = -1
        if not 0 <= arrival < self.n:
            raise self.foul(f"{brief(e)} is not an element; they are numbered 0 to {self.n - 1}")
        if arrival >= self.arrived:
            raise self.foul(f"element {arrival} has not arrived yet")
        return self.elements[self.offset + arrival]

    def _converted(self, e: Any) -> int:
        if type(e) is Label:
            raise self.foul(f"{e} is a label, but an arrival number belongs here")
        return index(e)

    def shown(self, arrival: int) -> Any:
        """Return an arrival number as the algorithm gets it."""
        return arrival if self.marked is None else self.marked[arrival]

    def record(self, name: str, value: Any, time: Any, turn: int) -> None:
        """Keep a record that something reads. Of the others, `record_checks` are only checked."""
        self.check_turn(turn)
        if name not in self.records:
            raise self.foul(
                f"the algorithm recorded {brief(name)} without declaring it; add"
                f' records=["{name}"] to @secbench.algorithm'
            )
        if name not in self.recorded:
            if self.record_checks <= 0:
                return
            self.record_checks -= 1
        if time is not None and not (isinstance(time, Real) and 0 <= float(time) <= 1):
            raise self.foul(f'the record "{name}" has the time {brief(time)}; give one from 0 to 1')
        time = self.time if time is None else float(time)
        if not isinstance(value, Real | np.bool_):
            value = self._recorded_set(name, value, time, turn)
        if name in self.recorded:
            insort(self.recorded[name], (time, value), key=_TIME)

    def _recorded_set(self, name: str, value: Any, time: float, turn: int) -> frozenset[int]:
        # Going through an iterator would use it up, and so change what the algorithm does next.
        if not isinstance(value, Collection) or isinstance(value, str | bytes | bytearray):
            raise self.foul(
                f'the record "{name}" is {brief(value)}; record a number, or a collection of'
                " arrivals such as a set, a list or a greedy basis"
            )
        elements = []
        try:
            for e in value:
                elements.append(self.element(e, turn))
                if self.times[self.offset + self.arrival_of[elements[-1]]] > time:
                    raise self.foul(f"element {e} had not arrived by its time {time:.6g}")
        except RuleViolation as error:
            error.args = (f'in the record "{name}", {error}',)
            raise
        self.recorded_size += len(elements)
        if name in self.recorded and self.recorded_size > MAX_RECORDED:
            raise ValueError(
                f"the records of one trial hold more than {MAX_RECORDED:,} elements, which is the"
                " limit. Use a smaller instance, or record less often"
            )
        return frozenset(elements)

    def heavier_arrivals(self, element: int) -> int:
        """Count them with a Fenwick tree over the places, which is kept only once it is asked."""
        if self.counted_turn != self.turn:
            self.counted_turn, self.counted = self.turn, 0
            self.counts = array("i", [0]) * (self.n + 1)
        while self.counted < self.arrived:
            node = int(self.place[self.elements[self.offset + self.counted]]) + 1
            while node <= self.n:
                self.counts[node] += 1
                node += node & -node
            self.counted += 1
        heavier, node = 0, int(self.place[element])
        while node:
            heavier += self.counts[node]
            node &= node - 1
        return heavier

    def accepted_elements(self) -> list[int]:
        elements = []
        for arrival in self.accepted:
            elements.append(self.elements[self.offset + arrival])
        return elements

    def check_turn(self, turn: int) -> None:
        if turn != self.turn:
            raise self.foul("this game, basis or advice was kept from an earlier trial")

    def require_matroid(self, wanted: str) -> None:
        if self.rank < 0:
            raise self.foul(
                f"{name_of(self.matroid)} is no matroid, so it has no {wanted}; the best feasible"
                " set of some arrivals is game.optimum(arrivals)"
            )

    def new_set(self) -> IndependentSet:
        """Return an empty set for the algorithm's use."""
        if self.count_queries:
            return OracleSet(self.oracle)
        members: IndependentSet = self.matroid.independent_set()
        return members

    def foul(self, message: str) -> RuleViolation:
        """Return the exception to raise, and remember it in case the algorithm catches it."""
        error = RuleViolation(message)
        if self.violation is None:
            self.violation = error
            self.violation_stack = traceback.extract_stack()
        return error
