"""Markdown, and LaTeX that compiles."""

import re
import shutil
import subprocess

import pytest

import secbench
from secbench.report.tables import latex
from secbench.report.tables import measures as tables
from support.awkward import NAMES
from support.commands import write

needs_latex = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdffonts", "pdftotext"))),
    reason="needs pdflatex with booktabs, and poppler's pdffonts and pdftotext",
)


def compiled(folder, body, preamble=""):
    """Return the text and the fonts of a document, in which everything must fit the page."""
    head = r"\documentclass{article}\usepackage[margin=1in]{geometry}\usepackage{booktabs,graphicx}"
    write(folder / "paper.tex", f"{head}{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}")

    def output(*command):
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
        assert done.returncode == 0, done.stdout[-2000:]
        return done.stdout.decode(errors="replace")

    log = output("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex")
    assert "Overfull" not in log, log
    assert b"Missing character" not in (folder / "paper.log").read_bytes()
    return output("pdftotext", "-layout", "paper.pdf", "-"), output("pdffonts", "paper.pdf")


def test_markdown_keeps_text_and_names_what_has_no_number(awkward):
    text = (awkward.folder / "tables/weight-fraction.md").read_text(encoding="utf-8")
    head, _, information, guarantee, named, hat, *_, empty = (
        [cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
        for line in text.splitlines()
        if line.startswith("|")
    )
    assert head[-4:] == ["Zoë 東京", r"a\_b &amp; 50%", r"\_\$x\$", "=1+1"]
    assert information[3:5] == ["ordinal + rank", "weights + rank"]
    assert guarantee[1:3] == ["none", "≥ 0.5"]
    assert named[:3] == ["&lt;b&gt;", "failed", r"0.000 \[0.000, 0.010\]†"]
    assert hat[3] == "skipped" and empty[2:] == ["no optimum"] * 11
    row = awkward.summary.query("algorithm == 'singla'").iloc[0]
    centre, margin = map(float, named[5].split(" ± "))
    assert (
        centre - margin
        <= row["weight_fraction_low"]
        < row["weight_fraction_high"]
        <= centre + margin
    )


@pytest.mark.parametrize(
    ("measure", "claims"),
    [
        ("weight_fraction", ["≥ 0.5", "≥ 0.25", "≥ 0.3161", "≥ 0.3069 on some"]),
        ("competitive_ratio", ["≤ 2", "≤ 4", "≤ 3.164", "≤ 3.2589 on some"]),
        ("min_probability", ["none", "≥ 0.25", "= 0.3161", "≥ 0.3069 on some"]),
    ],
)
def test_a_guarantee_is_given_in_the_tables_own_measure(awkward, measure, claims):
    head, _, guarantees, *_ = tables.table_of(awkward.summary, measure, set()).rows
    found = {name.text: claim.text for name, claim in zip(head, guarantees, strict=True)}
    assert [found[n] for n in ("idle", "singla", "dynamic-thinning (p=0.5)", "Zoë 東京")] == claims


@needs_latex
def test_tables_and_figures_compile_without_type_3_fonts(awkward, tmp_path):
    for name in ("tables", "figures"):
        shutil.copytree(awkward.folder / name, tmp_path / name)
    parts = [rf"\input{{tables/{p.name}}}" for p in sorted(tmp_path.glob("tables/*.tex"))]
    parts += [rf"\includegraphics{{figures/{p.name}}}" for p in tmp_path.glob("figures/*.pdf")]
    assert len(parts) >= 6
    text, fonts = compiled(tmp_path, "\n".join(rf"\noindent{part}\clearpage" for part in parts))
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
    text, fonts = compiled(tmp_path, body, latex.LETTER_MACRO)
    assert "Type 3" not in fonts
    assert "[1]*$a$\\{x}" in text.replace(" ", "") and ",--" in text


@needs_latex
@pytest.mark.parametrize(("algorithms", "instances"), [(2, 130), (30, 3), (13, 13)])
def test_large_tables_come_in_pieces_that_fit_a_page(tmp_path, algorithms, instances):
    rules = {"name": "dynamic-thinning", "p": [k / 100 for k in range(10, 10 + algorithms)]}
    grid = {"matroid": "uniform", "n": list(range(1, instances + 1)), "rank": 1}
    summary = secbench.evaluate(rules, grid, trials=2).summary
    table = tables.table_of(summary, "weight_fraction", set())
    pages = tables.latex_pages(table)
    text, _ = compiled(tmp_path, "\n".join(rf"\noindent{page}\clearpage" for page in pages))
    assert text.count("±") + text.count("[") == algorithms * min(instances, 120)
    assert ("Shows 240 of 260 cells" in table.note) == (instances > 120)
