"""Markdown, and LaTeX that compiles."""

import re
import shutil
import subprocess

import pytest

import secbench
from secbench.analysis.results import measure_of
from secbench.report.mathematics import Typesetter
from secbench.report.tables import latex
from secbench.report.tables.content import table_of
from secbench.report.tables.tabular import latex_pages
from support.awkward import NAMES
from support.commands import write

needs_latex = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdffonts", "pdftotext"))),
    reason="needs pdflatex with booktabs, and poppler's pdffonts and pdftotext",
)
# Without graphicx a table cannot shrink, so it has to fit as it is.
ARTICLE = r"\documentclass{article}\usepackage[margin=1in]{geometry}\usepackage{booktabs}"
GRAPHICS = r"\usepackage{graphicx}"
PAPER = r"""
math = true
trials = 1500
algorithms = [
  { name = "dynamic-thinning", label = 'Thinning, $p = \frac12$' },
  { name = "singla", label = 'Singla, $\gamma \geq 1/4$' },
  { name = ["sample-reserve", "greedy-improving", "classical", "first-fit"] },
]
instances = [
  { generator = "complete-graph", vertices = 12, label = '$K_{12}$' },
  { matroid = "uniform", n = 12, rank = [1, 4], label = '$U_{k,12}$' },
  { generator = "hat", claws = 9, label = 'Hat for \$5 <b>' },
]
figures = [
  { kind = "comparison", name = "shares", size = "two-column", y_label = '$w(A) / w(B^*)$' },
  { kind = "heatmap", name = "map", size = "one-column", y = "min_probability" },
]
"""


def compiled(folder, body, preamble=ARTICLE, layout="-layout"):
    """Return the text and the fonts of a document, in which everything must fit the page."""
    write(folder / "paper.tex", f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}")

    def output(*command):
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
        assert done.returncode == 0, done.stdout[-2000:]
        return done.stdout.decode(errors="replace")

    log = output("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex")
    assert "Overfull" not in log and "too large" not in log, log
    assert b"Missing character" not in (folder / "paper.log").read_bytes()
    return output("pdftotext", layout, "paper.pdf", "-"), output("pdffonts", "paper.pdf")


