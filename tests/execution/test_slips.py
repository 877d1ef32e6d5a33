"""Honest slips are named by `run` and `evaluate`, and rules that only look alike are left alone."""

import functools
import itertools
import random
import time
import warnings
from collections import Counter, deque
from collections.abc import Iterable

import numpy as np
import pytest

import secbench
from support.commands import write
from support.settings import is_near, row_of, uniform

TWENTY = uniform(range(1, 21))
STARS = uniform([10, 1, 1, 1, 1, 1])
RATINGS = {"name": "predictions", "predictions": [5, 5, 5, 3, 3, 1]}


def quiet_row(*arguments, **options):
    """Return the row of a cell that gives no warning and has no message."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".* on .*: ")
        row = row_of(*arguments, **options)
    assert (row["status"], row["message"]) == ("ok", "")
    return row


def doubted_row(remark, *arguments, **options):
    with pytest.warns(RuntimeWarning, match=remark):
        row = row_of(*arguments, **options)
    assert row["status"] == "ok"
    assert remark in row["message"]
    return row


def beat(game, best, note):
    """After time 1/e, accept what weighs at least `best()`. Every weight is passed to `note`."""
    for e in game:
        if game.time > 1 / np.e and game.weight(e) >= best():
            game.accept(e)
            return
        note(game.weight(e))


def weighing(function):
    return secbench.algorithm("mine", needs=["weights"])(function)


def in_a_default():
    return lambda game, seen=[]: beat(game, lambda: max(seen, default=0), seen.append)


def in_a_closure():
    record = 0

    def note(weight):
        nonlocal record
        record = max(record, weight)

    return lambda game: beat(game, lambda: record, note)


def in_a_set_within_a_dict():
    kept = {"seen": {0}}
    return lambda game: beat(game, lambda: max(kept["seen"]), kept["seen"].add)


def in_an_array():
    best = np.zeros(1)
    return lambda game: beat(game, best.item, lambda w: np.maximum(best, w, out=best))


def in_a_class():
    class Rule:
        best = 0

        def note(self, weight):
            Rule.best = max(Rule.best, weight)

    return lambda game: beat(game, lambda: Rule.best, Rule().note)


def in_an_object():
    class Rule:
        __slots__ = ("seen",)

        def play(self, game):
            beat(game, lambda: max(self.seen), lambda weight: self.seen.update([weight]))

    (rule := Rule()).seen = Counter([0])
    return rule.play


RECORD = 0


def in_a_global():
    global RECORD
    RECORD = 0

    def note(weight):
        global RECORD
        RECORD = max(RECORD, weight)

    return lambda game: beat(game, lambda: RECORD, note)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (in_a_default, "seen"),
        (in_a_closure, "record"),
        (in_a_set_within_a_dict, "kept"),
        (in_an_array, "best"),
        (in_a_class, "Rule.best"),
        (in_an_object, "seen"),
        (in_a_global, "RECORD"),
    ],
)
def test_state_between_trials_fails_the_cell_every_time(make, name):
    rule = weighing(make())
    for _ in range(2):
        row = row_of(rule, TWENTY, trials=300)
        assert row["status"] == "error"
        assert "keeps state between trials" in row["message"]
        assert f'{name}"' in row["message"]


def test_state_that_was_learnt_in_an_earlier_cell_is_noticed():
    record = [0]

    def rule(game):
        if game.n == 1:  # which learns all that there is to learn, to no effect here
            record[0] = 20
        else:
            beat(game, lambda: record[0], lambda weight: None)

    assert row_of(weighing(rule), uniform([1]), trials=5)["status"] == "ok"
    assert "keeps state" in row_of(weighing(rule), TWENTY, trials=100)["message"]


def test_state_in_a_metric_or_a_setting():
    def count(trial, calls=[]):  # noqa: B006
        calls.append(0)
        return len(calls)

    dealt = {}

    def tiring(rng, instance):
        draw = rng.random()
        dealt[draw] = True
        return secbench.Deal(instance.weights + draw * (len(dealt) > 5))

    assert '"count" keeps state' in row_of("first-fit", TWENTY, metrics=count, trials=99)["message"]
    assert '"tiring" keeps state' in row_of("first-fit", TWENTY, tiring, trials=99)["message"]


def test_a_log_and_a_cache_pass_and_are_left_as_the_trials_left_them():
    log, cache = [], {}

    def rule(game):
        if game.n not in cache:
            cache[game.n] = round(game.n / np.e)
        for e in game:
            if e == cache[game.n]:
                game.accept(e)
                log.append(game.time)

    quiet_row(rule, TWENTY, trials=500)
    assert len(log) == len(set(log)) == 500
    cache[20] = 3  # the user's own change is no slip
    quiet_row(rule, TWENTY, trials=500)
    assert (len(log), cache) == (1000, {20: 3})


def test_a_rule_that_gives_no_reason_is_called_once_a_trial(capsys):
    quiet_row(lambda game: print("x") or game.accept(next(game)), TWENTY, trials=200)
    assert capsys.readouterr().out.count("x") == 200


def tossing(coin):
    def rule(game):
        for e in game:
            if coin(game) and game.can_accept(e):
                game.accept(e)

    return rule


KEPT = random.Random(1)
TURNS = itertools.count()


@pytest.mark.parametrize(
    ("coin", "source"),
    [
        (lambda game: random.random() < 0.3, "the global random"),
        (lambda game: np.random.rand() < 0.3, "the global numpy.random"),
        (lambda game: np.random.default_rng().random() < 0.3, "default_rng"),
        (lambda game: KEPT.random() < 0.3, "KEPT"),
        (lambda game: hash(str(time.perf_counter_ns())) % 3 == 0, "time"),
        (lambda game: next(TURNS) % 67 > 20, "TURNS"),
    ],
)
def test_coins_from_elsewhere_are_pointed_out(coin, source):
    row = doubted_row("the same seed gives other results", tossing(coin), TWENTY, trials=100)
    assert source in row["message"]


@pytest.mark.parametrize(
    "coin",
    [
        lambda game: np.random.default_rng(game.rng.getrandbits(64)).random() < 0.3,
        lambda game: random.seed(game.rng.random()) or random.random() < 0.3,
        lambda game: time.perf_counter() > 0 and game.rng.random() < 0.3,
    ],
)
def test_coins_that_follow_from_the_game_s_pass(coin):
    quiet_row(tossing(coin), TWENTY, trials=100)


def test_a_log_is_not_blamed_for_global_coins():
    log = []
    rule = tossing(lambda game: log.append(0) or random.random() < 0.5)
    doubted_row("the global random", rule, TWENTY, trials=100)


@functools.lru_cache
def first_basis(matroid, labels):
    plan = matroid.basis()
    return [label for label in labels if plan.add(label, 0)]


def following(plan_of):
    def rule(game):
        plan = plan_of(game)
        for e in game:
            if game.label(e) in plan:
                game.accept(e)

    return secbench.algorithm("planned", needs=["matroid"])(rule)


FREE = {"generator": "free", "n": 4}


def test_a_cache_on_the_known_matroid_passes_unless_trials_use_it_up():
    quiet_row(following(lambda game: first_basis(game.matroid, game.labels)), FREE, trials=100)

    def used_up(game):
        plan = first_basis(game.matroid, game.labels)
        return [plan.pop() for _ in range(len(plan))]

    doubted_row("a cached result that a trial changes", following(used_up), FREE, trials=100)


@pytest.mark.parametrize(
    "slip",
    [
        lambda game, e, best: e == best,
        lambda game, e, best: best != e,
        lambda game, e, best: e in [best],
        lambda game, e, best: e in {best},
        lambda game, e, best: game.labels[e] == best,
        lambda game, e, best: next(iter(game.basis([e]))) == best,
    ],
)
def test_an_arrival_is_not_taken_for_a_label(slip):
    @secbench.algorithm("mixed-up", needs=["predictions"])
    def rule(game):
        best = max(game.labels, key=game.advice("predictions").get)
        for e in game:
            slip(game, e, best)

    row = row_of(rule, TWENTY, "predictions", trials=5)
    assert row["status"] == "violation"
    assert "An arrival e has the label game.label(e)" in row["message"]


def test_a_label_that_has_been_through_numpy_can_still_be_compared():
    log = []

    @secbench.algorithm("argmax", needs=["predictions"])
    def rule(game):
        best = int(np.argmax(list(game.advice("predictions").values())))
        for e in game:
            log.append((e, game.label(e)))
            if game.label(e) == best:
                game.accept(e)

    assert quiet_row(rule, TWENTY, "predictions", trials=50)["weight_fraction"] == 1
    assert 0 < sum(e == label for e, label in log) < len(log) == 1000


def trusting(tie_breaker):
    @secbench.algorithm("trust", needs=["matroid", "predictions"])
    def trust(game):
        plan = game.matroid.basis()
        for label, predicted in game.advice("predictions").items():
            plan.add(label, tie_breaker(game) - predicted)
        for e in game:
            if game.label(e) in plan:
                game.accept(e)

    return trust


SHUFFLE = "hold for this seed's shuffle alone"


@pytest.mark.parametrize("seed", range(3))
def test_ties_broken_by_label_are_pointed_out(seed):
    doubted_row(SHUFFLE, trusting(lambda game: 0), STARS, RATINGS, trials=300, seed=seed)


def test_so_they_are_in_a_rule_that_tosses_coins_for_something_else():
    rule = trusting(lambda game: 0 * game.rng.random())
    doubted_row(SHUFFLE, rule, STARS, RATINGS, trials=300)


def test_and_in_one_that_sees_the_matroid_alone():
    rule = following(lambda game: first_basis(game.matroid, game.labels))
    doubted_row(SHUFFLE, rule, TWENTY, trials=100)


@pytest.mark.parametrize("seed", range(3))
def test_ties_broken_by_coins_give_the_mean_over_shuffles(seed):
    """The test of the shuffles' means raises a false alarm with a chance of 1e-6."""
    rule = trusting(lambda game: game.rng.random() / 2)
    row = quiet_row(rule, STARS, RATINGS, trials=600, seed=seed)
    assert is_near(row, "weight_fraction", (1 + 0.1 + 0.1) / 3)
    quiet_row("learned-dynkin", STARS, RATINGS, trials=100, seed=seed)


