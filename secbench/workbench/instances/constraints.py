"""Small, awkward and known-hard matchings and knapsacks, as the tables of an experiment."""

from typing import Any

from secbench.planning.experiment import Table


def _graph(family: str, label: str, edges: list[list[int]], weights: Any) -> Table:
    return {
        "label": f"{label} ({family})",
        "constraint": family,
        "edges": edges,
        "weights": weights,
    }


def _items(label: str, sizes: list[Any], weights: Any) -> Table:
    keys = {"constraint": "knapsack", "sizes": sizes, "weights": weights}
    return {"label": f"{label} (knapsack)", **keys}


def _generated(generator: str, **keys: Any) -> Table:
    words = [generator, *(f"{key} = {value}" for key, value in keys.items())]
    return {"label": ", ".join(words), "generator": generator, **keys}


def _graphs(family: str) -> list[Table]:
    square = [[u, v] for u in range(3) for v in range(3, 6)]
    return [
        _graph(family, "no edges", [], "uniform"),
        _graph(family, "one edge", [[0, 1]], [1]),
        _graph(family, "parallel edges and a loop", [[0, 1], [0, 1], [1, 1], [1, 2]], [1, 2, 9, 2]),
        _graph(family, "a path that defeats greedy", [[0, 1], [2, 1], [2, 3]], [2, 3, 2]),
        _graph(family, "ties", square, "equal"),
        _graph(family, "zero weights", square, [0, 1, 0, 0, 2, 0, 3, 0, 0]),
        _graph(family, "extreme weights", square[:4], [1e150, 1, 1e-150, 1e-300]),
        _graph(family, "ties beside a prize", [[u, 9] for u in range(6)], [1000, 1, 1, 1, 1, 1]),
    ]


BATTERIES: dict[str, list[Table]] = {
    "bipartite-matching": [
        *_graphs("bipartite-matching"),
        _generated("close-bids"),
        *(_generated("one-prize", arriving=count) for count in (6, 30)),
        _generated("random-bipartite-matching", arriving=6, waiting=4, density=0.5),
        _generated("random-bipartite-matching", arriving=20, waiting=5, density=0.4),
    ],
    "matching": [
        *_graphs("matching"),
        _graph("matching", "a triangle", [[0, 1], [1, 2], [0, 2]], [3, 2, 1]),
        *(_generated("double-star", leaves=count) for count in (3, 5)),
        _generated("random-matching", vertices=6, edges=12),
    ],
    "knapsack": [
        _items("no items", [], "uniform"),
        _items("one item", [0.5], [1]),
        _items("empty and oversized items", [0, 2, 0, 1, 1.5], [1, 9, 2, 3, 8]),
        _items("an exact fit", [0.1, 0.2, 0.7, "1/3", "2/3"], [1, 2, 7, 3, 7]),
        _items("a pair that defeats greedy", [0.6, 0.5, 0.5], [3, 2, 2]),
        _items("ties", [0.25] * 8, "equal"),
        _items("zero weights", [0.3, 0.6, 0.3, 0.6], [0, 1, 2, 0]),
        _items("just over half", [0.51] * 6 + [0.49] * 6, "geometric"),
        _items("one prize among crumbs", [1] + [0.05] * 20, [1000] + [1] * 20),
        *(_generated("full-items", n=count) for count in (6, 30)),
        *(_generated("random-knapsack", n=30, largest=size) for size in (1.0, 0.2)),
    ],
}
