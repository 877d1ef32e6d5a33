"""The report folder: what comes back from it, and what survives writing it again."""

import csv
import errno
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import secbench
from secbench.execution.folder import claimed
from secbench.report import writing
from secbench.report.archive import write_archive
from secbench.report.figures import drawing
from support.awkward import NAMES
from support.commands import cli, cli_process, write

OTHER = '[[figures]]\nkind = "heatmap"\nname = "two"'


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in files if p.name[0] != "."}


def assert_same(loaded, results):
    for name in ("summary", "elements", "_arrival_times", "metrics", "_evidence"):
        pd.testing.assert_frame_equal(
            getattr(loaded, name), getattr(results, name), check_exact=True
        )
    assert loaded.manifest == results.manifest


@pytest.fixture
def out(small, tmp_path):
    return secbench.run(small(), out=tmp_path / "out", jobs=1).folder


def test_load_returns_exactly_what_the_run_did(awkward):
    loaded = secbench.load(awkward.folder)
    assert_same(loaded, awkward)
    assert list(loaded.elements["name"][: len(NAMES)]) == NAMES


def test_load_keeps_gaps_in_columns_of_any_type(awkward, tmp_path):
    rows = len(awkward.summary)
    odd = {"algorithm.flag": [True, float("nan")], "algorithm.mode": ["", float("nan")]}
    summary = awkward.summary.assign(**{k: v * (rows // 2) for k, v in odd.items()})
    results = replace(awkward, summary=summary)
    write_archive(results, tmp_path / "results.zip")
    assert_same(secbench.load(tmp_path), results)


def test_pandas_reads_the_csv_files_with_only_formulas_escaped(awkward):
    for name, frame in (("summary", awkward.summary), ("elements", awkward.elements)):
        read = pd.read_csv(awkward.folder / f"{name}.csv")
        assert list(read.columns) == list(frame.columns)
        numbers = frame.select_dtypes(["number", "bool"])
        pd.testing.assert_frame_equal(read[numbers.columns], numbers, rtol=1e-12, atol=0)
        assert list(read["instance"]) == list(frame["instance"])
    with (awkward.folder / "elements.csv").open(encoding="utf-8-sig", newline="") as file:
        names = [row["name"] for row in csv.DictReader(file)][: len(NAMES)]
    assert names == [{"=1+1": "'=1+1", "@x": "'@x"}.get(name, name) for name in NAMES]


def test_no_csv_file_holds_a_formula_and_excel_is_told_the_encoding(awkward, out):
    for path in awkward.folder.rglob("*.csv"):
        content = path.read_bytes()
        assert content.isascii() or content.startswith(b"\xef\xbb\xbf")
        with path.open(encoding="utf-8-sig", newline="") as file:
            fields = [field for row in csv.reader(file) for field in row]
        assert not any(field.startswith(("=", "@")) for field in fields)
        if path.name not in ("claims.csv", "metrics.csv"):  # that rule has no row in these
            assert "'=1+1" in fields and not content.isascii()
    assert (out / "summary.csv").read_bytes().startswith(b"cell,")


@pytest.mark.reports
@pytest.mark.quick
def test_the_command_draws_the_same_files_without_plugins_or_store(awkward, tmp_path):
    copy = shutil.copytree(
        awkward.folder, tmp_path / "copy", ignore=shutil.ignore_patterns("store*")
    )
    before = contents(copy)
    shutil.rmtree(copy / "figures")
    (copy / "summary.csv").write_text("as;a;spreadsheet;saved;it", encoding="utf-8")
    done = cli_process("report", copy, cwd=tmp_path, env={"LC_ALL": "C", "PYTHONUTF8": "0"})
    assert done.returncode == 0, done.stderr
    after = contents(copy)
    assert set(after) == set(before) == set(awkward.manifest["files"])
    assert [name for name in after if after[name] != before[name]] in ([], ["results.zip"])


@pytest.mark.reports
def test_changed_figures_replace_the_old_ones_and_stay(out, small, tmp_path):
    mine = [write(out / name, "mine") for name in ("notes.txt", "figures/one.tex", "tables/a.tex")]
    assert cli("report", out, "--experiment", small(OTHER), cwd=tmp_path).returncode == 0
    secbench.redraw(out)
    names = {path.name for path in (out / "figures").iterdir()}
    assert names == {"one.tex", "two.pdf", "two.svg", "two.png", "two.csv", "two.txt", "two.ltx"}
    assert [path.read_text(encoding="utf-8") for path in mine] == ["mine"] * 3
    assert "as changed since the run" in (out / "report.html").read_text(encoding="utf-8")


def test_a_changed_grid_is_pointed_out(out, small):
    with pytest.warns(RuntimeWarning, match="differs from the stored run in: trials"):
        assert set(secbench.redraw(out, experiment=small(trials=9)).summary["trials"]) == {200}


def test_a_users_file_in_the_way_is_left_alone(out, small):
    mine = write(out / "figures/two.pdf", "mine")
    for _ in range(2):
        with pytest.warns(RuntimeWarning, match="so this is called figures/two-2"):
            secbench.redraw(out, experiment=small(OTHER))
    assert mine.read_text(encoding="utf-8") == "mine"
    assert {path.name for path in out.glob("figures/*.pdf")} == {"two.pdf", "two-2.pdf"}


def test_an_unlisted_file_with_a_fixed_name_is_kept(small, tmp_path):
    with claimed(tmp_path / "out"):  # as a run that was stopped early leaves it
        write(tmp_path / "out/summary.csv", "mine")
    write(tmp_path / "out/.secbench-lock", "")
    with pytest.warns(RuntimeWarning, match="kept as summary-kept.csv"):
        secbench.run(small(), out=tmp_path / "out", jobs=1)
    assert (tmp_path / "out/summary-kept.csv").read_text(encoding="utf-8") == "mine"


def test_a_manifest_cannot_have_other_files_deleted(out, tmp_path):
    outside = write(tmp_path / "outside.txt", "mine")
    manifest = json.loads((out / "manifest.json").read_bytes())
    manifest["files"] += [
        "../outside.txt",
        "figures/../../outside.txt",
        str(outside),
        "store.sqlite",
    ]
    write(out / "manifest.json", json.dumps(manifest))
    secbench.redraw(out)
    assert outside.exists() and (out / "store.sqlite").exists()


@pytest.mark.reports
@pytest.mark.parametrize("trouble", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", [(drawing, "save_figure"), (writing, "write_archive")])
def test_trouble_while_writing_leaves_the_earlier_report(out, small, monkeypatch, trouble, step):
    def failing(*_):
        raise trouble

    before = contents(out)
    monkeypatch.setattr(*step, failing)
    with pytest.raises((secbench.InputError, KeyboardInterrupt)) as caught:
        secbench.redraw(out, experiment=small(OTHER))
    assert isinstance(trouble, KeyboardInterrupt) or "No space left" in str(caught.value)
    assert contents(out) == before and not list(out.glob(".secbench-staging*"))


@pytest.mark.reports
@pytest.mark.parametrize("moves", [0, 1, 6, 13])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_stop_between_renames_is_mended_by_writing_again(out, small, monkeypatch, moves):
    allowed = iter(range(moves))
    original = Path.replace

    def stopping(path, target):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return original(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", stopping)
        secbench.redraw(out, experiment=small(OTHER))
    write(out / ".secbench-staging/figures/left-by-a-kill.pdf", "")
    assert len(secbench.load(out).summary) == 8
    files = secbench.redraw(out).manifest["files"]
    assert set(contents(out)) == {*files, "store.sqlite"}
    assert ("figures/two.pdf" in files) == (moves > 0)


def test_a_damaged_newer_or_missing_report_is_refused_clearly(out, tmp_path):
    whole = (out / "results.zip").read_bytes()
    middle = len(whole) // 2
    for damaged in (b"", whole[:middle], whole[:middle] + b"\0" * 200 + whole[middle + 200 :]):
        (out / "results.zip").write_bytes(damaged)
        with pytest.raises(secbench.InputError, match=r"results\.zip is damaged"):
            secbench.load(out)
    write(out / "manifest.json", '{"format": 99}')
    for read in (secbench.load, secbench.redraw):
        with pytest.raises(secbench.InputError, match="format 99, from a newer secbench"):
            read(out)
    done = cli("report", "nowhere", cwd=tmp_path)
    assert done.returncode == 2 and "nowhere is no finished report" in done.stderr
    assert not (tmp_path / "nowhere").exists()


def test_a_folder_in_use_is_not_redrawn(out, tmp_path):
    with claimed(out):
        done = cli("report", out, cwd=tmp_path)
    assert done.returncode == 2 and "another secbench is writing" in done.stderr


def test_a_figure_that_breaks_costs_only_itself(out, monkeypatch):
    monkeypatch.setitem(drawing._KINDS, "comparison", lambda *_: 1 / 0)
    with pytest.warns(RuntimeWarning, match='"one" is left out: ZeroDivisionError'):
        secbench.redraw(out)
    assert not list(out.glob("figures/*"))
    assert "is left out" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.reports
@pytest.mark.parametrize(
    ("algorithm", "instance"),
    [
        ("virtual", 'generator = "hat", claws = 2'),
        ("singla", 'matroid = "uniform", n = 0, rank = 0'),
        ("singla", 'matroid = "uniform", n = 2, rank = 1, weights = [0, 0]'),
        ("singla", 'matroid = "uniform", n = 1, rank = 1'),
    ],
)
def test_every_kind_copes_with_next_to_nothing(tmp_path, algorithm, instance):
    grid = f"""
        trials = 1
        algorithms = [{{ name = "{algorithm}" }}, {{ name = "{algorithm}", label = "twin" }}]
        instances = [{{ {instance} }}]
        figures = [{{ kind = "paired" }}]
        """
    results = secbench.run(write(tmp_path / "bare.toml", grid), out=tmp_path / "out", jobs=1)
    assert (results.folder / "figures/paired.pdf").exists()
    assert_same(secbench.load(results.folder), results)
    for kind, keys in [
        ("comparison", {"y": "competitive_ratio", "log_y": True}),
        ("heatmap", {"y": "competitive_ratio"}),
        ("sweep", {"x": "n", "log_y": True}),
        ("cost", {"log_x": False}),
        ("elements", {"log_y": True}),
        ("arrivals", {}),
    ]:
        try:
            secbench.plot(results, kind, **keys).draw_without_rendering()
        except secbench.InputError as error:
            assert "nothing to draw" in str(error) and kind not in ("comparison", "heatmap")
