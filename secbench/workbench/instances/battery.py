"""Small, awkward and known-hard instances, as the tables of an experiment."""

from collections.abc import Iterator
from itertools import combinations, product

from secbench.planning.experiment import Table

CATALOGUE_SIZES = (2, 4, 8, 17, 38, 98, 306, 1724)  # matroids on 1, 2, … elements

_LOOP = -1
# Each element's parallel class, and the weights. Nearly every family can express these.
_AWKWARD: dict[str, tuple[list[int], list[float] | str]] = {
    "no elements": ([], "uniform"),
    "one element": ([0], [1]),
    "one loop": ([_LOOP], [1]),
    "two parallel elements": ([0, 0], [1, 2]),
    "heavy loops": ([_LOOP, 0, _LOOP, 0, 1], [9, 3, 8, 2, 1]),
    "ties": ([0, 0, 0, 1, 1, 2], "equal"),
    "zero weights": ([0, 0, 1, 1, 2], [0, 1, 0, 0, 2]),
    "rank one, n = 10": ([0] * 10, "geometric"),
    "rank one, n = 200": ([0] * 200, "uniform"),
    "free, n = 12": (list(range(12)), "exponential"),
}


def _in_each_family(classes: list[int]) -> Iterator[Table]:
    n, rank = len(classes), max(classes, default=_LOOP) + 1
    members = [[e for e in range(n) if classes[e] == c] for c in range(rank)]
    loops = [e for e in range(n) if classes[e] == _LOOP]
    if rank == 0 or (not loops and rank in (1, n)):
        yield {"matroid": "uniform", "n": n, "rank": rank}
    yield {"matroid": "graphic", "edges": [[0, c + 1] for c in classes]}
    yield {"matroid": "partition", "blocks": [c + 1 for c in classes], "capacity": [0] + [1] * rank}
    sets, capacities = ([loops, *members], [0] + [1] * rank) if loops else (members, [1] * rank)
    yield {"matroid": "laminar", "n": n, "sets": sets, "capacities": capacities}
    yield {"matroid": "transversal", "neighbours": [[] if c == _LOOP else [c] for c in classes]}
    columns = [[int(c == row) for row in range(max(rank, 1))] for c in classes]
    yield {"matroid": "linear", "columns": columns, "field": 2}
    yield {"matroid": "bases", "n": n, "bases": [list(basis) for basis in product(*members)]}


def _falling(n: int) -> list[int]:
    return list(range(n, 0, -1))


def _rising(n: int) -> list[int]:
    return list(range(1, n + 1))


def _one_heavy(n: int) -> list[int]:
    return [1000 * n * n, *_falling(n - 1)]


def _uniform(n: int, rank: int, weights: list[int] | list[float] | str, remark: str = "") -> Table:
    label = f"uniform, n = {n}, rank {rank}{remark and ', '}{remark}"
    return {"label": label, "matroid": "uniform", "n": n, "rank": rank, "weights": weights}


def _generated(generator: str, **keys: int | str) -> Table:
    settings = ", ".join(f"{key} = {value}" for key, value in keys.items())
    return {"label": f"{generator}, {settings}", "generator": generator, **keys}


_K4: Table = {"matroid": "graphic", "edges": [list(edge) for edge in combinations(range(4), 2)]}
_K6: Table = {"generator": "complete-graph", "vertices": 6}
_U25: Table = {"matroid": "uniform", "n": 5, "rank": 2}


def _graph(label: str, edges: list[list[int]], weights: list[int]) -> Table:
    return {"label": label, "matroid": "graphic", "edges": edges, "weights": weights}


def _hat_backwards(claws: int) -> Table:
    edges = [[0, 1], *([end, 2 + claw] for claw in range(claws) for end in (0, 1))]
    label = f"hat, claws = {claws}, listed backwards"
    return _graph(label, edges[::-1], _one_heavy(len(edges))[::-1])


