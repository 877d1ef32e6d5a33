"""Rows say when their weights were drawn apart, or not used at all."""

import pytest

import secbench

K4 = [[1, 1, 1, 0, 0, 0], [-1, 0, 0, 1, 1, 0], [0, -1, 0, -1, 0, 1], [0, 0, -1, 0, -1, -1]]
FIELDS = {
    "matroid": "linear",
    "columns": list(map(list, zip(*K4, strict=True))),
    "field": [2, 3, 5],
}
LAWS = {"matroid": "uniform", "n": 6, "rank": 2, "weights": ["exponential", "geometric"]}


def caption(results, **keys):
    return secbench.plot(results, "comparison", **keys).caption


def test_an_axis_with_a_draw_for_each_point_says_so():
    results = secbench.evaluate("singla", FIELDS, trials=50)
    assert results.elements["weight"].nunique() == 18
    assert results.summary["note"].str.contains("luck of the draw.*same_weights = true").all()
    assert "luck of the draw" in caption(results)
    assert "luck" not in caption(results, where={"instance.field": 2})


def test_one_matroid_with_the_same_weights_gives_the_same_counts():
    results = secbench.evaluate("singla", FIELDS | {"same_weights": True}, trials=50)
    assert results.summary["weights_draw"].tolist() == ["shared"] * 3
    assert results.summary["weight_fraction"].nunique() == 1
    assert results.summary["note"].tolist() == [""] * 3


def test_shared_weights_still_follow_the_seed_and_the_draw():
    def weights(seed):
        table = FIELDS | {"same_weights": True, "draws": 2}
        return set(secbench.evaluate("singla", table, trials=1, seed=seed).elements["weight"])

    assert len(weights(0) | weights(1)) == 24


@pytest.mark.parametrize(
    "instance",
    [
        FIELDS | {"weights": "equal"},
        FIELDS | {"weights": [1, 2, 3, 4, 5, 6]},
        LAWS,
        FIELDS | {"field": 2, "draws": 2},
    ],
)
def test_no_other_grid_gets_the_remark(instance):
    assert set(secbench.evaluate("singla", instance, trials=1).summary["note"]) == {""}


def test_the_key_is_refused_where_it_would_do_nothing_and_yields_to_a_parameter():
    with pytest.raises(secbench.InputError, match="brings its own weights"):
        secbench.make_instance(generator="hat", claws=2, same_weights=True)

    @secbench.generator("mine")
    def mine(rng, same_weights: int = 0):
        return secbench.make_instance(generator="free", n=same_weights)

    assert secbench.make_instance(generator=mine, same_weights=3).n == 3


def test_rows_are_not_named_by_weights_that_are_unused():
    with pytest.warns(RuntimeWarning, match="iid deals weights of its own"):
        results = secbench.evaluate("singla", LAWS, settings="iid", trials=50)
    rows = results.summary
    assert rows["instance_variant"][0] == "uniform (weights=exponential but unused)"
    assert "weights = geometric is not used" in rows["message"][1]
    assert "weights are not used" in caption(results)


def fresh(rng, instance):
    return secbench.Deal(weights=rng.random(instance.n))


def seldom(rng, instance):
    return secbench.Deal(instance.weights if rng.random() < 0.1 else rng.random(instance.n))


def by_rank(rng, instance):
    return secbench.Deal(weights=rng.random(instance.n) + instance.order.argsort())


@pytest.mark.parametrize(
    ("setting", "draw"),
    [("iid", "unused"), (fresh, "unused"), ("prophet", "own"), (seldom, "own"), (by_rank, "own")],
)
def test_whether_a_setting_uses_the_weights_is_found_out(setting, draw):
    table = LAWS | {"weights": "exponential"}
    row = secbench.evaluate("singla", table, settings=setting, trials=20).summary.iloc[0]
    assert (row["weights_draw"], "is not used" in row["message"]) == (draw, draw == "unused")
