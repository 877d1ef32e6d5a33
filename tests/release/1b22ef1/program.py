"""A user's program, written against 1b22ef1. It prints its counts: python program.py [JOBS]"""

import json
import sys

from secbench_matroids.truncated_set import TruncatedSet

import secbench
from secbench_algorithms.claims import in_random_order
from secbench_algorithms.general.dynamic_thinning import BEST_P, dynamic_thinning
from secbench_algorithms.graphic import orientation
from secbench_algorithms.weight_order import heaviest_first
from secbench_matroids import forest
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.truncation import TruncatedMatroid


@in_random_order
def modest(instance, p):
    return secbench.Guarantee(probability=0.1)


@secbench.algorithm("later-thinning", guarantee=modest)
def later_thinning(game, p: float = 2 * BEST_P):
    dynamic_thinning(game, p)


@secbench.algorithm("beats-the-median")
def beats_the_median(game):
    from secbench_algorithms.general import first_fit

    sample = sorted(game.sample(0.3), key=heaviest_first(game))
    if not sample:
        return first_fit.first_fit(game)
    for e in game:
        if game.heavier(e, sample[len(sample) // 2]) and game.can_accept(e):
            game.accept(e)


@secbench.algorithm("free-heads", needs=["structure"], families=["graphic"])
def free_heads(game):
    heads = set()
    for e, tail, head, _ in orientation.improving_edges(game, 0.4):
        if not heads & {tail, head}:
            game.accept(e)
            heads.add(head)


@secbench.generator("fan")
def fan(rng, blades: int = 4):
    spokes = [(0, i) for i in range(1, blades + 2)]
    edges = spokes + [(i, i + 1) for i in range(1, blades + 1)]
    matroid = GraphicMatroid(edges)
    assert isinstance(matroid.independent_set(), forest.Forest)
    assert isinstance(TruncatedMatroid(matroid, 2).independent_set(), TruncatedSet)
    return secbench.Instance(matroid, [(7 * e) % len(edges) + 1 for e in range(len(edges))])


RULES = [later_thinning, beats_the_median, free_heads]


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
