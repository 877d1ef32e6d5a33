"""What `search` and `check` say of a false claim, and of what they could have seen."""

import tomllib

import pytest

import secbench
from secbench.workbench.instances.given import GivenInstances
from secbench.workbench.subject.under_test import under_test
from support.commands import write
from support.toy_plugins import with_chance


@secbench.algorithm(
    "fears-crowds", families=["graphic"], guarantee=secbench.Guarantee(probability=0.4)
)
def fears_crowds(game):
    """From 5 elements on, it never takes the heaviest that it has seen."""
    for e in game:
        is_feared = game.n >= 5 and game.relative_rank(e) == 1
        if not is_feared and game.can_accept(e) and game.rng.random() < 0.9:
            game.accept(e)


@pytest.mark.workbench
def test_a_counterexample_is_shrunk_listed_by_weight_and_drawn(tmp_path, summary_of):
    def on_forests(instance):
        return secbench.Guarantee(probability=0.4) if instance.rank == instance.n else None

    rule = secbench.algorithm("rule", families=["graphic"], guarantee=on_forests)(
        fears_crowds.function
    )
    path = {"label": "a path", "matroid": "graphic", "edges": [[v, v + 1] for v in range(40)]}
    found = secbench.search(rule, instances=path, trials=40_000, jobs=1, out=tmp_path)
    (finding,) = found.findings
    assert found.smallest.n == 5
    assert found.smallest.weights.tolist() == [5, 4, 3, 2, 1]
    assert "made from “" in finding.instance
    assert finding.message.endswith("the heaviest of 5")
    assert summary_of(finding.file, rule)["verdict"].tolist() == ["refuted"]
    assert sorted(text.get_text() for text in found.smallest_figure().axes[0].texts) == [*"12345"]
    assert (tmp_path / "smallest.pdf").exists()


@pytest.mark.workbench
@pytest.mark.quick
def test_check_plays_large_instances_and_names_the_victim():
    def beyond_the_battery(instance):
        return secbench.Guarantee(probability=0.3) if instance.n > 200 else None

    @secbench.algorithm("tires", families=["uniform"], guarantee=beyond_the_battery)
    def tires(game):
        with_chance(game, 0.5 * (game.n < 1500))

    (finding,) = secbench.check(tires, trials=40, jobs=1).findings
    assert (finding.kind, "n = 2000" in finding.instance) == ("refuted", True)
    (finding,) = secbench.check(fears_crowds, trials=60, jobs=1).findings
    assert "the victim is element" in finding.message


@pytest.mark.parametrize("trials", [400, pytest.param(None, marks=pytest.mark.workbench)])
def test_check_catches_twice_the_error_that_it_names_and_not_an_eighth_of_it(trials):
    def checked(chance):
        def on_one_element(instance):
            return secbench.Guarantee(probability=0.5) if instance.n == instance.rank == 1 else None

        rule = secbench.algorithm("coin", families=["bases"], guarantee=on_one_element)(
            lambda game: with_chance(game, chance)
        )
        return secbench.check(rule, trials=trials, jobs=1)

    sound = checked(0.5)
    assert (sound.passed, sound.largest_n, sound.largest_rank) == (True, 200, 12)
    assert "up to 200 elements, and a rank of up to 12. Those with a claim had up to 1 " in str(
        sound
    )
    assert f"off by about {sound.resolution:.1g} " in str(sound)
    assert not checked(0.5 - 2 * sound.resolution).passed
    assert checked(0.5 - sound.resolution / 8).passed


@secbench.algorithm(
    "trust",
    needs=["matroid", "predictions"],
    families=["uniform"],
    guarantee=secbench.Guarantee(weight=0.99),
)
def trust(game):
    plan = game.matroid.basis()
    for label, predicted in game.advice("predictions").items():
        plan.add(label, -predicted)
    for e in game:
        if game.label(e) in plan:
            game.accept(e)


@pytest.mark.workbench
def test_check_and_search_attack_the_predictions_unless_their_error_is_given():
    (finding,) = secbench.check(trust, trials=30, jobs=1).findings
    assert tomllib.loads(finding.experiment)["settings"][0]["error"] > 0
    exact = {"name": "predictions", "error": 0}
    assert secbench.check(trust, trials=4, jobs=1, setting=exact).passed
    found = secbench.search(trust, trials=10_000, jobs=1)
    assert (found.verdict, found.high < 0.5) == ("refuted", True)
    assert any("also played with error = 0.1, 0.5, 1.0" in note for note in found.notes)


def test_a_setting_names_only_its_own_parameters_for_attack():
    with pytest.raises(ValueError, match='Mend its entry "sigma"'):
        secbench.setting("s", attack={"sigma": [1]})(lambda rng, instance, size=1: secbench.Deal())


@pytest.mark.parametrize(
    "table",
    [
        'matroid = "uniform"\nn = 5\nrank = 2',
        'generator = "random-graph"\nvertices = 5\nedges = 6',
        'generator = "sparse-paving"\nn = 6',
        'generator = "hat"\nclaws = 2',
    ],
)
def test_a_files_instances_are_those_of_its_own_seed(table, tmp_path):

    file = write(tmp_path / "in.toml", f"seed = 7\n[[instances]]\n{table}")
    tested = under_test("first-fit", ("algorithm",), {}, (), seed=3)
    (played,) = map(tested.build, GivenInstances(file).tables(tested))
    rows = secbench.evaluate("first-fit", tomllib.loads(table), seed=7, trials=1).elements
    assert played.weights.tolist() == rows["weight"].tolist()
    assert sorted(played.optimum) == rows["element"][rows["optimal"]].tolist()
