"""Ladders: families of instances that come in every size, each described by a few parameters."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import inf, log, sqrt

from secbench.errors import brief
from secbench.loading.kinds import SOURCE_KINDS, source_kinds
from secbench.model.instance import Instance
from secbench.model.parameters import REQUIRED
from secbench.planning.choices import as_shipped
from secbench.planning.experiment import Table
from secbench.workbench.instances.tables import (
    constraints_of,
    fingerprint,
    is_installed,
    whole_defaults,
)
from secbench.workbench.instances.variants import size_keys
from secbench.workbench.subject.under_test import UnderTest

_MOST_OWN = 8
_SOME_SIZE = 8  # for a whole-number parameter that has no default
_STEEPEST = 9  # a family that grows by more when its parameters double may never get built
_FOR_ONE_ELEMENT = 5
_MOST_SOLVED = 64  # elements of a constraint that is no matroid, whose solver may be slow


@dataclass(frozen=True, eq=False)
class Ladder:
    """`keys` gives the table of a member with about n elements, or None if there is none.

    `matroid` is the members' family. Where one element decides, a trial measures only that one, so
    such a ladder gets `effort` times the trials of the others.
    """

    name: str
    keys: Callable[[int], Table | None]
    matroid: str = ""
    effort: int = 1

    def table(self, n: int) -> Table | None:
        keys = self.keys(n)
        return keys and {"label": label_of(keys), **keys}


def label_of(table: Table) -> str:
    """Return a table's own words, such as "hat, claws = 12"."""
    keys = {key: value for key, value in table.items() if key not in ("label", "weights")}
    name = keys.pop(source_kinds(keys)[0])
    words = (
        f"of {label_of(value)}" if key == "of" else f"{key} = {brief(value, 20)}"
        for key, value in keys.items()
    )
    return ", ".join([name, *words]).replace(", of ", " of ")


def label_for(table: Table, instance: Instance, origin: str) -> str:
    """Return the label of a changed instance: its own words if they are few, or else its origin."""
    if all(type(value) in (int, float, str) for key, value in table.items() if key != "weights"):
        return label_of(table)
    return f"{instance.matroid.family or type(instance.matroid).__name__}, made from “{origin}”"


def _uniform(share: float) -> Ladder:
    def keys(n: int) -> Table:
        return {"matroid": "uniform", "n": n, "rank": max(1, round(share * n))}

    if not share:
        return Ladder("uniform, rank 1", keys, "uniform", _FOR_ONE_ELEMENT)
    return Ladder("free" if share == 1 else f"uniform, rank {share} n", keys, "uniform")


def _few_blocks(share: float) -> Ladder:
    def keys(n: int) -> Table:
        capacity = max(1, round(share * n / 4))
        return {"generator": "random-partition", "n": n, "blocks": 4, "capacity": capacity}

    return Ladder(f"partition, 4 blocks, rank {share} n", keys, "partition")


def _laminar(share: float) -> Ladder:
    def keys(n: int) -> Table:
        return {"generator": "random-laminar", "n": n, "share": round(share**0.25, 2)}

    return Ladder(f"laminar, rank {share} n", keys, "laminar")


