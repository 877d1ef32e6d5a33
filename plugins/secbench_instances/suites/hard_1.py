"""The standard suite. It is frozen: a better one gets a new name.

Every edge and weight is spelled out or computed in whole numbers, so no random stream and no
generator has a say. The instances marked "found" come from `secbench search`.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, TypeAlias

import secbench

Table: TypeAlias = dict[str, Any]


def _falling(n: int) -> list[int]:
    return list(range(n, 0, -1))


def _one_heavy(weights: Sequence[int]) -> list[int]:
    """Make the heaviest outweigh the rest, so that the share of weight is its probability."""
    return [1000 * sum(weights) if weight == max(weights) else weight for weight in weights]


def _heavy_first(n: int) -> list[int]:
    return _one_heavy(_falling(n))


def _table(label: str, matroid: str, weights: Sequence[int], **keys: Any) -> Table:
    return {"label": label, "matroid": matroid, **keys, "weights": list(weights)}


def _uniform(n: int, rank: int, weights: Sequence[int], remark: str = "") -> Table:
    return _table(f"uniform, n = {n}, rank {rank}{remark}", "uniform", weights, n=n, rank=rank)


def _graph(label: str, edges: Sequence[Sequence[int]], weights: Sequence[int]) -> Table:
    return _table(label, "graphic", weights, edges=[list(edge) for edge in edges])


def _both_ways(label: str, edges: Sequence[Sequence[int]], weights: Sequence[int]) -> list[Table]:
    """Vertices are numbered as they are listed, and some algorithms go by those numbers."""
    return [_graph(label, edges, weights), _graph(f"{label}, reversed", edges[::-1], weights[::-1])]


def _edges(pairs: str) -> list[list[int]]:
    return [[int(u), int(v)] for u, v in map(list, pairs.split())]


def _numbers(text: str) -> list[int]:
    return [int(word) for word in text.split()]


def _hat(claws: int) -> list[list[int]]:
    return [[0, 1], *([end, 2 + claw] for claw in range(claws) for end in (0, 1))]


def _columns(edges: Sequence[Sequence[int]]) -> list[list[int]]:
    rows = range(1 + max(map(max, edges)))
    return [[int(row in edge) for row in rows] for edge in edges]


def _complete(vertices: int) -> list[list[int]]:
    return [list(edge) for edge in combinations(range(vertices), 2)]


_UNIFORM = [
    _uniform(1, 1, [1]),
    *(_uniform(n, 1, _heavy_first(n)) for n in (2, 10, 50)),
    _uniform(30, 2, _heavy_first(30)),
    _uniform(30, 2, [100 + weight for weight in _falling(30)], ", close weights"),
    _uniform(40, 10, [2 ** (weight // 2) for weight in _falling(40)], ", geometric weights"),
    _uniform(50, 50, _heavy_first(50)),
    _uniform(64, 64, [100 + weight for weight in _falling(64)], ", close weights"),
]

_FANO_LINES = [[0, 1, 2], [0, 3, 4], [0, 5, 6], [1, 3, 5], [1, 4, 6], [2, 3, 6], [2, 4, 5]]
_FANO_BASES = [list(s) for s in combinations(range(7), 3) if list(s) not in _FANO_LINES]
_K5: Table = {"matroid": "graphic", "edges": _complete(5)}

_GRAPHS = [
    *_both_ways("hat, 5 claws", _hat(5), _heavy_first(11)),
    *_both_ways("hat, 20 claws", _hat(20), _heavy_first(41)),
    _graph("hat, 100 claws", _hat(100), _heavy_first(201)),
    _graph("20 parallel edges", [[0, 1]] * 20, _heavy_first(20)),
    *_both_ways("K6", _complete(6), _heavy_first(15)),
    *_both_ways("a path with 6 parallel edges", [*[[0, 1]] * 6, [1, 2]], [1, 2, 3, 4, 5, 7, 6]),
    _graph("a doubled hat, 6 claws", [[0, 1], *sorted(_hat(6)[1:] * 2, key=max)], _heavy_first(25)),
    _graph(
        "a graph numbered by loops",
        _edges("00 11 22 33 14 34 03 23 04 02 13"),
        [0, 0, 0, 0, *_falling(7)],
    ),
    _graph(
        "found: a multigraph on 5 vertices",
        _edges("30 32 24 24 12 43 14 20 02 43"),
        _falling(10),
    ),
    _graph(
        "found: a multigraph on 6 vertices",
        _edges("01 " * 14 + "23 23 32 32 40 40 04 04 43 43 34 34 30 05 05"),
        _one_heavy(
            _numbers(
                "6 28 27 26 25 24 23 22 21 20 19 5 4 3 8 7 10 9 12 11 14 13 16 15 18 17 29 2 1"
            )
        ),
    ),
    _graph(
        "found: a multigraph on 8 vertices",
        _edges(
            "01 01 12 12 31 31 40 42 42 34 34 14 14 05 05 25 25 35 35 51"
            " 51 54 54 02 30 30 32 32 16 41 31 26 63 40 41 05 05 15 27 36"
        ),
        _numbers(
            "35 34 33 32 31 30 28 27 26 11 21 9 12 6 22 5 13 14 1 23"
            " 18 25 4 40 39 38 37 36 29 7 16 15 24 17 8 2 20 19 3 10"
        ),
    ),
    _graph(
        "found: a star with doubled edges",
        [[0, leaf] for leaf in (1, 2, 3, 4, 5, 6, 7, 7, 8, 8, 9, 10, 10, 11, 11, 12)],
        [90, 89, 88, 87, 86, 85, 92, 91, 94, 93, 95, 97, 96, 99, 98, 100],
    ),
]

_OTHER_FAMILIES = [
    _table(
        "found: 16 free elements, harmonic weights",
        "partition",
        [720720 // place for place in range(1, 17)],
        blocks=list(range(16)),
    ),
    _table(
        "blocks of unequal capacity",
        "partition",
        _heavy_first(24),
        blocks=[e % 3 for e in range(24)],
        capacity=[1, 2, 4],
    ),
    *(
        _table(
            f"a chain of nested sets, heaviest {where}",
            "laminar",
            _heavy_first(32)[::step],
            n=32,
            sets=[list(range(size)) for size in (4, 8, 16, 32)],
            capacities=[1, 2, 3, 4],
        )
        for where, step in (("inside", 1), ("outside", -1))
    ),
    _table(
        "found: 7 sets of one element",
        "laminar",
        _one_heavy([7, 6, 5, 3, 4, 2, 1]),
        n=7,
        sets=[[e] for e in (0, 3, 2, 4, 6, 1, 5)],
        capacities=1,
    ),
    _table(
        "20 elements with one neighbour", "transversal", _heavy_first(20), neighbours=[[0]] * 20
    ),
    *(
        _table(
            f"a hat of neighbours{remark}",
            "transversal",
            _heavy_first(17)[::step],
            neighbours=[[0], *([0, 1 + e // 2] for e in range(16))][::step],
        )
        for remark, step in (("", 1), (", reversed", -1))
    ),
    *(
        _table(
            f"a hat of columns{remark}",
            "linear",
            _heavy_first(21)[::step],
            columns=_columns(_hat(10))[::step],
            field=2,
        )
        for remark, step in (("", 1), (", reversed", -1))
    ),
    _table(
        "points on a twisted cubic",
        "linear",
        _heavy_first(9),
        columns=[[t**power for power in range(4)] for t in range(-4, 5)],
    ),
    _table("the Fano plane", "bases", _heavy_first(7), n=7, bases=_FANO_BASES),
    _table(
        "two triangles on one edge",
        "circuits",
        _heavy_first(5),
        n=5,
        circuits=[[0, 1, 2], [0, 3, 4], [1, 2, 3, 4]],
    ),
    _table("the dual of K5", "dual", _heavy_first(10), of=_K5),
    _table("K5 truncated to rank 2", "truncation", _heavy_first(10), of=_K5, rank=2),
    _table(
        "K5 beside rank one",
        "direct-sum",
        _falling(18),
        parts=[_K5, {"matroid": "uniform", "n": 8, "rank": 1}],
    ),
]

hard_1 = secbench.Suite(
    "hard-1",
    [*_UNIFORM, *_GRAPHS, *_OTHER_FAMILIES],
    "Instances of every family that bring each shipped algorithm near its worst.",
)
