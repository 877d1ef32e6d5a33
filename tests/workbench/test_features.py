"""Features, observed weights and laws with parameters, in the workbench."""

import tomllib
from random import Random

import pytest

import secbench
from secbench.workbench.search.mutations import mutated
from support.commands import write

GROUPS = ["x", "y", "y", "y"]
TABLE = {"matroid": "uniform", "n": 4, "rank": 1, "features": {"group": GROUPS}}


@secbench.algorithm("only-y", guarantee=secbench.Guarantee(probability=0.2), needs=["features"])
def only_y(game):
    for e in game:
        if game.feature("group", e) == "y" and game.can_accept(e):
            game.accept(e)


def test_a_changed_instance_keeps_each_element_s_features():
    edges = [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]]
    weights = [50, 40, 30, 20, 10]
    table = {"matroid": "graphic", "edges": edges, "weights": weights, "features": {"was": weights}}
    instance, rng, sizes, relisted = secbench.make_instance(**table), Random(0), set(), 0
    for _ in range(60):
        changed = mutated(table, instance, rng, weights_matter=True, listing_matters=True)
        other = secbench.make_instance(**changed)
        sizes.add(len(other.features["was"]))
        if other.n == 5 and list(other.features["was"]) != weights and changed["edges"] != edges:
            relisted += list(other.weights) == list(other.features["was"])
    assert len(sizes) > 3 and relisted > 3


@pytest.mark.parametrize("as_object", [False, pytest.param(True, marks=pytest.mark.workbench)])
def test_a_saved_counterexample_has_its_features(as_object, tmp_path):
    table = TABLE | {"weights": [1, 2, 3, 4]}
    given = secbench.make_instance(**table) if as_object else table
    found = secbench.search(only_y, instances=given, trials=8000, jobs=1, out=tmp_path)
    assert found.verdict == "refuted"
    for name in ("worst.toml", "smallest.toml"):
        (saved,) = tomllib.loads((tmp_path / name).read_text("utf-8"))["instances"]
        assert secbench.evaluate(only_y, saved).summary["verdict"].tolist() == ["refuted"]


@pytest.mark.workbench
def test_without_instances_the_workbench_says_what_it_lacks():
    with pytest.raises(secbench.InputError, match="needs features"):
        secbench.check(only_y, jobs=1)


def test_a_trace_shows_what_each_arrival_showed(tmp_path):
    text = (
        "[[algorithms]]\nname='fading-coin'\n[[instances]]\nmatroid='uniform'\nn=2\nrank=1\n"
        "features={group=['a','b']}\n[[settings]]\nname='contention'\nmix=[[0.25,[1]]]\n"
    )
    rows = secbench.trace(write(tmp_path / "e.toml", text)).arrivals.set_index("element")
    assert rows.loc[1, ["feature.group", "advice.marginals"]].tolist() == ["b", 0.25]
    text = text.replace("fading-coin", "random-exchange")
    assert secbench.trace(write(tmp_path / "e.toml", text)).status == "ok"
    text = text.replace("random-exchange", "first-fit").replace("contention", "noisy-weights")
    rows = secbench.trace(write(tmp_path / "e.toml", text.partition("mix=")[0])).arrivals
    assert (rows["observed"] != rows["weight"]).all()


@pytest.mark.workbench
@pytest.mark.parametrize("name", ["fading-coin", "random-exchange"])
def test_a_scheme_is_checked_on_random_bases(name):
    result = secbench.check(name, trials=10, jobs=1)
    assert not result.findings and "random-bases" in " ".join(result.notes)
