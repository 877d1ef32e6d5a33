"""Plugins from entry points, files and Python, in workers."""

import subprocess
import sys

import pytest

import secbench
from support.commands import cli_process, write
from support.grids import THINNING, UNIFORM, install, plugin_text, summary_in, table, with_plugin

TAKE_FIRST = "game.accept(next(game))"
ALL_KINDS = """
    from __future__ import annotations
    from typing import Annotated
    from pydantic import Field
    import secbench

    @secbench.algorithm("late")
    def late(game: secbench.Game, p: Annotated[float, Field(gt=0, lt=1)] = 0.5, spare=1) -> None:
        '''Wait, then take whatever fits.'''
        print("chatter must not disturb the worker")
        for e in game:
            if game.time > p and game.can_accept(e):
                game.accept(e)

    @secbench.matroid("pairs")
    class Pairs(secbench.Matroid):
        def __init__(self, n: int):
            super().__init__(n)

        def is_independent(self, elements):
            return len({e // 2 for e in elements}) == len(elements)

    @secbench.generator("some-pairs")
    def some_pairs(rng, pairs: int = 2):
        return secbench.Instance(Pairs(2 * pairs))

    @secbench.weight_law("rising")
    def rising(rng, n):
        return range(1, n + 1)

    @secbench.hookimpl
    def secbench_algorithms(): return [late]
    @secbench.hookimpl
    def secbench_matroids(): return [Pairs]
    @secbench.hookimpl
    def secbench_generators(): return [some_pairs]
    @secbench.hookimpl
    def secbench_weight_laws(): return [rising]
"""
USES_ALL_KINDS = f"""trials = 10
{table("late")}p = [0.2, 0.4]
[[instances]]
matroid = "pairs"
n = 6
weights = "rising"
[[instances]]
generator = "some-pairs"
"""


@pytest.mark.processes
@pytest.mark.parametrize("origin", ["file", "entry point"])
def test_every_kind_works_in_two_workers(origin, tmp_path):
    if origin == "file":
        write(tmp_path / "study/my rules.py", ALL_KINDS)
        top, env = 'plugins = ["my rules.py"]\n', {}
    else:
        top, env = "", install(tmp_path / "site", "theirs", ALL_KINDS)
    write(tmp_path / "study/grid.toml", top + USES_ALL_KINDS)
    done = cli_process("run", "study/grid.toml", "--jobs", 2, cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stdout + done.stderr
    summary = summary_in(tmp_path / "reports/grid")
    assert summary["rank"].tolist() == [3, 3, 2, 2]
    assert summary["optimum_weight"][0] == 2 + 4 + 6


@pytest.mark.processes
def test_functions_from_a_notebook_work_in_workers(tmp_path):
    write(tmp_path / "grid.toml", USES_ALL_KINDS)
    cells = write(tmp_path / "cells.txt", ALL_KINDS).read_text() + (
        "given = [late, Pairs, some_pairs, rising]\n"
        "def run(): return secbench.run('grid.toml', jobs=2, plugins=given).summary\n"
        "assert set(run()['status']) == {'ok'} and run()['weight_fraction'].min() > 0\n"
        "def plain(game): game.accept(next(game))\n"
        "def rows(j): return secbench.evaluate(plain, Pairs(4), trials=99, jobs=j).elements\n"
        "a, b = rows(None), rows(2)\n"
        "assert a.equals(b) and a['accepted'].sum() == 99\n"
        "given[0] = secbench.algorithm('late')(lambda game, p=0.5: None)\n"
        "assert run()['weight_fraction'].max() == 0, 'a redefined function got old numbers'\n"
    )
    done = subprocess.run([sys.executable, "-c", cells], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


HOOK = "import secbench\n@secbench.hookimpl\n"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("def broken(:", "SyntaxError"),
        ("import sys\nsys.exit(1)", r"SystemExit: 1 \(at bad.py:2\)"),
        ("x = 1", "implements no hook"),
        (HOOK + "def secbench_algorithm(): return []", 'Did you mean "secbench_algorithms"'),
        (HOOK + "def secbench_algorithms(config): return []", "config"),
        (HOOK + "def secbench_algorithms(): return [len]", "lacks the decorator"),
        (HOOK + "def secbench_algorithms(): return 1", "must return a list"),
        (plugin_text("x", "yield"), "without yield"),
        (plugin_text("x", "pass", ', needs=["weight"]'), 'Did you mean "weights"'),
        (plugin_text("x", "pass", ", guarantee=0.25"), "secbench.Guarantee"),
        (plugin_text("x", "pass", ", guarantee=secbench.Guarantee(weight=4)"), "1 / c"),
        (plugin_text("x", "pass").replace("(game)", "(game, trials=1)"), '"trials"'),
        (plugin_text("x", "pass").replace("(game)", "()"), "signature"),
    ],
)
def test_a_broken_file_is_named_and_the_others_work(text, complaint, tmp_path):
    bad = write(tmp_path / "bad.py", text)
    good = write(tmp_path / "good.py", plugin_text("good", TAKE_FIRST))
    hat = {"generator": "hat", "claws": 1}
    with pytest.warns(RuntimeWarning, match=f"(?s)bad.py failed to load.*{complaint}"):
        assert (
            secbench.evaluate("good", hat, trials=1, plugins=[bad, good]).summary["trials"][0] == 1
        )
    with pytest.warns(RuntimeWarning), pytest.raises(secbench.InputError, match=r"bad\.py"):
        secbench.evaluate("x", hat, plugins=[bad])


