"""Dealing and tallying. Each statistical test has a false-alarm rate of 1e-4."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy.stats import kstest

import secbench
from secbench.engine.streams import arrivals_of
from secbench.engine.trials import play, replay
from support.games import AWKWARD, K4, SHIPPED, chi_square_p, match_of, tally_of


def dealt(n, start, stop):
    return [np.asarray(part).reshape(-1, n) for part in arrivals_of(12345, n, start, stop)]


def test_orders_are_uniform():
    def p_value(orders):
        expected = dict.fromkeys(permutations(range(4)), len(orders) / 24)
        return chi_square_p(Counter(map(tuple, orders.tolist())), expected)

    orders, _ = dealt(4, 0, 48_000)
    assert p_value(orders) > 1e-4
    orders[::50] = np.arange(4)
    assert p_value(orders) < 1e-4


def test_times_are_sorted_uniform_numbers():
    _, times = dealt(7, 0, 5000)
    assert (np.diff(times) > 0).all()
    assert kstest(times.ravel(), "uniform").pvalue > 1e-4
    assert kstest(times[:, 1:].ravel(), "uniform").pvalue < 1e-4


def test_blocks_add_up_exactly_wherever_they_are_cut():
    match = match_of("dynamic-thinning", AWKWARD, count_queries=True)
    whole = play(match, 0, 12_000)
    parts = play(match, 7001, 12_000) + play(match, 0, 1) + play(match, 1, 7001)
    assert parts.packed() == whole.packed()


def test_a_block_out_of_time_returns_a_prefix():
    match = match_of("singla", K4)
    assert play(match, 5, 99, seconds=0).packed() == play(match, 5, 6).packed()


def test_a_tally_holds_what_the_replays_show():
    match, trials = match_of("singla", AWKWARD), 200
    halves, bins, shares, hits = np.zeros((2, 6)), np.zeros(100), [], []
    for trial in range(trials):
        played = replay(match, trial)
        taken = [played.elements[e] for e in played.accepted]
        halves[trial % 2, taken] += 1
        shares.append(AWKWARD.weights[taken].sum() / 10)
        hits.append(len({1, 3} & set(taken)) / 2)
        for e in played.accepted:
            bins[int(played.times[e] * 50)] += played.elements[e] in (1, 3)
        for e in (1, 3):
            bins[50 + int(played.times[played.elements.index(e)] * 50)] += 1
    tally = play(match, 0, trials)
    assert AWKWARD.optimum.tolist() == [1, 3]
    assert (tally.halves == halves).all()
    assert (tally.arrival_times == bins).all()
    assert tally.weight_squares == pytest.approx(np.square(shares).sum())
    assert tally.optimum_squares == pytest.approx(np.square(hits).sum())
    assert tally.batch_weights == pytest.approx([sum(shares[b::64]) for b in range(64)], abs=1e-8)


def test_all_algorithms_meet_the_same_orders_and_seeds_differ():
    def order(name, seed):
        return replay(match_of(name, K4, seed), 5).times

    assert order("singla", 1) == order("survivor", 1) != order("singla", 2)


ON_ANY_GRAPH = [
    name
    for name, rule in SHIPPED.items()
    if name != "vertex-secretaries"  # which asks no queries
    and rule.families in ((), ("graphic",), ("any",))
    and set(rule.needs) <= {"weights", "rank", "structure"}
]


@pytest.mark.parametrize("name", ON_ANY_GRAPH)
def test_the_bare_oracle_gives_the_same_counts(name):
    instance = secbench.make_instance(generator="random-graph", vertices=9, edges=25)
    fast, bare = (tally_of(name, instance, 60, count_queries=bare) for bare in (False, True))
    assert fast.accepted.tolist() == bare.accepted.tolist()
    assert fast.accepted.sum() > 0
    assert bare.queries > 0 == fast.queries


@pytest.mark.parametrize("error", [ZeroDivisionError("oh"), SystemExit(3), StopIteration()])
def test_an_exception_names_its_trial_and_place(error):
    def fragile(game):
        if game.rng.random() < 0.1:
            raise error

    match = match_of(fragile, K4)
    failure = play(match, 0, 1000)
    assert failure.status == "error"
    assert type(error).__name__ in failure.message
    assert f"test_trials.py:{fragile.__code__.co_firstlineno + 2}" in failure.message
    failing = [replay(match, trial).failure is not None for trial in range(failure.trial + 1)]
    assert failing == [False] * failure.trial + [True]


@pytest.mark.parametrize("rule", [list, set, max])
def test_returning_a_choice_in_place_of_accepting_it_is_an_error(rule):
    match = match_of(lambda game: rule(game), K4)
    assert "call game.accept" in play(match, 0, 1).message
    assert replay(match, 0).failure == play(match, 0, 1)


def test_returning_what_was_accepted_is_harmless():
    def rule(game):
        SHIPPED["singla"](game)
        return game.accepted

    assert tally_of(rule, K4, 50).accepted.tolist() == tally_of("singla", K4, 50).accepted.tolist()
