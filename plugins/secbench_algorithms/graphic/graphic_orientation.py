"""The orientation algorithm for graphic matroids."""

import secbench
from secbench_algorithms.graphic.orientation import improving_edges


@secbench.algorithm(
    "graphic-orientation",
    guarantee=secbench.in_random_order(secbench.Guarantee(probability=0.25)),
    needs=["structure"],
    families=["graphic"],
)
def graphic_orientation(game: secbench.Game) -> None:
    """Accept an improving edge if neither of its ends is the head of an accepted edge.

    Source: Soto, Turkieltaub and Verdugo, "Strong Algorithms for the Ordinal Matroid Secretary
    Problem" (2021).
    """
    heads: set[int] = set()
    for e, tail, head, _ in improving_edges(game, 0.5):
        if tail not in heads and head not in heads:
            game.accept(e)
            heads.add(head)
