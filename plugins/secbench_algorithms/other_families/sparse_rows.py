"""The algorithm for matrices with few non-zero entries in each column."""

from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_algorithms.other_families.forbidden_sets import best_p, chance
from secbench_algorithms.other_families.matched_basis import MatchedBasis
from secbench_algorithms.ranges import OpenProbability


@secbench.in_random_order
def on_short_columns(
    instance: secbench.Instance, k: int, p: float | None
) -> secbench.Guarantee | None:
    """If no column has more than k non-zero entries, (p − p^k)/(k − 1) for each element of the
    optimum. At the default p that is k^(−k/(k − 1)).
    """
    if any(len(instance.matroid.structure(e)) > k for e in range(instance.n)):
        return None
    return chance(k, p or best_p(k))


@secbench.algorithm(
    "sparse-rows", guarantee=on_short_columns, needs=["structure"], families=["linear"]
)
def sparse_rows(
    game: secbench.Game,
    k: Annotated[int, Interval(ge=1, le=secbench.MAX_ELEMENTS)] = 2,
    p: OpenProbability | None = None,
) -> None:
    """Take an improving column if none of its rows is used, and use up the row matched to it.

    `k` is the most non-zero entries in a column. `p` is k^(−1/(k − 1)) by default.

    Source: Soto, Turkieltaub and Verdugo, arXiv:1802.01997v1.
    """

    def rows(e: int) -> list[int]:
        return [row for row, _ in game.structure(e)]

    arrived = MatchedBasis(game, game.sample(p or best_p(k)), rows)
    used: set[int] = set()
    for e in game:
        if arrived.add(e) and used.isdisjoint(rows(e)):
            game.accept(e)
            used.add(arrived.vertex_of(e))
