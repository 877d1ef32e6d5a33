"""Features and relative ranks: what an arrival shows, and that it shows nothing sooner."""

import numpy as np
import pandas as pd
import pytest

import secbench
from secbench.engine.trials import play
from support.commands import write
from support.settings import match_in, row_of, trials_of, uniform

GROUPS = ["a", "b", "a", "c"]
FOUR = uniform([4, 3, 2, 1], rank=4) | {"features": {"group": GROUPS}}


@secbench.algorithm("only", needs=["features"])
def only(game, group: str = "a"):
    for e in game:
        if game.feature("group", e) == group and game.can_accept(e):
            game.accept(e)


@secbench.setting("regrouped")
def regrouped(rng, instance):
    return secbench.Deal(features={"group": rng.choice(["a", "b"], instance.n)})


def picks(results):
    return dict(zip(results.metrics["key"], results.metrics["mean"], strict=True))


@pytest.mark.parametrize(
    "instance",
    [
        FOUR,
        FOUR | {"weights": "pareto"},
        secbench.make_instance(**FOUR),
        {
            "matroid": secbench.make_instance(**uniform([4, 3, 2, 1], 4)),
            "features": {"group": GROUPS},
        },
        secbench.Instance(
            secbench.make_instance(**FOUR).matroid, features=pd.DataFrame({"group": GROUPS})
        ),
    ],
)
@pytest.mark.parametrize("setting", ["secretary", "iid"])
def test_features_reach_the_game_and_the_metrics(instance, setting):
    results = secbench.evaluate(only, instance, settings=setting, metrics="picks", trials=5)
    assert picks(results) == {"a": 2, "b": 0, "c": 0}
    assert results.summary["information"].tolist() == ["ordinal + features"]


def test_dealt_features_are_each_trial_s_own_and_add_to_the_instance_s():
    instance = FOUR | {"features": {"group": GROUPS, "age": [7, 8, 9, 10]}}
    trials = trials_of(only, instance, regrouped, 40)
    for trial in trials:
        assert set(trial.accepted) == {e for e in range(4) if trial.feature("group")[e] == "a"}
        assert trial.feature("age") == (7, 8, 9, 10)
    assert len({trial.accepted for trial in trials}) > 10


def test_blocks_may_be_cut_anywhere():
    match = match_in(only, FOUR, regrouped, metrics="picks")
    whole, parts = play(match, 0, 30), play(match, 0, 7) + play(match, 7, 30)
    assert whole.metrics == parts.metrics


@pytest.mark.parametrize(
    ("needs", "look", "status", "words"),
    [
        (["features"], lambda game, e: game.feature("group", e + 1), "violation", "not arrived"),
        ([], lambda game, e: game.feature("group", e), "violation", 'needs=["features"]'),
        (["features"], lambda game, e: game.feature("grup", e), "error", '"group"'),
        ([], lambda game, e: game.relative_rank(e + 1), "violation", "not arrived"),
        (
            ["features", "matroid"],
            lambda g, e: g.feature("group", g.labels[0]),
            "violation",
            "label",
        ),
    ],
)
def test_a_feature_is_shown_only_as_the_rules_allow(needs, look, status, words):
    rule = secbench.algorithm("look", needs=needs)(lambda game: look(game, next(game)))
    row = row_of(rule, FOUR, trials=2)
    assert row["status"] == status and words in row["message"]


def test_a_rule_cannot_change_a_feature():
    given = {"covers": [[1, [2]], {3}, np.array([4, 5]), ()]}
    instance = secbench.make_instance(**FOUR | {"features": given})
    assert instance.features["covers"] == ((1, (2,)), frozenset({3}), (4, 5), ())


def test_a_rule_is_skipped_where_there_are_no_features():
    row = row_of(only, uniform([1, 2]))
    assert row["status"] == "skipped" and "needs features" in row["message"]


@pytest.mark.parametrize(
    ("features", "words"),
    [
        ({"group": ["a"]}, '"group" has 1 values for 4 elements'),
        ({"group": "abcd"}, "Give a list"),
        (GROUPS, "table of lists"),
        ({"group": [{}, {}, {}, {}]}, "could change"),
    ],
)
def test_bad_features_are_refused_before_any_trial(features, words):
    with pytest.raises(secbench.InputError, match=words):
        secbench.evaluate(only, FOUR | {"features": features})


def test_a_bad_deal_of_features_names_the_setting():
    short = secbench.setting("short")(lambda rng, instance: secbench.Deal(features={"group": [1]}))
    assert "1 values for 4" in row_of(only, FOUR, short)["message"]

    @secbench.setting("fickle")
    def fickle(rng, instance):
        return secbench.Deal(features={rng.choice(["x", "y"]): GROUPS})

    assert "different features" in row_of(only, FOUR, fickle)["message"]


