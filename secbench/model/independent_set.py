"""The incremental structure through which a matroid family makes the engine fast."""

from collections.abc import Sequence


class IndependentSet:
    """An independent set that starts empty and changes one element at a time.

    A subclass defines `can_add`, `add`, `remove` and `circuit`. The greedy basis is built on those
    four. A family that can do better than their generic use also overrides `last_on_circuit`, or
    the three methods of the replacement search, and compares elements with `before`. The engine
    also sets `scan_keys`, a number an element: the lower comes first, and `before` settles ties.
    If the keys are 0, 1, 2, … for good, it may set `scan_order` to the elements in that order.
    The order is set before the first call, and an element's key changes only while it is neither
    a member nor a spare. A set that is built on other sets passes it on with `share_order`.
    """

    def __init__(self) -> None:
        self._spares: list[int] = []
        self._ordered = False
        self.scan_order: Sequence[int] | None = None

    def can_add(self, e: int) -> bool:
        """Say whether the set stays independent with the non-member e."""
        raise NotImplementedError(f"{type(self).__name__} must define can_add")

    def add(self, e: int) -> None:
        """Add a non-member that fits."""
        raise NotImplementedError(f"{type(self).__name__} must define add")

    def remove(self, e: int) -> None:
        """Remove a member."""
        raise NotImplementedError(f"{type(self).__name__} must define remove")

    def circuit(self, e: int) -> list[int]:
        """Return the members on the circuit that e closes, for an e that does not fit."""
        raise NotImplementedError(f"{type(self).__name__} must define circuit")

    def before(self, a: int, b: int) -> bool:
        """Say whether a greedy scan meets a before b."""
        if not self._ordered:
            return a < b
        if self.scan_keys[a] != self.scan_keys[b]:
            return self.scan_keys[a] < self.scan_keys[b]
        if self._reverse_of is not None:
            return self._reverse_of.before(self._offset + b, self._offset + a)
        return self._ties[a] < self._ties[b]

    def share_order(self, inner: "IndependentSet", start: int = 0, stop: int = -1) -> None:
        """Give an unused set this scan order: all of it, or that of the elements start..stop−1."""
        if not self._ordered:
            return
        if stop < 0:
            inner._use_order(self.scan_keys, self._ties)
            inner.scan_order = self.scan_order
        else:  # as views, since keys may still change
            keys, ties = memoryview(self.scan_keys), memoryview(self._ties)  # type: ignore[arg-type]
            inner._use_order(keys[start:stop], ties[start:stop])
        inner._reverse_of, inner._offset = self._reverse_of, self._offset + start

    def share_reverse_order(self, inner: "IndependentSet", keys: Sequence[float]) -> None:
        """Make an unused set scan by these keys, with ties in the reverse of this scan order."""
        order = IndependentSet()  # not self, which would be freed late as part of a cycle
        self.share_order(order)
        inner._use_order(keys, keys)
        inner._reverse_of = order

    def last_on_circuit(self, e: int) -> int:
        """Return the last member of `circuit(e)` in scan order; -1 if e fits; e for a loop."""
        if self.can_add(e):
            return -1
        last = e
        for member in self.circuit(e):
            if member != e and (last == e or self.before(last, member)):
                last = member
        return last

    def add_spare(self, e: int) -> None:
        """Note a non-member that the members span, as a candidate for `replacement`."""
        self._spares.insert(self._count_before(self._spares, e), e)

    def remove_spare(self, e: int) -> None:
        """Forget a spare."""
        del self._spares[self._count_before(self._spares, e)]

    def replacement(self, removed: int) -> int:
        """Return the first spare that fits, or -1. Called straight after `remove(removed)`."""
        # A spare that comes before the removed member is still spanned without it.
        for i in range(self._count_before(self._spares, removed), len(self._spares)):
            if self.can_add(self._spares[i]):
                return self._spares[i]
        return -1

    def _use_order(self, keys: Sequence[float], ties: Sequence[float]) -> None:
        self.scan_keys = keys
        self._ties = ties
        self._ordered = True
        self._reverse_of: IndependentSet | None = None
        self._offset = 0
        self._spares = []  # also for a subclass that does not call __init__

    def _displaced(self, e: int) -> int:
        """Return what a greedy scan leaves out of the members and e, or -1 for nothing."""
        last = self.last_on_circuit(e)
        return last if last < 0 or self.before(e, last) else e

    def _count_before(self, ordered: list[int], e: int) -> int:
        low, high = 0, len(ordered)
        while low < high:
            middle = (low + high) >> 1
            if self.before(ordered[middle], e):
                low = middle + 1
            else:
                high = middle
        return low
