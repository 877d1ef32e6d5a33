"""A matroid."""

from collections.abc import Sequence

import secbench


@secbench.matroid("bicircular")
class BicircularMatroid(secbench.Matroid):
    """The edges of a graph; a set is independent if no component of it has two cycles."""

    def __init__(self, edges: list[tuple[int, int]]) -> None:
        super().__init__(len(edges))
        self.edges = edges

    def is_independent(self, elements: Sequence[int]) -> bool:
        components: list[tuple[set[int], int]] = []  # the vertices, and the number of edges
        for e in elements:
            ends = set(self.edges[e])
            touched = [component for component in components if component[0] & ends]
            vertices = ends.union(*(part for part, _ in touched))
            size = 1 + sum(count for _, count in touched)
            if size > len(vertices):
                return False
            components = [c for c in components if c not in touched] + [(vertices, size)]
        return True

    def element_name(self, e: int) -> str:
        return "{}–{}".format(*self.edges[e])
