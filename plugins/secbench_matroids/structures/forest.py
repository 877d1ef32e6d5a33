# cython: wraparound=False
"""The incremental structure of graphic matroids: a rooted forest."""

from array import array
from collections.abc import Sequence
from math import inf
from typing import Any

import secbench

_NEVER = inf  # a C number once compiled
_UNSET = array("i", [-1])
_ZERO = array("d", [0.0])


class Graph:
    """Adjacency arrays, and scratch space that all forests in the graph share.

    Edge e joins ends[2e] and ends[2e + 1]. For i from start[v] up to start[v + 1],
    incident[2i] is an edge at the vertex v, and incident[2i + 1] is its other end.
    """

    def __init__(self, ends: Sequence[int], vertices: int) -> None:
        self._arguments = (ends, vertices)
        self.vertices = vertices
        self.edges = len(ends) // 2
        self.ends = array("i", ends)
        self.start = array("i", [0]) * (vertices + 1)
        self.incident = array("i", [0]) * (2 * len(ends))
        self._index()
        self.index_order = array("d", range(self.edges))  # the scan order until the engine sets one
        self.queue = array("i", [0]) * vertices
        self.last_below = array("i", [0]) * vertices
        self.mark = array("q", [0]) * vertices
        self.stamp = 0  # each search marks vertices with two new numbers, so none need clearing

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, self._arguments

    def _index(self) -> None:
        for end in range(2 * self.edges):
            self.start[self.ends[end]] += 1
        for vertex in range(self.vertices):
            self.start[vertex + 1] += self.start[vertex]
        for end in range(2 * self.edges):
            vertex = self.ends[end]
            self.start[vertex] -= 1
            self.incident[2 * self.start[vertex]] = end >> 1
            self.incident[2 * self.start[vertex] + 1] = self.ends[end ^ 1]


