"""The natural greedy rule, which the hat graph defeats."""

from collections import Counter

import secbench
from secbench_algorithms.general.greedy_improving_bounds import laminar_bound, uniform_bound
from secbench_algorithms.ranges import SampleTime


@secbench.in_random_order
def on_laminar(instance: secbench.Instance, p: float) -> secbench.Guarantee | None:
    """On laminar, partition and uniform matroids, and on any of rank 1 or 2, a chance for each
    element of the optimum that depends on p and the rank. At p = 1/2 it is above 1 − ln 2.
    """
    family, rank = instance.matroid.family, instance.rank
    if p == 0 or rank == 0:
        return None
    if family == "uniform":
        return secbench.Guarantee(probability=uniform_bound(rank, p))
    if family == "partition":
        sizes = Counter(map(instance.matroid.structure, range(instance.n)))
        ranks = {min(size, capacity) for (_, capacity), size in sizes.items() if capacity}
        return secbench.Guarantee(probability=min(uniform_bound(r, p) for r in ranks))
    if family == "laminar" or rank <= 2:
        return secbench.Guarantee(probability=laminar_bound(rank, p))
    return None


@secbench.algorithm("greedy-improving", guarantee=on_laminar)
def greedy_improving(game: secbench.Game, p: SampleTime = 0.5) -> None:
    """After a sample, accept each arrival that improves all arrived elements and still fits.

    Source of the guarantees: Bérczi, Livanos, Soto and Verdugo, "Matroid Secretary via Labeling
    Schemes", arXiv:2411.12069v2.
    """
    arrived = game.basis(game.sample(p))
    for e in game:
        if arrived.add(e) and game.can_accept(e):
            game.accept(e)
