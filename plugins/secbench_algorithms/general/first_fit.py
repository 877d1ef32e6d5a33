"""The rule that ignores weights: the floor that any algorithm should beat."""

import secbench


@secbench.algorithm("first-fit", families=["any"])
def first_fit(game: secbench.Game) -> None:
    """Accept whatever keeps the accepted set independent."""
    for e in game:
        if game.can_accept(e):
            game.accept(e)
