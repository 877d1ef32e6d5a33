"""The part that weight-buckets and ordinal-buckets share."""

from collections.abc import Callable

import secbench


def choose_by_buckets(
    game: secbench.Game, sample: list[int], classes: int, class_of: Callable[[int], int | None]
) -> None:
    """Merge the classes into buckets at random, and run greedy in every other bucket.

    Classes go from 1, the lightest, to `classes`. An element whose class is None is left out.
    """
    rng = game.rng
    width = 2 ** rng.randint(0, classes.bit_length())  # up to ⌈log₂(classes + 1)⌉
    shift, parity = rng.randrange(width), rng.randrange(2)

    def bucket_of(e: int) -> int | None:
        return None if (c := class_of(e)) is None else (c + shift + width - 1) // width

    # One basis answers for all buckets. It scans the sample from the top bucket down, with what
    # was taken from a bucket just ahead of that bucket's sample. What was taken from higher
    # buckets adds nothing to a span, since the sample spans it one bucket further down.
    scan = game.basis(own_order=True)
    for f in sample:
        if (i := bucket_of(f)) is not None:
            scan.add(f, -i)

    for e in game:
        if (i := bucket_of(e)) is not None and i % 2 == parity and game.is_independent([e]):
            last = scan.last_on_circuit(e)
            spanned_from = 0 if last is None else -scan.key(last)
            if i - 1 <= spanned_from <= i:
                game.accept(e)
                scan.add(e, -i - 0.5)


def take_first_from(game: secbench.Game, threshold: float) -> None:
    """Take the first non-loop that weighs at least `threshold`."""
    for e in game:
        if game.weight(e) >= threshold and game.can_accept(e):
            game.accept(e)
            return
