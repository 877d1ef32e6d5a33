"""Algorithms whose guarantee is false."""

from heapq import heappop, heappush
from math import exp, log

import secbench
from secbench_algorithms.general.dynamic_thinning import BEST_P, gamma
from secbench_algorithms.general.greedy_improving import greedy_improving
from secbench_matroids.graphic import GraphicMatroid

QUARTER = secbench.Guarantee(probability=0.25)


@secbench.algorithm("singla-without-interleaving", guarantee=QUARTER)
def singla_without_interleaving(game):
    sample = game.sample(0.5)
    reference = game.basis(sample)
    frozen = set()
    for f in sample:
        if reference.replacement(f) not in frozen:
            reference.remove(f)
        frozen.add(f)
    for e in game:
        if reference.partner(e) not in frozen and reference.add(e):
            game.accept(e)
        frozen.add(e)


@secbench.algorithm("thinning", guarantee=gamma)
def thinning(game, p: float = BEST_P, deletes: bool = True, tosses: bool = True):
    """Dynamic Thinning, which is right with both switches on."""
    reference = game.basis(game.sample(p))
    alarms = []
    for f in reference:
        heappush(alarms, (p - p * log(1 - game.rng.random()), f))
    for e in game:
        while deletes and alarms and alarms[0][0] < game.time:
            now, f = heappop(alarms)
            if f in reference and (successor := reference.remove(f)) is not None:
                alarms = sorted(alarm for alarm in alarms if alarm[1] != successor)
                heappush(alarms, (now - p * log(1 - game.rng.random()), successor))
        if reference.improves(e):
            partner = reference.partner(e)
            lucky = not tosses or game.rng.random() < exp(1 - game.time / p)
            if lucky if partner is None else partner not in game.accepted:
                game.accept(e)
                reference.add(e)


@secbench.algorithm("boastful-greedy", guarantee=QUARTER)
def boastful_greedy(game):
    greedy_improving(game)


@secbench.algorithm("boastful-by-weight", guarantee=secbench.Guarantee(weight=0.25))
def boastful_by_weight(game):
    greedy_improving(game)


@secbench.matroid("unweighted-hat")
class UnweightedHat(GraphicMatroid):
    """A hat without its weights. Only a few weight orders make it hard."""

    def __init__(self):
        super().__init__([(0, 1), *((end, w) for w in range(2, 14) for end in (0, 1))])


@secbench.algorithm("greedy-on-hats", families=["unweighted-hat"])
def greedy_on_hats(game):
    greedy_improving(game)


@secbench.algorithm("greedy-on-graphs", families=["graphic"])
def greedy_on_graphs(game):
    greedy_improving(game)


@secbench.hookimpl
def secbench_algorithms():
    false_claims = [singla_without_interleaving, thinning, boastful_greedy, boastful_by_weight]
    return [*false_claims, greedy_on_hats, greedy_on_graphs]


@secbench.hookimpl
def secbench_matroids():
    return [UnweightedHat]
