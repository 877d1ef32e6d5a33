"""The exact chance that an algorithm accepts each element, from all arrival orders and coins."""

from itertools import permutations
from math import factorial

from support.unreduced import demands


class Coin:
    """Stands for `rng.random()`. Comparing it takes one branch, and notes the other."""

    def __init__(self, game):
        self.game = game

    def __lt__(self, chance):
        if not 0 < chance < 1:
            return chance >= 1
        game = self.game
        if len(game.tossed) >= len(game.script):
            game.branches.append([*game.tossed, False])
        heads = [*game.script[len(game.tossed) :], True][0]
        game.tossed.append(heads)
        game.chance *= chance if heads else 1 - chance
        return heads


class ScriptedGame:
    """A game with given arrivals and tosses. An element's label is its index."""

    def __init__(self, matroid, order, arrivals, script):
        self.matroid, self.order, self.arrivals, self.script = matroid, order, arrivals, script
        self.n, self.labels, self.rng = matroid.n, range(matroid.n), self
        self.accepted, self.tossed, self.branches, self.chance = [], [], [], 1.0

    def __iter__(self):
        return iter(range(self.n))

    def random(self):
        return Coin(self)

    def getrandbits(self, count):
        return 2**count - 1

    def label(self, e):
        return self.arrivals[e]

    def heavier(self, a, b):
        return self.order.index(self.arrivals[a]) < self.order.index(self.arrivals[b])

    def is_independent(self, arrived):
        return self.matroid.is_independent([self.arrivals[e] for e in arrived])

    def can_accept(self, e):
        return self.is_independent([*self.accepted, e])

    def accept(self, e):
        assert self.can_accept(e)
        self.accepted.append(e)


def chances(algorithm, matroid, order):
    """Return each element's chance of being accepted, with `order` running from the heaviest."""
    totals = [0.0] * matroid.n
    for arrivals in permutations(range(matroid.n)):
        scripts = [[]]
        while scripts:
            algorithm(game := ScriptedGame(matroid, order, arrivals, scripts.pop()))
            scripts += game.branches
            for e in game.accepted:
                totals[arrivals[e]] += game.chance / factorial(matroid.n)
    return totals


def least_payoff(algorithm, matroid, orders, objective):
    payoffs = []
    for order in orders:
        accepted = chances(algorithm, matroid, order)
        for pays in demands(matroid, order, objective):
            payoffs.append(sum(accepted[e] * amount for e, amount in pays.items()))
    return min(payoffs)
