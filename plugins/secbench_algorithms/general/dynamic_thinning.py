# cython: annotation_typing=True, binding=True
"""Dynamic Thinning."""

import math
from itertools import chain
from typing import Annotated, Any

from annotated_types import Interval

import secbench


def _best_p() -> float:
    """Return 1 / (C − 1) for the root C > 1 of C − ln C = 2."""
    c = 3.0
    for _ in range(64):  # each step shrinks the error threefold
        c = 2 + math.log(c)
    return 1 / (c - 1)


BEST_P = _best_p()


@secbench.in_random_order
def gamma(instance: secbench.Instance, p: float) -> secbench.Guarantee:
    """Exactly γ(p) = p(1 − exp(1 − 1/p)) for each element of the optimum."""
    return secbench.Guarantee(probability=p * (1 - math.exp(1 - 1 / p)), exact=True)


class Pool:
    """Elements that are each drawn at rate 1/p from time p on. One that is drawn leaves."""

    def __init__(self, game: secbench.Game, p: float, elements: list[int]) -> None:
        self.random, self.p = game.rng.random, p
        self.elements, self.holds = elements, bytearray(game.n)
        for f in elements:
            self.holds[f] = True

    def add(self, f: Any) -> None:
        if not self.holds[f]:
            self.elements.append(f)
            self.holds[f] = True

    def wait(self) -> float:
        """Return the time until the next draw."""
        if not self.elements:
            return math.inf
        u: float = self.random()
        return -self.p * math.log(1 - u) / len(self.elements)

    def draw(self) -> int:
        u: float = self.random()
        i = int(u * len(self.elements))
        f, self.elements[i] = self.elements[i], self.elements[-1]
        self.elements.pop()
        self.holds[f] = False
        return f


@secbench.algorithm("dynamic-thinning", guarantee=gamma, records=["X"])
def dynamic_thinning(
    game: secbench.Game, p: Annotated[float, Interval(gt=0, lt=1)] = BEST_P
) -> None:
    """Keep the greedy basis of the sample and the accepted, and thin its unaccepted members.

    It records the reference set X. Deletions after the last arrival change no decision, so they
    are played only for that record.

    Source: Chan, Lin and Wang, "A 3.1462-Competitive Algorithm for Matroid Secretary", Algorithm 1.
    """
    random = game.rng.random
    reference: secbench.GreedyBasis = game.basis(game.sample(p))  # B = Greedy(X)
    accepted = bytearray(game.n)  # A
    # B − A, and perhaps some elements that have left B since; drawing one of those does nothing.
    pool: Pool = Pool(game, p, list(reference))
    next_draw: float = p + pool.wait()

    is_watched: bool = game.is_recorded("X")
    if is_watched:
        game.record("X", reference.elements)
    for e in chain(game, [None]) if is_watched else game:  # None stands for the end, at time 1
        t: float = 1.0 if e is None else game.time
        while next_draw < t:
            f = pool.draw()
            successor = reference.remove(f) if f in reference else None
            if successor is not None:
                pool.add(successor)
            if is_watched:
                game.record("X", reference.elements, time=next_draw)
            next_draw += pool.wait()

        if e is not None and reference.improves(e):
            partner = reference.partner(e)
            if random() < math.exp(1 - t / p) if partner is None else not accepted[partner]:
                game.accept(e)
                accepted[e] = True
                reference.add(e)
                if is_watched:
                    game.record("X", reference.elements)
