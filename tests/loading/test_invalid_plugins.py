"""What is no valid plugin is not measured, and what pluggy allows is loaded."""

from itertools import combinations

import pytest

import secbench
from secbench_matroids.graphic import GraphicMatroid
from support.commands import write

K8 = list(combinations(range(8), 2))


def counts(instance, algorithm="dynamic-thinning", **options):
    results = secbench.evaluate(algorithm, instance, trials=300, **options)
    return results.summary["rank"][0], results.elements["accepted"].tolist()


def message_of(instance, algorithm="first-fit", **options):
    with pytest.warns(RuntimeWarning, match="1 of 1 cells failed"):
        (row,) = secbench.evaluate(algorithm, instance, trials=9, **options).summary.itertuples()
    assert (row.status, row.trials) == ("error", 0)
    return row.message


class RankTwo:
    def is_independent(self, elements):
        return len(elements) <= 2 and super().is_independent(elements)


class Overriding(GraphicMatroid):
    def is_independent(self, elements):
        return len(elements) <= 2 and super().is_independent(elements)


class Mixed(RankTwo, GraphicMatroid):
    pass


class Grandchild(Overriding):
    pass


@pytest.mark.parametrize("family", [Overriding, Mixed, Grandchild])
def test_a_subclass_that_changes_independence_loses_the_parent_s_structure(family):
    weights = list(range(1, 29))
    graph = {"matroid": "graphic", "edges": K8}
    truncation = {"matroid": "truncation", "of": graph, "rank": 2, "weights": weights}
    instance = secbench.Instance(family(K8), weights)
    assert counts(instance) == counts(truncation)
    assert counts(instance)[0] == 2
    summary = secbench.evaluate("graphic-orientation", instance, trials=1).summary
    assert summary["status"][0] == "skipped"


def test_an_object_whose_oracle_was_replaced_is_refused():
    matroid = GraphicMatroid(K8)
    matroid.is_independent = lambda elements: len(elements) <= 2
    assert "disagrees with is_independent" in message_of(matroid)


@secbench.matroid("matchings")
class Matchings(secbench.Matroid):
    """The matchings of a path with n edges."""

    def __init__(self, n: int):
        super().__init__(n)

    def is_independent(self, elements):
        return not set(elements) & {e + 1 for e in elements}


@pytest.mark.parametrize("n", [3, 9, 200, 1000])
def test_a_matching_constraint_is_refused(n):
    instance = secbench.Instance(Matchings(n), [1 + 0.01 * (e % 2) for e in range(n)])
    assert "matchings is no valid matroid" in message_of(instance)


def test_so_it_is_inside_a_shipped_matroid_and_in_a_worker():
    table = {"matroid": "dual", "of": {"matroid": "matchings", "n": 3}}
    message = message_of(table, plugins=[Matchings], jobs=1)
    assert "{1} and the larger {0, 2} are both independent" in message


def test_the_test_of_a_matroid_is_bounded():
    asked = []

    class Blocks(secbench.Matroid):
        def is_independent(self, elements):
            asked.append(len(elements))
            return len({e % 5 for e in elements}) == len(elements)

    assert secbench.evaluate(lambda game: None, Blocks(5000), trials=1).summary["rank"][0] == 5
    assert len(asked) < 4000 + 3 * 5000


class Strategy:
    def __init__(self, game):
        self.game = game

    def play(self):
        self.game.accept(next(self.game))


def test_a_class_is_no_algorithm():
    with pytest.raises(secbench.InputError, match=r"is a class.*Strategy\(game\)\.play\(\)"):
        secbench.evaluate(Strategy, GraphicMatroid(K8))
    assert "returned a Strategy and played nothing" in message_of(
        GraphicMatroid(K8), lambda game: Strategy(game)
    )


def test_a_class_whose_constructor_plays_is_one():
    class Playing(Strategy):
        def __init__(self, game):
            super().__init__(game)
            self.play()

    assert sum(counts(GraphicMatroid(K8), Playing)[1]) == 300


def test_blocks_that_list_their_elements_are_refused_but_an_axis_works():
    with pytest.raises(secbench.InputError, match=r"blocks: .*\[0, 0, 0, 1, 1, 1\]"):
        secbench.evaluate("singla", {"matroid": "partition", "blocks": [[0, 1, 2], [3, 4, 5]]})
    axis = {"matroid": "partition", "blocks": [[0, 0, 1], [0, 1, 2]]}
    assert secbench.evaluate("singla", axis, trials=1).summary["rank"].tolist() == [2, 3]


HOOKS = """
    import secbench

    def taking(count):
        @secbench.algorithm(f"take-{count}")
        def rule(game):
            for e in game:
                if e < count:
                    game.accept(e)
        return rule

    @secbench.hookimpl(specname="secbench_algorithms")
    def secbench_first(): return [taking(1)]

    @secbench.hookimpl(specname="secbench_algorithms")
    def second(): return [taking(2)]

    @secbench.hookimpl(optionalhook=True)
    def secbench_of_a_later_release(): return [object()]

    @secbench.hookimpl
    def secbench_matroids(): return None
"""


@pytest.mark.filterwarnings("error")
def test_all_that_pluggy_allows(tmp_path):
    free, file = {"generator": "free", "n": 4}, write(tmp_path / "hooks.py", HOOKS)
    results = secbench.evaluate(["take-1", "take-2"], free, plugins=[file], metrics="accepted")
    assert results.summary["metric.accepted"].tolist() == [1, 2]


def test_a_decorated_function_that_no_hook_returns_is_pointed_out(tmp_path):
    text = HOOKS + "\n    @secbench.algorithm('forgotten')\n    def forgotten(game): pass\n"
    with (
        pytest.warns(RuntimeWarning, match='"forgotten", but no hook returns it'),
        pytest.raises(secbench.InputError, match=r"It may be in .*hooks\.py"),
    ):
        secbench.evaluate(
            "forgotten", GraphicMatroid(K8), plugins=[write(tmp_path / "hooks.py", text)]
        )
