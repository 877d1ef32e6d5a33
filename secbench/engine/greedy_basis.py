"""Greedy(X) under insertions and deletions."""

from array import array
from collections.abc import Iterable, Iterator

from secbench.engine.referee import Referee

_OUTSIDE = 0  # not in X
_SPARE = 1  # in X, but not in Greedy(X)
_MEMBER = 2


class GreedyBasis:
    """Keeps Greedy(X) for a changing set X of arrived elements. Get one from `game.basis()`.

    `in`, `len` and iteration see Greedy(X), in scan order. The scan goes from heaviest to
    lightest or, with `own_order=True`, from the least key to the greatest, ties to the heavier.
    """

    def __init__(self, referee: Referee, own_order: bool) -> None:
        self._referee = referee
        self._start(self._referee, own_order)

    def _start(self, referee: Referee, own_order: bool) -> None:
        self._turn = referee.turn
        self._own_order = own_order
        self._state = bytearray(referee.n)
        self._size = 0
        # Once the members span everything, an element after all of them needs no search. That
        # uses the rank, which counted queries may not, and places, which an own order lacks.
        self._full_size = -1 if own_order or referee.count_queries else referee.rank
        self._last_place = -1.0  # no member has a later one
        self._set = referee.new_set()
        if own_order:
            self._keys = array("d", [0.0]) * referee.n
            self._set._use_order(self._keys, referee.place)
        else:
            self._set._use_order(referee.place, referee.place)
            self._set.scan_order = referee.by_weight
        # Algorithms ask what a change would do and then make it, so the last answers are kept.
        self._displacing = self._displaced = -1
        self._probed = self._last = -1
        self._replaced = self._replacing = -1

    def __len__(self) -> int:
        return self._size

    def __contains__(self, e: int) -> bool:
        return self._state[self._referee.element(e, self._turn)] == _MEMBER

    def __iter__(self) -> Iterator[int]:
        referee = self._referee
        referee.check_turn(self._turn)
        members: list[int] = []
        for place in range(referee.n):
            if len(members) == self._size:
                break
            element = referee.by_weight[place]
            if self._state[element] == _MEMBER:
                members.append(referee.shown(referee.arrival_of[element]))
        if self._own_order:
            members.sort(key=self.key)
        return iter(members)

    def __repr__(self) -> str:
        return f"GreedyBasis({list(self)})"

    @property
    def elements(self) -> list[int]:
        """X itself, in order of arrival: the members, and those that may yet replace one."""
        referee = self._referee
        referee.check_turn(self._turn)
        arrivals = []
        for arrival in range(referee.arrived):
            if self._state[referee.elements[referee.offset + arrival]] != _OUTSIDE:
                arrivals.append(referee.shown(arrival))
        return arrivals

    def improves(self, e: int, key: float | None = None) -> bool:
        """Say whether e is in Greedy(X + e)."""
        element = self._keyed(e, key)
        if self._state[element] != _OUTSIDE:
            return self._state[element] == _MEMBER
        return self._displaced_by(element) != element

    def partner(self, e: int, key: float | None = None) -> int | None:
        """Return the member that adding e would displace, or None if it would displace none."""
        element = self._keyed(e, key)
        if self._state[element] != _OUTSIDE:
            return None
        displaced = self._displaced_by(element)
        return None if displaced == element else self._arrival(displaced)

    def add(self, e: int, key: float | None = None) -> bool:
        """Add e to X, and say whether it is now in Greedy(X)."""
        element = self._keyed(e, key)
        if self._state[element] != _OUTSIDE:
            return self._state[element] == _MEMBER
        displaced = self._displaced_by(element)
        if displaced != element:
            if displaced >= 0:
                self._leave(displaced)
            self._enter(element)
        if displaced >= 0:
            self._park(displaced)
        return displaced != element

    def replacement(self, e: int) -> int | None:
        """Return the element that would enter Greedy(X) if e were removed from X, or None."""
        element = self._referee.element(e, self._turn)
        if self._state[element] != _MEMBER:
            return None
        if self._replaced != element:
            self._set.remove(element)
            self._replacing = self._set.replacement(element)
            self._replaced = element
            self._set.add(element)
        return self._arrival(self._replacing)

    def remove(self, e: int) -> int | None:
        """Remove e from X, and return the element that took its place in Greedy(X), or None."""
        element = self._inside(e)
        replacing = -1
        if self._state[element] == _SPARE:
            self._set.remove_spare(element)
            self._replaced = -1
        else:
            known = self._replaced == element
            self._leave(element)
            replacing = self._replacing if known else self._set.replacement(element)
            if replacing >= 0:
                self._set.remove_spare(replacing)
                self._enter(replacing)
        self._state[element] = _OUTSIDE
        return self._arrival(replacing)

    def last_on_circuit(self, e: int) -> int | None:
        """Return the last member that a scan needs in order to span e.

        That is e itself for a member, and None for a loop or an element that X does not span.
        """
        element = self._referee.element(e, self._turn)
        if self._state[element] == _MEMBER:
            return self._arrival(element)
        if self._probed != element:
            self._last = self._set.last_on_circuit(element)
            self._probed = element
        return None if self._last == element else self._arrival(self._last)

    def key(self, e: int) -> float:
        """Return the key with which e was added to a basis that has its own order."""
        element = self._inside(e)
        if not self._own_order:
            raise ValueError("only a basis from game.basis(own_order=True) has keys")
        return self._keys[element]

    def copy(self) -> "GreedyBasis":
        """Return an independent copy, with the same X and the same order."""
        self._referee.check_turn(self._turn)
        twin = GreedyBasis(self._referee, self._own_order)
        for element in range(self._referee.n):
            if self._own_order:
                twin._keys[element] = self._keys[element]
            if self._state[element] == _MEMBER:
                twin._enter(element)
        for element in range(self._referee.n):
            if self._state[element] == _SPARE:
                twin._park(element)
        return twin

    def __copy__(self) -> "GreedyBasis":
        return self.copy()

    def __deepcopy__(self, memo: object) -> "GreedyBasis":
        return self.copy()

    def _fill(self, elements: Iterable[int]) -> None:
        """Start from these elements with one scan, which displaces nothing."""
        waiting = 0
        for e in elements:
            element = self._keyed(e, None)
            waiting += self._state[element] == _OUTSIDE
            self._state[element] = _SPARE
        referee, found, place = self._referee, 0, 0
        while found < waiting:  # without a branch on the state, which would often be mispredicted
            referee.scratch[found] = element = referee.by_weight[place]
            found += self._state[element] != _OUTSIDE
            place += 1
        for place in range(found):
            element = referee.scratch[place]
            if self._size != self._full_size and self._set.can_add(element):
                self._enter(element)
            else:
                self._park(element)

    def _keyed(self, e: int, key: float | None) -> int:
        element = self._referee.element(e, self._turn)
        if (key is not None) != self._own_order:
            raise ValueError(
                "a basis from game.basis(own_order=True) takes each element with a key,"
                " as in add(e, key), and no other basis takes keys"
            )
        if key is not None:
            value = float(key)
            if value != value:
                raise ValueError("a key cannot be NaN")
            if self._state[element] != _OUTSIDE and self._keys[element] != value:
                raise ValueError(f"element {e} is in X under another key; remove it first")
            self._keys[element] = value
            self._displacing = -1
        return element

    def _inside(self, e: int) -> int:
        element = self._referee.element(e, self._turn)
        if self._state[element] == _OUTSIDE:
            raise KeyError(f"element {e} was not added to this basis")
        return element

    def _arrival(self, element: int) -> int | None:
        return None if element < 0 else self._referee.shown(self._referee.arrival_of[element])

    def _displaced_by(self, element: int) -> int:
        if self._size == self._full_size and self._referee.place[element] > self._last_place:
            return element
        if self._probed == element:
            last = self._last
            return last if last < 0 or self._set.before(element, last) else element
        if self._displacing != element:
            self._displaced = self._set._displaced(element)
            self._displacing = element
        return self._displaced

    def _enter(self, element: int) -> None:
        self._set.add(element)
        self._state[element] = _MEMBER
        self._size += 1
        self._last_place = max(self._last_place, self._referee.place[element])
        self._displacing = self._probed = self._replaced = -1

    def _leave(self, element: int) -> None:
        self._set.remove(element)
        self._size -= 1
        self._displacing = self._probed = self._replaced = -1

    def _park(self, element: int) -> None:
        self._set.add_spare(element)
        self._state[element] = _SPARE
        self._replaced = -1
