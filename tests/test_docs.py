"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
import subprocess
import sys

import pytest

import secbench
from support.commands import ROOT, cli, write
from support.games import SHIPPED
from support.grids import summary_in

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.reports
def test_the_example_experiment_runs_with_the_example_plugins(tmp_path):
    examples = [code for code in blocks("docs/plugins.md", "python") if "hookimpl" not in code]
    write(tmp_path / "mine.py", "\n".join(examples))
    (grid,) = blocks("docs/experiments.md", "toml")
    more = '[[algorithms]]\nname = "watch-then-fill"\n[[instances]]\ngenerator = "lopsided-pairs"\n'
    write(tmp_path / "grid.toml", f'plugins = ["mine.py"]\n{grid}{more}')
    assert cli("run", "grid.toml", "--trials", 20, cwd=tmp_path).returncode == 0
    assert summary_in(tmp_path / "reports/grid")["status"].tolist() == ["ok"] * 4 * 9


@pytest.mark.reports
def test_the_python_example_runs(tmp_path):
    shutil.copytree(ROOT / "experiments", tmp_path / "experiments")
    (code,) = blocks("docs/experiments.md", "python")
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"take_the_first" in done.stdout


def test_the_metrics_of_the_manual_measure_what_they_say():
    names = {}
    exec("\n".join(blocks("docs/metrics.md", "python")), names)
    four = {"matroid": "uniform", "n": 4, "rank": 1}
    metrics = [names[name] for name in ("top", "hired", "by_position")]
    means = secbench.evaluate("first-fit", four, metrics=metrics, trials=2000).metrics["mean"]
    assert means.tolist() == pytest.approx([0.5, 2.5, 1, 0, 0, 0], rel=0.1)  # over 4 errors


def test_the_algorithms_page_lists_every_algorithm():
    text = (ROOT / "docs/algorithms.md").read_text(encoding="utf-8").split("## Terms")[0]
    assert set(re.findall(r"^\| `([\w-]+)` \|", text, re.MULTILINE)) == set(SHIPPED)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_no_page_has_a_name_that_the_site_takes_for_itself():
    assert not {page.stem for page in PAGES} & {"search", "genindex", "py-modindex"}


def test_the_index_lists_every_page():
    index = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| \[.*?\]\((.*?)\)", index, re.MULTILINE)
    assert sorted([*listed, "index.md"]) == [page.name for page in PAGES[1:]]


def test_the_api_page_lists_every_public_name():
    text = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `(\w+)` \|", text, re.MULTILINE)) == set(secbench.__all__)
