"""The greedy basis with a matching of its members, for transversal-matching and sparse-rows."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import secbench
from secbench_algorithms.weight_order import heaviest_first

Neighbours = Mapping[int, Sequence[int]] | Sequence[Sequence[int]]


def match(neighbours: Sequence[Sequence[int]]) -> dict[int, int]:
    """Match the elements 0, 1, 2, … in turn along shortest augmenting paths. All must fit.

    >>> match([[0, 1], [0]])
    {0: 1, 1: 0}
    """
    matching = _Matching(neighbours)
    for element in range(len(neighbours)):
        matching.augment(element, neighbours[element])
    return matching.vertex_of


class MatchedBasis:
    """Greedy(arrived), and the vertex that `match` gives a member if run heaviest first.

    That vertex depends on the set alone, and never on the arrival order. To run `match` for every
    arrival would take quadratic time, so some matching of the members is kept up as well. It shows
    when a member has only one possible vertex, which is the common case in a sparse graph.
    """

    def __init__(
        self, game: secbench.Game, sample: list[int], neighbours_of: Callable[[int], Sequence[int]]
    ) -> None:
        self._neighbours_of, self._by_weight = neighbours_of, heaviest_first(game)
        self._greedy = game.basis(sample)
        self._neighbours: dict[int, Sequence[int]] = {}
        self._members_at: dict[int, set[int]] = defaultdict(set)
        self._matching = _Matching(self._neighbours)
        for e in self._greedy:
            self._enter(e)

    def add(self, e: int) -> bool:
        """Add an arrival, and say whether it improves those before it."""
        partner = self._greedy.partner(e)
        if not self._greedy.add(e):
            return False
        if partner is not None:
            self._matching.release(partner)
            for vertex in self._neighbours.pop(partner):
                self._members_at[vertex].remove(partner)
        self._enter(e)
        return True

    def vertex_of(self, e: int) -> int:
        """Return a member's vertex in the matching that depends on the set alone."""
        vertex = self._matching.release(e)
        if not self._matching.augment(e, [v for v in self._neighbours[e] if v != vertex]):
            self._matching.augment(e, [vertex])
            return vertex
        component = self._connected_to(e)
        if 100 * len(component) < len(self._greedy):
            members = sorted(component, key=self._by_weight)
        else:  # the basis lists its members in weight order, which is quicker than many comparisons
            members = [f for f in self._greedy if f in component]
        return match([self._neighbours[f] for f in members])[members.index(e)]

    def _enter(self, e: int) -> None:
        self._neighbours[e] = self._neighbours_of(e)
        for vertex in self._neighbours[e]:
            self._members_at[vertex].add(e)
        self._matching.augment(e, self._neighbours[e])

    def _connected_to(self, e: int) -> set[int]:
        """Return the members in e's component. The others cannot affect its vertex."""
        members: set[int] = set()
        vertices: set[int] = set()
        fresh = {e}
        while fresh:
            members |= fresh
            reached = {v for f in fresh for v in self._neighbours[f]} - vertices
            vertices |= reached
            fresh = {f for v in reached for f in self._members_at[v]} - members
        return members


class _Matching:
    def __init__(self, neighbours: Neighbours) -> None:
        self._neighbours = neighbours
        self._owner: dict[int, int] = {}
        self.vertex_of: dict[int, int] = {}

    def release(self, element: int) -> int:
        """Unmatch an element, and return the vertex that it had."""
        vertex = self.vertex_of.pop(element)
        del self._owner[vertex]
        return vertex

    def augment(self, root: int, choices: Sequence[int]) -> bool:
        """Match `root` to one of `choices` along a shortest augmenting path, if there is one."""
        owner, vertex_of = self._owner, self.vertex_of
        reached_from = dict.fromkeys(choices, root)
        queue = list(reached_from)
        for vertex in queue:
            if vertex not in owner:
                while vertex >= 0:
                    owner[vertex] = element = reached_from[vertex]
                    vertex_of[element], vertex = vertex, vertex_of.get(element, -1)
                return True
            for other in self._neighbours[owner[vertex]]:
                if other not in reached_from:
                    reached_from[other] = owner[vertex]
                    queue.append(other)
        return False
