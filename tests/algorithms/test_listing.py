"""`secbench list`, and its agreement with the manual."""

import re
import sys

import pytest

import secbench
from secbench.cli.listing import list_plugins
from secbench.loading.registry import load_registry
from support.commands import ROOT, cli_process, write
from support.games import SHIPPED
from support.grids import install

THEIRS = """
    from typing import Annotated
    from pydantic import Field
    import secbench

    @secbench.algorithm("late")
    def late(game, p: Annotated[float, Field(gt=0, lt=1)] = 0.5):
        '''Wait, then take
        whatever fits.

        Source: nobody.
        '''

    @secbench.hookimpl
    def secbench_algorithms(): return [late]
"""


@pytest.fixture
def listed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")

    def output(*arguments):
        list_plugins(*arguments)
        return capsys.readouterr().out

    return output


def entries(output):
    return [line.split(maxsplit=1) for line in output.splitlines() if line.startswith(" ")]


def test_each_plugin_has_one_line(listed):
    plugins = load_registry().plugins.values()
    assert sorted(entries(listed())) == sorted([p.name, p.description] for p in plugins)


def test_a_terminal_gets_no_line_that_wraps(listed, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert max(map(len, listed().splitlines())) == 60


def test_the_list_and_the_manual_mark_the_same_rules(listed):
    manual = (ROOT / "docs/algorithms.md").read_text(encoding="utf-8")
    in_manual = dict(re.findall(r"^\| `([\w-]+)` \|.*\*\*(\w+)\*\* \|$", manual, re.MULTILINE))
    marks = {name: text.partition(":")[0].lower() for name, text in entries(listed())}
    in_list = {name: mark for name, mark in marks.items() if mark in ("reconstruction", "partial")}
    assert in_list == in_manual
    assert in_list["best-bucket"] == "partial" and in_list["survivor"] == "reconstruction"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dynamic-thinning", "guarantee: probability = 0.3178 at the defaults."),
        ("singla", "guarantee: probability ≥ 0.2500\n"),
        ("graphic-generations", "guarantee: Without parallel edges,"),
        ("first-fit", "guarantee: none"),
        ("threshold-price", "information: weights + rank"),
        ("graphic-girth", "families: graphic"),
        ("single-sample", "guarantee: Exactly 1/2 of the weight, if"),
        ("single-sample", "information: weights + matroid + samples"),
        ("iid", "advice: samples, distributions"),
        ("iid", "parameter order:"),
        ("accepted", "range: 0 to inf"),
        ("uniform", "uniform (matroid)"),
        ("uniform", "uniform (weight law)"),
    ],
)
def test_a_name_gives_the_details(listed, name, words):
    assert words in listed(name)


def test_every_shipped_algorithm_but_the_folklore_one_names_its_source():
    assert [name for name, rule in SHIPPED.items() if "Source" not in rule.__doc__] == ["first-fit"]


def test_an_unknown_name_gets_the_near_one(listed):
    with pytest.raises(secbench.InputError, match='Did you mean "singla"'):
        listed("singal")


def test_a_suite_is_listed(listed):
    suite = secbench.Suite("mine", [{"generator": "hat", "claws": 2}], "One hat.")
    assert "Suites\n" in (overview := listed(None, [suite]))
    assert ["mine", "One hat."] in entries(overview)
    assert "tables of instances: 1" in listed("mine", [suite])


def test_a_plugin_file_is_listed(listed, tmp_path):
    file = write(tmp_path / "mine.py", THEIRS)
    assert ["late", "Wait, then take whatever fits."] in entries(listed(None, [file]))
    assert str(file) in listed("late", [file])


def test_an_installed_plugin_is_shown_despite_a_broken_one(tmp_path):
    install(tmp_path / "site", "broken", "import absent_library")
    env = install(tmp_path / "site", "theirs", THEIRS)
    done = cli_process("list", "late", cwd=tmp_path, env=env | {"COLUMNS": "100"})
    assert done.returncode == 0
    for words in (
        "Wait, then take whatever fits.",
        "Source: nobody.",
        "parameter p: number > 0 and < 1 (default 0.5)",
        "origin: theirs 1.0",
    ):
        assert words in done.stdout
    assert "broken 1.0" in done.stderr
    assert "No module named 'absent_library' (at broken.py:1)" in done.stderr
