"""Other instances from a given one, where its family has `Matroid.reshaped`."""

from collections.abc import Iterable, Sequence
from random import Random

from secbench.loading.kinds import family_kind
from secbench.model.instance import Instance, weights_of
from secbench.planning.experiment import Table

MOST_ELEMENTS = 1000  # of an instance that is changed, and so written out element by element

_SETTLED_KEYS = ("label", "weights", "trials", "draws", "index", "field")  # these are no sizes


def size_keys(table: Table) -> list[str]:
    """Return the keys of a table's whole numbers that may change by themselves."""
    keys = [key for key, value in table.items() if type(value) is int and key not in _SETTLED_KEYS]
    is_listed = any(isinstance(table[key], list) for key in table if key != "weights")
    return [key for key in keys if key != "n" or not is_listed]  # the lists fix n


def can_reshape(instance: Instance) -> bool:
    """An inherited method would describe the parent's matroid, and so does not count."""
    own = vars(type(instance.matroid))
    is_able = "family" in own and "reshaped" in own and instance.n <= MOST_ELEMENTS
    return is_able and all(map(_is_plain, instance._features.values()))


def _is_plain(feature: object) -> bool:
    """Say whether a file can hold a feature, and give it back as it is."""
    if type(feature) is tuple:
        return all(map(_is_plain, feature))
    return type(feature) in (bool, int, float, str)


def reshaped_table(
    instance: Instance,
    elements: Sequence[int | None],
    weights: Sequence[float],
    rng: Random,
    renumber: bool = False,
) -> Table:
    """Return the table of an instance with copies of these elements, and new ones for None."""
    matroid = instance.matroid
    arguments = vars(type(matroid))["reshaped"](matroid, elements, rng, renumber)
    table = {family_kind(type(matroid)): matroid.family, **arguments, "weights": list(weights)}
    if instance._features and "features" not in table:  # a new element copies an old one's
        models = [rng.randrange(instance.n) if e is None else e for e in elements]
        table["features"] = {k: [own[e] for e in models] for k, own in instance._features.items()}
    return table


def relisted(instance: Instance, listing: Sequence[int], rng: Random, renumber: bool) -> Table:
    """Return the table of the same weighted matroid, with its elements in another order."""
    weights = weights_of(instance)[list(listing)].tolist()
    return reshaped_table(instance, listing, weights, rng, renumber)


def restricted(
    instance: Instance, kept: Iterable[int], by_weight: bool, keep_weights: bool
) -> Table:
    """Return the table of some elements alone, as they were listed or else heaviest first.

    Unless `keep_weights`, their weights become 1, 2, 3, … in the same order.
    """
    members = set(kept)
    order = [e for e in instance.order.tolist() if e in members]
    weights = dict(zip(order, weights_of(instance)[order].tolist(), strict=True))
    if not keep_weights:
        weights = {e: (len(order) - place) * (weights[e] > 0) for place, e in enumerate(order)}
    listing = order if by_weight else sorted(order)
    return reshaped_table(instance, listing, [weights[e] for e in listing], Random(0))


def other_listings(instance: Instance, label: str, rng: Random) -> list[Table]:
    """Return an instance listed backwards, from its lightest element up, and at random."""
    elements = range(instance.n)
    listings = {
        "in reverse": relisted(instance, elements[::-1], rng, renumber=False),
        "lightest first": relisted(instance, instance.order[::-1].tolist(), rng, renumber=True),
        "at random": relisted(instance, rng.sample(elements, instance.n), rng, renumber=True),
    }
    return [{"label": f"{label}, relisted {how}", **table} for how, table in listings.items()]
