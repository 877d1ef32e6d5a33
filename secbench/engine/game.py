"""What an algorithm may see and do."""

from collections.abc import Iterable, Iterator
from random import Random
from typing import Any

from secbench.engine.greedy_basis import GreedyBasis
from secbench.engine.labels import Advice, KnownMatroid
from secbench.engine.numbering import Label
from secbench.engine.referee import Referee
from secbench.errors import InputError
from secbench.model.features import no_such_feature
from secbench.model.setting import Mix


class Game:
    """One trial. Iterating gives the arrivals 0, 1, 2, …; moving on rejects the current one."""

    def __init__(self, referee: Referee) -> None:
        self._referee = referee
        self._turn = self._referee.turn

    def __iter__(self) -> "Game":
        return self

    def __next__(self) -> int:
        if self._turn != self._referee.turn:  # asked here, as this is the most frequent call
            self._referee.check_turn(self._turn)
        if not self._referee.advance(1.0):
            raise StopIteration
        arrival: int = self._referee.shown(self._referee.current)
        return arrival

    def sample(self, p: float) -> list[int]:
        """Reject everything that arrives up to time p, and return it. Iteration goes on after."""
        referee = self._referee
        referee.check_turn(self._turn)
        if not 0 <= p <= 1:
            raise ValueError(f"game.sample takes a time from 0 to 1, not {p}")
        first = (
            referee.current + 1 if referee.current >= 0 and referee.time <= p else referee.arrived
        )
        while referee.advance(p):
            pass
        referee.time = max(referee.time, float(p))
        return self._arrivals_from(first)

    def batches(self) -> Iterator[list[int]]:
        """Give the arrivals of each further batch. Any of them may be accepted until the next."""
        referee = self._referee
        while True:
            referee.check_turn(self._turn)
            if not referee.advance(1.0):
                return
            first = referee.current  # past the batch's start if some have been given singly
            referee.current = referee.arrived - 1
            yield self._arrivals_from(first)

    @property
    def batch_count(self) -> int:
        """The number of batches, which is n where elements arrive one by one."""
        return self._referee.batch_count

    @property
    def n(self) -> int:
        """The number of elements."""
        return self._referee.n

    @property
    def time(self) -> float:
        """The current arrival's time, between 0 and 1."""
        return self._referee.time

    @property
    def accepted(self) -> tuple[int, ...]:
        """The arrivals accepted so far, in order."""
        if self._referee.marked is not None:
            return tuple([self._referee.marked[arrival] for arrival in self._referee.accepted])
        return tuple(self._referee.accepted)

    @property
    def rng(self) -> Random:
        """The algorithm's coins, seeded for this trial."""
        referee = self._referee
        if not referee.rng_is_seeded:  # seeding takes time, so wait until asked
            referee.tosser.seed(referee.coins)
            referee.rng_is_seeded = referee.has_tossed = True
        return referee.tosser.rng

    @property
    def rank(self) -> int:
        """The matroid's rank. Needs `needs=["rank"]`."""
        self._require("rank")
        self._referee.require_matroid("rank")
        return self._referee.rank

    def weight(self, e: int) -> float:
        """Return an arrived element's weight. Needs `needs=["weights"]`."""
        self._require("weights")
        return self._referee.weights[self._referee.element(e, self._turn)]

    def feature(self, name: str, e: int) -> Any:
        """Return an arrived element's feature of this name. Needs `needs=["features"]`."""
        self._require("features")
        element, features = self._referee.element(e, self._turn), self._referee.features
        if name not in features:
            raise InputError(no_such_feature(name, features))
        return features[name][element]

    def structure(self, e: int) -> Any:
        """Return what the family shows of an arrived element. Needs `needs=["structure"]`."""
        self._require("structure")
        return self._referee.matroid.structure(self._referee.element(e, self._turn))

    @property
    def matroid(self) -> KnownMatroid:
        """The whole matroid by labels, from the start. Needs `needs=["matroid"]`."""
        self._require("matroid")
        known: KnownMatroid = self._referee.labelling.matroid
        return known

    @property
    def labels(self) -> tuple[Label, ...]:
        """All labels, in order. Needs "matroid" or some advice among the `needs`."""
        labels: tuple[Label, ...] = self._labelling().shown_labels
        return labels

    def label(self, e: int) -> Label:
        """Return an arrived element's label. Needs "matroid" or some advice among the `needs`."""
        label: Label = self._labelling().of_element[self._referee.element(e, self._turn)]
        return label

    def advice(self, name: str) -> Any:
        """Return the setting's advice of this name. Needs the name among the `needs`.

        It is a mapping from labels, unless it is one number or a Mix for the whole trial.
        """
        self._require(name)
        if name not in self._referee.advice:
            raise self._referee.foul(f'"{name}" is no advice; use game.{name.removesuffix("s")}')
        advice = self._referee.advice[name]
        if type(advice) is list:
            return Advice(self._referee.labelling, advice, self._turn)
        return self._referee.labelling.labelled(advice) if type(advice) is Mix else advice

    def heavier(self, a: int, b: int) -> bool:
        """Say whether a comes before b in the weight order, which has no ties."""
        referee = self._referee
        first = referee.element(a, self._turn)
        second = referee.element(b, self._turn)
        return referee.place[first] < referee.place[second]

    def relative_rank(self, e: int) -> int:
        """Return 1 if e is the heaviest arrival so far, 2 if it is the next heaviest, and so on."""
        return self._referee.heavier_arrivals(self._referee.element(e, self._turn)) + 1

    def is_independent(self, elements: Iterable[int]) -> bool:
        """Say whether a set of arrived elements is independent."""
        distinct = dict.fromkeys([self._referee.element(e, self._turn) for e in elements])
        return self._referee.oracle.ask(list(distinct))

    def basis(self, elements: Iterable[int] = (), *, own_order: bool = False) -> GreedyBasis:
        """Return the greedy basis of some arrived elements, by default of none.

        With `own_order=True` it starts empty, and is ordered by the keys given to `add`.
        """
        self._referee.check_turn(self._turn)
        self._referee.require_matroid("greedy basis")
        basis = GreedyBasis(self._referee, own_order)
        basis._fill(elements)
        return basis

    def optimum(self, arrivals: Iterable[int]) -> list[int]:
        """Return the best feasible subset of some arrivals, heaviest first. Needs "weights".

        It has no element of weight 0, and its ties do not depend on the arrival order.
        """
        self._require("weights")
        if self._referee.rank < 0:
            return self._referee.best_among(arrivals, self._turn)
        return [e for e in self.basis(arrivals) if self.weight(e) > 0]

    def can_accept(self, e: int) -> bool:
        """Say whether the current arrival keeps the accepted set independent."""
        element = self._current(e)
        if self._is_accepted(element):
            return False
        self._referee.oracle.calls += 1
        return bool(self._referee.chosen.can_add(element))

    def accept(self, e: int) -> None:
        """Accept the current arrival for good."""
        referee = self._referee
        element = self._current(e)
        if self._is_accepted(element):
            raise referee.foul(f"element {e} was accepted twice")
        if not referee.chosen.can_add(element):
            raise referee.foul(
                f"accepting element {e} makes the accepted set dependent;"
                " ask game.can_accept(e) first"
            )
        referee.chosen.add(element)
        referee.accepted.append(referee.arrival_of[element])

    def record(self, name: str, value: Any, time: float | None = None) -> None:
        """Show metrics and `trace` a number or a collection of arrivals, as it is at this moment.

        The name must be among the algorithm's `records`. The time is `game.time` by default.
        """
        self._referee.record(name, value, time, self._turn)

    def is_recorded(self, name: str) -> bool:
        """Say whether anything reads this record. If not, work that only serves it can be left."""
        if name not in self._referee.recorded:
            return False
        self._referee.has_told = True
        return True

    def _current(self, e: int) -> int:
        referee = self._referee
        element = referee.element(e, self._turn)
        if referee.current < 0 or referee.arrival_of[element] < referee.batch_start:
            current = "batch" if referee.has_batches else "arrival"
            raise referee.foul(f"element {e} is past; only the current {current} can be accepted")
        return element

    def _is_accepted(self, element: int) -> bool:
        referee = self._referee
        place = len(referee.accepted)
        while place:
            place -= 1
            arrival = referee.accepted[place]
            if arrival < referee.batch_start:
                return False
            if arrival == referee.arrival_of[element]:
                return True
        return False

    def _arrivals_from(self, first: int) -> list[int]:
        if self._referee.marked is not None:
            return list(self._referee.marked[first : self._referee.arrived])
        return list(range(first, self._referee.arrived))

    def _labelling(self) -> Any:
        if self._referee.labelling is None:
            raise self._referee.foul(
                'the algorithm asked for labels without declaring them; add needs=["matroid"], or'
                " the name of some advice, to @secbench.algorithm"
            )
        return self._referee.labelling

    def _require(self, need: str) -> None:
        self._referee.check_turn(self._turn)
        if need not in self._referee.needs:
            raise self._referee.foul(
                f'the algorithm asked for {need} without declaring it; add needs=["{need}"]'
                " to @secbench.algorithm"
            )
