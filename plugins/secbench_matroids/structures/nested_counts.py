# cython: wraparound=False
"""The incremental structure of laminar matroids: the room left in each set."""

from array import array
from collections.abc import Sequence
from typing import Any

import secbench


class SetTree:
    """A laminar family as a binary tree.

    The nodes are the n elements, then the sets, then an empty leaf, and then joints, which gather
    a set's many children in a balanced way. `around` leads to the next set up, `above` to the
    next node up, and both end in -1.
    """

    def __init__(
        self, innermost: Sequence[int], parent: Sequence[int], capacity: Sequence[int]
    ) -> None:
        self._arguments = (innermost, parent, capacity)
        self.n = len(innermost)
        around = [-1 if s < 0 else self.n + s for s in (*innermost, *parent)]
        empty = len(around)
        self.size = 2 * empty + 1
        self.around = array("i", around)
        self.above = array("i", [-1]) * self.size
        self.left = array("i", [empty]) * self.size
        self.right = array("i", [empty]) * self.size
        self.capacity = array("i", [1] * self.n + list(capacity) + [1] * (empty + 1))
        children: list[list[int]] = [[] for _ in parent]
        for node, home in enumerate(around):
            if home >= 0:
                children[home - self.n].append(node)
        joint = empty
        for s, queue in enumerate(children):
            queue += [empty] * (2 - len(queue))
            for i in range(0, 2 * len(queue) - 4, 2):
                joint += 1
                self._join(joint, queue[i], queue[i + 1])
                queue.append(joint)
            self._join(self.n + s, queue[len(queue) - 2], queue[len(queue) - 1])

    def __reduce__(self) -> tuple[Any, ...]:
        return SetTree, self._arguments

    def _join(self, node: int, left: int, right: int) -> None:
        self.left[node], self.right[node] = left, right
        self.above[left] = self.above[right] = node


class NestedCounts(secbench.IndependentSet):
    """A step costs the depth of the tree.

    Each node knows the last member below it, and the first spare below it that no full set up to
    that node holds. Either is -1 if there is none.
    """

    def __init__(self, tree: SetTree) -> None:
        super().__init__()
        self._tree = tree
        self._room = self._tree.capacity[:]
        self._last = array("i", [-1]) * self._tree.size
        self._first = array("i", [-1]) * self._tree.size

    def can_add(self, e: int) -> bool:
        return self._full_set(e) < 0

    def add(self, e: int) -> None:
        self._set_member(e, e)
        self._change_room(e, -1)

    def remove(self, e: int) -> None:
        self._set_member(e, -1)
        self._change_room(e, 1)

    def circuit(self, e: int) -> list[int]:
        nodes, inside = [self._full_set(e)], []
        while nodes:
            node = nodes.pop()
            if self._last[node] == node:
                inside.append(node)
            elif self._last[node] >= 0:
                nodes += self._tree.left[node], self._tree.right[node]
        return inside

    def last_on_circuit(self, e: int) -> int:
        full = self._full_set(e)
        if full < 0:
            return -1
        return e if self._last[full] < 0 else self._last[full]

    def add_spare(self, e: int) -> None:
        self._first[e] = e
        self._update_spares(self._tree.above[e])

    def remove_spare(self, e: int) -> None:
        self._first[e] = -1
        self._update_spares(self._tree.above[e])

    def replacement(self, removed: int) -> int:
        outermost = removed
        while self._tree.around[outermost] >= 0:
            outermost = self._tree.around[outermost]
        return self._first[outermost]

    def _full_set(self, e: int) -> int:
        """Return the innermost set around e that has no room, or -1."""
        s = self._tree.around[e]
        while s >= 0 and self._room[s] > 0:
            s = self._tree.around[s]
        return s

    def _change_room(self, e: int, change: int) -> None:
        s = self._tree.around[e]
        while s >= 0:
            self._room[s] += change
            s = self._tree.around[s]
        # Only now, so that no update climbs past a set that is about to fill.
        s = self._tree.around[e]
        while s >= 0:
            if self._room[s] <= 1:
                self._update_spares(s)
            s = self._tree.around[s]

    def _set_member(self, node: int, last: int) -> None:
        tree = self._tree
        while self._last[node] != last:
            self._last[node] = last
            node = tree.above[node]
            if node < 0:
                break
            a, b = self._last[tree.left[node]], self._last[tree.right[node]]
            last = b if a < 0 or (b >= 0 and self.before(a, b)) else a

    def _update_spares(self, node: int) -> None:
        tree = self._tree
        while node >= 0:
            first = -1
            if self._room[node] > 0:
                a, b = self._first[tree.left[node]], self._first[tree.right[node]]
                first = b if a < 0 or (b >= 0 and self.before(b, a)) else a
            if self._first[node] == first:
                break
            self._first[node] = first
            node = tree.above[node]