def test_without_ties_labels_do_not_matter():
    quiet_row(trusting(lambda game: 0), TWENTY, {"name": "predictions", "error": 0.5}, trials=100)


def at_times(game, times):
    times = list(times)
    for e in game:
        if times and game.time > max(times) and game.can_accept(e):
            game.accept(e)


def counts(rule, times):
    results = secbench.evaluate({"name": rule, "times": times}, TWENTY, trials=50)
    return results.elements["accepted"].tolist()


def test_an_iterable_parameter_serves_every_trial():
    def iterable(game, times: Iterable[float]):
        at_times(game, times)

    def nested(game, times: dict[str, Iterable[float]]):
        at_times(game, times["late"])

    def queued(game, times: deque[float]):
        at_times(game, [times.pop()] if times else [])

    expected = counts(at_times, [0.1, 0.5])
    assert sum(expected) == 50
    assert counts(iterable, [0.1, 0.5]) == counts(queued, [0.1, 0.5]) == expected
    assert counts(iterable, (t for t in [0.1, 0.5])) == expected
    assert counts(nested, {"late": [0.1, 0.5]}) == expected
    with pytest.raises(secbench.InputError, match="times: 'soon' will not do"):
        counts(iterable, [0.1, "soon"])


def test_an_iterator_without_a_type_is_refused():
    row = row_of({"name": at_times, "times": iter([0.5])}, TWENTY, trials=5)
    assert '"times" of "at_times" is an iterator' in row["message"]


