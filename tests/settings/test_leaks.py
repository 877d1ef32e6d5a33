"""No label, tie or piece of advice gives away a hidden weight.

Each spy guesses the heaviest of four elements before any arrives, so it should be right one time
in four. Each such comparison has a false-alarm rate of 1e-4.
"""

from itertools import combinations

import numpy as np
import pytest
from scipy.stats import chisquare

import secbench
from secbench.engine.trials import play, replay
from support.games import AWKWARD, match_of
from support.settings import is_near, match_in, row_of, uniform


def spy(guess, *needs):
    @secbench.algorithm("spy", needs=needs)
    def rule(game):
        wanted = guess(game)
        game.accept(next(e for e in game if game.label(e) == wanted))

    return rule


def first_of_a_tie(game):
    basis = game.matroid.basis()
    for label in reversed(game.labels):
        basis.add(label, 0)
    return next(iter(basis))


def best_advised(name, value=lambda advice: advice):
    def guess(game):
        return max(game.advice(name).items(), key=lambda item: value(item[1]))[0]

    return spy(guess, name)


@pytest.mark.parametrize("weights", [[4, 3, 2, 1], [1, 2, 3, 4], [1, 1, 1, 1]])
def test_the_heaviest_element_is_equally_likely_to_have_each_label(weights):
    rule, instance = spy(lambda game: 0, "matroid"), secbench.make_instance(**uniform(weights))
    plays = (replay(match_of(rule, instance, seed), 0) for seed in range(400))
    labels = [played.labels[played.optimum[0]] for played in plays]
    assert chisquare(np.bincount(labels, minlength=4)).pvalue > 1e-4


@pytest.mark.parametrize("setting", ["random-assignment", "iid"])
@pytest.mark.parametrize("guess", [lambda game: game.labels[0], first_of_a_tie])
def test_labels_and_ties_do_not_follow_the_dealt_weights(setting, guess):
    row = row_of(spy(guess, "matroid"), uniform([2, 2, 1, 1]), setting, trials=1000)
    assert is_near(row, "min_probability", 1 / 4)


@pytest.mark.parametrize("setting", ["iid", "prophet"])
@pytest.mark.parametrize(
    "rule",
    [
        best_advised("samples"),
        best_advised("distributions", lambda distribution: distribution.ppf(0.5)),
        best_advised("distributions", id),
        spy(lambda game: next(iter(game.advice("samples"))), "samples"),
        spy(lambda game: game.labels[int(4 * game.rng.random())], "samples"),
    ],
    ids=["samples", "quantiles", "identities", "the advice's order", "coins"],
)
def test_advice_does_not_follow_the_dealt_weights(setting, rule):
    assert is_near(row_of(rule, uniform([1] * 4), setting, trials=1000), "min_probability", 1 / 4)


def test_a_spy_would_notice_a_leak():
    row = row_of(best_advised("predictions"), uniform([1, 4, 2, 3]), "predictions", trials=50)
    assert row["min_probability"] == 1


def test_a_law_that_reuses_its_array_does_not_make_samples_of_the_weights():
    array = np.zeros(4)
    law = secbench.weight_law("thrifty", tail="light")(lambda rng, n: rng.random(out=array))
    setting = {"name": "iid", "law": "thrifty"}
    row = row_of(best_advised("samples"), uniform([1] * 4), setting, trials=1000, plugins=[law])
    assert is_near(row, "min_probability", 1 / 4)


def test_advice_holds_no_view_of_the_array_that_it_was_cut_from():
    @secbench.setting("sliced", advice=["flat", "rows", "views"], tail="light")
    def sliced(rng, instance):
        table = rng.random((instance.n, 3))
        advice = {"flat": table[:, 1], "rows": table[:, 1:], "views": list(table[:, 1:])}
        return secbench.Deal(table[:, 0], advice=advice)

    @secbench.algorithm("look", needs=sliced.advice)
    def look(game):
        for advice in map(game.advice, sliced.advice):
            for value in (*advice.values(), advice[game.labels[0]]):
                assert getattr(value, "base", None) is None

    row = row_of(look, uniform([1] * 4), sliced, trials=3)
    assert row["status"] == "ok", row["message"]


