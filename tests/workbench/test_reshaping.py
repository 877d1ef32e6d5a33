"""`Matroid.reshaped` in the shipped families, against their oracles."""

from random import Random

import pytest

import secbench
from secbench.workbench.instances.battery import BATTERY
from secbench.workbench.instances.variants import can_reshape, reshaped_table
from secbench_matroids.graphic import GraphicMatroid

FAMILIES = ["uniform", "graphic", "partition", "laminar", "transversal", "linear"]


@pytest.fixture(scope="module")
def instances():
    built = (secbench.make_instance(**table) for table in BATTERY)
    return [instance for instance in built if 0 < instance.n <= 30]


def rebuilt(instance, elements, rng, renumber):
    table = reshaped_table(instance, elements, [1] * len(elements), rng, renumber)
    return type(instance.matroid)(**{k: table[k] for k in table.keys() - {"matroid", "weights"}})


@pytest.mark.parametrize("renumber", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_kept_elements_are_as_independent_as_before(family, renumber, instances):
    rng, answers = Random(0), set()
    for instance in (i for i in instances if i.matroid.family == family):
        assert can_reshape(instance)
        elements = [*rng.sample(range(instance.n), instance.n), *[None] * rng.randrange(4)]
        rng.shuffle(elements)
        twin = rebuilt(instance, elements, rng, renumber)
        kept = [i for i, e in enumerate(elements) if e is not None]
        assert twin.n == len(elements)
        for _ in range(50):
            some = rng.sample(kept, rng.randint(0, min(len(kept), 6)))
            answers.add(answer := instance.matroid.is_independent([elements[i] for i in some]))
            assert twin.is_independent(some) == answer
    assert answers == {True, False}


@pytest.mark.parametrize("family", FAMILIES[1:])
def test_the_numbering_changes_only_when_asked(family, instances):
    rng, changed = Random(0), 0
    for instance in (i for i in instances if i.matroid.family == family):
        elements = range(instance.n)
        same, other = (rebuilt(instance, elements, rng, renumber) for renumber in (False, True))
        shown = [instance.matroid.structure(e) for e in elements]
        assert [same.structure(e) for e in elements] == shown
        changed += [other.structure(e) for e in elements] != shown
    assert changed


def test_a_subclass_is_not_reshaped_as_its_parent():
    class Small(GraphicMatroid):
        def is_independent(self, elements):
            return len(elements) < 2 and super().is_independent(elements)

    assert not can_reshape(secbench.Instance(Small([(0, 1), (1, 2)])))