def _random_graph(degree: int) -> Ladder:
    def keys(n: int) -> Table:
        return {"generator": "random-graph", "vertices": max(2 * n // degree, degree), "edges": n}

    return Ladder(f"random graph, degree {degree}", keys, "graphic")


def _repeated_star(n: int) -> Table:
    copies = max(1, round(sqrt(n) / 2))
    return {"generator": "repeated-star", "leaves": max(1, round(n / copies)), "copies": copies}


SHIPPED = [
    *map(_uniform, (0, 0.05, 0.15, 0.25, 0.4, 0.55, 0.75, 1)),
    *map(_few_blocks, (0.15, 0.4)),
    Ladder(
        "partition, blocks of 5", lambda n: {"generator": "random-partition", "n": n}, "partition"
    ),
    *map(_laminar, (0.1, 0.4)),
    Ladder("hat", lambda n: {"generator": "hat", "claws": n // 2}, "graphic", _FOR_ONE_ELEMENT),
    Ladder(
        "complete graph",
        lambda n: {"generator": "complete-graph", "vertices": round(sqrt(2 * n) + 0.5)},
        "graphic",
    ),
    *map(_random_graph, (3, 5, 12)),
    Ladder("star of repeated edges", _repeated_star, "graphic"),
    Ladder("transversal", lambda n: {"generator": "random-transversal", "n": n}, "transversal"),
]


def _one_dominant(generator: str, key: str, family: str) -> Ladder:
    def keys(n: int) -> Table | None:
        return {"generator": generator, key: n} if n <= _MOST_SOLVED * 4 else None

    return Ladder(generator, keys, family, _FOR_ONE_ELEMENT)


OTHERS = [
    _one_dominant("one-prize", "arriving", "bipartite-matching"),
    _one_dominant("full-items", "n", "knapsack"),
]


# The worst share of rank may be a narrow one, which a long search has the trials to look for.
FINER = [_uniform(share) for share in (0.1, 0.2, 0.3, 0.35, 0.45, 0.5, 0.65, 0.85)]


def shipped_ladders(tested: UnderTest, by_weight: bool, finer: bool = False) -> list[Ladder]:
    """Return the workbench's own ladders.

    With `by_weight`, the measure counts weight, and is at its lowest where only the optimum has
    any. An algorithm that sees weights may find that easy, and so meets even weights too.
    """
    plain = SHIPPED + FINER * finer
    ladders = [_heavy_optimum(each) for each in plain] if by_weight else plain
    if by_weight and tested.sees_weights:
        ladders = list(dict.fromkeys([*ladders, *plain]))
    if by_weight:
        ladders = ladders + [each for each in OTHERS if each.matroid in constraints_of(tested)]
    registry, families = tested.registry, tested.plugin.target.families
    return [
        replace(each, keys=lambda n, each=each: as_shipped(each.keys(n), registry))  # type: ignore[misc]
        for each in ladders
        if is_installed(each.keys(100) or {}, registry)
        and (not families or not {each.matroid, "any"}.isdisjoint(families))
    ]


def _heavy_optimum(ladder: Ladder) -> Ladder:
    if ladder.name == "hat":  # its own weights do that
        return ladder
    return replace(
        ladder,
        name=f"{ladder.name}, heavy optimum",
        keys=lambda n: {"generator": "heavy-optimum", "of": ladder.keys(n)},
    )


def own_ladders(
    tested: UnderTest, tables: Iterable[Table], matroids_only: bool = False
) -> list[Ladder]:
    """Return ladders through the user's instances that have a size."""
    ladders: dict[str, Ladder] = {}
    tables = (table for table in tables if not matroids_only or _is_matroid(table, tested))
    for ladder in (each for table in tables for each in ladders_through(table, tested)):
        if keys := ladder.keys(100) or ladder.keys(_MOST_SOLVED):
            ladders.setdefault(fingerprint(keys), ladder)
        if len(ladders) == _MOST_OWN:
            break
    return list(ladders.values())


def _is_matroid(table: Table, tested: UnderTest) -> bool:
    try:
        return tested.build(table).is_matroid
    except Exception:  # then its ladder has no members
        return True


def own_families(tested: UnderTest) -> list[Table]:
    """Return a table for each matroid or generator of the user's that whole numbers describe."""
    tables = []
    for plugin in (each for kind in SOURCE_KINDS for each in tested.registry.of_kind(kind)):
        required = [name for name, p in plugin.parameters.items() if p.default is REQUIRED]
        sizes = dict.fromkeys(required, _SOME_SIZE) | whole_defaults(plugin)
        if sizes and not plugin.is_shipped:
            tables.append({plugin.kind: plugin.name, **sizes})
    return tables


def ladders_through(table: Table, tested: UnderTest) -> Iterator[Ladder]:
    """Yield ladders on which all whole numbers grow alike, only the sizes, and each size alone."""
    keys = {
        key: value
        for key, value in table.items()
        if key not in ("label", "trials", "draws") and (key != "weights" or isinstance(value, str))
    }
    if not isinstance(keys.get("matroid", ""), str) or not (whole := size_keys(keys)):
        return

    def scaled(names: tuple[str, ...], doublings: float) -> Table:
        return keys | {name: max(1, round(keys[name] * 2**doublings)) for name in names}

    @cache
    def size(names: tuple[str, ...], doublings: int) -> float:
        try:
            return tested.build(scaled(names, doublings)).n
        except Exception:  # nothing says which values a plugin takes
            return inf

    def member(names: tuple[str, ...], n: int) -> Table | None:
        for doublings in range(64 if n <= _MOST_SOLVED or _is_matroid(table, tested) else 0):
            low, high = size(names, doublings), size(names, doublings + 1)
            if not 0 < low < high <= _STEEPEST * low:
                break
            if n <= high * high / low:
                return scaled(names, doublings + log(n / low) / log(high / low))
        return None

    sizes = tuple(name for name in whole if size((), 0) < size((name,), 1) < inf)
    name = keys[source_kinds(keys)[0]]
    for names in dict.fromkeys(filter(None, [tuple(whole), sizes, *zip(sizes)])):
        shape = " : ".join(names) + " = " + " : ".join(str(keys[key]) for key in names)
        fixed = [f"{key} = {keys[key]}" for key in whole if key not in names]
        words = ", ".join([name, *([shape] if len(names) > 1 else []), *fixed])
        yield Ladder(words, lambda n, names=names: member(names, n))  # type: ignore[misc]
