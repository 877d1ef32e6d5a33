# cython: wraparound=False
"""The incremental structure of transversal matroids: a matching."""

from array import array
from collections.abc import Sequence
from typing import Any

import secbench

_OUTSIDE = -1
_SPARE = -2


class Bipartite:
    """Adjacency arrays, and scratch space that all matchings in the graph share.

    Element e's neighbours are vertex[start[e]:start[e + 1]], and the elements at the vertex v are
    element[first[v]:first[v + 1]].
    """

    def __init__(self, start: Sequence[int], vertex: Sequence[int], vertices: int) -> None:
        self._arguments = (start, vertex, vertices)
        self.vertices = vertices
        self.start = array("i", start)
        self.vertex = array("i", vertex)
        self.n = len(start) - 1
        self.first = array("i", [0]) * (vertices + 1)
        self.element = array("i", [0]) * len(vertex)
        self._index()
        self.queue = array("i", [0]) * vertices
        self.queued = 0
        self.previous = array("i", [0]) * vertices
        self.mark = array("q", [0]) * vertices
        self.stamp = 0  # each search marks vertices with a new number, so none need clearing

    def __reduce__(self) -> tuple[Any, ...]:
        return Bipartite, self._arguments

    def _index(self) -> None:
        for i in range(self.start[self.n]):
            self.first[self.vertex[i]] += 1
        for v in range(self.vertices):
            self.first[v + 1] += self.first[v]
        for e in range(self.n):
            for i in range(self.start[e], self.start[e + 1]):
                self.first[self.vertex[i]] -= 1
                self.element[self.first[self.vertex[i]]] = e


class Matching(secbench.IndependentSet):
    """A step is one search for an augmenting path.

    The vertices of a failed search lead to no free vertex until a member is removed. Later
    searches skip them, so all the failures between two removals cost one pass over the graph.
    """

    def __init__(self, graph: Bipartite) -> None:
        super().__init__()
        self._graph = graph
        self._owner = array("i", [-1]) * self._graph.vertices
        self._dead_in = array("q", [0]) * self._graph.vertices
        self._era = 1
        self._matched = array("i", [_OUTSIDE]) * self._graph.n  # a member's vertex
        self._freed = -1

    def can_add(self, e: int) -> bool:
        return self._free_vertex(e, True) >= 0

    def add(self, e: int) -> None:
        graph = self._graph
        vertex = self._free_vertex(e, True)
        while graph.previous[vertex] >= 0:
            self._match(self._owner[graph.previous[vertex]], vertex)
            vertex = graph.previous[vertex]
        self._match(e, vertex)

    def remove(self, e: int) -> None:
        self._freed = self._matched[e]
        self._owner[self._freed] = -1
        self._matched[e] = _OUTSIDE
        self._era += 1

    def circuit(self, e: int) -> list[int]:
        self._free_vertex(e, False)
        return [self._owner[self._graph.queue[i]] for i in range(self._graph.queued)]

    def last_on_circuit(self, e: int) -> int:
        if self._free_vertex(e, False) >= 0:
            return -1
        last = e
        for i in range(self._graph.queued):
            member = self._owner[self._graph.queue[i]]
            if last == e or self.before(last, member):
                last = member
        return last

    def add_spare(self, e: int) -> None:
        self._matched[e] = _SPARE

    def remove_spare(self, e: int) -> None:
        self._matched[e] = _OUTSIDE

    def replacement(self, removed: int) -> int:
        """Search backwards from the vertex just freed, the only free one that a spare can reach."""
        graph = self._graph
        graph.stamp += 1
        graph.queue[0] = self._freed
        graph.mark[self._freed] = graph.stamp
        first, done, queued = -1, 0, 1
        while done < queued:
            if done == graph.vertices // 16 + 8 and self.scan_order is not None:
                return self._first_fitting(removed)  # so many reach it that few tries are needed
            for i in range(graph.first[graph.queue[done]], graph.first[graph.queue[done] + 1]):
                e = graph.element[i]
                vertex = self._matched[e]
                if vertex == _SPARE:
                    if first < 0 or self.before(e, first):
                        first = e
                elif vertex >= 0 and graph.mark[vertex] != graph.stamp:
                    graph.mark[vertex] = graph.stamp
                    graph.queue[queued] = vertex
                    queued += 1
            done += 1
        return first

    def _first_fitting(self, removed: int) -> int:
        assert self.scan_order is not None
        for place in range(int(self.scan_keys[removed]) + 1, self._graph.n):
            e = self.scan_order[place]
            if self._matched[e] == _SPARE and self._free_vertex(e, True) >= 0:
                return e
        return -1

    def _match(self, e: int, vertex: int) -> None:
        self._owner[vertex] = e
        self._matched[e] = vertex

    def _free_vertex(self, e: int, skip_dead: bool) -> int:
        """Return the end of a shortest augmenting path, or -1 with all that e reaches queued."""
        graph = self._graph
        graph.stamp += 1
        graph.queued = 0
        done, via = 0, -1
        while True:
            for i in range(graph.start[e], graph.start[e + 1]):
                vertex = graph.vertex[i]
                if graph.mark[vertex] == graph.stamp:
                    continue
                if skip_dead and self._dead_in[vertex] == self._era:
                    continue
                graph.previous[vertex] = via
                if self._owner[vertex] < 0:
                    return vertex
                graph.mark[vertex] = graph.stamp
                graph.queue[graph.queued] = vertex
                graph.queued += 1
            if done == graph.queued:
                break
            via = graph.queue[done]
            e = self._owner[via]
            done += 1
        for i in range(graph.queued):
            self._dead_in[graph.queue[i]] = self._era
        return -1
