"""Every later commit is held to the fixtures that were made from each release."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import secbench
from release.snapshot import public_names, seeded_counts, seeded_means

FIRST, SECOND = RELEASES = [Path(__file__).parent / name for name in ("c7ccc81", "1b22ef1")]
CELLS_PLAYED = {FIRST: 450, SECOND: 1300}  # at least
BLOCKS_STORED = {FIRST: 5, SECOND: 8}
# Timings are never the same twice, and the first release stretched one estimate's interval.
MAY_DIFFER = {
    FIRST: ["min_probability", "min_probability_low", "min_probability_high", "seconds"],
    SECOND: ["seconds"],
}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def report(release, tmp_path):
    return shutil.copytree(release / "report", tmp_path / "report")


def recorded(release, name):
    return json.loads((release / name).read_text())


def assert_holds(frame, release, name):
    """The released columns are all there, in their order, with their values."""
    released = pd.read_csv(release / "report" / name)
    assert [column for column in frame if column in released] == list(released)
    for column in released.columns.difference(MAY_DIFFER[release]):
        ours, theirs = (side[column].replace("", None).dropna() for side in (frame, released))
        expected = theirs.tolist()
        if theirs.dtype.kind == "f":
            expected = pytest.approx(expected, rel=1e-9)
        assert ours.tolist() == expected, column


def blocks_in(folder):
    with closing(sqlite3.connect(folder / "store.sqlite")) as store:
        return set(store.execute("SELECT key, start, stop, counts FROM blocks"))


@pytest.mark.parametrize(
    "release", [FIRST, pytest.param(SECOND, marks=pytest.mark.reports)], ids=lambda f: f.name
)
def test_a_released_experiment_gives_the_same_cells_and_counts(release, tmp_path, no_report):
    released = recorded(release, "counts.json")
    assert sum(status == "ok" for _, _, status, _ in released.values()) > CELLS_PLAYED[release]
    results = secbench.run(release / "counts.toml", out=tmp_path, jobs=2)
    assert seeded_counts(results) == released
    if release != FIRST:  # which had neither settings nor metrics
        assert seeded_means(results) == {
            cell: pytest.approx(means, rel=1e-9, nan_ok=True)
            for cell, means in recorded(release, "means.json").items()
        }


def test_released_names_members_and_flags_remain(release):
    released, now = recorded(release, "names.json"), public_names()
    assert set(released["names"]) <= set(now["names"])
    for group in ("members", "flags", "returned"):
        for owner, names in released.get(group, {}).items():
            assert set(names) <= set(now[group][owner]), owner


@pytest.mark.parametrize(
    ("release", "function"),
    [(r, function) for r in RELEASES for function in recorded(r, "names.json")["functions"]],
    ids=lambda value: Path(value).name,
)
def test_released_calls_still_bind(release, function):
    released = recorded(release, "names.json")["functions"][function]
    now = public_names()["functions"][function]
    positional = [name for name, kind, _ in released if kind == "POSITIONAL_OR_KEYWORD"]
    assert [name for name, _, _ in now[: len(positional)]] == positional
    assert all(argument in now for argument in released if argument[2] is not None)
    assert {name for name, _, _ in released} <= {name for name, _, _ in now}
    added = [argument for argument in now if argument[0] not in {old[0] for old in released}]
    assert all(default is not None or "VAR_" in kind for _, kind, default in added)


def test_a_released_report_loads_whole(release, report):
    results = secbench.load(report)
    assert_holds(results.summary, release, "summary.csv")
    assert_holds(results.elements, release, "elements.csv")


def test_the_released_columns_of_the_worst_cases_remain():
    """Their values do not: the release's estimate could lie above its own instance's interval."""
    released = list(pd.read_csv(SECOND / "report" / "worst.csv"))
    assert [c for c in secbench.load(SECOND / "report").worst if c in released] == released


@pytest.mark.parametrize("kind", ["comparison", "heatmap", "arrivals"])
def test_a_released_report_can_be_plotted(release, report, kind):
    where = {"instance": "hat"} if kind == "arrivals" else {}
    if release != FIRST:
        where["setting"] = "secretary"
    assert secbench.plot(report, kind, where=where).axes


def test_a_released_report_is_redrawn_with_all_its_files(release, report):
    secbench.redraw(report)
    files = recorded(release, "report/manifest.json")["files"]
    assert all((report / name).is_file() for name in files)
    assert_holds(secbench.load(report).summary, release, "summary.csv")


@pytest.mark.reports
def test_a_run_into_a_released_folder_keeps_its_store_and_its_numbers(release, report):
    before = blocks_in(report)
    results = secbench.run(release / "small.toml", out=report, jobs=1)
    assert len(before) == BLOCKS_STORED[release]
    assert before <= blocks_in(report)
    assert_holds(results.summary, release, "summary.csv")
    assert_holds(results.elements, release, "elements.csv")
