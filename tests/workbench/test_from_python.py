"""The workbench as a notebook uses it, with objects in place of names and files."""

import re

import pytest

import secbench
from secbench_matroids.graphic import GraphicMatroid
from support.commands import ROOT
from support.toy_plugins import Matching, Pairs, fails_at_74

QUICK = {"trials": 2, "jobs": 1}


def test_an_undecorated_class_is_checked_and_left_as_it_is():
    assert [finding.kind for finding in secbench.check(Matching).findings] == ["axiom"]
    assert secbench.check(Pairs, parameters={"pairs": 3}).passed
    assert Pairs.family == Matching.family == ""


@pytest.mark.parametrize(
    ("instances", "is_written"),
    [
        (secbench.Instance(Pairs(), range(74)), False),
        ([{"generator": "free", "n": 2}, Pairs], True),
        ({"matroid": Pairs, "pairs": [2, 37]}, True),
        (GraphicMatroid([(0, 1)] * 74), True),
    ],
)
@pytest.mark.workbench
def test_instances_may_be_objects(instances, is_written):
    (finding,) = secbench.check(fails_at_74, instances=instances, **QUICK).findings
    assert (finding.kind, bool(finding.experiment)) == ("error", is_written)


def test_a_search_reshapes_the_manuals_family():
    page = (ROOT / "docs/searching.md").read_text(encoding="utf-8")
    manual = {"__name__": "__main__"}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[-1], manual)

    @secbench.algorithm("first", families=["jobs"])
    def first(game):
        for e in game:
            if game.can_accept(e):
                game.accept(e)

    result = secbench.search(first, instances=manual["Jobs"](), trials=30_000, jobs=1)
    assert (result.instance.n > 3, result.high < 0.5) == (True, True)  # the start gives 2/3


def test_a_function_named_like_a_shipped_algorithm_is_the_one_checked(tmp_path):
    def singla(game):
        raise KeyError("<mine>")

    with pytest.warns(RuntimeWarning, match='also ships an algorithm called "singla"'):
        result = secbench.check(singla, out=tmp_path, **QUICK)
    (finding,) = result.findings
    assert "KeyError: &#x27;&lt;mine&gt;" in result._repr_html_()
    with pytest.warns(RuntimeWarning):  # the command line would find the shipped one
        assert "<mine>" in eval(finding.command, {"secbench": secbench, "singla": singla}).message


def test_a_class_as_an_algorithm_is_a_finding():
    class Rule:
        def __init__(self, game):
            self.game = game

    (finding,) = secbench.check(Rule, **QUICK).findings
    assert (finding.kind, "played nothing" in finding.message) == ("error", True)


def test_a_check_shows_the_intervals_nearest_to_the_claim():
    shown = secbench.check("virtual", trials=200, jobs=1)._repr_html_()
    assert len(re.findall(r"probability ≥ 0\.3679</td><td[^>]*>0\.\d+ [±\[]", shown)) == 5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: secbench.check("singla", instances=[7]), "instances[1]: 7 is no instance"),
        (lambda: secbench.search("singla", instances=[]), "the list is empty"),
        (lambda: secbench.check("singla", setting=7), "7 is no setting"),
        (lambda: secbench.check("singla", setting="idd"), 'Did you mean "iid"'),
        (lambda: secbench.trace(fails_at_74), "needs an instance"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(secbench.InputError, match=re.escape(message)):
        call()
