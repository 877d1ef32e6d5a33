"""A submodular value: the worth of the points that the accepted elements cover.

An element's feature `covers` lists pairs of a point and its worth.
Run: secbench run coverage.toml
"""

import math
from functools import cache
from itertools import combinations

import secbench


def worth(covers):
    return math.fsum(value for _, value in set().union(*covers))


@cache
def best_worth(covers, k):
    return max(map(worth, combinations(covers, k)))


@secbench.metric("coverage", low=0, high=1)
def coverage(trial):
    """The worth of what was accepted, as a share of the best possible."""
    covers = trial.feature("covers")
    return worth(covers[e] for e in trial.accepted) / best_worth(covers, trial.instance.rank)


def bound(instance):
    k = instance.rank
    return secbench.Guarantee(metric="coverage", mean=(1 - (1 - 1 / k) ** k) / (math.e + 1))


@secbench.algorithm(
    "segment-secretaries", guarantee=bound, needs=["rank", "features"], families=["uniform"]
)
def segment_secretaries(game):
    """In each of k segments of time, play the classical rule on what an arrival would add."""
    taken, bars = [], {}
    for e in game:
        segment, within = divmod(game.time * game.rank, 1)
        covers = game.feature("covers", e)
        gain = worth([*taken, covers]) - worth(taken)
        if gain > bars.get(segment, 0):
            bars[segment] = gain
            if within > 1 / math.e:
                game.accept(e)
                taken.append(covers)
                bars[segment] = math.inf


@secbench.generator("random-coverage")
def random_coverage(rng, n: int = 16, k: int = 3, points: int = 30):
    """Each element covers a few random points. Its weight is what it is worth on its own."""
    values = rng.pareto(2, points).tolist()
    covers = [[(p, values[p]) for p in rng.choice(points, 4, replace=False)] for _ in range(n)]
    matroid = secbench.make_instance(matroid="uniform", n=n, rank=k).matroid
    return secbench.Instance(matroid, [worth([c]) for c in covers], features={"covers": covers})