def rows_of(results, table):
    """Return the rows of a Markdown table by their names, and its caption."""
    *lines, _, caption = (results.folder / f"tables/{table}.md").read_text("utf-8").splitlines()
    rows = ([cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines)
    return {name: cells for name, *cells in rows if name != ":--"}, caption


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    return secbench.run(write(folder / "paper.toml", PAPER), out=folder / "out", jobs=1)


def test_markdown_keeps_text_and_names_what_has_no_number(awkward):
    rows, caption = rows_of(awkward, "weight-fraction")
    head, information, guarantee, named, hat, *_, empty, worst = rows.values()
    assert head[-4:] == ["Zoë 東京", r"a\_b &amp; 50%", r"\_\$x\$", "=1+1"]
    assert information[2:4] == ["ordinal + rank", "weights + rank"]
    assert guarantee[:2] == ["none", "≥ 0.5"]
    assert rows["&lt;b&gt;"][:2] == ["failed", r"0.0000 \[0.0000, 0.0092\]†"]
    assert hat[2] == "skipped" and empty[1:] == ["no optimum"] * 11
    row = awkward.summary.query("algorithm == 'singla'").iloc[0]
    centre, margin = map(float, named[4].split(" ± "))
    assert centre - margin <= row["weight_fraction_low"] < centre - margin + 0.002
    assert centre + margin - 0.002 < row["weight_fraction_high"] <= centre + margin
    assert worst[0] == "failed" and worst[2].endswith("‡") and "‡" not in worst[4]
    assert "‡ leaves out instances with no value" in caption and "† says" in caption


@pytest.mark.reports
@pytest.mark.parametrize("measure", ["weight_fraction", "competitive_ratio", "min_probability"])
def test_the_last_row_is_the_worst_case(paper, measure):
    rows, caption = rows_of(paper, measure.replace("_", "-"))
    assert list(rows)[-1] == "worst case" and "not tried may be worse" in caption
    worst = paper.worst.set_index("algorithm_variant").loc[paper.summary["algorithm"].unique()]
    for entry, value, low in zip(
        rows["worst case"], worst[measure], worst[f"{measure}_low"], strict=True
    ):
        shown = re.match(r"≥? ?([\d,]+\.?(\d*))", entry)
        target = low if "≥" in entry else value
        assert abs(float(shown[1].replace(",", "")) - target) <= 10 ** -len(shown[2])


def test_only_clear_leaders_are_bold(paper):
    rows, caption = rows_of(paper, "weight-fraction")
    bold = {name: [cell.startswith("**") for cell in cells] for name, cells in rows.items()}
    assert all(sum(marks) <= 1 for marks in bold.values()) and "paired test" in caption
    (easy,) = (marks for name, marks in bold.items() if name.endswith("(rank=4)"))
    assert easy == [name == "first-fit" for name in rows[""]]
    assert "**" not in (paper.folder / "tables/min-probability.md").read_text("utf-8")


@pytest.mark.reports
def test_equal_rules_have_no_bold_entry(tmp_path):
    def first(game):
        for element in game:
            if game.rng.random() < 0.5:
                game.accept(element)

    def second(game):
        for element in game:
            if game.rng.random() >= 0.5:
                game.accept(element)

    results = secbench.evaluate([first, second], {"generator": "free", "n": [1, 2, 3]}, trials=99)
    folder = results.save(tmp_path)
    assert "**" not in (folder / "tables/weight-fraction.md").read_text("utf-8")
    assert "bfseries" not in (folder / "tables/competitive-ratio.tex").read_text("utf-8")
    assert 'class="leader"' not in (folder / "report.html").read_text("utf-8")


def test_what_is_the_same_in_every_column_moves_to_the_caption(paper):
    rows, caption = rows_of(paper, "weight-fraction")
    assert "information" not in rows and "The information is ordinal throughout." in caption


def test_a_guarantee_for_some_instances_marks_them(paper):
    rows, caption = rows_of(paper, "competitive-ratio")
    assert rows["guarantee"][3] == "≤ 2.2376 to 2.8854, only at ∗"
    assert "range depends on the instance" in caption and "∗, its guarantee is claimed" in caption
    claimed = paper.summary.query("algorithm == 'greedy-improving'")["guarantee"].notna()
    assert ["∗" in cells[3] for cells in list(rows.values())[2:-1]] == list(claimed)
    assert 0 < claimed.sum() < 4


@pytest.mark.parametrize(
    ("measure", "claims"),
    [
        ("weight_fraction", ["≥ 0.5", "≥ 0.25", "≥ 0.3161", "≥ 0.4306"]),
        ("competitive_ratio", ["≤ 2", "≤ 4", "≤ 3.164", "≤ 2.3224"]),
        ("min_probability", ["none", "≥ 0.25", "= 0.3161", "≥ 0.4306"]),
    ],
)
def test_a_guarantee_is_given_in_the_tables_own_measure(awkward, measure, claims):
    table = table_of(awkward.summary, awkward.worst, measure_of(awkward, measure), set())
    found = {name.text: claim.text for name, claim in zip(table.head, table.lines[1], strict=True)}
    assert [found[n] for n in ("idle", "singla", "dynamic-thinning (p=0.5)", "Zoë 東京")] == claims


def test_mathematics_in_labels_is_set_in_markdown_and_on_the_page(paper):
    rows, _ = rows_of(paper, "weight-fraction")
    assert "$K_{1 2}$" in rows and r"Hat for \$5 &lt;b&gt;" in rows
    html = (paper.folder / "report.html").read_text("utf-8")
    shown = html[html.index('id="leads"') : html.index('id="figures"')]
    assert "<math><mrow><msub><mi>K</mi>" in shown and "Hat for $5 &lt;b&gt;" in shown


@needs_latex
@pytest.mark.parametrize("options", ["twocolumn", "onecolumn"])
def test_an_article_with_mathematics_two_figures_and_six_algorithms_fits(paper, tmp_path, options):
    for name in ("tables", "figures"):
        shutil.copytree(paper.folder / name, tmp_path / name)
    body = r"""
        \begin{table*}\centering\input{tables/weight-fraction}\caption{\secbenchcaption}\end{table*}
        \begin{figure*}\includegraphics[width=\linewidth]{figures/shares}\caption{A}\end{figure*}
        \begin{figure}\includegraphics[width=\linewidth]{figures/map}\caption{B}\end{figure}
        """
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs,graphicx}}"
    text, _ = compiled(tmp_path, body, preamble)
    assert text.count("worst case  ") == 1 and "paired test" in " ".join(text.split())
    assert set(re.findall(r"\$.", text)) == {"$5"} and "\\" not in text


