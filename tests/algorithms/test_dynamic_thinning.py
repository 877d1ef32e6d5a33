"""The Dynamic Thinning paper's lemmas. Each statistical test has a false-alarm rate of 1e-4."""

from collections import Counter
from itertools import combinations, product
from math import exp

import pytest

import secbench
from secbench.engine.trials import replay
from secbench_algorithms.general.dynamic_thinning import BEST_P, dynamic_thinning
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.uniform import UniformMatroid
from support.games import AWKWARD, K4, chi_square_p, match_of, mutant, ranked, tally_of
from support.laws import greedy


class Watcher:
    """Stands in for the game and its basis, and so sees X.

    A phantom arrival at the time `until` makes the algorithm run its deletions up to then.
    """

    def __init__(self, game, until):
        self.game, self.until, self.time = game, until, 0.0
        self.n, self.rng, self.accept = game.n, game.rng, game.accept
        self.states = []

    def sample(self, p):
        self.sampled = self.game.sample(p)
        return self.sampled

    def basis(self, elements):
        self.x, self.inner = set(elements), self.game.basis(elements)
        return WatchedBasis(self)

    def __iter__(self):
        for e in self.game:
            if self.game.time > self.until:
                break
            self.time = self.game.time
            yield e
        self.time = self.until
        yield -1

    def is_recorded(self, name):
        return False

    def note(self):
        self.states.append((set(self.x), set(self.game.accepted)))


class WatchedBasis:
    def __init__(self, watcher):
        self.watcher, self.inner, self.partner = watcher, watcher.inner, watcher.inner.partner
        watcher.note()

    def __iter__(self):
        return iter(self.inner)

    def improves(self, e):
        return e >= 0 and self.inner.improves(e)

    def add(self, e):
        self.inner.add(e)
        self.watcher.x.add(e)
        self.watcher.note()

    def remove(self, e):
        self.watcher.x.remove(e)
        self.watcher.note()
        return self.inner.remove(e)


def watched(rule, instance, until, trials):
    """Yield each trial's sample, its states (X, A) in turn, and what arrived, as elements."""
    watchers = []

    def through_a_watcher(game):
        watchers.append(Watcher(game, until))
        rule(watchers[-1])

    match = match_of(through_a_watcher, instance)
    for trial in range(trials):
        played = replay(match, trial)
        assert played.error is None, played.error
        watcher = watchers.pop()

        def named(arrivals, played=played):
            return frozenset(played.elements[e] for e in arrivals)

        arrived = named(e for e, time in enumerate(played.times) if time <= until)
        yield named(watcher.sampled), [(named(x), named(a)) for x, a in watcher.states], arrived


def invariant_holds(rule, instance):
    order = instance.order.tolist()
    return all(
        a <= set(greedy(instance.matroid, [e for e in order if e in x]))
        and not a & sample
        and x - a <= sample
        for sample, states, _ in watched(rule, instance, 1.0, 300)
        for x, a in states
    )


def test_the_invariant_of_lemma_3():
    graph = secbench.make_instance(generator="random-graph", vertices=8, edges=20)
    assert all(invariant_holds(dynamic_thinning, case) for case in (K4, AWKWARD, graph))
    hoarder = mutant(
        "dynamic_thinning",
        ("if e is not None and reference.improves(e):", "if e > 0 and not reference.improves(e):\n"
         "            reference.add(e)\n        elif reference.improves(e):"),
    )  # fmt: skip
    assert not invariant_holds(hoarder.dynamic_thinning, K4)


def joint_law(instance, t, p=BEST_P):
    """Return the probability of each (X, Z, A) at time t. U is the rest."""
    q, law = exp(-(t - p) / p), {}
    for places in product("xzu", repeat=instance.n):
        x, z, u = ([e for e in range(instance.n) if places[e] == part] for part in "xzu")
        basis = greedy(instance.matroid, x)
        for size in range(len(basis) + 1):
            for a in combinations(basis, size):
                law[frozenset(x), frozenset(z), frozenset(a)] = (
                    p ** len(x)
                    * (t - p) ** len(z)
                    * (1 - t) ** len(u)
                    * (1 - q) ** size
                    * q ** (len(basis) - size)
                )
    return law


def joint_law_p(rule, t, trials=20_000):
    instance = ranked(GraphicMatroid([(0, 1), (1, 2), (0, 2), (0, 1)]))
    seen = Counter(
        (states[-1][0], arrived - states[-1][0], states[-1][1])
        for _, states, arrived in watched(rule, instance, t, trials)
    )
    return chi_square_p(seen, {key: p * trials for key, p in joint_law(instance, t).items()})


@pytest.mark.parametrize("t", [0.7, 1.0])
def test_the_joint_law_of_lemma_5(t):
    assert joint_law_p(dynamic_thinning, t) > 1e-4


@pytest.mark.simulation
@pytest.mark.parametrize(
    "mutation",
    [
        ("successor is not None", "False"),
        ("int(u * len(self.elements))", "0"),
        ("next_draw += pool", "next_draw += 1.3 * pool"),
    ],
)
def test_the_joint_law_notices_subtle_faults(mutation):
    assert joint_law_p(mutant("dynamic_thinning", mutation).dynamic_thinning, 1.0) < 1e-4


@pytest.mark.parametrize("p", [0.05, BEST_P, 0.95])
def test_the_query_bound_of_lemma_4(p):
    uniform = [ranked(UniformMatroid(n, rank)) for n in range(6) for rank in range(n + 1)]
    for instance in (*uniform, K4, AWKWARD):
        tally = tally_of("dynamic-thinning", instance, 500, count_queries=True, p=p)
        assert instance.n <= tally.queries_max <= instance.n * (instance.n + 1)


def test_queries_are_near_linear_on_k20():
    instance = secbench.make_instance(generator="complete-graph", vertices=20)
    assert tally_of("dynamic-thinning", instance, 50, count_queries=True).queries <= 50 * 6 * 190
