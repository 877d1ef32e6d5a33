"""The virtual algorithm for choosing k elements."""

from math import exp

import secbench

P = exp(-1)


@secbench.algorithm(
    "virtual",
    guarantee=secbench.in_random_order(secbench.Guarantee(probability=P)),
    needs=["rank"],
    families=["uniform"],
)
def virtual(game: secbench.Game) -> None:
    """Track the k best so far, and accept an arrival that pushes a sample element out of them.

    Source: Babaioff, Immorlica, Kempe and Kleinberg, "A Knapsack Secretary Problem with
    Applications" (2007).
    """
    sample = game.sample(P)
    best = game.basis(sample)
    for e in game:
        pushes_a_dummy = len(best) < game.rank
        partner = best.partner(e)
        best.add(e)
        if pushes_a_dummy or (partner is not None and partner < len(sample)):
            game.accept(e)
