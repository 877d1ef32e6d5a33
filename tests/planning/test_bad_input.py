"""Bad input is refused before any work, with the file, the place and the mend."""

import codecs

import pytest

import secbench
from support.commands import cli, write
from support.grids import THINNING, UNIFORM, table

GOOD = THINNING + UNIFORM
TRIANGLE = '[[instances]]\nmatroid = "graphic"\nedges = [[0, 1], [1, 2], [0, 2]]\n'
MANY = list(range(1, 400))

CASES = {
    "broken TOML": ("seed = = 1\n" + GOOD, "not valid TOML", "line 1"),
    "curly quotes": ("name = “x”\n" + GOOD, "curly quote"),
    "unknown name": (
        THINNING + table("dynamic-thining") + UNIFORM,
        'algorithms[2]: unknown name "dynamic-thining". Did you mean "dynamic-thinning"?'
        " See: secbench list",
    ),
    "unknown top key": ("trails = 5\n" + GOOD, '"trails"', 'Did you mean "trials"?'),
    "unknown parameter": (GOOD + "rnak = 2", "instances[1]", 'Did you mean "rank"?'),
    "top key in a table": (GOOD + "seed = 2", "instances[1]", "top of the file"),
    "plugins at the end": (table("mine") + UNIFORM + 'plugins = ["mine.py"]', "top of the file"),
    "single brackets": ('[algorithms]\nname = "singla"\n' + UNIFORM, "[[algorithms]]"),
    "no name": ("[[algorithms]]\np = 0.5\n" + UNIFORM, "algorithms[1]", '"name"'),
    "missing parameter": (THINNING + '[[instances]]\ngenerator = "hat"', '"claws"'),
    "wrong kind": (THINNING + '[[instances]]\nmatroid = "hat"\nclaws = 2', "of a generator"),
    "both kinds": (GOOD + 'generator = "hat"', "either"),
    "p too large": (THINNING + "p = 1.0\n" + UNIFORM, "algorithms[1]: p: 1.0", "> 0 and < 1"),
    "p in an axis": (THINNING + "p = [0.5, 0]\n" + UNIFORM, "p: 0 will not do"),
    "p is nan": (THINNING + "p = nan\n" + UNIFORM, "p: nan"),
    "p below 1/e": (table("survivor") + "p = 0.3\n" + UNIFORM, "≥ 0.3678"),
    "true for a number": ("trials = true\n" + GOOD, "trials", "whole number"),
    "fractional n": (GOOD.replace("n = 8", "n = 8.5"), "n: 8.5"),
    "negative weight": (THINNING + TRIANGLE + "weights = [1, -2, 3]", "weights: element 1", "-2"),
    "nan weight": (THINNING + TRIANGLE + "weights = [1, 2, nan]", "element 2", "finite"),
    "infinite weight": (THINNING + TRIANGLE + "weights = [inf, 2, 1]", "element 0", "finite"),
    "text weight": (THINNING + TRIANGLE + 'weights = [1, "2", 1]', "element 1", "Use a number"),
    "overflowing weights": (THINNING + TRIANGLE + "weights = [1e308, 1e308, 1]", "Scale"),
    "too few weights": (THINNING + TRIANGLE + "weights = [1, 2]", "2 weights for 3 elements"),
    "unknown law": (GOOD + 'weights = "paretto"', 'Did you mean "pareto"?'),
    "unknown choice": (
        THINNING + '[[instances]]\ngenerator = "named-graph"\ngraph = "karate"',
        'Did you mean "karate-club"?',
    ),
    "edge of four": (THINNING + TRIANGLE.replace("[1, 2]", "[1, 2, 3, 4]"), "edges: item 2"),
    "one weighted edge": (THINNING + TRIANGLE.replace("[1, 2]", "[1, 2, 3]"), "0–1 has none"),
    "empty file": ("", "the grid is empty"),
    "no instances": (THINNING, "[[instances]]"),
    "empty axis": (THINNING + "p = []\n" + UNIFORM, "empty grid"),
    "empty range": (THINNING + "p = {from = 0.5, to = 0.1}\n" + UNIFORM, "range is empty"),
    "no draws": (GOOD + "draws = 0", "draws: 0"),
    "no trials": ("trials = 0\n" + GOOD, "trials: 0"),
    "missing plugin": ('plugins = ["absent.py"]\n' + GOOD, "plugins:", "absent.py"),
    "newer format": ("format = 2\n" + GOOD, "Upgrade"),
    "too many trials": ("trials = 1_000_000_000_000\n" + GOOD, "1,000,000,000"),
    "too many elements": (GOOD.replace("n = 8", "n = 10_000_000_000"), "5,000,000"),
    "too large a graph": (
        THINNING + '[[instances]]\ngenerator = "complete-graph"\nvertices = 1_000_000',
        "vertices",
    ),
    "too many cells": (
        THINNING + f'[[instances]]\nmatroid = "uniform"\nn = {MANY}\nrank = {MANY}',
        "100,000",
    ),
    "too many rows": (GOOD.replace("n = 8", "n = 100_000") + "draws = 1000", "50,000,000"),
    "too long a range": (GOOD.replace("n = 8", "n = {from = 0, to = 1e15}"), "100,000"),
}


