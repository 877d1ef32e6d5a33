"""Labels, which name elements before they arrive, and what an algorithm can look up by them."""

from collections.abc import ItemsView, Iterable, Iterator, Mapping, Sequence, ValuesView
from contextlib import contextmanager
from copy import deepcopy
from functools import cached_property, lru_cache
from typing import Any, SupportsIndex

import numpy as np

from secbench.engine.greedy_basis import GreedyBasis
from secbench.engine.numbering import Arrival, Label, LabelTuple
from secbench.engine.referee import Referee
from secbench.engine.streams import seeded_rng
from secbench.errors import brief
from secbench.model.claims import advice_needed
from secbench.model.instance import Instance
from secbench.model.plugins import Algorithm
from secbench.model.setting import Mix

_CONTAINERS = {list, tuple, dict, set, bytearray, np.ndarray}


def has_labels(rule: Algorithm) -> bool:
    return "matroid" in rule.needs or bool(advice_needed(rule))


class Labelling:
    """One cell's labels. `referee` is that of the trials in play, who hears of any misuse."""

    referee: Referee
    _mix: Mix | None = None
    is_in_play = False

    def __init__(self, instance: Instance, stream: int) -> None:
        self.instance = instance
        self.elements: list[int] = seeded_rng("labels", stream).permutation(instance.n).tolist()
        self.labels = tuple(map(Label, range(instance.n)))
        self.shown_labels = LabelTuple(self.labels)
        marked = type("Arrival", (Arrival,), {"labelling": self, "__slots__": ()})
        self.arrivals = tuple(map(marked, range(instance.n)))
        self.of_element = [self.labels[i] for i in np.argsort(self.elements).tolist()]
        self.matroid = KnownMatroid(self)

    @contextmanager
    def in_play(self) -> Iterator[None]:
        """Numbers that outlive the trials, as in a log, may be compared freely."""
        self.is_in_play = True
        try:
            yield
        finally:
            self.is_in_play = False

    def number(self, label: object) -> int:
        """Return a label as a plain number."""
        if type(label) is not Label or not 0 <= label < len(self.labels):
            raise self.referee.foul(
                f"{brief(label)} is no label. An arrival e has the label game.label(e), and"
                " game.labels lists them all"
            )
        return int(label)

    def element(self, label: object) -> int:
        return self.elements[self.number(label)]

    def labelled(self, mix: Mix) -> tuple[tuple[float, tuple[Label, ...]], ...]:
        if mix is not self._mix:  # a setting mostly deals the same one in every trial
            label = self.of_element.__getitem__
            self._labelled = tuple((share, tuple(sorted(map(label, e)))) for share, e in mix)
            self._mix = mix
        return self._labelled

    @cached_property
    def all_arrived(self) -> Referee:
        """A referee for whom all elements have arrived, in the order of their labels.

        It knows no weight but the label, so its bases can give no weight away.
        """
        n = len(self.labels)
        referee = Referee(Instance(self.instance.matroid, n - np.argsort(self.elements)), (), False)
        referee.begin(np.array(self.elements, dtype=np.intc).data, np.zeros(n).data, 0, 0)
        while referee.advance(1.0):
            pass
        return referee


# Kept between blocks, so that an algorithm can cache what it finds out about `game.matroid`.
labelling_of = lru_cache(maxsize=8)(Labelling)


class Advice(Mapping[Label, Any]):
    """One trial's advice of one name: a value for each label."""

    def __init__(self, labelling: Labelling, values: Sequence[Any], turn: int) -> None:
        self._labelling, self._values, self._turn = labelling, values, turn
        self._referee = labelling.referee

    def __getitem__(self, label: Label) -> Any:
        self._check_turn()
        return _unshared(self._values[self._labelling.element(label)])

    def items(self) -> ItemsView[Label, Any]:
        return self._as_dict().items()

    def values(self) -> ValuesView[Any]:
        return self._as_dict().values()

    def __iter__(self) -> Iterator[Label]:
        return iter(self._labelling.labels)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._as_dict())

    def _as_dict(self) -> dict[Label, Any]:
        self._check_turn()
        values = [self._values[element] for element in self._labelling.elements]
        if not _CONTAINERS.isdisjoint(map(type, values)):
            values = list(map(_unshared, values))
        return dict(zip(self._labelling.labels, values, strict=True))

    def _check_turn(self) -> None:
        if self._labelling.referee is not self._referee:
            raise self._labelling.referee.foul("this advice was kept from an earlier trial")
        self._referee.check_turn(self._turn)


def _unshared(value: Any) -> Any:
    """Later trials may get the same advice, so what an algorithm could change is copied."""
    return deepcopy(value) if type(value) in _CONTAINERS else value


class KnownMatroid:
    """`game.matroid`: the whole matroid by labels, without its weights.

    It is one object for all of a cell's trials in a process, so it can be the key of a cache.
    """

    def __init__(self, labelling: Labelling) -> None:
        self._labelling = labelling

    @property
    def n(self) -> int:
        """The number of elements."""
        return self._labelling.instance.n

    @property
    def rank(self) -> int:
        """The matroid's rank."""
        self._labelling.referee.require_matroid("rank")
        return self._labelling.instance.rank

    def is_independent(self, labels: Iterable[Label]) -> bool:
        """Say whether the elements with these labels are independent."""
        elements = list(dict.fromkeys(map(self._labelling.element, labels)))
        return bool(self._labelling.instance.matroid.is_independent(elements))

    def structure(self, label: Label) -> Any:
        """Return what the family shows of an element."""
        return self._labelling.instance.matroid.structure(self._labelling.element(label))

    def basis(self) -> "LabelBasis":
        """Return an empty greedy basis that is ordered by the keys given to `add`."""
        self._labelling.referee.require_matroid("greedy basis")
        return LabelBasis(self._labelling, GreedyBasis(self._labelling.all_arrived, True))


class LabelBasis:
    """A GreedyBasis of labels. It scans from the least key up, with ties to the lower label."""

    def __init__(self, labelling: Labelling, basis: GreedyBasis) -> None:
        self._labelling, self._basis, self._number = labelling, basis, labelling.number

    def __len__(self) -> int:
        return len(self._basis)

    def __contains__(self, label: Label) -> bool:
        return self._number(label) in self._basis

    def __iter__(self) -> Iterator[Label]:
        return iter([self._labelling.labels[number] for number in self._basis])

    def __repr__(self) -> str:
        return f"LabelBasis({list(self)})"

    def improves(self, label: Label, key: float) -> bool:
        return self._basis.improves(self._number(label), key)

    def partner(self, label: Label, key: float) -> Label | None:
        return self._label(self._basis.partner(self._number(label), key))

    def add(self, label: Label, key: float) -> bool:
        return self._basis.add(self._number(label), key)

    def replacement(self, label: Label) -> Label | None:
        return self._label(self._basis.replacement(self._number(label)))

    def remove(self, label: Label) -> Label | None:
        return self._label(self._basis.remove(self._number(label)))

    def last_on_circuit(self, label: Label) -> Label | None:
        return self._label(self._basis.last_on_circuit(self._number(label)))

    def key(self, label: Label) -> float:
        return self._basis.key(self._number(label))

    def copy(self) -> "LabelBasis":
        return LabelBasis(self._labelling, self._basis.copy())

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> "LabelBasis":
        return self.copy()

    def _label(self, number: SupportsIndex | None) -> Label | None:
        return None if number is None else self._labelling.labels[number]
