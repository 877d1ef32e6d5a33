import re
from itertools import chain, combinations
from random import Random

import pytest

import secbench
from secbench.model.axioms import axiom_faults
from secbench.testing import assert_passes
from secbench.workbench.instances.battery import BATTERY
from support.commands import cli, write

FAMILIES = sorted({table["matroid"] for table in BATTERY if "matroid" in table})


def subsets(elements):
    elements = list(elements)
    sizes = range(len(elements) + 1)
    return [frozenset(s) for s in chain.from_iterable(combinations(elements, k) for k in sizes)]


class Listed(secbench.Matroid):
    def __init__(self, n, family):
        super().__init__(n)
        self.sets = family

    def is_independent(self, elements):
        return frozenset(elements) in self.sets


def is_matroid(family):
    """The definition, taken literally."""
    return (
        frozenset() in family
        and all(s - {e} in family for s in family for e in s)
        and all(
            any(small | {e} in family for e in large - small)
            for small in family
            for large in family
            if len(small) < len(large)
        )
    )


def set_systems():
    for chosen in subsets(subsets(range(3))[1:]):
        yield 3, {frozenset(), *chosen}
    rng = Random(0)
    for _ in range(400):
        tops = [rng.sample(range(6), rng.choice([2, 3, 3, 3])) for _ in range(rng.randint(1, 25))]
        yield 6, {subset for top in tops for subset in subsets(top)}


def test_the_axioms_and_the_smallest_failing_set_agree_with_the_definition():
    verdicts = set()
    for n, family in set_systems():
        fault = "".join(axiom_faults(Listed(n, family), Random(0)))
        failing = [s for s in subsets(range(n)) if not is_matroid({i for i in family if i <= s})]
        assert bool(fault) == bool(failing), family
        verdicts.add((n, bool(fault)))
        if fault:
            named = frozenset(map(int, re.findall(r"\d+", fault.split("failing set")[1])))
            assert named in failing
            assert len(named) == min(map(len, failing))
    assert len(verdicts) == 4


@pytest.mark.parametrize("name", [*FAMILIES, "named-matroid", "sparse-paving"])
@pytest.mark.workbench
def test_shipped_matroids_and_generators_pass(name):
    assert assert_passes(name).instances > 0


def test_a_matching_constraint_is_caught(faulty, tmp_path):
    command = ["check", "matching", "--plugin", faulty / "false_matroids.py"]
    done = cli(*command, "--set", "edges=[[0, 1], [5, 6], [1, 2], [2, 3]]", cwd=tmp_path)
    assert done.returncode == 1
    assert "{2} and the larger {0, 3} are both independent" in done.stdout
    assert "A smallest failing set is {0, 2, 3}" in done.stdout
    done = cli(*command, cwd=tmp_path)
    assert done.returncode == 2
    assert "Add --set edges=VALUE" in done.stderr


@pytest.mark.workbench
@pytest.mark.parametrize(
    ("name", "parameters", "kind", "clue"),
    [
        ("knapsack", {}, "axiom", "has no element to spare"),
        ("odd", {"how": "nothing"}, "axiom", "the empty set"),
        ("odd", {"how": "order"}, "axiom", "different answers for [0, 1] and [1, 0]"),
        ("odd", {"how": "none"}, "error", "returned None"),
        ("odd", {"how": "unpicklable"}, "error", "cannot be pickled"),
        ("odd", {"how": "die"}, "error", "process died (signal 6"),
        ("odd", {"how": "hang"}, "timeout", "more than 1 s (at false_matroids.py:"),
        ("pairs", {"fault": "remove"}, "structure", "is False, but is_independent"),
        ("pairs", {"fault": "shared"}, "structure", "other."),
        ("pairs", {"fault": "circuit"}, "structure", "circuit("),
        ("pairs", {"fault": "order"}, "structure", "the greedy basis of"),
        ("pairs", {"fault": "replacement"}, "structure", "basis.remove("),
        ("sloppy", {"how": "matching"}, "axiom", "failing set is {0, 1, 2}"),
        ("sloppy", {"how": "nothing"}, "error", "not a secbench.Instance"),
        ("sloppy", {"how": "global"}, "randomness", "the global random.random"),
        ("sloppy", {"how": "fresh"}, "randomness", "different instances from one seed"),
    ],
)
def test_faults_are_found(name, parameters, kind, clue, faulty):
    timeout = 1 if kind == "timeout" else 60
    plugins = [faulty / "false_matroids.py"]
    (finding,) = secbench.check(
        name, parameters=parameters, plugins=plugins, timeout=timeout
    ).findings
    assert finding.kind == kind
    assert clue in finding.message
    if kind == "structure":  # each of these faults shows on four elements or fewer
        assert finding.message.split("failing set is")[1].count(",") < 4


def test_their_sound_twins_pass(faulty):
    plugins = [faulty / "false_matroids.py"]
    assert assert_passes("pairs", plugins=plugins).instances == 1
    assert assert_passes("sloppy", plugins=plugins, parameters={"how": "well"}).instances == 3


def test_a_matroid_object_and_a_class_are_checked_from_python():
    @secbench.matroid("gappy")
    class Gappy(secbench.Matroid):
        def __init__(self, n: int = 3):
            super().__init__(n)

        def is_independent(self, elements):
            return len(elements) != 2

    assert_passes(Gappy(2))
    with pytest.raises(AssertionError, match=re.escape("{0, 1, 2} is independent, but")):
        assert_passes(Gappy)


def test_a_name_of_two_kinds_takes_a_prefix(tmp_path):
    file = write(
        tmp_path / "twin.py",
        """
        import secbench

        @secbench.hookimpl
        def secbench_algorithms():
            return [secbench.algorithm("dual")(lambda game: None)]
        """,
    )
    with pytest.raises(secbench.InputError, match="algorithm:dual or matroid:dual"):
        secbench.check("dual", plugins=[file])
    assert assert_passes("matroid:dual", plugins=[file]).trials == 0
