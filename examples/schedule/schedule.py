"""Dynamic Thinning with nine free numbers, tuned on small instances. docs/size.md has its story."""

from heapq import heappop, heappush
from itertools import pairwise

import secbench


def value_at(knots: tuple[float, ...], x: float) -> tuple[float, float]:
    """Return the broken line through evenly spaced knots at x in [0, 1], and its integral to x."""
    width, area = 1 / (len(knots) - 1), 0.0
    for left, right in pairwise(knots):
        step = min(x, width)
        value = left + (right - left) * step / width
        area += (left + value) / 2 * step
        if (x := x - width) <= 0:
            break
    return value, area


@secbench.algorithm("schedule", guarantee=secbench.Guarantee(probability=0.3178))
def schedule(
    game: secbench.Game,
    p: float = 0.4488,
    rates: tuple[float, ...] = (0.42, 1.16, 3.39, 2.46),
    coins: tuple[float, ...] = (0.43, 0.76, 0.79, 0.64),
) -> None:
    """After time p, thin the basis at `rates`, and take what raises its rank by `coins`."""
    basis = game.basis(game.sample(p))
    taken: set[int] = set()
    # An unaccepted member is deleted once the integral of the rate passes its exponential deadline.
    deadlines: list[tuple[float, int]] = []
    doomed: set[int] = set()

    def doom(member: int | None, level: float) -> None:
        if member is not None and member not in doomed:
            doomed.add(member)
            heappush(deadlines, (level + game.rng.expovariate(1), member))

    for member in list(basis):
        doom(member, 0.0)
    for e in game:
        x = (game.time - p) / (1 - p)
        level = (1 - p) * value_at(rates, x)[1]
        while deadlines and deadlines[0][0] < level:
            deadline, member = heappop(deadlines)
            doomed.remove(member)
            if member in basis:
                doom(basis.remove(member), deadline)
        if not basis.improves(e):
            continue
        displaced = basis.partner(e)
        if displaced in taken or (displaced is None and game.rng.random() >= value_at(coins, x)[0]):
            continue
        game.accept(e)
        taken.add(e)
        basis.add(e)
