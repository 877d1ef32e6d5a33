"""A user's program, written against c7ccc81. It prints its counts: python program.py [JOBS]"""

import json
import sys

from secbench_algorithms.dynamic_thinning import BEST_P, dynamic_thinning, gamma
from secbench_algorithms.graphic_orientation import head
from secbench_matroids.forest import Forest, Graph

import secbench
from secbench_algorithms import singla
from secbench_matroids.graphic import GraphicMatroid


@secbench.algorithm("later-thinning", guarantee=gamma)
def later_thinning(game, p: float = 2 * BEST_P):
    dynamic_thinning(game, p)


@secbench.algorithm("coin-between")
def coin_between(game):
    from secbench_algorithms.survivor import survivor

    (singla.singla if game.rng.random() < 0.5 else survivor)(game)


@secbench.algorithm("one-per-head", needs=["structure"], families=["graphic"])
def one_per_head(game):
    arrived, heads = game.basis(game.sample(0.4)), set()
    for e in game:
        if arrived.add(e) and heads.isdisjoint(game.structure(e)):
            game.accept(e)
            heads.add(head(game.structure(e), [game.structure(f) for f in arrived if f != e]))


@secbench.generator("fan")
def fan(rng, blades: int = 4):
    spokes = [(0, i) for i in range(1, blades + 2)]
    edges = spokes + [(i, i + 1) for i in range(1, blades + 1)]
    matroid = GraphicMatroid(edges)
    assert isinstance(matroid.independent_set(), Forest) and Graph
    return secbench.Instance(matroid, [(7 * e) % len(edges) + 1 for e in range(len(edges))])


RULES = [later_thinning, coin_between, one_per_head]


@secbench.hookimpl
def secbench_algorithms():
    return RULES


@secbench.hookimpl
def secbench_generators():
    return [fan]


if __name__ == "__main__":
    jobs = int(sys.argv[1]) if sys.argv[1:] else None
    instance = {"generator": "fan"}
    results = secbench.evaluate(RULES, instance, trials=300, seed=5, jobs=jobs, plugins=[fan])
    print(json.dumps(results.elements["accepted"].tolist()))
