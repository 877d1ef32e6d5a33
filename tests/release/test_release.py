"""Every later commit is held to the fixtures that were made from the release c7ccc81."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import secbench
from release.snapshot import public_names, seeded_counts

RELEASE = Path(__file__).parent / "c7ccc81"
NAMES = json.loads((RELEASE / "names.json").read_text())
# The release stretched this estimate's interval, and timings are never the same twice.
MAY_DIFFER = ["min_probability", "min_probability_low", "min_probability_high", "seconds"]


@pytest.fixture
def report(tmp_path):
    return shutil.copytree(RELEASE / "report", tmp_path / "report")


def written(name):
    return pd.read_csv(RELEASE / "report" / name)


def assert_holds(frame, released):
    """The released columns are all there, in their order, with their values."""
    assert [column for column in frame if column in released] == list(released)
    for column in released.columns.difference(MAY_DIFFER):
        ours, theirs = (side[column].replace("", None).dropna() for side in (frame, released))
        expected = theirs.tolist()
        if theirs.dtype.kind == "f":
            expected = pytest.approx(expected, rel=1e-9)
        assert ours.tolist() == expected, column


def blocks_in(folder):
    with closing(sqlite3.connect(folder / "store.sqlite")) as store:
        return set(store.execute("SELECT key, start, stop, counts FROM blocks"))


def test_a_released_experiment_gives_the_same_cells_and_counts(tmp_path):
    released = json.loads((RELEASE / "counts.json").read_text())
    assert sum(status == "ok" for _, _, status, _ in released.values()) > 450
    assert seeded_counts(RELEASE / "counts.toml", tmp_path) == released


def test_released_names_members_and_flags_remain():
    now = public_names()
    assert set(NAMES["names"]) <= set(now["names"])
    for group in ("members", "flags"):
        for owner, names in NAMES[group].items():
            assert set(names) <= set(now[group][owner]), owner


@pytest.mark.parametrize("function", NAMES["functions"])
def test_released_calls_still_bind(function):
    released, now = NAMES["functions"][function], public_names()["functions"][function]
    positional = [name for name, kind, _ in released if kind == "POSITIONAL_OR_KEYWORD"]
    assert [name for name, _, _ in now[: len(positional)]] == positional
    assert all(argument in now for argument in released if argument[2] is not None)
    assert {name for name, _, _ in released} <= {name for name, _, _ in now}
    added = [argument for argument in now if argument[0] not in {old[0] for old in released}]
    assert all(default is not None or "VAR_" in kind for _, kind, default in added)


def test_a_released_report_loads_whole(report):
    results = secbench.load(report)
    assert_holds(results.summary, written("summary.csv"))
    assert_holds(results.elements, written("elements.csv"))


@pytest.mark.parametrize("kind", ["comparison", "heatmap", "arrivals"])
def test_a_released_report_can_be_plotted(report, kind):
    keys = {"where": {"instance": "hat"}} if kind == "arrivals" else {}
    assert secbench.plot(report, kind, **keys).axes


def test_a_released_report_is_redrawn_with_all_its_files(report):
    secbench.redraw(report)
    files = json.loads((RELEASE / "report" / "manifest.json").read_text())["files"]
    assert all((report / name).is_file() for name in files)
    assert_holds(secbench.load(report).summary, written("summary.csv"))


def test_a_run_into_a_released_folder_keeps_its_store_and_its_numbers(report):
    before = blocks_in(report)
    results = secbench.run(RELEASE / "small.toml", out=report, jobs=1)
    assert len(before) == 5
    assert before <= blocks_in(report)
    assert_holds(results.summary, written("summary.csv"))
    assert_holds(results.elements, written("elements.csv"))
