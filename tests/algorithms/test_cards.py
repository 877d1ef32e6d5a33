"""single-sample and googol in exact fractions, over every way to turn the cards and toss coins."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from types import SimpleNamespace

import pytest

from support.games import AWKWARD, K4, SHIPPED, mutant
from support.laws import greedy

K4_CARDS = [(12, 1), (11, 4), (10, 7), (9, 2), (8, 5), (6, 3)]


@cache
def best_of(matroid, keyed):
    return frozenset(greedy(matroid, [e for _, e in sorted(keyed)]))


class PlainBasis:
    """What `game.matroid.basis()` offers, by a fresh scan for every question."""

    def __init__(self, matroid):
        self.matroid, self.keys = matroid, {}
        self.add, self.remove = self.keys.__setitem__, self.keys.pop

    def members(self, *extra):
        return best_of(self.matroid, frozenset([*((k, e) for e, k in self.keys.items()), *extra]))

    def __contains__(self, e):
        return e in self.members()

    def partner(self, e, key):
        return next(iter(self.members() - self.members((key, e))), None)


class CardGame:
    """One deal with given coins. An element's label is its index."""

    def __init__(self, cards, sides, order, coins=(), basis=None):
        self.weights = [card[side] for card, side in zip(cards, sides, strict=True)]
        self.samples = {e: cards[e][1 - side] for e, side in enumerate(sides)}
        self.order, self.label, self.taken = order, order.__getitem__, []
        tosses = iter(coins)
        self.rng = SimpleNamespace(random=lambda: next(tosses, 0))
        self.matroid = SimpleNamespace(basis=lambda: basis)

    def __iter__(self):
        return iter(range(len(self.order)))

    def advice(self, name):
        return self.samples

    def weight(self, e):
        return self.weights[self.order[e]]

    def can_accept(self, e):
        return True

    def accept(self, e):
        self.taken.append(self.order[e])


def single_sample_law(rule, matroid, cards, order):
    """Return the chance of each final (x, accepted set), and the expected accepted weight."""
    n, law, weight = len(cards), Counter(), 0
    for sides, coins in product(product((0, 1), repeat=n), repeat=2):
        game = CardGame(cards, sides, order, coins, basis := PlainBasis(matroid))
        rule(game)
        law[tuple(-basis.keys.get(e, 0) for e in range(n)), frozenset(game.taken)] += 1
        weight += sum(game.weights[e] for e in game.taken)
    return {outcome: Fraction(k, 4**n) for outcome, k in law.items()}, Fraction(weight, 4**n)


def published_law(matroid, cards):
    law = Counter()
    for x in product(*cards):
        best = greedy(matroid, sorted((e for e in range(len(x)) if x[e]), key=lambda e: -x[e]))
        for size in range(len(best) + 1):
            for taken in combinations(best, size):
                law[x, frozenset(taken)] += Fraction(1, 2 ** (len(x) + len(best)))
    return dict(law)


@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4, 5), (5, 4, 3, 2, 1, 0), (2, 5, 0, 4, 1, 3)])
def test_single_sample_has_its_joint_law_in_any_order(order):
    law, weight = single_sample_law(SHIPPED["single-sample"], K4.matroid, K4_CARDS, order)
    assert law == published_law(K4.matroid, K4_CARDS)
    chances = [sum(p for (_, taken), p in law.items() if e in taken) for e in range(6)]
    assert [64 * chance for chance in chances] == [16, 20, 23, 16, 16, 5]
    assert weight == Fraction(217, 16)


def test_single_sample_has_its_joint_law_with_ties_zeros_and_loops():
    cards = [(2, 0), (5, 2), (9, 1), (5, 5), (2, 5), (0, 3)]
    law, _ = single_sample_law(SHIPPED["single-sample"], AWKWARD.matroid, cards, range(6))
    assert law == published_law(AWKWARD.matroid, cards)


@pytest.mark.parametrize(
    ("mistake", "earned"),
    [
        (("if not go:", "if not taken[label]:"), 11.08),
        (("not taken[lost] if", "not taken[lost] and game.rng.random() < 0.5 if"), 12.92),
    ],
)
def test_a_known_mistake_misses_the_joint_law(mistake, earned):
    broken = mutant("other_settings.single_sample", mistake).single_sample
    law, weight = single_sample_law(broken, K4.matroid, K4_CARDS, range(6))
    assert law != published_law(K4.matroid, K4_CARDS)
    assert weight == pytest.approx(earned, abs=0.005)


def googol_outcome(cards, window):
    """Return the chance of the best weight, and the expected weight."""
    n, wins, earned = len(cards), [], []
    for sides, order in product(product((0, 1), repeat=n), permutations(range(n))):
        SHIPPED["googol"](game := CardGame(cards, sides, order), window)
        earned.append(sum(game.weights[e] for e in game.taken))
        wins.append(earned[-1] == max(game.weights))
    return sum(wins) / len(wins), sum(earned) / len(earned)


@pytest.mark.parametrize(
    ("window", "outcome"),
    [
        ("open", (0.453125, 4.78125)),
        ("closed", (0.466146, 4.859375)),
        ("full", (0.348958, 3.78125)),
    ],
)
def test_googol_on_four_cards(window, outcome):
    cards = [(8, 3), (7, 2), (6, 1), (5, 4)]
    assert googol_outcome(cards, window) == pytest.approx(outcome, abs=5e-7)


def test_only_the_closed_window_keeps_the_guarantee_on_five_cards():
    cards = [(10, 4), (9, 3), (8, 2), (7, 1), (6, 5)]
    assert googol_outcome(cards, "open")[0] == pytest.approx(0.45260, abs=5e-6)
    assert googol_outcome(cards, "closed")[0] > 0.45292
