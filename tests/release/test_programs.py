"""Users' programs and plugins that were written against a release keep working, in workers too.

Each release printed its program.json. Its imports.json lists the modules of its shipped plugins,
each with the names that it defined; the file readers' own helpers are left out.
"""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import secbench
from secbench.moved import MOVED
from support.commands import write

FREE = {"generator": "free", "n": 2}


@pytest.fixture(params=["c7ccc81", "1b22ef1"])
def release(request):
    return Path(__file__).parent / request.param


def recorded(release, name):
    return json.loads((release / name).read_text())


def test_a_plugin_file_gives_the_released_counts_in_workers(release):
    rules = ["later-thinning"] + {
        "c7ccc81": ["coin-between", "one-per-head"],
        "1b22ef1": ["beats-the-median", "free-heads"],
    }[release.name]
    plugins = [release / "program.py"]
    results = secbench.evaluate(
        rules, {"generator": "fan"}, trials=300, seed=5, jobs=1, plugins=plugins
    )
    assert results.elements["accepted"].tolist() == recorded(release, "program.json")


@pytest.mark.processes
@pytest.mark.parametrize("jobs", [[], ["2"]])
def test_a_script_prints_the_released_counts(release, jobs):
    printed = subprocess.check_output([sys.executable, release / "program.py", *jobs])
    assert json.loads(printed) == recorded(release, "program.json")


def test_every_released_import_works_in_a_worker(release, tmp_path):
    imports = [
        f"from {module} import {', '.join(names)}" if names else f"import {module}"
        for module, names in recorded(release, "imports.json").items()
    ]
    body = "".join(f"    {line}\n" for line in imports)
    plugin = write(
        tmp_path / "importer.py",
        f"import secbench\n@secbench.algorithm('importer')\ndef importer(game):\n{body}"
        "@secbench.hookimpl\ndef secbench_algorithms(): return [importer]\n",
    )
    results = secbench.evaluate("importer", FREE, trials=1, jobs=1, plugins=[plugin])
    assert results.summary["status"].tolist() == ["ok"], results.summary["message"][0]


def test_an_old_path_gives_the_module_at_the_new_one():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)
        assert import_module(new).__spec__.name == new


def test_a_worker_finds_the_modules_of_a_package_that_adds_to_its_path(tmp_path, monkeypatch):
    hook = "@secbench.hookimpl\ndef secbench_algorithms(): return []"
    extends = "__path__.append(__path__[0] + '/room')"
    write(tmp_path / "roomy/__init__.py", f"import secbench\n{extends}\n{hook}")
    write(tmp_path / "roomy/room/rules.py", "def take(game): game.accept(next(iter(game)))")
    write(tmp_path / "roomy-1.dist-info/METADATA", "Name: roomy\nVersion: 1\n")
    write(tmp_path / "roomy-1.dist-info/entry_points.txt", "[secbench]\nroomy = roomy\n")
    monkeypatch.syspath_prepend(tmp_path)
    results = secbench.evaluate(import_module("roomy.rules").take, FREE, trials=5, jobs=1)
    assert results.elements["accepted"].sum() == 5
