"""Mathematics that is accepted is set by matplotlib and by pdflatex, and the rest is refused."""

import random
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from matplotlib.mathtext import MathTextParser

from secbench import InputError
from secbench.report.mathematics import Typesetter, check_mathematics, formula, split, symbols

SYMBOLS = [
    *(*symbols.LETTERS, *symbols.OPERATORS, *symbols.DELIMITERS, *symbols.FUNCTIONS),
    *symbols.SPACES,
]
USUAL = [
    *("K_6", "K_{3,3}", "U_{2,4}^*", "M'", "f''_n", "1/e", "p = 0.47", "ε ≤ 1", "^2", "|E| < 9"),
    *(r"\gamma(p^\star)", r"\frac12", r"\tfrac{1}{e}^2", r"\sqrt n", r"\binom{n}{2}", r"5\%"),
    *(r"\mathbb{F}_2^n", r"\mathbb E[w]", r"\mathcal{M}", r"\text{rank one}", r"\log_2 n"),
    *(r"\left(1-\frac1e\right)", r"\operatorname{rank}(M)", r"\hat{\bar x}_i", r"{x_1}_2"),
    *(r"\text{a}^2", r"\,^2", r"\sum_{i=1}^n", r"\max_i"),
    *(f"{accent}{{x}}^2" for accent in symbols.ACCENTS),
    *(f"{font}{{AB}}" for font in symbols.FONTS),
    *(f"a {' '.join(SYMBOLS[i : i + 10])} b" for i in range(0, len(SYMBOLS), 10)),
]


def accepted_at_random(count):
    """Return the formulas, among seeded strings of tokens, that are accepted."""
    rng = random.Random(1)
    tokens = [*"{}{}{}^_^_'x1-<|[(.,! ", r"\frac", r"\sqrt", r"\hat", r"\mathbb", r"\text", "A"]
    tokens += [r"\left", r"\binom", r"\,", r"\sum", r"\log", r"\overline", r"\{", r"\mathrm"]
    found = []
    while len(found) < count:
        parts = [rng.choice(SYMBOLS if rng.random() < 0.15 else tokens) for _ in range(7)]
        try:
            found.append(formula(" ".join(parts[: rng.randint(1, 7)])))
        except InputError:
            continue
    return found


def test_matplotlib_and_browsers_can_read_what_is_accepted():
    parser = MathTextParser("path")
    for one in [*map(formula, USUAL), *accepted_at_random(150)]:
        assert parser.parse(f"${one.tex}$").width > 0, one.source
        for node in ElementTree.fromstring(one.mathml).iter():
            arity = {"msub": 2, "msup": 2, "msubsup": 3, "mfrac": 2, "mover": 2}.get(node.tag)
            assert arity in (None, len(node)), one.source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("packages", ["", r"\usepackage{amsmath,amssymb}"])
def test_pdflatex_compiles_what_is_accepted(tmp_path, packages):
    formulas = [*map(formula, USUAL), *accepted_at_random(1000)]
    body = "\n\n".join(f"${one.latex}$" for one in formulas)
    text = rf"\documentclass{{article}}{packages}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(text, encoding="ascii")
    command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-600:]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("$K_6", "without a partner"),
        ("$$x$$", "it is empty"),
        (r"$\gama$", r'Did you mean "\gamma"?'),
        (r"$\input{notes}$", r"no command \input"),
        (r"$\text{\input}$", "takes only letters"),
        ("$^^5cinput$", 'nothing follows "^"'),
        ("$x_1_2$", 'two of "_"'),
        ("$x^2'$", 'two of "^"'),
        ("${x$", "braces do not match"),
        ("$x}$", "braces do not match"),
        (r"$\frac{1}$", r'nothing follows "\frac"'),
        (r"$\mathbb{f}$", "the capitals"),
        ("$5%$", "'%' cannot stand"),
        ("$a & b$", "'&' cannot stand"),
        (r"$a \\ b$", "cannot stand"),
        ("$東$", "cannot stand"),
        ("$\tau$", r"\t was read as a control character"),
        ("$" + "{" * 50 + "x" + "}" * 50 + "$", "nested deeper"),
        ("$" + r"\hat" * 40 + " x$", "nested deeper"),
        ("$" + "x" * 201 + "$", "longer than the limit"),
    ],
)
def test_bad_mathematics_is_refused_with_its_place(text, complaint):
    with pytest.raises(InputError, match=rf"(?s)^figures\[2\]: y_label: .*{re.escape(complaint)}"):
        check_mathematics([], [{}, {"y_label": text}])
    with pytest.raises(InputError, match=r"^label: "):
        check_mathematics([text], [])


def test_only_the_labels_in_the_file_are_mathematics():
    run = {"math": True, "labels": ["$K_6$", r"\$5"]}
    labels = Typesetter({"experiment": run})
    assert labels.pieces("$K_6$ (path=$a$.csv)") == [formula("K_6"), " (path=$a$.csv)"]
    assert labels.pieces(r"\$5") == split(r"\$5") == ["$5"]
    for other in ("$K_7$", "$K_6$.csv", "file (path=$K_6$)"):
        assert labels.pieces(other) == [other]
    assert Typesetter({"experiment": run | {"math": False}}).pieces("$K_6$") == ["$K_6$"]
    unlisted = {"math": True, "text": "[[instances]]\nlabel = '$K_6$'"}
    assert Typesetter({"experiment": unlisted}).pieces("$K_6$") == [formula("K_6")]
