"""Plugins for the workbench's tests. Each fresh worker imports this module, so it stays light."""

import random

import secbench


def with_chance(game, chance):
    for e in game:
        if game.rng.random() < chance and game.can_accept(e):
            game.accept(e)


def on_rank_one(instance, setting):
    """The share is about 0.6 in random order, and 0.2 when the lightest element comes first."""
    is_covered = setting.name == "iid" and (instance.n, instance.rank) == (10, 1)
    return secbench.Guarantee(weight=0.45) if is_covered else None


@secbench.algorithm(
    "least", guarantee=on_rank_one, needs=["weights", "samples"], families="uniform"
)
def above_the_least_sample(game):
    price = min(game.advice("samples").values(), default=0)
    for e in game:
        if game.weight(e) > price and game.can_accept(e):
            game.accept(e)


def negative(rng, instance):
    return secbench.Deal(weights=rng.normal(2.5, 1, instance.n), advice={"hint": None})


def repeating(rng, instance):
    return secbench.Deal(
        order=rng.integers(instance.n or 1, size=instance.n), advice={"hint": None}
    )


def unseeded(rng, instance):
    return secbench.Deal(advice={"hint": rng.random(instance.n) + 0 * random.random()})


class Pairs(secbench.Matroid):
    def __init__(self, pairs=37):
        super().__init__(2 * pairs)

    def is_independent(self, elements):
        return len({e // 2 for e in elements}) == len(elements)


class Matching(secbench.Matroid):
    def __init__(self):
        super().__init__(3)

    def is_independent(self, elements):
        return 1 not in elements or len(elements) == 1


def fails_at_74(game):
    assert game.n != 74
