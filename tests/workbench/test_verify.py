"""A report is played again from its folder alone, and whatever was changed in it is caught."""

import hashlib
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import secbench
from secbench.report.archive import write_archive
from support.commands import ROOT, cli, write

FILES = {
    "study/grid.toml": """
        plugins = "rule.py"
        trials = 1000
        [[algorithms]]
        name = ["waits", "extra"]
        [[instances]]
        generator = "graph-file"
        path = "../data/roads.csv"
    """,
    "study/rule.py": """
        import secbench

        @secbench.algorithm("waits")
        def waits(game):
            from helper import share
            game.sample(share())
            for e in game:
                if game.can_accept(e):
                    game.accept(e)
    """,
    "study/helper.py": """
        from pathlib import Path

        def share():
            return float(Path(__file__).with_name("share.txt").read_text())
    """,
    "study/share.txt": "0.4",
    "extra.py": """
        import secbench

        @secbench.algorithm("extra")
        def extra(game):
            game.accept(next(game))

        @secbench.generator("made")
        def made(rng):
            return secbench.make_instance(generator="hat", claws=1)
    """,
    "data/roads.csv": "source,target,weight\na,b,3\nb,c,2\na,c,1\nc,d,5\n",
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A report that has been moved, and whose sources are deleted."""
    work = tmp_path_factory.mktemp("work")
    for name, text in FILES.items():
        write(work / name, text)
    flags = ["--plugin", "extra.py", "--seed", 7, "--trials", 60, "--jobs", 1, "--out", "out"]
    assert cli("run", "study/grid.toml", *flags, cwd=work).returncode == 0
    moved = shutil.move(work / "out", tmp_path_factory.mktemp("referee") / "report")
    shutil.rmtree(work)
    return Path(moved)


@pytest.fixture
def report(made, tmp_path):
    return shutil.copytree(made, tmp_path / "report")


def verify(report, *flags):
    done = cli("verify", report.name, "--jobs", 1, *flags, cwd=report.parent)
    return done.returncode, done.stdout + done.stderr


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def forge(report, change):
    """Change the manifest in both of its places, as somebody would who knows the format."""
    results = secbench.load(report)
    change(results.manifest)
    write_archive(results, report / "results.zip")
    (report / "manifest.json").write_text(json.dumps(results.manifest))


def forge_file(report, name, old, new):
    text = (report / name).read_text().replace(old, new)
    (report / name).write_text(text)

    def change(manifest):
        (entry,) = [file for file in manifest["sources"]["files"] if file["path"] == name]
        entry["sha256"] = hashlib.sha256(text.encode()).hexdigest()
        if name.endswith(".toml"):
            manifest["experiment"]["text"] = text

    forge(report, change)


def test_a_moved_report_is_verified_and_left_as_it_is(report):
    before = contents(report.parent)
    code, text = verify(report)
    assert (code, "Verified: 2 cells and 120 trials" in text) == (0, True), text
    assert "This runs the code in" in text
    assert contents(report.parent) == before


def test_the_page_and_the_command_name_all_that_was_used(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    assert all(f"<td>sources/{name}</td>" in page for name in FILES)
    assert "--plugin extra.py" in secbench.load(report).manifest["command"]


def test_a_part_is_called_a_part(report):
    code, text = verify(report, "--cells", 1)
    assert (code, "1 cell and 60 trials" in text, "are not checked" in text) == (0, True, True)


def test_a_changed_count_is_caught_in_a_csv_file_and_in_the_archive(report):
    elements = pd.read_csv(report / "elements.csv")
    elements.loc[5, "accepted"] += 1
    elements.to_csv(report / "elements.csv", index=False)
    results = secbench.load(report)
    results.summary.loc[0, "min_probability_low"] += 0.01
    write_archive(results, report / "results.zip")
    code, text = verify(report)
    assert code == 1
    assert f"elements.csv: accepted is {elements['accepted'][5]} in cell" in text
    assert "results.zip, summary: min_probability_low" in text


def test_a_changed_number_is_caught_on_the_page_and_in_a_table_but_new_line_ends_pass(report):
    shown = re.search(r"0\.\d+", (report / "tables/weight-fraction.md").read_text("utf-8"))[0]
    for name in ("report.html", "tables/weight-fraction.tex"):
        (report / name).write_bytes((report / name).read_bytes().replace(shown.encode(), b"0.99"))
    table = report / "tables/weight-fraction.md"
    table.write_bytes(table.read_bytes().replace(b"\n", b"\r\n"))
    code, text = verify(report)
    assert code == 1
    assert re.findall(r"(\S+): it has .0\.99", text) == [
        "report.html",
        "tables/weight-fraction.tex",
    ]
    assert ".md" not in text


def test_a_damaged_manifest_is_caught(report):
    (report / "manifest.json").write_text("{")
    assert verify(report)[0] == 1


def test_changed_words_and_a_figures_table_are_caught(report):
    summary = pd.read_csv(report / "summary.csv").assign(information="weights")
    summary.to_csv(report / "summary.csv", index=False)
    behind = report / "figures/comparison-weight-fraction.csv"
    pd.read_csv(behind).assign(weight_fraction=0.9).to_csv(behind, index=False)
    code, text = verify(report)
    assert (code, "summary.csv: information is" in text) == (1, True)
    assert f"figures/{behind.name}: weight_fraction is 0.9" in text


def test_sorted_rows_and_other_line_ends_pass_and_a_missing_file_is_named(report):
    for name in ("elements.csv", "worst.csv"):
        pd.read_csv(report / name)[::-1].to_csv(report / name, index=False)
    for name in ("sources/study/helper.py", "sources/study/grid.toml"):
        (report / name).write_bytes((report / name).read_bytes().replace(b"\n", b"\r\n"))
    (report / "claims.csv").unlink()
    code, text = verify(report)
    assert (code, "The folder lacks claims.csv." in text) == (0, True), text


@pytest.mark.parametrize("name", FILES)
def test_a_changed_file_is_caught_before_any_code_runs(report, name):
    with (report / "sources" / name).open("a") as file:
        file.write("\n")
    code, text = verify(report)
    assert (code, f"sources/{name} has changed" in text, "runs the code" in text) == (
        1,
        True,
        False,
    )


def test_a_changed_plugin_is_caught_by_its_counts_if_its_hash_is_changed_too(report):
    forge_file(report, "sources/study/helper.py", "return ", "return 0.3 + ")
    code, text = verify(report)
    assert (code, "results.zip, elements: accepted is" in text) == (1, True)


@pytest.mark.parametrize(
    "path", ["../x.py", "sources/../../x.py", "{}/x.py", "sources\\..\\..\\x.py"]
)
@pytest.mark.parametrize("key", ["experiment", "plugins", "files", "working_folder", "redirects"])
def test_a_path_in_the_manifest_cannot_leave_the_folder(report, key, path):
    path = path.format(report.parent)
    manifest = json.loads((report / "manifest.json").read_text())
    file = manifest["sources"]["files"][0] | {"path": path}
    forms = {"plugins": [path], "files": [file], "redirects": {"rule.py": path}}
    manifest["sources"][key] = forms.get(key, path)
    (report / "manifest.json").write_text(json.dumps(manifest))
    code, text = verify(report)
    assert (code, "lies outside" in text) == (2, True)


@pytest.mark.parametrize("written", ["rule.py", "../data/roads.csv"])
def test_a_path_in_the_experiment_cannot_leave_the_folder(report, written):
    outside = shutil.copy(report / "sources/study" / written, report.parent)
    forge_file(report, "sources/study/grid.toml", written, Path(outside).as_posix())
    code, text = verify(report)
    assert (code, "lies outside the report's folder" in text) == (2, True)


def test_a_link_cannot_leave_the_folder(report):
    data = report / "sources/data"
    data.symlink_to(shutil.move(data, report.parent / "elsewhere"))
    code, text = verify(report)
    assert (code, "is a link that leaves the folder" in text) == (2, True)


def test_a_plugin_that_reads_outside_the_folder_is_not_verified(report):
    outside = write(report.parent / "share.txt", "0.4")
    here = 'Path(__file__).with_name("share.txt")'
    forge_file(report, "sources/study/helper.py", here, f"Path({str(outside)!r})")
    code, text = verify(report)
    assert (code, "the folder alone does not give these results" in text) == (2, True)


@pytest.mark.workbench
def test_the_copies_outlast_a_redrawing_and_a_saving(report, tmp_path):
    secbench.redraw(report)
    saved = secbench.load(report).save(tmp_path / "saved")
    assert verify(report)[0] == verify(saved)[0] == 0


@pytest.mark.workbench
def test_a_report_that_was_ranked_anew_is_verified(tmp_path):
    text = """
        trials = 200
        metrics = ["best"]
        algorithms = [{ name = ["classical", "first-fit"] }]
        instances = [{ matroid = "uniform", n = 5, rank = 1, weights = [14, 13, 12, 11, 10] }]
    """
    first = secbench.run(write(tmp_path / "a.toml", text), out=tmp_path / "r", jobs=1)
    by_best = write(tmp_path / "b.toml", f'        objective = "metric.best"{text}')
    again = secbench.redraw(first.folder, experiment=by_best)
    assert list(again.worst["algorithm"]) == list(first.worst["algorithm"])[::-1]
    assert verify(first.folder)[0] == 0
    figures = write(tmp_path / "c.toml", 'figures = [{ kind = "comparison" }]')
    assert secbench.redraw(first.folder, experiment=figures).worst.equals(again.worst)
    with pytest.raises(secbench.InputError, match=r'Did you mean "metric\.best"'):
        secbench.redraw(first.folder, experiment=write(figures, 'objective = "metric.bets"'))


@pytest.mark.parametrize("release", ["c7ccc81", "1b22ef1"])
def test_a_report_of_an_earlier_release_says_what_it_lacks(release, tmp_path):
    code, text = verify(
        shutil.copytree(ROOT / "tests/release" / release / "report", tmp_path / "r")
    )
    assert (code, "a release that kept no plugin or data files" in text) == (2, True)


@pytest.fixture
def kept(tmp_path, monkeypatch):
    """Run an experiment without drawing its report, and return its entry and its copies."""
    written = []
    monkeypatch.setattr("secbench.running.write_report", lambda *given: written.extend(given))
    for name, text in FILES.items():
        write(tmp_path / name, text)

    def run(head="", rule="singla", **options):
        text = FILES["study/grid.toml"].replace('["waits", "extra"]', f'"{rule}"')
        write(tmp_path / "study/grid.toml", f"        {head}{text}")
        secbench.run(
            tmp_path / "study/grid.toml", out=tmp_path / "out", trials=30, jobs=1, **options
        )
        return written[-3].manifest["sources"], written[-1]

    run.written = written
    return run


def test_private_files_are_only_named(kept, tmp_path):
    entry, copies = kept("keep_sources = false")
    data = (tmp_path / "data/roads.csv").read_bytes()
    assert copies == {}
    assert hashlib.sha256(data).hexdigest() in [file["sha256"] for file in entry["files"]]


def test_a_large_file_is_only_named(kept, monkeypatch, tmp_path):
    monkeypatch.setattr("secbench.report.kept_files.MAX_KEPT_BYTES", 2000)
    write(tmp_path / "data/roads.csv", FILES["data/roads.csv"] + "a,d,1\n" * 400)
    entry, copies = kept()
    assert [f["path"] for f in entry["files"] if not f["is_included"]] == ["sources/data/roads.csv"]
    assert set(copies) == {"sources/study/grid.toml", "sources/study/rule.py"}


def test_a_file_that_is_only_named_is_asked_for(report):
    (report / "sources/data/roads.csv").unlink()
    code, text = verify(report)
    assert (code, "it lacks sources/data/roads.csv (45 bytes, SHA-256 " in text) == (2, True)


def test_stored_trials_still_name_the_files_that_they_read(kept):
    first, again = kept(rule="waits"), kept(rule="waits")
    assert first == again
    assert "sources/study/share.txt" in again[1]


def test_a_hidden_file_that_a_plugin_reads_is_never_copied(kept, tmp_path):
    write(tmp_path / "study/.private", "0.4")
    write(tmp_path / "study/helper.py", FILES["study/helper.py"].replace("share.txt", ".private"))
    entry, copies = kept(rule="waits")
    assert not any(".private" in name for name in copies)
    assert ".private by itself" in entry["missing"][0]


def test_the_packages_that_make_instance_loads_are_no_data(kept, tmp_path):
    text = (
        'algorithms = [{name = "extra"}]\ninstances = [{generator = "made"}]\nplugins = "extra.py"'
    )
    secbench.run(write(tmp_path / "made.toml", text), out=tmp_path / "out", trials=5, jobs=1)
    entry = kept.written[-3].manifest["sources"]
    assert [file["path"] for file in entry["files"]] == ["sources/extra.py", "sources/made.toml"]
    assert entry["missing"] == []


def test_a_rule_from_python_is_named_as_missing(kept):
    rule = secbench.algorithm("in-a-notebook")(lambda game: game.accept(next(game)))
    (reason,) = kept(rule="in-a-notebook", plugins=[rule])[0]["missing"]
    assert '"in-a-notebook" was given from Python' in reason


def test_a_report_does_not_replace_the_experiment_that_makes_it(report):
    with pytest.raises(secbench.InputError, match="Choose another folder"):
        secbench.run(report / "sources/study/grid.toml", out=report)


def test_the_citation_has_the_version():
    assert f"\nversion: {secbench.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert f'\nversion = "{secbench.__version__}"\n' in (ROOT / "pyproject.toml").read_text()


@pytest.mark.workbench
def test_a_private_report_with_absolute_paths_is_verified_once_its_files_are_put_in(tmp_path):
    work = tmp_path / "work"
    for name, text in FILES.items():
        write(work / name, text)
    grid = FILES["study/grid.toml"].replace("..", work.as_posix()).replace(', "extra"', "")
    write(work / "study/grid.toml", f"        keep_sources = false{grid}")
    report = secbench.run(work / "study/grid.toml", out=tmp_path / "report", jobs=1).folder
    assert not (report / "sources").exists()
    assert verify(report)[0] == 2
    (work / "study/grid.toml").unlink()
    shutil.move(work, report / "sources")
    assert verify(report)[0] == 0
