"""Other instances from a given one, where its family has `Matroid.reshaped`."""

from collections.abc import Sequence
from random import Random

from secbench.model.instance import Instance, weights_of
from secbench.planning.experiment import Table

MOST_ELEMENTS = 1000  # of an instance that is changed, and so written out element by element


def can_reshape(instance: Instance) -> bool:
    """An inherited method would describe the parent's matroid, and so does not count."""
    own = vars(type(instance.matroid))
    return "family" in own and "reshaped" in own and instance.n <= MOST_ELEMENTS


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
    return {"matroid": matroid.family, **arguments, "weights": list(weights)}


def relisted(instance: Instance, listing: Sequence[int], rng: Random, renumber: bool) -> Table:
    """Return the table of the same weighted matroid, with its elements in another order."""
    weights = weights_of(instance)[list(listing)].tolist()
    return reshaped_table(instance, listing, weights, rng, renumber)


def other_listings(instance: Instance, label: str, rng: Random) -> list[Table]:
    """Return an instance listed backwards, from its lightest element up, and at random."""
    elements = range(instance.n)
    listings = {
        "in reverse": relisted(instance, elements[::-1], rng, renumber=False),
        "lightest first": relisted(instance, instance.order[::-1].tolist(), rng, renumber=True),
        "at random": relisted(instance, rng.sample(elements, instance.n), rng, renumber=True),
    }
    return [{"label": f"{label}, relisted {how}", **table} for how, table in listings.items()]
