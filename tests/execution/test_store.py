"""Nothing is lost, nothing is computed twice, and nothing stale is served."""

import importlib
import random
import shutil
import sqlite3
import time
from contextlib import closing, suppress

import psutil
import pytest

import secbench
from support.commands import cli, cli_process, write
from support.grids import (
    THINNING,
    UNIFORM,
    counts_in,
    is_gone,
    plugin_text,
    start,
    summary_in,
    table,
    wait_until,
    with_plugin,
)

# A coin-flipping rule that leaves one byte in a log file for each trial that it really plays.
LOGGED = """
    with open({log!r}, "ab") as log:
        log.write(b".")
    for e in game:
        if game.rng.random() < {chance} and game.can_accept(e):
            game.accept(e)
"""


def logged(folder, name, chance="0.5"):
    return LOGGED.format(log=str(folder / f"{name}.log"), chance=chance)


def played(folder, name):
    """Return how many trials a logged rule has played since this was last asked."""
    log = folder / f"{name}.log"
    count = log.stat().st_size if log.exists() else 0
    log.unlink(missing_ok=True)
    return count


@pytest.mark.processes
def test_only_what_is_new_is_computed(tmp_path, no_report):
    def run(tables=UNIFORM, out="out", **options):
        file = with_plugin(tmp_path, "coin", logged(tmp_path, "coin"), tables=tables)
        results = secbench.run(file, out=tmp_path / out, **options)
        return played(tmp_path, "coin"), results.elements["accepted"].tolist()

    count, first = run(trials=10_000)
    assert count == 10_000
    assert run(trials=10_000) == (0, first)
    count, extended = run(trials=20_000)
    assert count == 10_000
    assert run(trials=20_000, out="unbroken") == (20_000, extended)
    assert run(trials=10_000)[1] == first
    assert run(UNIFORM + 'label = "renamed"', trials=20_000) == (0, extended)
    assert run(UNIFORM.replace("n = 8", "n = [8, 9]"), trials=20_000)[0] == 20_000
    assert run(trials=100, seed=1)[0] == 100
    assert run(trials=20_000, fresh=True) == (20_000, extended)


@pytest.mark.processes
@pytest.mark.parametrize(
    ("head", "chance", "helpers"),
    [
        ("", "0.1", {}),
        ("import tuning", "tuning.CHANCE", {"tuning.py": "CHANCE = 0.1"}),
        ("", "__import__('tuning').CHANCE", {"tuning.py": "CHANCE = 0.1"}),
        (
            "from kit.front import CHANCE",
            "CHANCE",
            {
                "kit/__init__.py": "",
                "kit/front.py": "from .back import CHANCE",
                "kit/back.py": "CHANCE = 0.1",
            },
        ),
        ("from loose import back", "back.CHANCE", {"loose/back.py": "CHANCE = 0.1"}),
    ],
)
def test_an_edit_recomputes_that_plugin_s_cells_and_no_others(
    head, chance, helpers, tmp_path, no_report
):
    files = {
        "edited.py": plugin_text("edited", logged(tmp_path, "edited", chance), head=head),
        "other.py": plugin_text("other", logged(tmp_path, "other")),
        **helpers,
    }
    top = 'plugins = ["edited.py", "other.py"]\ntrials = 300\n'
    grid = write(tmp_path / "grid.toml", top + table("edited") + table("other") + UNIFORM)

    def run(value):
        for name, text in files.items():  # an edit that keeps the size, as a .pyc would not notice
            write(tmp_path / name, text.replace("0.1", value))
        share = secbench.run(grid, out=tmp_path / "out").summary["weight_fraction"][0]
        return share > 0, played(tmp_path, "edited"), played(tmp_path, "other")

    assert run("0.1") == (True, 300, 300)
    assert run("0.0") == (False, 300, 0)
    assert run("0.1") == (True, 0, 0)


@pytest.mark.processes
def test_the_key_covers_input_files_and_the_engine(tmp_path, no_report, monkeypatch):
    # The edit changes neither the weights nor the optimum, so only the bytes can give it away.
    graph = '[[instances]]\ngenerator = "graph-file"\npath = "edges.csv"'
    file = with_plugin(tmp_path, "coin", logged(tmp_path, "coin"), "trials = 50", graph)

    def run(last_edge):
        write(tmp_path / "edges.csv", f"source,target,weight\na,b,3\nb,c,2\n{last_edge},1\n")
        secbench.run(file, out=tmp_path / "out")
        return played(tmp_path, "coin")

    assert [run("a,c"), run("a,c"), run("a,b")] == [50, 0, 50]
    monkeypatch.setattr("secbench.planning.cells.engine_digest", lambda: "edited")
    assert run("a,b") == 50


def stored_trials(folder):
    address = f"{(folder / 'store.sqlite').as_uri()}?mode=ro"
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(address, uri=True)) as store:
        return store.execute("SELECT total(stop - start) FROM blocks").fetchone()[0]
    return 0


@pytest.mark.processes
def test_killed_at_random_moments_and_resumed(tmp_path):
    body = "time.sleep(0.002)\ngame.accept(next(game))"
    with_plugin(tmp_path, "slow", body, "trials = 6000")
    rng, out = random.Random(0), tmp_path / "reports/grid"
    for _ in range(4):
        before = stored_trials(out)
        with start("run", "grid.toml", "--jobs", 2, cwd=tmp_path) as run:
            wait_until(
                lambda b=before: stored_trials(out) > b or run.poll() is not None, "it stores"
            )
            time.sleep(rng.uniform(0, 0.4))
            workers = psutil.Process(run.pid).children() if run.poll() is None else []
            run.kill()
        wait_until(lambda w=workers: all(map(is_gone, w)), "the orphaned workers have ended")
    assert stored_trials(out) > 0
    resumed = cli("run", "grid.toml", cwd=tmp_path)
    assert (resumed.returncode, "taken from the store" in resumed.stderr) == (0, True)
    cli("run", "grid.toml", "--out", "unbroken", "--jobs", 4, cwd=tmp_path)
    assert counts_in(out) == counts_in(tmp_path / "unbroken")


