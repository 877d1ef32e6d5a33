"""What an algorithm records, what metrics read of it, and metrics that return outcomes."""

import re
from itertools import pairwise

import pytest

import secbench
from secbench.engine.metric_sums import ChosenMetric
from secbench.engine.tally import Tally
from secbench.engine.trials import Match, play, replay
from support.commands import cli, write
from support.games import AWKWARD, K4, SHIPPED, match_of

FREE = {"generator": "free", "n": 4}
pytestmark = pytest.mark.filterwarnings("ignore:.*cells failed")


@secbench.algorithm("watcher", records=["seen", "count"])
def watcher(game):
    seen = set()
    for e in game:
        seen.add(e)
        game.record("seen", seen)
        game.record("count", len(seen), time=game.time / 2)


@secbench.metric("agrees", needs=["seen", "count"], low=0, high=1)
def agrees(trial, t: float = 0.4):
    arrived = frozenset(e for e in trial.order if trial.times[e] <= t)
    twice = sum(trial.times <= 2 * t)
    return trial.recorded("seen", at=t) == (arrived or None) and (
        trial.recorded("count", t) == (twice or None) and len(trial.recorded("seen")) == 4
    )


@secbench.metric("first-two", outcomes=True)
def first_two(trial):
    return trial.order[:2] if trial.order[0] else None


def row_of(*arguments, **options):
    return secbench.evaluate(*arguments, trials=20, **options).summary.iloc[0]


def test_a_metric_reads_the_last_record_by_a_time_in_the_instances_numbers():
    results = secbench.evaluate([watcher, "singla"], FREE, metrics=[agrees], trials=200)
    assert results.summary["metric.agrees"].fillna(-1).tolist() == [1, -1]
    assert results.summary["status"].tolist() == ["ok", "ok"]


@pytest.mark.parametrize("metrics", [[], [agrees]])
@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (("other", 1), 'add records=["other"]'),
        (("seen", [1]), 'in the record "seen", element 1 has not arrived'),
        (("seen", [0], 0.0), "element 0 had not arrived by its time 0"),
        (("seen", iter([0])), "record a number, or a collection"),
        (("seen", 1, 1.5), "give one from 0 to 1"),
    ],
)
def test_a_bad_record_is_a_violation_even_if_it_is_caught(arguments, complaint, metrics):
    @secbench.algorithm("bad", records=["seen", "count"])
    def bad(game):
        next(game)
        try:
            game.record(*arguments)
        except secbench.RuleViolation:
            return

    row = row_of(bad, FREE, metrics=metrics)
    assert row["status"] == "violation" and complaint in row["message"]


def test_a_metric_must_declare_the_records_that_it_reads():
    sly = secbench.metric("sly")(lambda trial: trial.recorded("count"))
    row = row_of(watcher, FREE, metrics=[agrees, sly])
    assert row["status"] == "error" and 'needs=["count"]' in row["message"]


@pytest.mark.parametrize("instance", [K4, AWKWARD])
def test_recording_changes_no_decision_of_dynamic_thinning(instance):
    match = match_of("dynamic-thinning", instance)
    for trial in range(200):
        watched, plain = replay(match, trial, all_records=True), replay(match, trial)
        assert watched.accepted == plain.accepted and watched.records["X"] and not plain.records


def test_records_count_by_their_times_and_not_by_the_order_of_making():
    @secbench.algorithm("back", records=["x"])
    def back(game):
        game.record("x", 2, 0.8)
        game.record("x", 1, 0.2)

    late = secbench.metric("late", needs=["x"])(lambda trial: trial.recorded("x", at=0.9))
    assert row_of(back, FREE, metrics=[late])["metric.late"] == 2


@pytest.mark.parametrize("settings", ["secretary", "iid"])
def test_reading_the_records_changes_no_count_of_queries(settings):
    size = secbench.metric("size", needs=["X"])(lambda trial: len(trial.recorded("X")))
    read, unread = (
        row_of("dynamic-thinning", K4, metrics=metrics, count_queries=True, settings=settings)
        for metrics in ([size], [])
    )
    assert read["metric.size"] > 0 and read["queries_mean"] == unread["queries_mean"]


def test_a_coin_that_is_drawn_for_a_record_is_a_violation():
    @secbench.algorithm("swayed", records=["x"])
    def swayed(game):
        if game.is_recorded("x"):
            game.record("x", game.rng.random())
        for e in game:
            if game.rng.random() < 0.5:
                game.accept(e)

    traced = secbench.trace(swayed, {"generator": "free", "n": 30})
    assert traced.status == "violation" and "when its records are read" in traced.message


def test_each_outcome_is_a_key_whose_mean_is_its_share_of_the_counted_trials():
    results = secbench.evaluate("first-fit", FREE, metrics=[first_two], trials=300)
    match = match_of("first-fit", secbench.make_instance(**FREE))
    orders = [tuple(replay(match, trial).elements[:2]) for trial in range(300)]
    counted = [str(order) for order in orders if order[0]]
    assert set(results.metrics["trials"]) == {len(counted)} and len(results.metrics) == 9
    for key, mean in results.metrics[["key", "mean"]].itertuples(index=False):
        assert mean == counted.count(key) / len(counted)


@pytest.mark.parametrize("returned", [0.5, [1], {1: 2}, (1, 0.5)])
def test_what_is_no_outcome_fails_the_cell(returned):
    odd = secbench.metric("odd", outcomes=True)(lambda trial: returned)
    row = row_of("first-fit", FREE, metrics=[odd])
    assert row["status"] == "error" and "is no outcome" in row["message"]


def test_outcomes_and_extremes_are_the_same_however_the_blocks_are_cut():
    times = secbench.metric("times")(lambda trial: dict(enumerate(trial.times.round(1))))
    size = secbench.metric("size")(lambda trial: len(trial.accepted))
    chosen = tuple(ChosenMetric(metric.name, metric, {}) for metric in (first_two, times, size))
    match = Match(SHIPPED["singla"], {}, K4, 7, True, metrics=chosen)
    whole = play(match, 0, 90)
    parts = [Tally.unpack(play(match, *cut).packed(), 0) for cut in [(40, 90), (0, 1), (1, 40)]]
    joined = sum(parts[1:], parts[0])
    assert joined.extremes == whole.extremes and len(whole.extremes) == 5
    assert joined.metrics["first-two"] == whole.metrics["first-two"]


def test_a_trace_shows_the_records_as_they_change(tmp_path):
    records = secbench.trace("dynamic-thinning", K4, trial=3).records
    assert records["time"].is_monotonic_increasing and len(records) > 1
    assert all(len(a ^ b) == 1 for a, b in pairwise(records["value"]))
    grid = 'algorithms = [{name = "dynamic-thinning"}]\ninstances = [{generator = "free", n = 9}]'
    printed = cli("trace", write(tmp_path / "e.toml", grid), cwd=tmp_path).stdout
    assert re.search(r"0\.4659 +X +\{\d", printed) and re.search(r"X +−\d +\{", printed)
