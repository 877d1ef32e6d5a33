"""The threshold price algorithm, O(log rank)-competitive in weight."""

import secbench


@secbench.algorithm("threshold-price", needs=["weights", "rank"])
def threshold_price(game: secbench.Game) -> None:
    """Halve the first half's top weight a random number of times, and take what weighs as much.

    Source: Babaioff, Immorlica, Kempe and Kleinberg, "Matroid Secretary Problems".
    """
    halvings = game.rng.randint(0, max(game.rank - 1, 0).bit_length())  # up to ⌈log₂ rank⌉
    top = 0.0
    for e in game:
        if 2 * e < game.n:
            if game.weight(e) > top and game.can_accept(e):  # only a loop does not fit yet
                top = game.weight(e)
        elif game.weight(e) >= top / 2**halvings and game.can_accept(e):
            game.accept(e)
