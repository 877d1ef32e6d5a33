# cython: wraparound=False
"""The incremental structure of a dual: a basis of the original matroid that avoids the members."""

from array import array
from collections.abc import Sequence

import secbench

# An element's role, which is also the whole part of its key in the original's scan order.
_BASIC = 0  # in the basis, and no spare
_SPARE = 1  # in the basis, and in every other one that avoids the members
_IDLE = 2  # neither in the basis nor a member
_MEMBER = 3

_KEY_SCALE = 2.0**-24  # brings the places in the largest matroid below 1/4


class DualSet(secbench.IndependentSet):
    """A circuit here is a cut there, so each search is the original's other one.

    The original's set holds the basis, and all other elements as its spares. It scans by role, and
    our members and spares in reverse. So its replacement for e is an idle element if e fits here,
    and else the last member on e's circuit. And the last on its circuit is our first replacement.
    """

    def __init__(
        self, of: secbench.Matroid, basis: Sequence[int], index_order: Sequence[float]
    ) -> None:
        super().__init__()
        self.scan_keys = index_order  # until the engine sets an order
        self._of = of
        self._basis = basis
        self._n = of.n
        self._is_started = False

    def can_add(self, e: int) -> bool:
        return self.last_on_circuit(e) < 0

    def add(self, e: int) -> None:
        self.last_on_circuit(e)  # this leaves e idle
        self._change_role(e, _MEMBER)

    def remove(self, e: int) -> None:
        self._change_role(e, _IDLE)

    def circuit(self, e: int) -> list[int]:
        self._start()
        self._inner.remove(e)
        crossing = [
            f for f in range(self._n) if self._role[f] == _MEMBER and self._inner.can_add(f)
        ]
        self._inner.add(e)
        return crossing

    def last_on_circuit(self, e: int) -> int:
        self._start()
        if self._role[e] == _IDLE:
            return -1
        self._inner.remove(e)
        substitute = self._inner.replacement(e)
        fits = substitute >= 0 and self._role[substitute] == _IDLE
        if fits and self._role[e] == _BASIC:  # exchange them now, so that `add` need not search
            self._inner.remove_spare(substitute)
            self._place(substitute, _BASIC)
            self._place(e, _IDLE)
        else:
            self._inner.add(e)
        return -1 if fits else e if substitute < 0 else substitute

    def add_spare(self, e: int) -> None:
        self._start()
        self._change_role(e, _SPARE)

    def remove_spare(self, e: int) -> None:
        self._change_role(e, _BASIC)

    def replacement(self, removed: int) -> int:
        last = self._inner.last_on_circuit(removed)
        return last if self._role[last] == _SPARE else -1

    def _start(self) -> None:
        """Build the original's set on first use, when the scan order is known."""
        if self._is_started:
            return
        self._is_started = True
        self._role = bytearray([_IDLE]) * self._n
        self._inner_keys = array("d", [0.0]) * self._n
        self._inner = self._of.independent_set()
        self.share_reverse_order(self._inner, self._inner_keys)
        for e in self._basis:
            self._place(e, _BASIC)
        for e in range(self._n):
            if self._role[e] == _IDLE:
                self._place(e, _IDLE)

    def _change_role(self, e: int, role: int) -> None:
        if self._role[e] < _IDLE:
            self._inner.remove(e)
        else:
            self._inner.remove_spare(e)
        self._place(e, role)

    def _place(self, e: int, role: int) -> None:
        """Put e into the original's set. Keys that the rounding merges are settled as ties."""
        if role in (_BASIC, _IDLE):
            self._inner_keys[e] = role + e * _KEY_SCALE
        else:
            scaled = self.scan_keys[e] * _KEY_SCALE
            self._inner_keys[e] = role - min(max(scaled, -0.25), 0.25)
        self._role[e] = role
        if role < _IDLE:
            self._inner.add(e)
        else:
            self._inner.add_spare(e)
