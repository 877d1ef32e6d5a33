"""Random changes to an instance: its weight order, its weights, its elements, listing and size."""

from math import ceil
from random import Random

from secbench.model.instance import Instance, weights_of
from secbench.planning.experiment import Table
from secbench.workbench.instances.variants import can_reshape, relisted, reshaped_table, size_keys
from secbench.workbench.playing.cases import rank_of


def mutated(
    table: Table, instance: Instance, rng: Random, weights_matter: bool, listing_matters: bool
) -> Table:
    """Return a table near this one. It may describe no instance, so the caller must build it.

    Unless `weights_matter`, only their order changes. Unless `listing_matters`, the elements keep
    their order in the table, and vertices, sets and rows their numbers.
    """
    sizes = size_keys(table)
    keys = {key: value for key, value in table.items() if key not in ("label", "weights")}
    order = instance.order.tolist()
    levels: list[float] = weights_of(instance)[order].tolist()

    odds = {
        "order": 1 if table.get("matroid") == "uniform" else 3,
        "levels": 4 * weights_matter,
        "elements": 6 * can_reshape(instance),
        "listing": 4 * (listing_matters and can_reshape(instance)),
        "size": 4 * bool(sizes),
    }
    (change,) = rng.choices(list(odds), list(odds.values()))
    if change == "size":
        key = rng.choice(sizes)
        resized = keys | {key: _resized(keys[key], rng)}
        if rng.random() < 0.4:  # the same shape at another scale
            factor = rng.choice([0.5, 2, 4])
            resized = keys | {key: ceil(keys[key] * factor) for key in sizes}
        return resized | ({"weights": table["weights"]} if _has_law(table) else {})
    if change == "listing":
        listing = rng.choice([list(range(instance.n)), order, order[::-1]])
        listing = rng.choice([listing, listing[::-1], _reordered(listing, rng)])
        return relisted(instance, listing, rng, renumber=rng.random() < 0.5)
    if change == "elements":
        ranked = _other_elements(order, rng)
        n = len(ranked)
        levels = (levels + levels[-1:] * n)[:n] if weights_matter else list(range(n, 0, -1))
        # The listing stays as it was, with new elements at its end.
        pairs = sorted(zip(ranked, levels, strict=True), key=lambda p: (p[0] is None, p[0] or 0))
        return reshaped_table(instance, [e for e, _ in pairs], [w for _, w in pairs], rng)
    if change == "order":
        order = _reordered(order, rng)
    if change == "levels":
        levels = _new_levels(len(order), rank_of(instance), rng)
    elif not weights_matter:
        levels = list(range(len(order), 0, -1))
    weights = [level for _, level in sorted(zip(order, levels, strict=True))]
    return keys | {"weights": weights}


def _has_law(table: Table) -> bool:
    return isinstance(table.get("weights"), str)


def _resized(size: int, rng: Random) -> int:
    return rng.choice([size + 1, size - 1, size // 2, size + size // 2 + 1, max(2 * size, 2)])


def _reordered(order: list[int], rng: Random) -> list[int]:
    order, n = list(order), len(order)
    start, stop = sorted((rng.randint(0, n), rng.randint(0, n)))
    match rng.randrange(6):
        case 0:
            order.insert(rng.choice([0, n, start]), order.pop(rng.randrange(n)))
        case 1:
            order.insert(rng.choice([n, stop]), order.pop(0))
        case 2:
            order[start:stop] = order[start:stop][::-1]
        case 3:
            order = order[start:] + order[:start]
        case 4:  # a family's own numbering often follows its structure
            start = rng.choice([0, 1, start])
            order[start:] = sorted(order[start:], reverse=rng.random() < 0.5)
        case _:
            order[start:] = rng.sample(order[start:], n - start)
    return order


def _other_elements(order: list[int], rng: Random) -> list[int | None]:
    """Drop, repeat or add some. Both lists run from heaviest to lightest, and None is new."""
    elements: list[int | None] = list(order)
    n = len(elements)
    place = rng.choice([0, 1, n, rng.randint(0, n)])
    match rng.randrange(7):
        case 0:
            del elements[rng.randrange(n)]
        case 1:
            elements = elements[:1] + [e for e in elements[1:] if rng.random() < 0.7]
        case 2:
            elements[place:place] = [rng.choice(elements)] * rng.choice([1, 2, 1 + n // 2])
        case 3:
            elements = elements[:1] + [e for e in elements[1:] for _ in range(2)]
        case 4:
            elements[rng.randrange(n)] = None
        case _:
            elements[place:place] = [None] * rng.choice([1, rng.randint(2, 6), rng.randint(1, n)])
    return elements


def _new_levels(n: int, rank: int, rng: Random) -> list[float]:
    """Return falling weights: a few heavy ones, a geometric series, or a power law."""
    match rng.randrange(3):
        case 0:
            heavy = rng.choice([1, max(rank, 1), rng.randint(1, n)])
            gap = n * rng.choice([1, n, 1000 * n])
            return [n - i + gap * (i < heavy) for i in range(n)]
        case 1:
            ratio = max(rng.choice([0.1, 0.49, 0.7, 0.9, 0.99]), 1e-200 ** (1 / n))
            return [float(f"{ratio**i:.5g}") for i in range(n)]
        case _:
            power = rng.choice([0.1, 0.5, 1, 2])
            return [float(f"{(i + 1) ** -power:.5g}") for i in range(n)]
