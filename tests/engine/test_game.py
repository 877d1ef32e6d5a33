"""Every rule of the game, and a cheat that it catches."""

from contextlib import suppress

import numpy as np
import pytest

import secbench
from secbench.engine.trials import play, replay
from secbench_matroids.uniform import UniformMatroid
from support.games import AWKWARD, K4, U25, match_of, ranked, tally_of


def accept_past(game):
    first, _ = next(game), next(game)
    game.accept(first)


def accept_after_the_end(game):
    game.accept(list(game)[-1])


def accept_twice(game):
    game.accept(e := next(game))
    game.accept(e)


def accept_everything(game):
    for e in game:
        game.accept(e)


FUTURE, PAST = "has not arrived", "is past"
CHEATS = {
    "accept ahead": (lambda game: game.accept(next(game) + 1), FUTURE),
    "accept before the start": (lambda game: game.accept(0), FUTURE),
    "accept past": (accept_past, PAST),
    "accept from the sample": (lambda game: game.accept(game.sample(1)[-1]), PAST),
    "accept after the end": (accept_after_the_end, PAST),
    "accept twice": (accept_twice, "twice"),
    "accept dependent": (accept_everything, "dependent"),
    "can_accept ahead": (lambda game: game.can_accept(next(game) + 1), FUTURE),
    "can_accept past": (lambda game: game.can_accept(min(next(game), next(game))), PAST),
    "compare ahead": (lambda game: game.heavier(next(game), 1), FUTURE),
    "compare ahead, first place": (lambda game: game.heavier(1, next(game)), FUTURE),
    "query ahead": (lambda game: game.is_independent([next(game), 1]), FUTURE),
    "count from the end": (lambda game: game.heavier(next(game), -1), "not an element"),
    "past the end": (lambda game: game.heavier(game.sample(1)[0], 6), "not an element"),
    "huge": (lambda game: game.heavier(next(game), 2**64), "not an element"),
    "wraps to zero": (lambda game: game.heavier(next(game), 2**32), "not an element"),
    "fraction": (lambda game: game.accept(next(game) + 0.5), "not an element"),
    "None": (lambda game: game.heavier(next(game), None), "not an element"),
    "basis from the future": (lambda game: game.basis([next(game), 1]), FUTURE),
    "basis contains": (lambda game: 0 in game.basis(), FUTURE),
    **{
        f"basis.{name}": (lambda game, name=name: getattr(game.basis(), name)(0), FUTURE)
        for name in (
            "add",
            "improves",
            "partner",
            "remove",
            "replacement",
            "last_on_circuit",
            "key",
        )
    },
    "weights": (lambda game: game.weight(next(game)), 'needs=["weights"]'),
    "rank": (lambda game: game.rank, 'needs=["rank"]'),
    "structure": (lambda game: game.structure(next(game)), 'needs=["structure"]'),
}


@pytest.mark.parametrize("count_queries", [False, True])
@pytest.mark.parametrize("name", CHEATS)
def test_a_cheat_is_caught_even_if_it_hides_the_exception(name, count_queries):
    cheat, complaint = CHEATS[name]

    def sly(game):
        with suppress(secbench.RuleViolation):
            cheat(game)

    for rule in (cheat, sly):
        failure = play(match_of(rule, K4, count_queries=count_queries), 3, 9)
        assert (failure.status, failure.trial) == ("violation", 3)
        assert complaint in failure.message
        assert "test_game.py:" in failure.message


@pytest.mark.parametrize("need", ["weights", "structure"])
def test_declared_information_is_still_for_arrived_elements_only(need):
    def peek(game):
        (game.weight if need == "weights" else game.structure)(next(game) + 1)

    assert FUTURE in play(match_of(peek, K4, needs=[need]), 0, 1).message


def test_a_basis_from_an_earlier_trial_is_refused():
    kept = []

    def hoard(game):
        kept.append(game.basis())
        kept[0].add(next(game))

    failure = play(match_of(hoard, K4), 0, 5)
    assert (failure.status, failure.trial) == ("violation", 1)


def test_a_loop_cannot_be_accepted():
    assert (
        play(match_of(accept_everything, ranked(UniformMatroid(1, 0))), 0, 1).status == "violation"
    )


def test_an_honest_algorithm_sees_what_the_instance_holds():
    seen = []

    def look(game):
        assert (game.n, game.rank, game.accepted) == (6, 3, ())
        for e in game:
            seen.append((e, game.time, game.weight(np.int64(e)), game.structure(e)))
            assert game.is_independent([e, e]) == game.is_independent({e})

    trial = replay(match_of(look, AWKWARD, needs=["weights", "rank", "structure"]), 7)
    assert trial.error is None
    assert seen == [
        (e, time, AWKWARD.weights[element], AWKWARD.matroid.structure(element))
        for e, (element, time) in enumerate(zip(trial.elements, trial.times, strict=True))
    ]


def test_ties_go_to_the_lower_index_and_never_to_the_earlier_arrival():
    instance = secbench.Instance(UniformMatroid(4, 1), [1, 1, 1, 1])
    for trial in range(10):
        best = []
        played = replay(match_of(lambda g, b=best: b.extend(g.basis(g.sample(1))), instance), trial)
        assert [played.elements[e] for e in best] == [0]


def test_sample_stops_at_its_time_and_iteration_goes_on():
    seen = {}

    def split(game):
        seen.update(sample=game.sample(0.5), time=game.time, rest=list(game))

    times = replay(match_of(split, U25), 2).times
    early = sum(time <= 0.5 for time in times)
    assert seen == {"sample": list(range(early)), "time": 0.5, "rest": list(range(early, 5))}


def test_queries_are_the_algorithm_s_own_calls():
    def ask(game):
        e = next(game)
        game.is_independent([e])
        if game.can_accept(e):
            game.accept(e)

    tally = tally_of(ask, K4, 10, count_queries=True)
    assert (tally.queries, tally.queries_max) == (20, 2)


def test_a_structure_that_lies_is_found_out():
    class Liar(UniformMatroid):
        def is_independent(self, elements):
            return len(elements) <= 1

        def independent_set(self):
            return UniformMatroid(4, 3).independent_set()

    failure = play(match_of("first-fit", ranked(Liar(4, 3))), 0, 10)
    assert "is_independent refuses" in failure.message