def test_the_name_features_is_taken_from_nobody():
    @secbench.generator("own")
    def own(rng, features: int = 2):
        return secbench.make_instance(matroid="uniform", n=features, rank=1)

    @secbench.setting("told", advice=["features"])
    def told(rng, instance):
        return secbench.Deal(advice={"features": instance.weights})

    @secbench.algorithm("trusting", needs=["features"])
    def trusting(game):
        advice = game.advice("features")
        game.accept(next(e for e in game if advice[game.label(e)] == max(advice.values())))

    row = row_of(trusting, {"generator": own, "features": 5}, told, trials=20)
    assert (row["n"], row["min_probability"]) == (5, 1)


def test_a_table_s_columns_become_features_and_pass_through_a_truncation(tmp_path):
    text = "name;group;zip;age;score\nAnn;NA;007;31;1,5\nBo;a;12;;2\nCy;;12;40;3\n"
    columns = ["GROUP", "zip", 4]
    file = {"generator": "table-file", "path": str(write(tmp_path / "t.csv", text))}
    file |= {"feature_columns": columns, "capacity": 3}
    instance = secbench.make_instance(matroid="truncation", of=file, rank=1)
    assert list(instance.weights) == [1.5, 2, 3]
    assert instance.features == {
        "GROUP": ("NA", "a", None),
        "zip": ("007", "12", "12"),
        "age": (31, None, 40),
    }
    with pytest.raises(secbench.InputError, match='feature_columns is "sex"'):
        secbench.make_instance(**file | {"feature_columns": ["sex"]})


@pytest.mark.simulation
def test_a_changed_feature_is_played_again(tmp_path):
    table = "[[algorithms]]\nname='first-fit'\n[[instances]]\ngenerator='free'\nn=2\n"
    for groups, keys in ((["a", "b"], {"a": 1, "b": 1}), (["a", "a"], {"a": 2})):
        text = f"trials=5\nmetrics=['picks']\n{table}features={{group={groups}}}\n"
        results = secbench.run(write(tmp_path / "e.toml", text), out=tmp_path / "out", jobs=1)
        assert picks(results) == keys


@pytest.mark.parametrize("setting", ["secretary", "random-assignment", "noisy-weights"])
def test_a_relative_rank_counts_the_heavier_arrivals(setting):
    checked = []

    def rule(game):
        game.sample(0.2)
        for e in game:
            for a in (e, e // 2) if game.rng.random() < 0.7 else ():
                heavier = sum(game.heavier(b, a) for b in range(e + 1))
                checked.append(game.relative_rank(a) == heavier + 1)

    assert row_of(rule, uniform([5, 1, 5, 2, 0, 7, 2, 2, 9]), setting, trials=30)["status"] == "ok"
    assert len(checked) > 100 and all(checked)


def test_advice_may_be_one_number():
    @secbench.setting("told-the-most", advice=["most"])
    def told(rng, instance):
        weights = rng.random(instance.n)
        return secbench.Deal(weights, advice={"most": weights.max()})

    @secbench.algorithm("wait", needs=["weights", "most"])
    def wait(game):
        assert type(game.advice("most")) is float
        game.accept(next(e for e in game if game.weight(e) == game.advice("most")))

    agrees = secbench.metric("agrees")(lambda trial: trial.advice("most") == trial.weights.max())
    for rule in (wait, "first-fit"):
        row = row_of(rule, uniform([1] * 5), told, metrics=agrees, trials=30)
        assert row["metric.agrees"] == 1
        assert (row["min_probability"] == 1) == (rule is wait)


def read_table(tmp_path, text, **keys):
    (tmp_path / "t.csv").write_text(text.replace(" ", "\n"))
    return secbench.make_instance(generator="table-file", path=tmp_path / "t.csv", **keys)


@pytest.mark.parametrize(
    ("text", "keys", "doubt"),
    [
        ("name,score,g a,5,1.1 b,7,1.10 c,2,2.5", {"feature_columns": ["g"]}, "both 1.1 and 1.10"),
        ("name,score a,50 b,70 c,75 ,65", {}, "Line 5, the mean of the rest"),
        ("name,Rank a,2 b,3 c,1", {}, "its greatest number is the best"),
    ],
)
def test_a_doubtful_table_is_read_with_a_warning(tmp_path, text, keys, doubt):
    with pytest.warns(RuntimeWarning, match=doubt):
        assert doubt in read_table(tmp_path, text, **keys).note


def test_picks_tells_apart_codes_that_are_one_number_and_a_blank_from_none(tmp_path):
    def keys_of(groups):
        rows = " ".join(f"e{k},{k + 1},{group}" for k, group in enumerate(groups))
        keys = {"feature_columns": ["group"], "merge_spellings": False}
        table = read_table(tmp_path, f"name,score,group {rows}", **keys)
        return set(secbench.evaluate("first-fit", table, metrics="picks", trials=5).metrics["key"])

    assert keys_of(["1.1", "1.10", "2"]) == {"1.1", "1.10", "2"}
    assert keys_of(["None", "", "a"]) == {"None", "(blank)", "a"}
