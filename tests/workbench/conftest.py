import tomllib
from pathlib import Path

import pytest

import secbench


@pytest.fixture
def faulty():
    """The folder of deliberately faulty plugins."""
    return Path(__file__).parent / "faulty"


@pytest.fixture
def summary_of():
    """A function that plays an experiment file as a run does, without the cost of a report."""

    def play(file, **changes):
        keys = tomllib.loads(file.read_text(encoding="utf-8")) | changes
        plugins = [file.parent / plugin for plugin in keys.get("plugins", [])]
        options = {"trials": keys["trials"], "seed": keys["seed"], "plugins": plugins}
        return secbench.evaluate(keys["algorithms"], keys["instances"], **options).summary

    return play
