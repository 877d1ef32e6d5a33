"""No command loses a user's file, or its own earlier output when it cannot finish writing."""

import errno
import os
from hashlib import sha256
from pathlib import Path

import pytest

import secbench
from secbench.report.staging import replacing
from support.commands import cli, write

ONE = 'trials = 20\ninstances = [{ matroid = "uniform", n = 2, rank = 1 }]\n'
RULE = """
import secbench

@secbench.algorithm("boasts", guarantee=secbench.Guarantee(probability=0.99))
def boasts(game, p: float = 0.5):
    game.sample(p)
    for e in game:
        return game.accept(e)

@secbench.hookimpl
def secbench_algorithms():
    return [boasts]
"""
QUICK = "boasts --plugin rule.py --instances one.toml --trials 200 --jobs 1"
COMMANDS = {
    "best": "best one.toml",
    "trace": "trace traced.toml",
    "search": f"search {QUICK}",
    "check": f"check {QUICK}",
    "tune": f"tune {QUICK} --over p=0.2:0.6 --no-search",
}
EACH = ["best", *(pytest.param(name, marks=pytest.mark.workbench) for name in list(COMMANDS)[1:])]


@pytest.fixture
def give(tmp_path):
    write(tmp_path / "one.toml", ONE)
    write(tmp_path / "traced.toml", ONE + 'algorithms = [{ name = "singla" }]')
    write(tmp_path / "rule.py", RULE)
    return lambda command: cli(*command.split(), "--out", "out", cwd=tmp_path)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def fill_the_disk(monkeypatch, trouble):
    """Let the next file be opened, and so emptied, and then fail."""
    monkeypatch.undo()
    original = Path.open

    def opening(path, mode="r", *arguments, **options):
        file = original(path, mode, *arguments, **options)
        if mode[0] in "wx":
            file.close()
            raise trouble
        return file

    monkeypatch.setattr(Path, "open", opening)


@pytest.mark.parametrize("command", EACH)
def test_trouble_while_writing_leaves_the_earlier_files(command, give, tmp_path, monkeypatch):
    assert give(COMMANDS[command]).returncode < 2
    before = contents(tmp_path / "out")
    assert before
    fill_the_disk(monkeypatch, OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))
    done = give(COMMANDS[command])
    assert done.returncode == 2 and "cannot write to out: No space left" in done.stderr
    fill_the_disk(monkeypatch, KeyboardInterrupt())
    assert give(COMMANDS[command]).returncode == 130
    assert contents(tmp_path / "out") == before


def test_best_deletes_only_what_it_wrote(give, tmp_path):
    give("best one.toml")
    names = ["best-possible-2.tex", "best-possible.pdf", "worst-orders-2024.csv"]
    mine = [write(tmp_path / "out" / name, "mine") for name in names]
    assert give("best one.toml").returncode == 0
    assert [path.read_text() for path in mine] == ["mine"] * 3
    assert not list(tmp_path.glob("out/*-kept*"))


def test_new_writes_nothing_on_a_full_disk(tmp_path, monkeypatch):
    fill_the_disk(monkeypatch, OSError(errno.ENOSPC, "No space left"))
    with pytest.raises(secbench.InputError, match="No space left"):
        secbench.scaffold("algorithm", "my-rule", package=True, out=tmp_path)
    assert not list(tmp_path.iterdir())


def put(folder, *names):
    with replacing(folder, "test") as stage:
        for name in names:
            stage.write(name, "ours")
    return sorted(path.name for path in folder.iterdir() if path.name != ".secbench-test")


def test_an_output_replaces_the_earlier_one_and_keeps_other_files(tmp_path):
    write(tmp_path / "b.png", "mine")
    with pytest.warns(RuntimeWarning, match="kept as b-kept.png"):
        assert put(tmp_path, "a.png", "b.png") == ["a.png", "b-kept.png", "b.png"]
    assert put(tmp_path, "b.png", "c.png") == ["b-kept.png", "b.png", "c.png"]
    assert (tmp_path / "b-kept.png").read_text() == "mine"


def test_an_edited_file_is_the_users(tmp_path):
    put(tmp_path, "a.tex", "b.tex")
    for name in ("a.tex", "b.tex"):
        write(tmp_path / name, "edited")
    with pytest.warns(RuntimeWarning, match="kept as a-kept.tex"):
        assert put(tmp_path, "a.tex") == ["a-kept.tex", "a.tex", "b.tex"]


def test_the_list_of_files_cannot_point_outside_its_folder(tmp_path):
    outside = write(tmp_path / "outside.txt", "mine")
    digest = sha256(b"mine").hexdigest()
    write(tmp_path / "out/.secbench-test", f"{digest} ../outside.txt\n{digest} {outside}\n")
    put(tmp_path / "out", "a.png")
    assert outside.exists()


@pytest.mark.parametrize("moves", range(4))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_stop_between_renames_is_mended_by_writing_again(tmp_path, monkeypatch, moves):
    put(tmp_path, "a", "b")
    allowed, original = iter(range(moves)), Path.replace

    def stopping(path, target):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return original(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", stopping)
        put(tmp_path, "b", "c")
    assert put(tmp_path, "d") == ["d"]


def test_only_an_abandoned_stage_is_removed(tmp_path):
    for name in ("old", "in-use"):
        write(tmp_path / f".secbench-staging-{name}/a.png", "")
    os.utime(tmp_path / ".secbench-staging-old", (0, 0))
    assert put(tmp_path, "a") == [".secbench-staging-in-use", "a"]
