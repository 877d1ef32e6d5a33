"""What the released path `secbench_algorithms.graphic_orientation` offers."""

import networkx as nx

from secbench_algorithms.graphic.graphic_orientation import graphic_orientation

__all__ = ["graphic_orientation", "head"]


def head(edge: tuple[int, int], other_edges: list[tuple[int, int]]) -> int:
    """Return the end of a forest's edge that lies away from the lowest vertex of its tree.

    >>> head((1, 2), [(2, 0)])
    1
    """
    forest: nx.Graph[int] = nx.Graph(other_edges)
    forest.add_nodes_from(edge)
    return max(edge, key=lambda end: min(nx.node_connected_component(forest, end)))
