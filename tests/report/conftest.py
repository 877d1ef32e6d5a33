"""Experiments that are run once, for all tests that only read their results."""

import pytest

import secbench
from support.awkward import EXPERIMENT, PLUGIN
from support.commands import write


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    plugin = write(folder / "rules.py", PLUGIN)
    with pytest.warns(RuntimeWarning) as caught:
        results = secbench.run(
            write(folder / "awkward.toml", EXPERIMENT), out=folder / "out", jobs=1
        )
    remarks = [str(warning.message) for warning in caught]
    assert [r for r in remarks if "cells failed" not in r and "no installed font" not in r] == []
    plugin.unlink()
    return results


@secbench.metric("surplus")
def surplus(trial):
    return 100.0 * (len(trial.accepted) - len(trial.optimum))


@secbench.algorithm("trust", needs=["predictions"])
def trust(game):
    predicted = game.advice("predictions")
    favourite = max(game.labels, key=predicted.__getitem__)
    for element in game:
        if game.label(element) == favourite:
            game.accept(element)


@pytest.fixture(scope="session")
def settings():
    """Results in five settings, with two metrics."""
    tables = [
        {"name": "secretary"},
        {"name": "iid", "law": "uniform"},
        {"name": "predictions", "error": [0.0, 0.4, 0.9]},
    ]
    instances = {"matroid": "uniform", "n": [4, 6], "rank": 1}
    metrics = ["best", surplus]
    return secbench.evaluate(
        [trust, "singla", "first-fit"], instances, settings=tables, metrics=metrics, trials=300
    )


@pytest.fixture
def small(tmp_path):
    """Write a small experiment with these [[figures]], and return its path."""

    def written(figures='[[figures]]\nkind = "comparison"\nname = "one"', trials=200):
        grid = f"""
            trials = {trials}
            [[algorithms]]
            name = "dynamic-thinning"
            p = [0.3, 0.5, 0.7]
            [[algorithms]]
            name = "singla"
            [[instances]]
            matroid = "uniform"
            n = [4, 8]
            rank = 2
            """
        return write(tmp_path / "small.toml", f"{grid}\n{figures}\n")

    return written