def test_precision_stops_each_cell_when_its_intervals_are_narrow(tmp_path, no_report):
    tables = THINNING + table("first-fit") + '[[instances]]\nmatroid = "uniform"\nn = 3\nrank = 3'
    file = write(tmp_path / "grid.toml", "precision = 0.02\ntrials = 1_000_000\n" + tables)
    results = secbench.run(file, out=tmp_path / "out", jobs=2)
    summary = results.summary
    assert summary["trials"].tolist() == [32_000, 1000]
    for rows, name in (
        (summary, "weight_fraction"),
        (summary, "min_probability"),
        (results.elements, "probability"),
    ):
        assert (rows[f"{name}_high"] - rows[f"{name}_low"]).max() <= 0.02
    assert secbench.run(file, out=tmp_path / "out").summary.equals(summary)
    assert secbench.run(file, out=tmp_path / "other", jobs=1).elements.equals(results.elements)
    assert secbench.run(file, out=tmp_path / "out", trials=5000).summary["trials"][0] == 5000


def edit_store(statement):
    def edit(path):
        with closing(sqlite3.connect(path)) as store, store:
            store.execute(statement)

    return edit


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    write(folder / "grid.toml", "trials = 100\n" + THINNING + UNIFORM)
    assert cli("run", "grid.toml", cwd=folder).returncode == 0
    return folder


@pytest.mark.processes
@pytest.mark.parametrize(
    ("harm", "complaint"),
    [
        (lambda path: path.write_bytes(b"not a database" * 99), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "is damaged"),
        (edit_store("UPDATE blocks SET stop = 50"), "checksum"),
        (edit_store("UPDATE blocks SET counts = x'00'"), "checksum"),
        (edit_store("DROP TABLE blocks"), "is damaged"),
        (edit_store("DROP TABLE instances"), "is damaged"),
        (edit_store("PRAGMA user_version = 99"), "newer secbench"),
    ],
)
def test_an_unreadable_store_is_explained_and_kept(harm, complaint, finished, tmp_path, no_report):
    out = shutil.copytree(finished / "reports/grid", tmp_path / "out")
    harm(out / "store.sqlite")
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    with pytest.raises(secbench.InputError, match=f"store.sqlite.*{complaint}"):
        secbench.run(finished / "grid.toml", out=out)
    assert before == {path: path.read_bytes() for path in before}
    again = secbench.run(finished / "grid.toml", out=out, fresh=True).summary
    assert again["weight_fraction"][0] == pytest.approx(summary_in(out)["weight_fraction"][0])
    if complaint != "checksum":
        assert (out / "store.sqlite.unreadable-1").read_bytes() == before[out / "store.sqlite"]


@pytest.mark.processes
def test_a_full_disk_is_explained_and_destroys_nothing(finished, tmp_path):
    resource = pytest.importorskip("resource")
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    out = tmp_path / "reports/grid"
    before, room = counts_in(out), (out / "store.sqlite").stat().st_size
    write(tmp_path / "grid.toml", "trials = 100\n" + THINNING + UNIFORM + "draws = 60")

    def no_file_may_grow():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = cli_process("run", "grid.toml", cwd=tmp_path, preexec_fn=no_file_may_grow)
    assert (done.returncode, "disk may be full" in done.stderr) == (2, True), done.stderr
    assert counts_in(out) == before
    resumed = cli("run", "grid.toml", cwd=tmp_path)
    assert (resumed.returncode, "taken from the store" in resumed.stderr) == (0, True)
    assert before.items() < counts_in(out).items()


@pytest.mark.processes
def test_a_generator_may_build_on_a_shipped_one_without_hiding_an_edit(tmp_path, no_report):
    text = """
        import secbench, tuning

        class Capped(secbench.Matroid):
            def is_independent(self, elements):
                return len(elements) <= 1 and not tuning.LOOPS & set(elements)

        @secbench.generator("borrowed")
        def borrowed(rng):
            hat = secbench.make_instance(generator="hat", claws=2)
            return secbench.Instance(Capped(hat.n), hat.weights)

        @secbench.hookimpl
        def secbench_generators():
            return [borrowed]
    """
    write(tmp_path / "mine.py", text)
    tables = table("first-fit") + '[[instances]]\ngenerator = "borrowed"'
    file = write(tmp_path / "grid.toml", 'plugins = ["mine.py"]\ntrials = 200\n' + tables)
    for loop in (3, 4):
        write(tmp_path / "tuning.py", f"LOOPS = {{{loop}}}")
        accepted = secbench.run(file, out=tmp_path / "out").elements["accepted"]
        assert accepted[accepted == 0].index.tolist() == [loop]


def test_a_helper_that_a_python_function_imports_late_is_in_the_key(
    tmp_path, no_report, monkeypatch
):
    @secbench.algorithm("late-import")
    def rule(game):
        from late_tuning import TAKE

        if TAKE:
            game.accept(next(game))

    monkeypatch.syspath_prepend(tmp_path)
    file = write(tmp_path / "grid.toml", "trials = 9\n" + table("late-import") + UNIFORM)
    for take in (1, 0):
        write(tmp_path / "late_tuning.py", f"TAKE = {take}")
        importlib.invalidate_caches()
        results = secbench.run(file, out=tmp_path / "out", plugins=[rule])
        assert results.elements["accepted"].sum() == 9 * take
