"""Dynamic Thinning."""

from array import array
from math import exp, inf, log
from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_algorithms.claims import in_random_order


def _best_p() -> float:
    """Return 1 / (C − 1) for the root C > 1 of C − ln C = 2."""
    c = 3.0
    for _ in range(64):  # each step shrinks the error threefold
        c = 2 + log(c)
    return 1 / (c - 1)


BEST_P = _best_p()


@in_random_order
def gamma(instance: secbench.Instance, p: float) -> secbench.Guarantee:
    """Exactly γ(p) = p(1 − exp(1 − 1/p)) for each element of the optimum."""
    return secbench.Guarantee(probability=p * (1 - exp(1 - 1 / p)), exact=True)


@secbench.algorithm("dynamic-thinning", guarantee=gamma)
def dynamic_thinning(
    game: secbench.Game, p: Annotated[float, Interval(gt=0, lt=1)] = BEST_P
) -> None:
    """Keep the greedy basis of the sample and the accepted, and thin its unaccepted members.

    Deletions after the last arrival change no decision, so they are left out.

    Source: Chan, Lin and Wang, "A 3.1462-Competitive Algorithm for Matroid Secretary", Algorithm 1.
    """
    random = game.rng.random
    reference = game.basis(game.sample(p))  # B = Greedy(X)
    accepted = bytearray(game.n)  # A
    # Each element of the pool is drawn at rate 1/p. The pool holds B − A, and perhaps some
    # elements that have left B since; drawing one of those does nothing.
    pool = array("i", reference)
    pooled = bytearray(game.n)
    for f in pool:
        pooled[f] = True
    next_draw = p - p * log(1 - random()) / len(pool) if pool else inf

    for e in game:
        while next_draw < game.time:
            i = int(random() * len(pool))
            f, pool[i] = pool[i], pool[-1]
            pool.pop()
            pooled[f] = False
            successor = reference.remove(f) if f in reference else None
            if successor is not None and not pooled[successor]:
                pool.append(successor)
                pooled[successor] = True
            next_draw += -p * log(1 - random()) / len(pool) if pool else inf

        if reference.improves(e):
            partner = reference.partner(e)
            if random() < exp(1 - game.time / p) if partner is None else not accepted[partner]:
                game.accept(e)
                accepted[e] = True
                reference.add(e)
