"""Every rule about labels, advice and the known matroid, and a cheat that it catches."""

from contextlib import suppress

import numpy as np
import pytest

import secbench
from secbench.engine.trials import play
from support.games import K4
from support.settings import match_in, row_of

ALL = ["weights", "structure", "matroid", "samples"]
NO_LABEL, NO_ARRIVAL = "is no label", "is a label, but an arrival number belongs here"


def arrived_label(game):
    """Return a label whose number is that of an arrived element, so only its type is wrong."""
    next(game)
    return game.labels[0]


CHEATS = {
    "undeclared matroid": (["samples"], lambda g: g.matroid, 'needs=["matroid"]'),
    "undeclared advice": (["matroid"], lambda g: g.advice("samples"), 'needs=["samples"]'),
    "other advice": (ALL, lambda g: g.advice("distributions"), 'needs=["distributions"]'),
    "undeclared label": (["weights"], lambda g: g.label(next(g)), "without declaring"),
    "undeclared labels": (["rank"], lambda g: g.labels, "without declaring"),
    "weights by advice alone": (["samples"], lambda g: g.weight(next(g)), 'needs=["weights"]'),
    "weights as advice": (ALL, lambda g: g.advice("weights"), "is no advice"),
    "a future label": (ALL, lambda g: g.label(next(g) + 1), "has not arrived"),
    "advice by arrival": (ALL, lambda g: g.advice("samples")[next(g)], NO_LABEL),
    "advice.get": (ALL, lambda g: g.advice("samples").get(next(g)), NO_LABEL),
    "in advice": (ALL, lambda g: next(g) in g.advice("samples"), NO_LABEL),
    "advice by numpy": (ALL, lambda g: g.advice("samples")[np.int64(0)], NO_LABEL),
    "a label too large": (ALL, lambda g: g.advice("samples")[secbench.Label(6)], NO_LABEL),
    "a label from the end": (ALL, lambda g: g.matroid.structure(secbench.Label(-1)), NO_LABEL),
    "matroid.is_independent": (ALL, lambda g: g.matroid.is_independent([next(g)]), NO_LABEL),
    "matroid.structure": (ALL, lambda g: g.matroid.structure(next(g)), NO_LABEL),
    "in matroid.basis": (ALL, lambda g: next(g) in g.matroid.basis(), NO_LABEL),
    **{
        f"matroid.basis.{name}": (
            ALL,
            lambda g, name=name, key=key: getattr(g.matroid.basis(), name)(next(g), *key),
            NO_LABEL,
        )
        for key, names in [
            ((0,), ("add", "improves", "partner")),
            ((), ("remove", "replacement", "last_on_circuit", "key")),
        ]
        for name in names
    },
    **{
        f"game.{name}": (ALL, lambda g, name=name: getattr(g, name)(arrived_label(g)), NO_ARRIVAL)
        for name in ("accept", "can_accept", "weight", "structure", "label")
    },
    "game.heavier": (ALL, lambda g: g.heavier(arrived_label(g), 0), NO_ARRIVAL),
    "game.is_independent": (ALL, lambda g: g.is_independent([arrived_label(g)]), NO_ARRIVAL),
    "game.basis": (ALL, lambda g: g.basis([arrived_label(g)]), NO_ARRIVAL),
    "game.basis.add": (ALL, lambda g: g.basis().add(arrived_label(g)), NO_ARRIVAL),
    "in game.basis": (ALL, lambda g: arrived_label(g) in g.basis(), NO_ARRIVAL),
}


@pytest.mark.parametrize("name", CHEATS)
def test_a_cheat_is_caught_even_if_it_hides_the_exception(name):
    needs, cheat, complaint = CHEATS[name]

    @secbench.algorithm("sly", needs=needs)
    def sly(game):
        with suppress(secbench.RuleViolation):
            cheat(game)

    row = row_of(sly, K4, "iid", trials=3)
    assert row["status"] == "violation"
    assert complaint in row["message"]
    assert "test_rules.py:" in row["message"]


@pytest.mark.parametrize("block", [1, 2], ids=["in the next block", "in the same block"])
@pytest.mark.parametrize(
    "use",
    [
        lambda game, advice, label: advice[label],
        lambda game, advice, label: advice.values(),
        lambda game, advice, label: advice.items(),
    ],
)
def test_advice_from_an_earlier_trial_is_refused(use, block):
    kept = []

    @secbench.algorithm("hoard", needs=["samples"])
    def hoard(game):
        kept.append((game, game.advice("samples"), game.labels[0]))
        use(*kept[0])

    match = match_in(hoard, K4, "iid")
    failure = play(match, 0, block) if block == 2 else play(match, 0, 1) and play(match, 1, 2)
    assert (failure.status, failure.trial) == ("violation", 1)
    assert "kept from an earlier trial" in failure.message


def test_a_game_from_an_earlier_trial_shows_no_new_advice():
    kept = []

    @secbench.algorithm("hoard", needs=["samples"])
    def hoard(game):
        kept.append(game)
        kept[0].advice("samples")

    assert "trial 1: this game" in row_of(hoard, K4, "iid", trials=3)["message"]


@pytest.mark.parametrize(
    ("need", "setting"),
    [
        ("samples", "secretary"),
        ("predictions", "iid"),
        ("distributions", "two-sided"),
        ("distributions", {"name": "prophet", "law": "geometric"}),
    ],
)
def test_an_algorithm_is_skipped_where_its_advice_is_not_offered(need, setting):
    row = row_of(secbench.algorithm("idle", needs=[need])(lambda game: None), K4, setting)
    assert row["status"] == "skipped"
    assert f'needs the advice "{need}"' in row["message"]