_HARD: list[Table] = [
    _uniform(5, 2, _falling(5)),
    _uniform(6, 3, "equal", "ties"),
    _uniform(4, 2, [0] * 4, "all weights zero"),
    _uniform(4, 2, [1e150, 1, 1e-150, 1e-300], "extreme weights"),
    _uniform(30, 1, _one_heavy(30), "one heavy element"),
    _uniform(30, 2, "geometric"),
    _uniform(40, 10, "pareto"),
    {"label": "K4", **_K4, "weights": _falling(6)},
    {
        "label": "a doubled triangle with a loop",
        "matroid": "graphic",
        "edges": [[0, 1], [1, 2], [0, 2], [1, 0], [2, 1], [2, 0], [1, 1]],
    },
    {"label": "a cycle", "matroid": "graphic", "edges": [[v, (v + 1) % 8] for v in range(8)]},
    _generated("complete-graph", vertices=7),
    _generated("random-graph", vertices=12, edges=24),
    *(_generated("hat", claws=claws) for claws in (2, 5, 20, 50)),
    {
        "label": "blocks of unequal capacity",
        "matroid": "partition",
        "blocks": [e % 3 for e in range(18)],
        "capacity": [1, 2, 4],
    },
    {
        "label": "a chain of nested sets",
        "matroid": "laminar",
        "n": 16,
        "sets": [list(range(size)) for size in (2, 4, 8, 16)],
        "capacities": [1, 2, 3, 4],
        "weights": _rising(16),
    },
    {
        "label": "a staircase of neighbours",
        "matroid": "transversal",
        "neighbours": [list(range(1 + e // 3)) for e in range(15)],
    },
    {
        "label": "a hat of neighbours",
        "matroid": "transversal",
        "neighbours": [[0], *([0, 1 + e // 2] for e in range(16))],
        "weights": _one_heavy(17),
    },
    {
        "label": "points on a twisted cubic",
        "matroid": "linear",
        "columns": [[t**power for power in range(4)] for t in range(-4, 5)],
    },
    *(_generated(f"random-{kind}", n=20) for kind in ("laminar", "transversal", "linear")),
    _generated("random-partition", n=20),
    _generated("sparse-paving", n=10),
    *(_generated("named-matroid", which=w) for w in ("fano", "non-fano", "vamos", "non-pappus")),
    # The numbers of vertices and rows follow the listing, so here the heavy elements come last.
    *(_hat_backwards(claws) for claws in (2, 5, 20)),
    {"label": "K4, rising weights", **_K4, "weights": _rising(6)},
    {"label": "K6, rising weights", **_K6, "weights": _rising(15)},
    _graph(
        "a path whose first edge has lighter copies", [*[[0, 1]] * 6, [1, 2]], [*_rising(5), 7, 6]
    ),
    _graph(
        "a graph whose vertices are numbered by loops",
        [[0, 0], [1, 1], [2, 2], [3, 3], [1, 4], [3, 4], [0, 3], [2, 3], [0, 4], [0, 2], [1, 3]],
        [0, 0, 0, 0, *_falling(7)],
    ),
    {
        "label": "a hat of neighbours, listed backwards",
        "matroid": "transversal",
        "neighbours": [*([1 + e // 2, 0] for e in range(16)), [0]],
        "weights": _one_heavy(17)[::-1],
    },
    {
        "label": "a hat of columns, listed backwards",
        "matroid": "linear",
        "columns": [
            [int(row in ends) for row in range(7)]
            for ends in [*((claw, end) for claw in range(5) for end in (5, 6)), (5, 6)]
        ],
        "field": 2,
        "weights": _one_heavy(11)[::-1],
    },
    {"label": "the dual of K6", "matroid": "dual", "of": _K6},
    {"label": "K6 truncated to rank 3", "matroid": "truncation", "of": _K6, "rank": 3},
    {"label": "K4 beside a line", "matroid": "direct-sum", "parts": [_K4, _U25]},
]

AWKWARD: list[Table] = [
    {"label": f"{name} ({table['matroid']})", **table, "weights": weights}
    for name, (classes, weights) in _AWKWARD.items()
    for table in _in_each_family(classes)
]
BATTERY = AWKWARD + _HARD

# A search also starts from these, because a weakness may show only at some size.
LARGE: list[Table] = [
    *(_uniform(n, rank, "uniform") for n, rank in ((200, 10), (200, 100), (100, 100))),
    _generated("complete-graph", vertices=20),
    _generated("random-graph", vertices=80, edges=160),
    *(_generated(f"random-{kind}", n=120) for kind in ("partition", "laminar", "transversal")),
    _generated("random-linear", n=60),
]

# Further cases for checking these plugins themselves, which would tell little about an algorithm.
FOR_THEMSELVES: list[Table] = [
    _generated("free", n=6),
    _generated("catalogue", n=6),
    _generated("named-graph", graph="karate-club"),
]


def catalogue(most_elements: int) -> list[Table]:
    """Return every matroid on 1 to `most_elements` elements."""
    return [
        _generated("catalogue", n=n, index=index)
        for n, count in enumerate(CATALOGUE_SIZES[:most_elements], 1)
        for index in range(count)
    ]
