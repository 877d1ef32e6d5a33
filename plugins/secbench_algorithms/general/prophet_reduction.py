"""A secretary algorithm made from the single-sample prophet algorithm."""

import secbench
from secbench_algorithms.ranges import OpenProbability, SampleTime


@secbench.in_random_order
def chance(instance: secbench.Instance, p: float, q: float) -> secbench.Guarantee:
    """Exactly (1 − p) q (1 − q)/2 for each element of the optimum."""
    return secbench.Guarantee(probability=(1 - p) * q * (1 - q) / 2, exact=True)


@secbench.algorithm("prophet-reduction", guarantee=chance)
def prophet_reduction(game: secbench.Game, p: SampleTime = 0.5, q: OpenProbability = 1 / 8) -> None:
    """Reconstruction: simulate single-sample online, on rarely activated elements.

    Source: an outline of Abdi, Banihashem, Hajiaghayi and Mittal, "On the Strong Matroid Secretary
    Conjecture and Beyond", arXiv:2609.19118 (unrefereed). Their rule may differ from this one.
    """
    rng = game.rng
    screen = game.basis(game.sample(p))  # Greedy(T)
    start = p + q * (1 - p)
    members = [f for f in game.sample(start) if screen.improves(f)]
    reference = game.basis(members)  # Greedy(X)
    turns = sorted(((rng.uniform(start, 1), f) for f in members), reverse=True)
    done: set[int] = set()
    marked: set[int] = set()

    for e in game:
        while turns and turns[-1][0] < game.time:
            _, f = turns.pop()
            if rng.random() < 0.5:
                if rng.random() >= q:
                    reference.remove(f)
                elif f in reference:
                    marked.add(f)  # a pretended acceptance
            done.add(f)
        if rng.random() < q and screen.improves(e):
            partner = reference.partner(e)
            go = partner not in marked if partner in done else rng.random() < 0.5
            if go and reference.add(e):
                game.accept(e)
                marked.add(e)
            done.add(e)
