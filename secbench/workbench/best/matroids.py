"""The matroids of [[instances]] tables, checked against the limits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from secbench import progress
from secbench.analysis.facts import variant_names
from secbench.errors import InputError, at, describe
from secbench.loading.registry import Registry
from secbench.model.constraint import name_of
from secbench.model.instance import Instance
from secbench.planning.calls import Call, shown_arguments
from secbench.planning.choices import InstanceChoice, instance_choices
from secbench.planning.experiment import Experiment
from secbench.planning.instances import build_instance
from secbench.report.digits import counted
from secbench.workbench.best.ranks import Integers, rank_table
from secbench.workbench.best.symmetry import CanonicalSequences


@dataclass(frozen=True, eq=False)
class SmallMatroid:
    """A matroid within the limits. `ranks` and `tree` are of its `elements` that are no loops."""

    name: str
    instance: Instance
    ranks: Integers
    elements: list[int]
    tree: CanonicalSequences
    trials: int | None  # of its table
    note: str  # on how its file was read

    @property
    def n(self) -> int:
        return self.instance.n

    @property
    def rank(self) -> int:
        return int(self.ranks[-1])

    def __str__(self) -> str:
        return f"{self.name} ({counted(self.n, 'element')}, rank {self.rank})"


def matroids_of(experiment: Experiment, registry: Registry) -> list[SmallMatroid]:
    """Return an experiment's matroids. Instances that differ only in their weights count once."""
    found: dict[tuple[str, str], SmallMatroid] = {}
    sides = []
    for choice in _choices(experiment, registry):
        with at(choice.place):
            matroid = _small_matroid(choice, experiment, registry)
        parameters = shown_arguments(choice.source if isinstance(choice.source, Call) else None)
        identity = repr((parameters, matroid.elements, matroid.ranks.tobytes()))
        if found.setdefault((choice.label, identity), matroid) is matroid:
            sides.append((choice.label, identity, parameters))
    names = variant_names(sides)
    matroids = [replace(one, name=name) for one, name in zip(found.values(), names, strict=True)]
    for matroid in matroids:
        if matroid.note:
            progress.say(f"{matroid}: {matroid.note}")
    return matroids


def _choices(experiment: Experiment, registry: Registry) -> Iterator[InstanceChoice]:
    for number, table in enumerate(experiment.instances, 1):
        with at(place := f"instances[{number}]" if experiment.path else ""):
            choices = instance_choices(table, registry, place)
        yield from choices


def _small_matroid(
    choice: InstanceChoice, experiment: Experiment, registry: Registry
) -> SmallMatroid:
    with progress.if_slow(f"{choice.label}: finding its symmetries"):
        try:
            instance, _ = build_instance(choice, experiment.seed, experiment.folder, registry)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"the instance could not be built: {describe(error)}") from error
        if not instance.is_matroid:
            raise InputError(
                f"{name_of(instance.matroid)} is no matroid. The best possible is computed from the"
                " order of the weights, which decides the optimum only in a matroid. Give a"
                " matroid, or compare rules with secbench run."
            )
        ranks, elements = rank_table(instance.n, instance.matroid.is_independent)
        tree = CanonicalSequences(ranks)
    # Without its note, which planning would repeat for every weight order.
    bare = Instance(instance.matroid, instance.weights, names=instance.names)
    return SmallMatroid(choice.label, bare, ranks, elements, tree, choice.trials, instance.note)