class Forest(secbench.IndependentSet):
    """Parent pointers. A step costs the length of a path, or the smaller side of a cut."""

    def __init__(self, graph: Graph) -> None:
        super().__init__()
        self._graph = graph
        self._allocate()

    def _allocate(self) -> None:
        self.scan_keys = self._graph.index_order
        size = self._graph.vertices
        unset = _UNSET * (3 * size)  # allocating costs more than a small trial's steps
        self._parent, self._parent_edge = unset[:size], unset[size : 2 * size]
        self._parent_key = _ZERO * size  # spares a cache miss
        self._is_spare = bytearray(self._graph.edges)
        # Until the first removal, union-find answers can_add. A root holds minus its tree's size.
        self._leader = unset[2 * size :]
        self._only_grew = True
        self._is_listed = False
        self._cut_off = -1

    def can_add(self, e: int) -> bool:
        if self._only_grew:
            return self._find(self._graph.ends[2 * e]) != self._find(self._graph.ends[2 * e + 1])
        return self.last_on_circuit(e) < 0

    def add(self, e: int) -> None:
        u, v = self._graph.ends[2 * e], self._graph.ends[2 * e + 1]
        a, b = u, v
        if self._only_grew:
            a, b = self._find(u), self._find(v)
            if self._leader[a] < self._leader[b]:
                u, v, a, b = v, u, b, a
            self._leader[b] += self._leader[a]
            self._leader[a] = b
        else:
            while self._parent[a] >= 0 and self._parent[b] >= 0:
                a, b = self._parent[a], self._parent[b]
            if self._parent[a] >= 0:
                u, v = v, u
        # u is in the smaller tree, or nearer its root. Turn its path round to hang it under v.
        while u >= 0:
            above, edge = self._parent[u], self._parent_edge[u]
            self._unhang(u)
            self._hang(u, v, e)
            u, v, e = above, u, edge

    def remove(self, e: int) -> None:
        child = self._graph.ends[2 * e]
        if self._parent_edge[child] != e:
            child = self._graph.ends[2 * e + 1]
        self._unhang(child)
        self._cut_off = child
        self._only_grew = False

    def circuit(self, e: int) -> list[int]:
        path: set[int] = set()
        for end in range(2):
            vertex = self._graph.ends[2 * e + end]
            while self._parent[vertex] >= 0:
                path ^= {self._parent_edge[vertex]}  # the way above the meeting point cancels
                vertex = self._parent[vertex]
        return list(path)

    def last_on_circuit(self, e: int) -> int:
        """Climb from both ends in turn, and leave at each vertex the last edge on the way to it."""
        if self._only_grew and self.can_add(e):
            return -1
        graph = self._graph
        graph.stamp += 2
        stamp = graph.stamp
        u, v = graph.ends[2 * e], graph.ends[2 * e + 1]
        last, greatest, other_last, other_greatest = e, -_NEVER, e, -_NEVER
        while u >= 0 or v >= 0:
            if u >= 0:
                if graph.mark[u] == stamp:
                    met = graph.last_below[u]
                    return met if last == e or (met != e and self.before(last, met)) else last
                graph.mark[u], graph.last_below[u] = stamp, last
                edge, key = self._parent_edge[u], self._parent_key[u]
                if key == greatest and edge >= 0 and (last == e or self.before(last, edge)):
                    last = edge
                last += (key > greatest) * (edge - last)  # a branch would often be mispredicted
                greatest = max(greatest, key)
                u = self._parent[u]
            u, last, greatest, v, other_last, other_greatest = (
                v, other_last, other_greatest, u, last, greatest
            )  # fmt: skip
        return -1

    def add_spare(self, e: int) -> None:
        self._is_spare[e] = 1

    def remove_spare(self, e: int) -> None:
        self._is_spare[e] = 0

    def replacement(self, removed: int) -> int:
        """Explore both sides of the cut, and search the one that ends first.

        The side away from the root is usually the smaller, so it has a start and a faster pace.
        """
        if not self._is_listed:
            self._list_children()
        graph = self._graph
        graph.stamp += 2
        # One side queues up from the front of graph.queue, and the other from the back.
        front, front_end, front_work = 0, 1, 0
        back, back_end, back_work = graph.vertices - 1, graph.vertices - 2, 0
        graph.queue[front] = self._cut_off
        graph.queue[back] = graph.ends[2 * removed] + graph.ends[2 * removed + 1] - self._cut_off
        graph.mark[graph.queue[front]] = graph.stamp
        graph.mark[graph.queue[back]] = graph.stamp + 1
        while front != front_end and back != back_end:
            u, v = graph.queue[front], graph.queue[back]
            if (front_work + self._degree(u)) >> 2 <= back_work + self._degree(v) + 64:
                front_work += self._degree(u)
                front_end = self._explore(u, front_end, 1)
                front += 1
            else:
                back_work += self._degree(v)
                back_end = self._explore(v, back_end, -1)
                back -= 1
        if front == front_end:
            return self._first_leaving(0, front_end, front_work, removed)
        return self._first_leaving(back_end + 1, graph.vertices, back_work, removed)

    def _degree(self, vertex: int) -> int:
        return self._graph.start[vertex + 1] - self._graph.start[vertex]

    def _explore(self, vertex: int, end: int, step: int) -> int:
        """Queue the unmarked neighbours of a vertex in the forest, and return the queue's end."""
        graph = self._graph
        side = graph.mark[vertex]
        other = self._parent[vertex]
        if other >= 0 and graph.mark[other] != side:
            graph.mark[other] = side
            graph.queue[end] = other
            end += step
        other = self._first_child[vertex]
        while other >= 0:
            if graph.mark[other] != side:
                graph.mark[other] = side
                graph.queue[end] = other
                end += step
            other = self._next_sibling[other]
        return end

    def _list_children(self) -> None:
        """Start keeping a linked list of each vertex's children. Only `replacement` needs them."""
        size = self._graph.vertices
        unset = _UNSET * (3 * size)
        self._first_child, self._next_sibling = unset[:size], unset[size : 2 * size]
        self._previous_sibling = unset[2 * size :]
        self._is_listed = True
        for vertex in range(self._graph.vertices):
            if self._parent[vertex] >= 0:
                self._hang(vertex, self._parent[vertex], self._parent_edge[vertex])

    def _hang(self, vertex: int, parent: int, e: int) -> None:
        self._parent[vertex] = parent
        self._parent_edge[vertex] = e
        self._parent_key[vertex] = self.scan_keys[e]
        if self._is_listed:
            following = self._first_child[parent]
            self._next_sibling[vertex] = following
            self._previous_sibling[vertex] = -1
            self._first_child[parent] = vertex
            if following >= 0:
                self._previous_sibling[following] = vertex

    def _unhang(self, vertex: int) -> None:
        if self._is_listed and self._parent[vertex] >= 0:
            previous, following = self._previous_sibling[vertex], self._next_sibling[vertex]
            if previous >= 0:
                self._next_sibling[previous] = following
            else:
                self._first_child[self._parent[vertex]] = following
            if following >= 0:
                self._previous_sibling[following] = previous
        self._parent[vertex] = -1
        self._parent_edge[vertex] = -1

    def _first_leaving(self, low: int, high: int, degrees: int, removed: int) -> int:
        """Return the first spare that leaves the vertices queue[low:high], or -1."""
        graph = self._graph
        side = graph.mark[graph.queue[low]]
        if self.scan_order is not None and degrees > graph.edges // degrees:
            # So many edges touch this side that one of them should come soon after the removed.
            following = int(self.scan_keys[removed]) + 1
            for place in range(following, min(following + degrees, graph.edges)):
                edge = self.scan_order[place]
                if self._is_spare[edge]:
                    u, v = graph.ends[2 * edge], graph.ends[2 * edge + 1]
                    if (graph.mark[u] == side) != (graph.mark[v] == side):
                        return edge
        first, least = -1, _NEVER
        for position in range(low, high):
            vertex = graph.queue[position]
            for i in range(graph.start[vertex], graph.start[vertex + 1]):
                edge = graph.incident[2 * i]
                # One rare branch is far cheaper than three unpredictable ones.
                hopeful = self._is_spare[edge] & (graph.mark[graph.incident[2 * i + 1]] != side)
                key = self.scan_keys[edge * hopeful]  # edge 0 stands in, as its key is in the cache
                hopeful &= key <= least
                if hopeful and (key < least or first < 0 or self.before(edge, first)):
                    first, least = edge, key
        return first

    def _find(self, vertex: int) -> int:
        while self._leader[vertex] >= 0:
            vertex = self._leader[vertex]
        return vertex