@needs_latex
def test_six_algorithms_make_one_block_whose_decimal_points_line_up(paper, tmp_path):
    table = (paper.folder / "tables/competitive-ratio.tex").read_text("utf-8")
    assert "heavyrulewidth" not in table
    boxes, _ = compiled(tmp_path, rf"\noindent{table}", layout="-bbox")
    words = re.findall(r'xMin="(.*?)" yMin="(.*?)" .*?yMax="(.*?)">(\d+)\.\d+\D?<', boxes)
    digit = 4.608  # the width of one, in PostScript points
    values = [(float(x), len(whole)) for x, top, end, whole in words if float(end) - float(top) > 7]
    left = next(x for x, whole in values if whole == 2)
    column = [(x, whole) for x, whole in values if abs(x - left) < 1.5 * digit]
    points = [x + whole * digit for x, whole in column]
    assert len(column) == 5 and {whole for _, whole in column} == {1, 2}
    assert max(points) - min(points) < 1


@needs_latex
def test_tables_and_figures_compile_without_type_3_fonts(awkward, tmp_path):
    for name in ("tables", "figures"):
        shutil.copytree(awkward.folder / name, tmp_path / name)
    parts = [rf"\input{{tables/{p.name}}}" for p in sorted(tmp_path.glob("tables/*.tex"))]
    parts += [rf"\includegraphics{{figures/{p.name}}}" for p in tmp_path.glob("figures/*.pdf")]
    assert len(parts) >= 6
    text, fonts = compiled(
        tmp_path, "\n".join(rf"\noindent{part}\clearpage" for part in parts), ARTICLE + GRAPHICS
    )
    assert "Type 3" not in fonts and "STIXGeneral" in fonts
    assert all(line.split()[-5] == "yes" for line in fonts.splitlines()[2:])  # embedded
    for shown in (
        "<b>",
        "b & 50%",
        "$x$",
        "=1+1",
        "[U+6771]",
        "skipped",
        "failed",
        "With $x$ & <b>",
    ):
        assert shown in text


@needs_latex
def test_any_text_compiles(tmp_path):
    letters = "".join(map(chr, [*range(1, 0x250), *range(0x370, 0x400), *range(0x2010, 0x2030)]))
    texts = [*NAMES, *re.findall(".{1,8}", letters + "".join(latex._LETTERS), re.DOTALL), "😀"]
    body = "\n\n".join(map(latex.latex_text, texts))
    text, fonts = compiled(tmp_path, body, ARTICLE + latex.LETTER_MACRO)
    assert "Type 3" not in fonts
    assert "[1]*$a$\\{x}" in text.replace(" ", "") and ",--" in text


@needs_latex
@pytest.mark.parametrize(("algorithms", "instances"), [(2, 130), (30, 3), (13, 13)])
def test_large_tables_come_in_pieces_that_fit_a_page(tmp_path, algorithms, instances):
    rules = {"name": "dynamic-thinning", "p": [k / 100 for k in range(10, 10 + algorithms)]}
    grid = {"matroid": "uniform", "n": list(range(1, instances + 1)), "rank": 1}
    results = secbench.evaluate(rules, grid, trials=2)
    table = table_of(results.summary, results.worst, measure_of(results, "weight_fraction"), set())
    pages = latex_pages(table, Typesetter({}))
    text, _ = compiled(tmp_path, "\n".join(rf"\noindent{page}\clearpage" for page in pages))
    assert text.count("±") + text.count("[") == algorithms * (min(instances, 120) + 1)
    assert ("Shows 240 of 260 cells" in table.caption) == (instances > 120)


@needs_latex
def test_awkward_tables_fit_without_shrinking(awkward, tmp_path):
    tables = (path.read_text("utf-8") for path in awkward.folder.glob("tables/*.tex"))
    text, _ = compiled(tmp_path, "\n".join(rf"\noindent{table}\clearpage" for table in tables))
    assert text.count("worst case") >= 6
