"""One classical secretary problem at each vertex."""

from math import exp

import secbench

P = exp(-1)


@secbench.algorithm(
    "vertex-secretaries",
    guarantee=secbench.in_random_order(secbench.Guarantee(weight=P / 2)),
    needs=["structure"],
    families=["graphic"],
)
def vertex_secretaries(game: secbench.Game) -> None:
    """Give every edge to its lower end, or every edge to its higher; each vertex picks one.

    Source: Korula and Pál, arXiv:0807.1139, Theorem 5.2, with time in place of a vertex's degree.
    """
    owner = min if game.rng.random() < 0.5 else max
    best: dict[int, int] = {}
    served: set[int] = set()
    for e in game:
        u, v = game.structure(e)
        vertex = owner(u, v)
        if u != v and (vertex not in best or game.heavier(e, best[vertex])):
            best[vertex] = e
            if game.time > P and vertex not in served:
                game.accept(e)
                served.add(vertex)
