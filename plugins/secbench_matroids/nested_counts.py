"""The incremental structure of laminar matroids: the room left in each set."""

from array import array
from collections.abc import Sequence
from typing import Any

import secbench


class SetTree:
    """A laminar family, with the elements lined up so that set s is line[start[s]:end[s]]."""

    def __init__(
        self,
        innermost: Sequence[int],
        parent: Sequence[int],
        capacity: Sequence[int],
        size: Sequence[int],
        outermost_first: Sequence[int],
    ) -> None:
        self._arguments = (innermost, parent, capacity, size, outermost_first)
        self.n = len(innermost)
        self.innermost = array("i", innermost)
        self.parent = array("i", parent)
        self.capacity = array("i", capacity)
        self.start = array("i", [0]) * len(parent)
        self.end = array("i", [0]) * len(parent)
        self.line = array("i", [0]) * self.n
        self.position = array("i", [0]) * self.n
        vacant = [0] * (len(parent) + 1)  # the next place in each set; the last is for no set
        for s in outermost_first:
            above = parent[s] if parent[s] >= 0 else len(parent)
            self.start[s] = vacant[s] = vacant[above]
            self.end[s] = vacant[above] = vacant[above] + size[s]
        for e in range(self.n):
            above = innermost[e] if innermost[e] >= 0 else len(parent)
            self.position[e] = vacant[above]
            self.line[self.position[e]] = e
            vacant[above] += 1

    def __reduce__(self) -> tuple[Any, ...]:
        return SetTree, self._arguments


class NestedCounts(secbench.IndependentSet):
    """A step costs the depth of the family; a circuit, the smaller of its set and the rank."""

    def __init__(self, tree: SetTree) -> None:
        super().__init__()
        self._tree = tree
        self._room = self._tree.capacity[:]
        self._members = array("i", [0]) * self._tree.n
        self._slot = array("i", [-1]) * self._tree.n
        self._size = 0

    def can_add(self, e: int) -> bool:
        return self._full_set(e) < 0

    def add(self, e: int) -> None:
        self._members[self._size] = e
        self._slot[e] = self._size
        self._size += 1
        self._change_room(e, -1)

    def remove(self, e: int) -> None:
        self._size -= 1
        moved = self._members[self._size]
        self._members[self._slot[e]] = moved
        self._slot[moved] = self._slot[e]
        self._slot[e] = -1
        self._change_room(e, 1)

    def circuit(self, e: int) -> list[int]:
        tree = self._tree
        full = self._full_set(e)
        start, end = tree.start[full], tree.end[full]
        inside = []
        if end - start < self._size:
            for i in range(start, end):
                if self._slot[tree.line[i]] >= 0:
                    inside.append(tree.line[i])
        else:
            for i in range(self._size):
                if start <= tree.position[self._members[i]] < end:
                    inside.append(self._members[i])
        return inside

    def _full_set(self, e: int) -> int:
        """Return the innermost set around e that has no room, or -1."""
        s = self._tree.innermost[e]
        while s >= 0 and self._room[s] > 0:
            s = self._tree.parent[s]
        return s

    def _change_room(self, e: int, change: int) -> None:
        s = self._tree.innermost[e]
        while s >= 0:
            self._room[s] += change
            s = self._tree.parent[s]
