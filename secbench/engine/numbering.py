"""The two kinds of number by which an algorithm knows elements, kept from being mixed up."""

from typing import Any, SupportsIndex


class Label(int):
    """An element's name in `game.matroid` and in advice. It is never an arrival number."""

    __slots__ = ()
    __hash__ = int.__hash__

    def __eq__(self, other: object) -> bool:
        return other == self if isinstance(other, Arrival) else int.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return other != self if isinstance(other, Arrival) else int.__ne__(self, other)


class Arrival(int):
    """An arrival number in a game with labels. It refuses to be compared with one of those.

    A plain number cannot refuse, since it may be a label that has been through numpy.
    """

    __slots__ = ()
    __hash__ = int.__hash__
    labelling: Any  # each labelling makes a subclass, so that an arrival is no larger than an int

    def __eq__(self, other: object) -> bool:
        if type(other) is Label:
            self.refuse(f"the arrival number {self} is compared with a label")
        return int.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        is_equal = self.__eq__(other)
        return is_equal if is_equal is NotImplemented else not is_equal

    def __reduce__(self) -> tuple[Any, ...]:
        return int, (int(self),)

    def __deepcopy__(self, memo: object) -> "Arrival":
        return self

    def refuse(self, slip: str) -> None:
        if self.labelling.is_in_play:
            raise self.labelling.referee.foul(f"{slip}. An arrival e has the label game.label(e)")


class LabelTuple(tuple[Label, ...]):
    """`game.labels`, in which an arrival number would find some other element's label."""

    __slots__ = ()

    def __getitem__(self, place: SupportsIndex | slice) -> Any:
        if isinstance(place, Arrival):
            place.refuse(f"game.labels is indexed by the arrival number {place}")
        return tuple.__getitem__(self, place)
