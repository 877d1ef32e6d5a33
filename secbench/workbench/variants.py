"""Other instances from a given one, where its family has `Matroid.reshaped`."""

from collections.abc import Sequence
from random import Random

from secbench.model.instance import Instance
from secbench.planning.experiment import Table


def can_reshape(instance: Instance) -> bool:
    """An inherited method would describe the parent's matroid, and so does not count."""
    return {"family", "reshaped"} <= vars(type(instance.matroid)).keys()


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
