"""The algorithm for a known matroid whose weights are assigned at random."""

from bisect import insort
from functools import lru_cache
from math import e as EULER
from math import exp

import secbench
from secbench_algorithms.claims import non_loops
from secbench_algorithms.other_settings.conditions import assigns_at_random
from secbench_algorithms.other_settings.principal_partition import (
    MOST_ELEMENTS,
    Minor,
    is_uniformly_dense,
    principal_partition,
)
from secbench_algorithms.weight_order import heaviest_first

P = exp(-0.5)


def share(instance: secbench.Instance, setting: secbench.SettingFacts) -> secbench.Guarantee | None:
    """In random order, with the weights assigned at random or drawn iid without ties,
    (e − 1)/(2e²) = 0.1162 of the weight, or 1/(2e) if there is only one principal minor.
    """
    if not (setting.random_order and assigns_at_random(setting)) or instance.n > MOST_ELEMENTS:
        return None
    single = is_uniformly_dense(instance.matroid, non_loops(instance))
    return secbench.Guarantee(weight=1 / (2 * EULER) if single else (EULER - 1) / (2 * EULER**2))


@lru_cache(maxsize=8)
def minors_of(matroid: secbench.KnownMatroid, labels: tuple[secbench.Label, ...]) -> list[Minor]:
    return principal_partition([f for f in labels if matroid.is_independent([f])], matroid.basis)


@secbench.algorithm("principal-minors", guarantee=share, needs=["matroid"])
def principal_minors(game: secbench.Game) -> None:
    """Split the matroid into uniformly dense minors, and run the virtual algorithm in each.

    Source: Soto, arXiv:1007.2152v1, Algorithms 1 and 2. The journal version has a better ratio.
    """
    if game.n > MOST_ELEMENTS:
        raise secbench.InputError(
            f"principal-minors takes at most {MOST_ELEMENTS:,} elements, and this instance has"
            f" {game.n:,}. Use a smaller one."
        )
    minors = minors_of(game.matroid, tuple(game.labels))
    number_of = {label: i for i, minor in enumerate(minors) for label in minor.elements}
    best: list[list[int]] = [[] for _ in minors]  # each minor's `rank` best so far
    taken: list[list[secbench.Label]] = [[] for _ in minors]
    by_weight, sampled = heaviest_first(game), 0
    for e in game:
        sampled += game.time <= P
        if (i := number_of.get(label := game.label(e))) is None:
            continue  # a loop
        insort(best[i], e, key=by_weight)
        pushed_out = best[i].pop() if len(best[i]) > len(minors[i].basis) else None
        wanted = game.time > P and (pushed_out is None or pushed_out < sampled)
        if wanted and game.matroid.is_independent([*minors[i].contracted, *taken[i], label]):
            game.accept(e)
            taken[i].append(label)
