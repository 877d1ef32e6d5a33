"""The algorithm for choosing k elements with one threshold."""

from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_algorithms.ranges import OpenProbability
from secbench_algorithms.uniform.single_reference_bound import best_parameters, share_of_weight
from secbench_algorithms.weight_order import beats, heaviest_first


@secbench.in_random_order
def share(
    instance: secbench.Instance, p: float | None, place: int | None
) -> secbench.Guarantee | None:
    """A share of the weight that depends on the rank: at the defaults 1/e on rank 1, 0.4119 on
    rank 2 and 0.5660 on rank 10.
    """
    if (k := instance.rank) == 0:
        return None
    return secbench.Guarantee(weight=share_of_weight(k, *best_parameters(k, place, p)))


@secbench.algorithm("single-reference", guarantee=share, needs=["rank"], families=["uniform"])
def single_reference(
    game: secbench.Game,
    p: OpenProbability | None = None,
    place: Annotated[int, Interval(ge=1, le=secbench.MAX_ELEMENTS)] | None = None,
) -> None:
    """Take the first k arrivals that beat one element of the sample.

    That element is the sample's `place`-th best. By default `p` and `place` are the best for k.

    Source: Albers and Ladewig, arXiv:2012.00488. The rule was not compared with the paper's text.
    """
    if (left := game.rank) == 0:
        return
    place, p = best_parameters(game.rank, place, p)
    sample = sorted(game.sample(p), key=heaviest_first(game))
    for e in game:
        if left and beats(game, e, sample, place):
            game.accept(e)
            left -= 1
