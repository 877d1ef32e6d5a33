"""What `best_possible` takes, what it refuses, and how its result shows."""

import pytest

import secbench
from secbench import InputError, best_possible, progress
from secbench.workbench.best.ranks import rank_table
from support.small_matroids import K4, FromBases, paving, uniform
from support.unreduced import subsets


class Listed(secbench.Matroid):
    def __init__(self, n, independent):
        super().__init__(n)
        self.independent = independent

    def is_independent(self, elements):
        return frozenset(elements) in self.independent


class NeverAsked(secbench.Matroid):
    def is_independent(self, elements):
        raise AssertionError("it was asked")


def test_an_instance_a_matroid_and_a_table_give_the_same():
    table = {"generator": "complete-graph", "vertices": 4, "weights": ["uniform", "pareto"]}
    given = [K4, secbench.Instance(K4, [0, 0, 1, 1, 2, 3]), {"matroid": K4}, table]
    assert [best_possible(one).low for one in given] == pytest.approx([0.60056135] * 4, abs=1e-8)


def test_a_random_table_gives_the_matroid_that_evaluate_plays():
    table = {"generator": "random-graph", "vertices": 5, "edges": 5}
    results = secbench.evaluate(best_possible(table).algorithm, table, trials=5)
    assert results.summary["status"].tolist() == ["ok"]


@pytest.mark.parametrize(
    ("arguments", "options", "complaint"),
    [
        ([NeverAsked(17)], {}, "17 elements.* at most 16"),
        ([NeverAsked(1_000_000)], {}, "1,000,000 elements"),
        ([NeverAsked(3)], {}, "is_independent failed: AssertionError: it was asked"),
        ([paving(9, 4, "0134 1235 0246 0156 1247 0278 3458")], {}, "more than 50,000 weight"),
        ([{"generator": "complete-graph", "vertices": 6}], {}, "more than 50,000 weight"),
        ([FromBases(4, [{0, 1}, {2, 3}])], {}, r"no matroid: \{2\} and the larger \{0, 1\}"),
        (["K4"], {}, "is no instance"),
        ([{"generator": "hat", "claws": [1, 2]}], {}, "describe 2 matroids"),
        ([{"generator": "hut"}], {}, 'Did you mean "hat"'),
        ([K4, "weights"], {}, "objective: .*weight"),
        ([K4, "weight", "full"], {}, "information: .*known"),
        ([K4], {"gap": 0}, "gap: "),
        ([K4], {"seconds": float("nan")}, "seconds: "),
    ],
)
def test_refusals(arguments, options, complaint):
    with pytest.raises(InputError, match=complaint):
        best_possible(*arguments, **options)


def test_a_program_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("secbench.workbench.best.states.MOST_STEPS", 100)
    with pytest.raises(InputError, match="more than 100 different situations"):
        best_possible(K4)


def test_of_all_set_systems_on_three_elements_just_the_matroids_are_taken():
    taken = 0
    for family in subsets(subsets(range(3))):
        hereditary = family and all(s - {e} in family for s in family for e in s)
        smaller = [(a, b) for a in family for b in family if len(a) < len(b)]
        if hereditary and all(any(a | {e} in family for e in b - a) for a, b in smaller):
            taken += best_possible(Listed(3, family)).low > 0
        else:
            with pytest.raises(InputError, match="no matroid"):
                rank_table(3, Listed(3, family).is_independent)
    assert taken == 16


def test_the_result_shows_its_bounds_rounded_outwards_and_text_as_text():
    best = best_possible({"matroid": uniform(2, 3), "label": "<b>U</b>"})
    assert "0.66666666 to 0.66666667" in str(best)
    page = best._repr_html_()
    assert "<table" in page and "0.66666666 to 0.66666667" in page
    assert "&lt;b&gt;U&lt;/b&gt; (3 elements, rank 2)" in page and "<b>U" not in page


def test_a_long_solve_shows_its_bounds_so_far(monkeypatch, capsys):
    monkeypatch.setattr("secbench.workbench.best.solving.MOST_EXACT_VARIABLES", 0)
    monkeypatch.setattr("secbench.workbench.best.solving._QUIET_SECONDS", -1)
    with progress.displayed(on_standard_error=True):
        best_possible(K4, gap=0.01, seconds=1e6)
    assert "100%  graphic, probability, blind: 0.59" in capsys.readouterr().err
