"""Taking a table apart into one part for each element, and putting it together again."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from secbench.model.matroid import Matroid
from secbench.planning.experiment import Table

Parts = list[Any]


@dataclass(frozen=True)
class Family:
    """`split` gives None where a table does not show its parts. `invent` makes related new ones."""

    split: Callable[[Table, Matroid], Parts | None]
    join: Callable[[Table, Parts], Table]
    invent: Callable[[Parts, Random], Parts]


def _structures(table: Table, matroid: Matroid) -> Parts:
    return [list(matroid.structure(e)) for e in range(matroid.n)]


def _new_edges(edges: Parts, rng: Random) -> Parts:
    vertices = sorted({vertex for edge in edges for vertex in edge})
    if rng.random() < 0.4:
        return [[rng.choice(vertices), rng.choice([*vertices, vertices[-1] + 1])]]
    u, v = rng.choice([edges[0], rng.choice(edges)])
    fresh = range(vertices[-1] + 1, vertices[-1] + 2 + rng.randrange(len(edges)) // 2)
    return [[end, w] for w in fresh for end in (u, v)]  # detours round one edge


def _partition(table: Table, parts: Parts) -> Table:
    number = {part: i for i, part in enumerate(dict.fromkeys(map(tuple, parts)))}
    blocks = [number[tuple(part)] for part in parts]
    return {"matroid": "partition", "blocks": blocks, "capacity": [limit for _, limit in number]}


def _new_block(parts: Parts, rng: Random) -> Parts:
    return [[max(parts)[0] + 1, rng.randint(1, 3)]] * rng.randint(1, 6)


def _laminar(table: Table, chains: Parts) -> Table:
    sets: dict[tuple[int, int], list[int]] = {}
    for e, chain in enumerate(chains):
        for number, capacity in chain:
            sets.setdefault((number, capacity), []).append(e)
    keys = {"sets": list(sets.values()), "capacities": [capacity for _, capacity in sets]}
    return {"matroid": "laminar", "n": len(chains), **keys}


def _new_inner_set(chains: Parts, rng: Random) -> Parts:
    number = 1 + max((number for chain in chains for number, _ in chain), default=0)
    around = rng.choice(chains)
    chain = [(number, rng.randint(1, 3)), *around[rng.randint(0, len(around)) :]]
    return [chain] * rng.randint(1, 6)


def _new_neighbours(parts: Parts, rng: Random) -> Parts:
    vertices = range(2 + max((vertex for part in parts for vertex in part), default=0))
    return [sorted(rng.sample(vertices, rng.randint(1, min(3, len(vertices)))))]


def _columns(table: Table, matroid: Matroid) -> Parts | None:
    columns = table.get("columns", [None])
    whole = all(isinstance(c, list) and all(type(x) is int for x in c) for c in columns)
    return columns if whole else None


def _new_column(columns: Parts, rng: Random) -> Parts:
    if rng.random() < 0.5:
        return [[a + b for a, b in zip(rng.choice(columns), rng.choice(columns), strict=True)]]
    return [[rng.randint(0, 2) for _ in columns[0]]]


FAMILIES = {
    "graphic": Family(
        _structures, lambda _, edges: {"matroid": "graphic", "edges": edges}, _new_edges
    ),
    "partition": Family(_structures, _partition, _new_block),
    "laminar": Family(_structures, _laminar, _new_inner_set),
    "transversal": Family(
        _structures,
        lambda _, parts: {"matroid": "transversal", "neighbours": parts},
        _new_neighbours,
    ),
    "linear": Family(_columns, lambda table, columns: table | {"columns": columns}, _new_column),
}
