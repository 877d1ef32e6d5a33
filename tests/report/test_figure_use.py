"""Figures in a user's axes, in a notebook and in a paper, with and without mathematics."""

import io
import shutil
import subprocess
import sys
import warnings

import matplotlib as mpl
import pytest
from matplotlib.figure import Figure

import secbench
from support.commands import ROOT, write
from support.figures import faults, points, visible_texts

EXPERIMENT = r"""
trials = 100
math = true
algorithms = [{ name = "singla", label = '$\mathcal{A}_1$ & \$5' }, { name = "virtual" }]
[[instances]]
label = '$K_4$'
generator = "graph-file"
path = ["$a$.txt", "$b_.txt"]
[[instances]]
label = '$U_{2,5}$'
matroid = "uniform"
n = 5
rank = 2
[[figures]]
name = "all"
kind = "comparison"
title = 'At $p^\star$'
[[figures]]
name = "each"
kind = "elements"
where = { instance = '$K_4$' }
"""


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    for name in ("$a$.txt", "$b_.txt"):
        write(folder / name, "$K_4$ y 3\ny z 2\nz $K_4$ 1\n")
    return secbench.run(write(folder / "paper.toml", EXPERIMENT), out=folder / "out", jobs=1)


@pytest.fixture(scope="module")
def hats():
    return secbench.evaluate(
        ["singla", "first-fit"], {"generator": "hat", "claws": [1, 2]}, trials=99
    )


def formulas(figure):
    """Return what matplotlib sets as mathematics."""
    texts = (text.replace(r"\$", "") for text, _ in visible_texts(figure))
    return {part for text in texts for part in text.split("$")[1::2]}


def test_only_the_experiments_own_text_is_mathematics(paper):
    figure = secbench.plot(paper, "comparison", title=r"At $p^\star$")
    assert formulas(figure) == {r"{\mathcal{A}}_{1}", "K_{4}", "U_{2 {,} 5}", r"p^{\star}"}
    shown = " ".join(text for text, _ in visible_texts(figure))
    assert r"\$a\$.txt" in shown and r"& \$5" in shown and faults(figure) == []
    # A vertex is called $K_4$ too.
    figure = secbench.plot(paper, "elements", where={"instance": "$K_4$"}, title="")
    names = [text.get_text() for text in figure.axes[0].get_xticklabels()]
    assert r"\$K_4\$" in names[0] and not any(map(mpl.cbook.is_math_text, names))


def test_plot_can_turn_mathematics_off_and_on(paper, hats):
    assert formulas(secbench.plot(paper, "comparison", title="$x^$", math=False)) == set()
    assert formulas(secbench.plot(hats, "comparison", y_label="$y$")) == set()
    assert formulas(secbench.plot(hats, "comparison", y_label="$y$", math=True)) == {"y"}
    with pytest.raises(secbench.InputError, match=r"^title: the mathematics"):
        secbench.plot(hats, "comparison", title="$x^$", math=True)


