"""Dynamic Thinning.

Source: Chan, Lin and Wang, "A 3.1462-Competitive Algorithm for Matroid Secretary", Algorithm 1.
"""

from heapq import heappop, heappush
from math import exp, log
from typing import Annotated

from annotated_types import Interval

import secbench


def _best_p() -> float:
    """Return 1 / (C − 1) for the root C > 1 of C − ln C = 2."""
    c = 3.0
    for _ in range(64):  # each step shrinks the error threefold
        c = 2 + log(c)
    return 1 / (c - 1)


BEST_P = _best_p()


def gamma(instance: secbench.Instance, p: float) -> secbench.Guarantee:
    """Exactly γ(p) = p(1 − exp(1 − 1/p)) for each element of the optimum."""
    return secbench.Guarantee(probability=p * (1 - exp(1 - 1 / p)), exact=True)


@secbench.algorithm("dynamic-thinning", guarantee=gamma)
def dynamic_thinning(
    game: secbench.Game, p: Annotated[float, Interval(gt=0, lt=1)] = BEST_P
) -> None:
    """Keep the greedy basis of the sample and the accepted, and thin its unaccepted members.

    Each unaccepted member is deleted when its own exponential clock of rate 1/p rings, which the
    paper shows to be its deletion process. Deletions after the last arrival change no decision,
    so they are left out.
    """
    random = game.rng.random
    reference = game.basis(game.sample(p))  # Greedy(X)
    accepted: set[int] = set()
    alarms: list[tuple[float, int]] = []
    ticking: set[int] = set()

    def start_clock(f: int, now: float) -> None:
        if f not in ticking:  # a clock that has not rung is as good as new
            ticking.add(f)
            heappush(alarms, (now - p * log(1 - random()), f))

    for f in reference:
        start_clock(f, p)

    for e in game:
        t = game.time
        while alarms and alarms[0][0] < t:
            now, f = heappop(alarms)
            ticking.remove(f)
            if f in reference and (successor := reference.remove(f)) is not None:
                start_clock(successor, now)

        if reference.improves(e):
            partner = reference.partner(e)
            if random() < exp(1 - t / p) if partner is None else partner not in accepted:
                game.accept(e)
                accepted.add(e)
                reference.add(e)
