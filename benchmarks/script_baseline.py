"""Dynamic Thinning on a graph as a one-off script has it: one union-find greedy scan per event."""

import random
from math import exp

P = 0.4659412724  # the best length of the sample


def greedy(edges: list[tuple[int, int]], vertices: int, chosen: set[int]) -> set[int]:
    leader = list(range(vertices))
    basis = set()
    for e in sorted(chosen):
        u, v = edges[e]
        # Both finds are written out, since calls would take nearly half of the script's time.
        while (up := leader[u]) != u:
            leader[u] = u = leader[up]
        while (up := leader[v]) != v:
            leader[v] = v = leader[up]
        if u != v:
            leader[u] = v
            basis.add(e)
    return basis


def trial(
    edges: list[tuple[int, int]], vertices: int, rng: random.Random, p: float = P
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
