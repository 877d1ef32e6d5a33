"""The incremental structure of transversal matroids: a matching."""

from array import array
from collections.abc import Sequence
from typing import Any

import secbench


class Bipartite:
    """Element e's neighbours are vertex[start[e]:start[e + 1]]. Matchings share the scratch."""

    def __init__(self, start: Sequence[int], vertex: Sequence[int], vertices: int) -> None:
        self._arguments = (start, vertex, vertices)
        self.vertices = vertices
        self.start = array("i", start)
        self.vertex = array("i", vertex)
        self.queue = array("i", [0]) * vertices
        self.queued = 0
        self.previous = array("i", [0]) * vertices
        self.mark = array("q", [0]) * vertices
        self.stamp = 0  # each search marks vertices with a new number, so none need clearing

    def __reduce__(self) -> tuple[Any, ...]:
        return Bipartite, self._arguments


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

    def can_add(self, e: int) -> bool:
        return self._free_vertex(e, True) >= 0

    def add(self, e: int) -> None:
        graph = self._graph
        vertex = self._free_vertex(e, True)
        while graph.previous[vertex] >= 0:
            self._owner[vertex] = self._owner[graph.previous[vertex]]
            vertex = graph.previous[vertex]
        self._owner[vertex] = e

    def remove(self, e: int) -> None:
        graph = self._graph
        for i in range(graph.start[e], graph.start[e + 1]):
            if self._owner[graph.vertex[i]] == e:
                self._owner[graph.vertex[i]] = -1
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