def test_notes_are_in_the_caption_and_not_in_the_figure(paper):
    caption = (paper.folder / "figures/each.txt").read_text(encoding="utf-8")
    assert "Not drawn (skipped): virtual on $K_4$ (path=$a$.txt)" in caption
    figure = secbench.plot(paper, "elements", where={"instance": "$K_4$"})
    assert figure.caption == caption.strip()
    assert not any("drawn" in text for text, _ in visible_texts(figure))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_figures_and_their_captions_go_into_a_two_column_article(paper, tmp_path):
    shutil.copytree(paper.folder / "figures", tmp_path / "figures")
    floats = "".join(
        rf"\begin{{figure*}}\includegraphics{{figures/{name}}}\input{{figures/{name}.ltx}}"
        r"\end{figure*}"
        for name in ("all", "each")
    )
    start = r"\documentclass[twocolumn]{article}\usepackage{graphicx}\setlength{\textwidth}{6.8in}"
    write(tmp_path / "a.tex", rf"{start}\begin{{document}}Text.{floats}\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-600:]
    latex = (tmp_path / "figures/each.ltx").read_text(encoding="utf-8")
    assert "$K_{4}$" in latex and "$a$" not in latex


def test_a_notebook_gets_the_picture_and_the_caption_as_text(paper):
    figure = secbench.plot(paper, "comparison", where={"algorithm": r"$\mathcal{A}_1$ & \$5"})
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert "data:image/png;base64,iVBOR" in (page := figure._repr_html_()) and " &amp; $5" in page


@pytest.mark.parametrize(
    "table",
    [
        {"kind": "comparison"},
        {"kind": "sweep", "x": "n", "log_x": True},
        {"kind": "elements", "where": {"n": 5}},
        {"kind": "arrivals", "where": {"n": 5}},
        {"kind": "paired"},
        {"kind": "heatmap"},
    ],
    ids=lambda table: table["kind"],
)
def test_drawing_into_a_users_axes_leaves_the_rest_alone(hats, table):
    def other_half():
        figure.savefig(pixels := io.BytesIO(), format="raw", dpi=40)
        return pixels.getvalue()[: len(pixels.getvalue()) * 2 // 5]

    with mpl.rc_context({"font.size": 12}):
        figure = Figure(figsize=(6, 9))
        theirs, ours = figure.subplots(2, gridspec_kw={"hspace": 0.5})
        theirs.plot([1, 5], [2, 3])
        ours.set_xlabel("Mine")
        settings, before = dict(dict.items(mpl.rcParams)), other_half()
        assert secbench.plot(hats, **table, ax=ours) is figure
        assert dict(dict.items(mpl.rcParams)) == settings and other_half() == before
    assert ours.has_data() and ours.get_xlabel() == "Mine" and ours.yaxis.label.get_size() == 12
    assert list(figure.get_size_inches()) == [6, 9] and figure.get_layout_engine() is None
    assert not figure.legends and not figure.texts


def test_a_users_axes_show_the_same_points_and_keep_what_they_held(hats):
    ax = Figure().subplots()
    ax.plot([0, 1], [1.5, 1.5], label="my bound")
    secbench.plot(hats, "comparison", ax=ax)
    own = secbench.plot(hats, "comparison").axes[0]
    assert list(points(ax, "#009E73")[:, 1]) == list(points(own, "#009E73")[:, 1])
    names = [text.get_text() for text in ax.get_legend().texts]
    assert names == ["my bound", "singla", "first-fit", "guarantee"] and ax.get_ylim()[1] > 1.5


def test_each_panel_needs_axes_of_its_own(hats):
    axes = Figure().subplots(1, 2)
    with pytest.raises(secbench.InputError, match=r"2 panels \(hat \(claws=1\) and .* where"):
        secbench.plot(hats, "elements", ax=axes[0])
    assert not axes[0].has_data()
    secbench.plot(hats, "elements", ax=axes)
    assert [ax.get_title() for ax in axes] == ["hat (claws=1)", "hat (claws=2)"]
    with pytest.raises(secbench.InputError, match="is no matplotlib Axes"):
        secbench.plot(hats, "comparison", ax=Figure())
    with pytest.raises(secbench.InputError, match="Remove size or ax"):
        secbench.plot(hats, "comparison", ax=axes[0], size="one-column")


def test_plot_warns_of_what_does_not_fit():
    rule = {"name": "dynamic-thinning", "p": [n / 20 for n in range(1, 19)]}
    results = secbench.evaluate(rule, {"generator": "free", "n": 2}, trials=5)
    with pytest.warns(RuntimeWarning, match="first 16 of 18 series"):
        secbench.plot(results, "comparison")
    with warnings.catch_warnings(action="error"):
        assert len(secbench.plot(results, "comparison", x="algorithm").axes[0].get_yticks()) == 18


@pytest.mark.reports
def test_the_manuals_example_runs(tmp_path):
    page = (ROOT / "docs/figures.md").read_text(encoding="utf-8")
    code = page.partition("```python\n")[2].partition("```")[0]
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"") and b"only a bound" in done.stdout
    assert (tmp_path / "mine.pdf").stat().st_size and (tmp_path / "worst.pdf").stat().st_size


def test_the_worst_case_of_an_earlier_report_is_drawn():
    report = ROOT / "tests/release/c7ccc81/report"
    figure = secbench.plot(report, "comparison", y="min_probability", worst=True)
    drawn = {y for line in figure.axes[0].lines for y in line.get_xydata().ravel()}
    assert set(secbench.load(report).worst["min_probability"]) <= drawn


def test_a_redrawn_report_takes_mathematics_from_the_new_file(paper, tmp_path):
    folder = shutil.copytree(paper.folder, tmp_path / "out")
    grid = EXPERIMENT.partition("[[figures]]")[0] + "[[figures]]\nkind = 'heatmap'\ntitle = '$x^$'"
    with pytest.raises(secbench.InputError, match=r"new\.toml: figures\[1\]: title: the math"):
        secbench.redraw(folder, experiment=write(tmp_path / "new.toml", grid))
    plain = write(tmp_path / "new.toml", grid.replace("math = true", ""))
    assert formulas(secbench.plot(secbench.redraw(folder, experiment=plain), "heatmap")) == set()


def test_a_parameter_value_that_failed_is_no_point_of_the_worst_case_curve():
    def fragile(game, p: float):
        if p == 0.1 and game.n == 3:
            raise ValueError("not this one")
        game.accept(next(game))

    instances = {"matroid": "uniform", "n": [2, 3], "rank": 1}
    with pytest.warns(RuntimeWarning, match="1 of 4 cells failed"):
        results = secbench.evaluate({"name": fragile, "p": [0.1, 0.5]}, instances, trials=50)
    caption = secbench.plot(results, "sweep", x="algorithm.p", worst=True).caption
    assert "Not drawn (failed): fragile (p=0.1)." in caption
    assert "fragile (p=0.1) (failed on 1)" in caption
    by_size = secbench.plot(results, "sweep", x="n", worst=True).caption
    assert "Not drawn in some places (failed): fragile (p=0.1)." in by_size