@pytest.mark.parametrize("read", [lambda advice: advice.values(), lambda a: [a[k] for k in a]])
def test_notes_written_into_advice_do_not_reach_a_later_trial(read):
    @secbench.setting("lists", advice=["notes"])
    def lists(rng, instance):
        return secbench.Deal(advice={"notes": [[] for _ in range(instance.n)]})

    @secbench.algorithm("scribble", needs=["notes"])
    def scribble(game):
        for notes in read(game.advice("notes")):
            assert notes == []
            notes.append("seen")

    row = row_of(scribble, uniform([1, 2]), lists, trials=3)
    assert row["status"] == "ok", row["message"]


@pytest.mark.parametrize("setting", ["secretary", "iid"])
@pytest.mark.parametrize(
    "instance",
    [
        AWKWARD,
        uniform(range(6), 3),
        {"generator": "hat", "claws": 3},
        {"matroid": "partition", "blocks": [0, 0, 0, 1, 1, 1], "capacity": 2},
        {"matroid": "transversal", "neighbours": [[0], [0, 1], [1], [1, 2], [2], [0, 2]]},
    ],
)
def test_the_known_matroid_s_basis_is_a_scan_by_key_and_then_by_label(instance, setting):
    @secbench.algorithm("churn", needs=["matroid"])
    def churn(game):
        basis, keys = game.matroid.basis(), {}
        for _ in range(30):
            label = game.rng.choice(game.labels)
            if keys.pop(label, None) is None:
                basis.add(label, keys.setdefault(label, game.rng.randrange(2)))
            else:
                basis.remove(label)
            scanned = []
            for other in sorted(keys, key=lambda other: (keys[other], other)):
                scanned += [other] * game.matroid.is_independent([*scanned, other])
            assert list(basis) == list(basis.copy()) == scanned
            assert {type(member) for member in basis} <= {secbench.Label}

    row = row_of(churn, instance, setting, trials=15)
    assert row["status"] == "ok", row["message"]


def test_the_known_matroid_is_the_instance_s_and_labels_stay_fixed():
    names = set()

    @secbench.algorithm("compare", needs=["matroid", "structure", "weights"])
    def compare(game):
        known, arrivals = game.matroid, list(game)
        assert (known.n, known.rank, game.labels) == (6, 3, tuple(range(6)))
        for subset in (*combinations(arrivals, 2), *combinations(arrivals, 3)):
            assert known.is_independent(map(game.label, subset)) == game.is_independent(subset)
        assert all(known.structure(game.label(e)) == game.structure(e) for e in arrivals)
        names.update((game.label(e), game.structure(e), game.weight(e)) for e in arrivals)

    match = match_in(compare, AWKWARD, "secretary")
    assert (play(match, 0, 5) + play(match, 5, 10)).trials == 10
    assert len(names) == 6


@pytest.mark.parametrize("n", [4095, 4096, 5000, 70_000])
def test_the_low_bits_of_an_arrival_time_hold_no_index(n):
    times = []
    watch = secbench.algorithm("watch")(lambda game: times.extend(game.time for _ in game))
    instance = {"generator": "free", "n": n}
    elements = np.array(replay(match_in(watch, instance, "secretary"), 0).elements)
    bits = (np.array(times) * 2.0**52).astype(np.int64)
    for shift in range(n.bit_length()):
        for bit in range(5):
            ours, theirs = bits >> bit & 1, elements >> shift & 1
            if ours.std() and theirs.std():  # six standard errors, unless one hardly varies
                assert abs(np.corrcoef(ours, theirs)[0, 1]) < max(6 / n**0.5, 0.1)
