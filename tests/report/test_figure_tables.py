"""Bad [[figures]] tables are refused before any trial."""

import re

import pytest

import secbench
from support.commands import ROOT, cli

BAD = [
    ('title = "t"', 'the key "kind" is missing. Choose from: arrivals, comparison'),
    ('kind = "swep"', 'Did you mean "sweep"?'),
    ("kind = [1]", "kind: [1] will not do"),
    ('kind = "sweep"', 'needs the key "x"'),
    ('kind = "sweep"\nx = "p"', 'Did you mean "algorithm.p"?'),
    ('kind = "sweep"\nx = "instance"', "does not hold numbers"),
    ('kind = "sweep"\nx = "draw"\nlog_x = true', "Set log_x = false"),
    ('kind = "sweep"\nx = "algorithm.p"\nwhere.algorithm = "singla"', "none of the chosen cells"),
    ('kind = "comparison"\ntitel = "t"', 'Did you mean "title"?'),
    ('kind = "comparison"\ny = "weight"', "y: 'weight' will not do"),
    ('kind = "comparison"\nhue = ""', "hue: it is empty"),
    ('kind = "comparison"\nfacets = ["rnk"]', 'Did you mean "rank"?'),
    ('kind = "comparison"\nname = "../up"', "will not do as a file's name"),
    ('kind = "comparison"\nname = "FINE"', "an earlier figure is called"),
    ('kind = "comparison"\nsize = [3]', "[width, height] in inches"),
    ('kind = "comparison"\nsize = [3, 1000]', "size: 1000 will not do"),
    ('kind = "comparison"\nsize = "one column"', 'Did you mean "one-column"?'),
    ('kind = "comparison"\nlog_y = "perhaps"', "log_y:"),
    ('kind = "comparison"\nwhere = "n > 3"', "give a table of columns and values"),
    ('kind = "comparison"\nwhere = { algorithm = "singal" }', 'Did you mean "singla"?'),
    ('kind = "comparison"\nwhere = { n = 5 }', "Choose from: 4, 8."),
    ('kind = "comparison"\nwhere = { n = "4" }', "without quotes"),
    ('kind = "comparison"\nwhere = { n = [] }', "no cell meets"),
    ('kind = "comparison"\nwhere = { n = [[4]] }', "no cell has the value [4]"),
    ('kind = "comparison"\nwhere = { algorithm = "singla", algorithm.p = 0.3 }', "not valid TOML"),
    ('kind = "comparison"\nwhere = { algorithm = "singla", "algorithm.p" = 0.3 }', "no cell meets"),
    ('kind = "heatmap"\nhue = "n"', 'takes no key "hue"'),
    ('kind = "heatmap"\ny = "algorithm.p"', 'Write rows = "algorithm.p"'),
    ('kind = "heatmap"\nrows = "q"', 'rows: "q" is no column'),
    ('kind = "comparison"\ny = "metric.best"', "List it in metrics"),
    ('kind = "comparison"\nworst = "hat"', "worst:"),
    ('kind = "comparison"\ncolours = { singla = "reddish" }', "is no colour"),
    ('kind = "comparison"\ncolors = { singal = "red" }', 'Did you mean "singla"?'),
    ('kind = "comparison"\ncolours = { 0.3 = "red" }', "Put the name in quotes"),
    ('kind = "comparison"\ncolours = ["red", "blue"]', "has 4 series"),
    ('kind = "comparison"\nmarkers = { singla = "$x$" }', "is no marker"),
    ('kind = "cost"\ny = "queries_max"', "count_queries = true"),
    ('kind = "paired"\nbaseline = "dynamic-thinning"', 'Did you mean "dynamic-thinning (p='),
    ('kind = "paired"\nbaseline = "singla"\nwhere.algorithm = "singla"', "an algorithm besides"),
]


@pytest.mark.parametrize(("table", "complaint"), BAD)
def test_a_bad_table_is_refused_before_the_folder_is_made(small, tmp_path, table, complaint):
    path = small(f'[[figures]]\nkind = "heatmap"\nname = "fine"\n[[figures]]\n{table}')
    with pytest.raises(secbench.InputError, match=re.escape(complaint)) as caught:
        secbench.run(path, out=tmp_path / "out")
    assert re.search(r"small\.toml: (figures\[2\]|not valid TOML)", str(caught.value))
    assert not (tmp_path / "out").exists()


def test_the_command_exits_with_2(small, tmp_path):
    done = cli("run", small('[[figures]]\nkind = "pie"'), cwd=tmp_path)
    assert done.returncode == 2 and "figures[1]: kind: 'pie' will not do" in done.stderr


@pytest.mark.parametrize(
    ("tables", "place"),
    [
        ("[[figures]]\nkind = 'heatmap'\ntitle = '$x^$'", r"figures\[1\]: title"),
        ("[[instances]]\ngenerator = 'hat'\nclaws = 1\nlabel = '$x^$'", "label"),
    ],
)
def test_bad_mathematics_is_refused_before_the_folder_is_made(small, tmp_path, tables, place):
    path = small(tables)
    path.write_text(f"math = true\n{path.read_text()}")
    with pytest.raises(secbench.InputError, match=rf"small\.toml: {place}: the mathematics"):
        secbench.run(path, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.reports
@pytest.mark.parametrize("path", sorted(ROOT.glob("experiments/paper*.toml")), ids=lambda p: p.stem)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_paper_experiments_draw_all_their_figures(path, tmp_path):
    results = secbench.run(path, out=tmp_path, trials=30, jobs=1)
    names = {figure["name"] for figure in results.manifest["experiment"]["figures"]}
    assert names and {file.stem for file in tmp_path.glob("figures/*.pdf")} == names
