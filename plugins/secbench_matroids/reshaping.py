"""`Matroid.reshaped` for the shipped families, through which a search changes an instance.

Each family takes the elements' structures, invents those of new elements, and returns the
arguments of its class.
"""

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any, TypeAlias

import secbench

Elements: TypeAlias = Sequence[int | None]
Arguments: TypeAlias = dict[str, Any]

_MOST_ROWS_IN_FULL = 32  # a longer column is written as a table of its non-zeros


def uniform(elements: Elements, rank: int) -> Arguments:
    return {"n": len(elements), "rank": rank}


def graphic(
    self: secbench.Constraint, elements: Elements, rng: Random, renumber: bool
) -> Arguments:
    def new_edges(edges: list[Any], count: int) -> list[Any]:
        vertices = sorted({vertex for edge in edges for vertex in edge})
        fresh = vertices[-1] + 1
        if count == 1 or rng.random() < 0.2:
            return [(rng.choice(vertices), rng.choice([*vertices, fresh])) for _ in range(count)]
        ends = rng.choice([edges[0], edges[-1], rng.choice(edges)])
        return [(ends[i % 2], fresh + i // 2) for i in range(count)]  # detours round one edge

    # Vertices are numbered as they first appear, so the listing and the ends' order decide all.
    edges = _structures(self, elements, new_edges)
    return {"edges": [rng.sample(edge, 2) if renumber else list(edge) for edge in edges]}


def partition(self: secbench.Matroid, elements: Elements, rng: Random, renumber: bool) -> Arguments:
    def new_block(parts: list[Any], count: int) -> list[Any]:
        return [(max(parts)[0] + 1, rng.randint(1, 3))] * count

    parts = _structures(self, elements, new_block)
    capacities = dict(parts)
    number = _numbering(capacities, rng, renumber)
    return {
        "blocks": [number[block] for block, _ in parts],
        "capacity": [capacities.get(block, 0) for block in number],
    }


def laminar(self: secbench.Matroid, elements: Elements, rng: Random, renumber: bool) -> Arguments:
    def new_inner_set(chains: list[Any], count: int) -> list[Any]:
        fresh = 1 + max((s for chain in chains for s, _ in chain), default=-1)
        around = rng.choice(chains)
        return [((fresh, rng.randint(1, 3)), *around[rng.randint(0, len(around)) :])] * count

    chains = _structures(self, elements, new_inner_set)
    capacities = {s: capacity for chain in chains for s, capacity in chain}
    sets: dict[int, list[int]] = {s: [] for s in _numbering(capacities, rng, renumber)}
    for e, chain in enumerate(chains):
        for s, _ in chain:
            sets[s].append(e)
    return {
        "n": len(chains),
        "sets": list(sets.values()),
        "capacities": [capacities.get(s, 0) for s in sets],
    }


def transversal(
    self: secbench.Matroid, elements: Elements, rng: Random, renumber: bool
) -> Arguments:
    def new_neighbours(lists: list[Any], count: int) -> list[Any]:
        vertices = range(2 + max((vertex for listed in lists for vertex in listed), default=0))
        return [rng.sample(vertices, rng.randint(1, min(3, len(vertices)))) for _ in range(count)]

    lists = _structures(self, elements, new_neighbours)
    return {"neighbours": [rng.sample(v, len(v)) if renumber else list(v) for v in lists]}


def linear(
    self: secbench.Matroid, elements: Elements, rng: Random, renumber: bool, prime: int
) -> Arguments:
    """`prime` is the field's characteristic."""

    def new_column(columns: list[Any]) -> Any:
        if rng.random() < 0.5:
            a, b = dict(rng.choice(columns)), dict(rng.choice(columns))
            return [(row, a.get(row, 0) + b.get(row, 0)) for row in sorted(a | b)]
        used = sorted({0, *(row for column in columns for row, _ in column)})
        return [(row, rng.randint(0, 2)) for row in used]

    parts = _structures(self, elements, lambda old, count: [new_column(old) for _ in range(count)])
    rows = _numbering([0, *(row for part in parts for row, _ in part)], rng, renumber)
    columns: list[Any] = [{str(rows[row]): entry for row, entry in part} for part in parts]
    if len(rows) <= _MOST_ROWS_IN_FULL:
        columns = [[column.get(str(row), 0) for row in range(len(rows))] for column in columns]
    return {"columns": columns, "field": prime or "rationals"}


def _structures(
    matroid: secbench.Constraint, elements: Elements, invent: Callable[[list[Any], int], list[Any]]
) -> list[Any]:
    old = [matroid.structure(e) for e in range(matroid.n)]
    count = sum(e is None for e in elements)
    new = iter(invent(old, count) if count else ())
    return [next(new) if e is None else old[e] for e in elements]


def _numbering(used: Iterable[int], rng: Random, renumber: bool) -> dict[int, int]:
    """Map old numbers to new ones, in the new order. Without `renumber`, each stays as it is."""
    numbers = sorted(set(used))
    order = rng.sample(numbers, len(numbers)) if renumber else range(max(numbers, default=-1) + 1)
    return {old: new for new, old in enumerate(order)}