def rare_prize(tail=None, **parts):
    def deal(rng, instance):
        more = {name: draw(rng) for name, draw in parts.items()}
        return secbench.Deal([1, 1e5 * (rng.random() < 1e-9)], **more)

    return secbench.setting("rare", tail=tail, advice=["hint"] * ("advice" in parts))(deal)


def take_the_first_with(claim):
    def half(instance, setting):
        return secbench.Guarantee(weight=claim, exact=True)

    return secbench.algorithm("first", guarantee=half)(lambda game: game.accept(next(game)))


def test_a_setting_that_draws_but_always_deals_the_same_gets_no_interval_and_no_verdict():
    row = row_of(take_the_first_with(0.9), uniform([1, 1]), rare_prize(), trials=1000)
    assert (row["weight_fraction_low"], row["weight_fraction_high"]) == (0, 1)
    assert row["verdict"] == "none"
    assert "always dealt the same" in row["message"]


@pytest.mark.parametrize(
    "setting",
    [
        rare_prize(tail="light"),
        rare_prize(order=lambda rng: rng.permutation(2)),
        rare_prize(advice=lambda rng: {"hint": rng.random(2)}),
    ],
)
def test_unless_it_vouches_for_its_tail_or_draws_for_something_else(setting):
    row = row_of(take_the_first_with(0.9), uniform([1, 1]), setting, trials=1000)
    assert row["verdict"] == "refuted"


PLUGIN = """
import random
import secbench

@secbench.algorithm("learner", needs=["weights"])
def learner(game, seen=[]):
    for e in game:
        if game.time > 0.37 and game.weight(e) >= max(seen[-999:], default=0):
            return game.accept(e)
        seen.append(game.weight(e))

@secbench.algorithm("tosser")
def tosser(game):
    for e in game:
        if random.random() < 0.3 and game.can_accept(e):
            game.accept(e)
"""
GRID = """
plugins = ["mine.py"]
trials = 200
algorithms = [{ name = ["learner", "tosser"] }]
instances = [{ matroid = "uniform", n = 20, rank = 1 }]
"""


@pytest.mark.processes
def test_workers_notice_too_and_the_store_keeps_the_remark(tmp_path):
    write(tmp_path / "mine.py", PLUGIN)
    grid = write(tmp_path / "grid.toml", GRID)
    for _ in range(2):
        with pytest.warns(RuntimeWarning) as caught:
            summary = secbench.run(grid, out=tmp_path / "out", jobs=2).summary
        assert summary["status"].tolist() == ["error", "ok"]
        assert 'keeps state between trials in "seen" (at mine.py' in summary["message"][0]
        assert any("the global random" in str(warning.message) for warning in caught)
