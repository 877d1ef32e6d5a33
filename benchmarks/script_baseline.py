"""Dynamic Thinning on a graph as a one-off script has it: one union-find greedy scan per event."""

import random
from math import exp

from secbench_algorithms.dynamic_thinning import BEST_P


def greedy(edges: list[tuple[int, int]], vertices: int, chosen: set[int]) -> set[int]:
    leader = list(range(vertices))

    def find(vertex: int) -> int:
        while leader[vertex] != vertex:
            leader[vertex] = leader[leader[vertex]]
            vertex = leader[vertex]
        return vertex

    basis = set()
    for e in sorted(chosen):
        u, v = find(edges[e][0]), find(edges[e][1])
        if u != v:
            leader[u] = v
            basis.add(e)
    return basis


def trial(
    edges: list[tuple[int, int]], vertices: int, rng: random.Random, p: float = BEST_P
) -> set[int]:
    """Return the accepted edges. `edges` runs from heaviest to lightest."""
    arrivals = sorted((rng.random(), e) for e in range(len(edges)))
    reference = {e for t, e in arrivals if t <= p}
    basis = greedy(edges, vertices, reference)
    accepted: set[int] = set()
    now = p
    for t, e in arrivals[len(reference) :]:
        while unaccepted := basis - accepted:
            now += rng.expovariate(len(unaccepted) / p)
            if now >= t:
                break
            reference.remove(rng.choice(list(unaccepted)))
            basis = greedy(edges, vertices, reference)
        now = t
        larger = greedy(edges, vertices, reference | {e})
        if e in larger:
            displaced = basis - larger
            if not displaced & accepted if displaced else rng.random() < exp(1 - t / p):
                reference.add(e)
                accepted.add(e)
                basis = larger
    return accepted
