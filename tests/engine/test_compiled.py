"""The compiled modules run all together, and only while they match their sources."""

import os
import shutil
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

import secbench
import secbench_matroids
from secbench.compiled import active_engine

pytestmark = pytest.mark.skipif(active_engine() != "compiled", reason="needs the compiled engine")

PROBE = """
import secbench_matroids.structures.forest as forest
import secbench.engine.game as game, secbench.compiled
print(secbench.compiled.active_engine(), *(m.__file__.endswith(".py") for m in (forest, game)))
"""


@pytest.fixture
def copy(tmp_path):
    for package in (secbench, secbench_matroids):
        shutil.copytree(Path(package.__file__).parent, tmp_path / package.__name__)
    return tmp_path


def probe(folder):
    env = {key: value for key, value in os.environ.items() if key != "SECBENCH_ENGINE"}
    command = [sys.executable, "-c", PROBE]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True)
    return done.stdout.strip(), done.stderr


def test_a_whole_build_is_used(copy):
    assert probe(copy) == ("compiled False False", "")


@pytest.mark.processes
@pytest.mark.parametrize(
    "edited",
    [
        "secbench/engine/game.py",
        "secbench/engine/referee.pxd",
        "secbench_matroids/structures/forest.py",
    ],
)
def test_an_edit_is_never_shadowed_by_a_stale_extension(edited, copy):
    with (copy / edited).open("a") as file:
        file.write("# edited\n")
    found, warning = probe(copy)
    assert found == "uncompiled True True"
    assert Path(edited).stem in warning
    assert "pip install -e" in warning


def test_one_missing_extension_switches_all_off(copy):
    (copy / f"secbench/engine/scorer{EXTENSION_SUFFIXES[0]}").unlink()
    assert probe(copy)[0] == "uncompiled True True"


def test_a_checkout_s_sources_do_not_meet_an_installed_copy_s_extensions(copy):
    shutil.rmtree(copy / "secbench_matroids")  # so the installed, compiled one is found
    for extension in copy.rglob(f"*{EXTENSION_SUFFIXES[0]}"):
        extension.unlink()
    assert probe(copy)[0] == "uncompiled True True"
