"""`hard-1`, and the large instances that it lacks. It is frozen in the same way.

No random stream has a say: whatever looks random comes from a hash of the element's number.
"""

from itertools import combinations
from typing import Any

import secbench
from secbench_instances.heavy_optimum import scrambled
from secbench_instances.suites.hard_1 import Table, hard_1


def _large(label: str, trials: int, **matroid: Any) -> Table:
    return {"label": label, "generator": "heavy-optimum", "of": matroid, "trials": trials}


def _uniform(n: int, rank: int, trials: int) -> Table:
    return _large(f"uniform, n = {n}, rank {rank}", trials, matroid="uniform", n=n, rank=rank)


def _scattered(vertices: int, edges: int) -> list[list[int]]:
    ends = [scrambled(10**6 + end) % vertices for end in range(2 * edges)]
    return [ends[2 * e : 2 * e + 2] for e in range(edges)]


_LARGE = [
    *(_uniform(4000, rank, 200) for rank in (400, 1000, 2400)),
    _uniform(16_000, 6400, 150),
    _large(
        "4 blocks of 500, with capacity 150",
        300,
        matroid="partition",
        blocks=[e % 4 for e in range(2000)],
        capacity=150,
    ),
    _large(
        "a chain of nested sets, n = 2000",
        300,
        matroid="laminar",
        n=2000,
        sets=[list(range(size)) for size in (250, 500, 1000, 2000)],
        capacities=[100, 180, 340, 640],
    ),
    _large(
        "K64",
        500,
        matroid="graphic",
        edges=[list(edge) for edge in combinations(range(64), 2)],
    ),
    _large(
        "2000 scattered edges on 800 vertices", 300, matroid="graphic", edges=_scattered(800, 2000)
    ),
    # If every edge goes to its lower end, the centre can pick only one of the 60 that count.
    _large(
        "a star of 60 edges, each 30 times",
        300,
        matroid="graphic",
        edges=[[0, 1 + e // 30] for e in range(1800)],
    ),
    {"label": "hat, 600 claws", "generator": "hat", "claws": 600, "trials": 2000},
]

hard_2 = secbench.Suite(
    "hard-2",
    [*hard_1.tables, *_LARGE],
    "The instances of hard-1, and large ones with up to 16,000 elements.",
)
