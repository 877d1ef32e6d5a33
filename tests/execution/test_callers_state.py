"""Workers and threads leave the caller's classes, plugin files and variables as they should be."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import secbench
from secbench.loading import turns
from support.commands import write

FOUR = {"matroid": "uniform", "n": 4, "rank": 4, "weights": "equal"}


def share_of(algorithm, instance=FOUR, trials=5, **options):
    results = secbench.evaluate(algorithm, instance, trials=trials, **options)
    return results.summary["weight_fraction"][0]


def test_a_class_that_comes_back_from_a_worker_is_left_alone():
    rank = 1

    class Few(secbench.Matroid):
        def __init__(self, n: int):
            super().__init__(n)

        def is_independent(self, elements):
            return len(elements) <= rank

    def first(game):
        game.accept(next(game))

    method, table = Few.is_independent, {"matroid": Few, "n": 4, "weights": "equal"}
    assert share_of(first, table, jobs=1) == 1
    assert Few.is_independent is method
    rank = 4
    assert share_of(first, table, jobs=1) == 0.25


def test_what_a_generator_sets_for_the_callers_class_holds_in_the_trials():
    extra = 0

    class Few(secbench.Matroid):
        rank_allowed = 1

        def is_independent(self, elements):
            return len(elements) <= self.rank_allowed + extra

    def widened(rng):
        nonlocal extra
        Few.rank_allowed, extra = 2, 2
        return secbench.Instance(Few(4), [1] * 4)

    assert share_of("first-fit", {"generator": widened}, jobs=1) == 1


SHARED_CAPACITY = """
import secbench

class Few(secbench.Matroid):
    capacity = 1

    def is_independent(self, elements):
        return len(elements) <= self.capacity

@secbench.generator("few")
def few(rng, capacity: int):
    Few.capacity = capacity
    return secbench.Instance(Few(4), [1] * 4)
"""


@pytest.mark.parametrize(
    ("jobs", "statuses"), [(None, ["error", "ok"]), (1, ["ok", "error"])], ids=["here", "worker"]
)
def test_a_capacity_that_a_generator_sets_on_the_class_gives_no_number(jobs, statuses, tmp_path):
    """This process keeps the last capacity, and a worker has the file's."""
    file, table = write(tmp_path / "few.py", SHARED_CAPACITY), {"generator": "few"}
    with pytest.warns(RuntimeWarning, match="Few has another optimum now"):
        rows = secbench.evaluate(
            "first-fit", table | {"capacity": [1, 4]}, plugins=[file], trials=5, jobs=jobs
        ).summary
    assert rows["status"].tolist() == statuses
    assert rows["weight_fraction"].dropna().tolist() == [1]


def test_threads_keep_their_plugin_files_apart(tmp_path):
    for k in (1, 2, 3, 4):
        (folder := tmp_path / str(k)).mkdir()
        (folder / "how_many.py").write_text(f"K = {k}")
        (folder / "rule.py").write_text(
            "import secbench, time\n"
            "time.sleep(0.02)\n"
            "import how_many\n"
            "@secbench.algorithm('some')\n"
            "def some(game):\n"
            "    for _ in range(how_many.K):\n"
            "        game.accept(next(game))\n"
        )
    with ThreadPoolExecutor(4) as threads:
        found = threads.map(lambda k: share_of("some", plugins=[tmp_path / k / "rule.py"]), "1234")
        assert list(found) == [0.25, 0.5, 0.75, 1]


def test_threads_lose_nothing_of_a_rules_log():
    log = []

    def logged(game):
        log.append(1)
        time.sleep(0.001)

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda seed: share_of(logged, trials=20, seed=seed), range(4)))
    assert len(log) == 80


def test_a_generator_may_call_secbench_and_make_instances_in_its_threads():
    def nested(rng):
        assert share_of("first-fit") == 1
        made = []
        thread = threading.Thread(target=lambda: made.append(secbench.make_instance(**FOUR)))
        thread.start()
        thread.join(30)
        return made[0]

    assert share_of("first-fit", {"generator": nested}) == 1


def test_a_long_wait_is_explained(monkeypatch, capsys):
    monkeypatch.setattr(turns, "_PATIENCE_SECONDS", 0)
    said, deadline = "", time.monotonic() + 30
    with ThreadPoolExecutor(1) as threads:
        with turns.turn():
            waiting = threads.submit(share_of, "first-fit")
            while not said and time.monotonic() < deadline:
                time.sleep(0.01)
                said = capsys.readouterr().err
        assert "another thread" in said and waiting.result() == 1