def test_two_helpers_of_one_name_are_refused(tmp_path):
    files = []
    for name in ("a", "b"):
        write(tmp_path / name / "settings_of_mine.py", f"NAME = '{name}'")
        text = plugin_text(name, "pass", head="import settings_of_mine")
        files.append(write(tmp_path / name / "rule.py", text))
    with pytest.raises(secbench.InputError, match="two helper modules"):
        secbench.evaluate("a", {"generator": "hat", "claws": 1}, plugins=files)


def test_a_file_beside_a_plugin_hides_no_library(tmp_path, no_report):
    for name in ("random", "networkx"):
        write(tmp_path / f"{name}.py", "raise RuntimeError('the wrong module')")
    file = with_plugin(tmp_path, "mine", TAKE_FIRST, "trials = 5", head="import random, networkx")
    assert set(secbench.run(file, out=tmp_path / "out").summary["status"]) == {"ok"}


def test_a_generator_or_guarantee_that_crashes_costs_its_own_cells(tmp_path, no_report):
    @secbench.generator("fragile")
    def fragile(rng):
        return {}["absent"]

    @secbench.algorithm("boastful", guarantee=lambda instance: 0.25)
    def boastful(game):
        pass

    tables = THINNING + table("boastful") + UNIFORM + '[[instances]]\ngenerator = "fragile"'
    file = write(tmp_path / "grid.toml", "trials = 5\n" + tables)
    with pytest.warns(RuntimeWarning, match="3 of 4 cells failed"):
        summary = secbench.run(file, out=tmp_path / "out", plugins=[fragile, boastful]).summary
    assert summary["status"].tolist() == ["ok", "error", "error", "error"]
    assert "not a secbench.Guarantee" in summary["message"][1]
    assert "KeyError: 'absent' (at test_plugins.py:" in summary["message"][2]


WITHOUT_A_HOOK = """
import functools
import secbench
from lent import lent, take

@secbench.algorithm("one")
def one(game):
    take(game, 1)

@secbench.matroid("mine")
class Mine(secbench.Matroid):
    def is_independent(self, elements):
        return True

more = [secbench.algorithm(f"take-{k}")(functools.partial(take, k=k)) for k in (2, 3)]
suite = secbench.Suite("my-suite", [{"matroid": "mine", "n": 5}])
"""
LENT = """
import secbench

def take(game, k):
    for e in game:
        if e < k:
            game.accept(e)

@secbench.algorithm("lent")
def lent(game): pass
"""


def test_a_file_without_a_hook_offers_all_that_it_decorates(tmp_path):
    write(tmp_path / "lent.py", LENT)
    options = {"plugins": write(tmp_path / "mine.py", WITHOUT_A_HOOK), "trials": 3}
    rules, suite = ["one", "take-2", "take-3"], {"suite": "my-suite"}
    results = secbench.evaluate(rules, suite, metrics="accepted", jobs=1, **options)
    assert results.summary["metric.accepted"].tolist() == [1, 2, 3]
    with pytest.raises(secbench.InputError, match='only imports the algorithm "lent"'):
        secbench.evaluate("lent", suite, **options)


IDLE = '@secbench.algorithm("first-fit")\ndef f(game):\n    game.accept(next(game))\n'
OTHER = '@secbench.algorithm("other")\ndef f(game): pass\n'


def accepted_by_first_fit(folder, text, **options):
    write(folder / "lent.py", f"import secbench\n{IDLE}")
    file = write(folder / "mine.py", f"import secbench\n{text}")
    free = {"generator": "free", "n": 4}
    results = secbench.evaluate(
        "first-fit", free, plugins=file, metrics="accepted", trials=2, **options
    )
    return results.summary["metric.accepted"][0]


@pytest.mark.parametrize(
    ("text", "jobs"),
    [
        (IDLE + OTHER, 1),
        ("@(lambda rule: lambda game: rule(game))\n" + IDLE, None),
        ('secbench.algorithm("first-fit")(lambda game: game.accept(next(game)))', None),
    ],
    ids=["its name is used again", "wrapped", "not assigned"],
)
def test_a_rule_that_no_variable_holds_is_offered(tmp_path, text, jobs):
    with pytest.warns(RuntimeWarning, match="also ships"):
        assert accepted_by_first_fit(tmp_path, text, jobs=jobs) == 1


def test_an_imported_rule_does_not_yield_to_its_shipped_namesake_in_silence(tmp_path):
    with pytest.warns(RuntimeWarning, match='only imports the algorithm "first-fit".*shipped one'):
        assert accepted_by_first_fit(tmp_path, f"from lent import f\n{OTHER}") == 4


def test_a_name_that_a_file_decorates_twice_is_refused_with_both_lines(tmp_path):
    with pytest.raises(secbench.InputError, match=r"twice: .*mine\.py:2.*mine\.py:5"):
        accepted_by_first_fit(tmp_path, IDLE * 2)
