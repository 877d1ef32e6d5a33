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

    def play(file, *more_plugins, **changes):
        keys = tomllib.loads(file.read_text(encoding="utf-8")) | changes
        plugins = [file.parent / plugin for plugin in keys.get("plugins", [])]
        plugins += more_plugins
        options = {"trials": keys["trials"], "seed": keys["seed"], "plugins": plugins}
        options["settings"] = keys.get("settings", "secretary")
        return secbench.evaluate(keys["algorithms"], keys["instances"], **options).summary

    return play