@pytest.mark.parametrize("case", CASES)
def test_refusal(case, tmp_path):
    text, *expected = CASES[case]
    file = write(tmp_path / "grid.toml", text)
    with pytest.raises(secbench.InputError) as refusal:
        secbench.run(file, out=tmp_path / "out")
    assert str(refusal.value).startswith(f"{file}: ")
    for words in expected:
        assert words in str(refusal.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.processes
def test_the_command_exits_2_and_leaves_an_earlier_report_untouched(tmp_path):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.glob("reports/**/*") if path.is_file()}

    write(tmp_path / "grid.toml", "trials = 20\n" + GOOD)
    assert cli("run", "grid.toml", cwd=tmp_path).returncode == 0
    before = contents()
    assert tmp_path / "reports/grid/summary.csv" in before
    for flags in (["--jobs", 0], ["--trials", -1], ["--seed", -1]):
        assert cli("run", "grid.toml", *flags, cwd=tmp_path).returncode == 2
    write(tmp_path / "grid.toml", CASES["too few weights"][0])
    done = cli("run", "grid.toml", "--fresh", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "grid.toml: instances[1]: weights" in done.stderr
    assert contents() == before


@pytest.mark.parametrize("theirs", ["thesis.tex", "summary.csv", "manifest.json", "store.sqlite"])
def test_someone_else_s_folder_is_refused(theirs, tmp_path):
    kept = write(tmp_path / "out" / theirs, "{}")
    with pytest.raises(secbench.InputError, match=f"{theirs}.*--out"):
        secbench.run(write(tmp_path / "grid.toml", GOOD), out=kept.parent, fresh=True)
    assert (list(kept.parent.iterdir()), kept.read_text()) == ([kept], "{}")


def test_paths_that_are_the_wrong_thing(tmp_path):
    file = write(tmp_path / "grid.toml", GOOD)
    for path, out in ((tmp_path / "absent.toml", None), (tmp_path, None), (file, file)):
        with pytest.raises(secbench.InputError, match=path.name):
            secbench.run(path, out=out)


def test_a_name_cannot_lead_out_of_the_reports_folder(tmp_path, monkeypatch, no_report):
    monkeypatch.chdir(tmp_path)
    file = write(tmp_path / "grid.toml", 'name = "../up"\ntrials = 1\n' + GOOD)
    assert secbench.run(file).folder.resolve().parent == tmp_path / "reports"


def test_a_file_reads_the_same_however_it_was_saved(tmp_path, no_report):
    text = "trials = 50\n" + GOOD + 'label = "Zoë"\n'
    savings = [
        text.encode(),
        codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        text.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    ]
    found = []
    for data in savings:
        (tmp_path / "grid.toml").write_bytes(data)
        found.append(
            secbench.run(tmp_path / "grid.toml", out=tmp_path / "out", fresh=True).elements
        )
    assert set(found[0]["instance"]) == {"Zoë"}
    assert all(elements.equals(found[0]) for elements in found)
