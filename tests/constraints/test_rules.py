"""The three rules against exact values, which come from playing every order and every coin."""

from array import array
from fractions import Fraction
from itertools import permutations
from math import comb, factorial
from random import Random

import numpy as np
import pytest

import secbench
from secbench.engine.game import Game
from secbench.engine.referee import Referee
from secbench.model.claims import claim_of
from secbench_matroids.constraints.bipartite import BipartiteMatching
from secbench_matroids.constraints.knapsack import Knapsack
from secbench_matroids.constraints.matching import Matching
from support.games import SHIPPED, mutant
from support.settings import is_near, row_of

BIDS = [(0, 0), (0, 1), (1, 0), (1, 2), (2, 1), (2, 2), (3, 0), (3, 1), (4, 2)]
B = secbench.Instance(BipartiteMatching(BIDS), [20, 17, 16, 5, 11, 9, 7, 3, 2])
G = secbench.Instance(Matching(["01", "12", "03", "23", "02", "34"]), [20, 17, 11, 6, 4, 3])
K = secbench.Instance(Knapsack([9, 6, 5, 4, 4, 3], 12), [12, 9, 7, 5, 3, 2])
TIED = secbench.Instance(BipartiteMatching([(v, 0) for v in range(6)]), [1000, 1, 1, 1, 1, 1])


class Coin:
    """Stands for a uniform number, and follows a script when it is compared with a chance."""

    def __init__(self, script):
        self.script, self.chances = script, []

    def random(self):
        return self

    def __lt__(self, chance):
        if not 0 < chance < 1:
            return chance >= 1
        is_heads = self.script[len(self.chances) :][:1] != [False]
        self.chances.append((is_heads, float(chance if is_heads else 1 - chance)))
        return is_heads


class Scripted:
    def __init__(self, game, coin):
        self._game, self.rng = game, coin

    def __iter__(self):
        return self._game

    def __getattr__(self, name):
        return getattr(self._game, name)


def exact_chances(function, instance, samples=False):
    """With `samples`, every split of the batches into those before and after time 1/2 is played."""
    batches = instance.constraint.batches() or [[e] for e in range(instance.n)]
    referee, count = Referee(instance, ("weights", "structure"), False), len(batches)
    chances = np.zeros(instance.n)
    splits = {k: comb(count, k) / 2**count for k in range(count + 1)} if samples else {0: 1}
    for order in permutations(batches):
        elements = array("i", [e for batch in order for e in batch])
        for k, share in splits.items():
            times = array("d", [0.25 + 0.5 * (i >= k) for i, b in enumerate(order) for _ in b])
            scripts = [[]]
            while scripts:
                coin = Coin(scripts.pop())
                referee.begin(elements, times, 0, 0)
                function(Scripted(Game(referee), coin))
                sides = [side for side, _ in coin.chances]
                scripts += [[*sides[:i], False] for i in range(len(coin.script), len(sides))]
                chance = share * np.prod([chance for _, chance in coin.chances])
                chances[referee.accepted_elements()] += chance / factorial(count)
    return chances


def exact_share(function, instance, samples=False):
    best = instance.weights[instance.optimum].sum()
    return exact_chances(function, instance, samples) @ instance.weights / best


REFERENCE = [
    ("prefix-optimum", B, [4, 22, 26, 0, 10, 17, 6, 4, 19], 60, 35 / 72),
    ("prefix-optimum", G, [20, 33, 30, 16, 0, 6], 120, 281 / 672),
    ("greedy-prices", B, [34, 0, 10, 18, 39, 0, 4, 9, 30], 96, 737 / 2016),
    ("big-or-small", K, [1920, 1540, 1540, 616, 231, 0], 7500, 0.428775),
]


@pytest.mark.parametrize(("name", "instance", "counts", "total", "share"), REFERENCE)
def test_the_reference_values(name, instance, counts, total, share):
    """The run's interval is doubled, so it misses the truth with a chance of 1e-4."""
    chances = exact_chances(SHIPPED[name], instance, name == "greedy-prices")
    assert chances == pytest.approx(np.array(counts) / total, abs=1e-12)
    row = row_of(name, instance, trials=3000)
    assert is_near(row, "weight_fraction", share)
    assert row["verdict"] == "consistent"


PREFIX, PRICES, SMALL = (
    f"other_constraints.{name}" for name in ("prefix_optimum", "greedy_prices", "big_or_small")
)
FREE_RESOURCES = (
    "[a for a in arrived if game.structure(a) not in map(game.structure, game.accepted)]"
)
NEWEST = "[max(arrived, key=lambda a: (game.weight(a), a))]"
MISTAKES = {
    "the optimum of free resources": (PREFIX, "(arrived)", f"({FREE_RESOURCES})", B, 0.51151),
    "the optimum without the skipped": (PREFIX, "+= batch", "+= batch * (place >= s)", B, None),
    "the s of vertex arrivals": (PREFIX, "d = 2 if isinstance", "d = 1 if isinstance", G, 0.54147),
    "ties to the newest": (
        PREFIX,
        "game.optimum(arrived)",
        NEWEST,
        TIED,
        (1000 / 6 + 1 / 2) / 1000,
    ),
    "prices from the optimum": (
        PRICES,
        "game.sample(p)",
        "game.optimum(game.sample(p))",
        B,
        0.38008,
    ),
    "a second edge": (
        PRICES,
        "filter(beats_its_price, batch)",
        "filter(game.can_accept, filter(beats_its_price, batch))",
        B,
        0.42134,
    ),
    "big items in the fill": (
        SMALL,
        ("size > _HALF or", "if e >= s:\n            room"),
        ("size > 1 or", "if size <= _HALF and e >= s:\n            room"),
        K,
        0.39894,
    ),
    "the fraction rounded down": (SMALL, "< fraction", "< int(fraction)", K, 0.41017),
    "only the room that is left": (
        SMALL,
        "min(room / size",
        "min((room - sum(map(game.structure, game.accepted))) / size",
        K,
        None,
    ),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_each_known_mistake_gives_another_value(mistake):
    module, old, new, instance, wrong = MISTAKES[mistake]
    changes = zip(old, new, strict=True) if isinstance(old, tuple) else [(old, new)]
    name = module.rpartition(".")[2]
    right = exact_share(SHIPPED[name.replace("_", "-")], instance, module == PRICES)
    share = exact_share(getattr(mutant(module, *changes), name), instance, module == PRICES)
    assert abs(share - right) > 0.005
    assert wrong is None or share == pytest.approx(wrong, abs=5e-6)


def test_ties_do_not_hurt_the_best_element():
    assert exact_chances(SHIPPED["prefix-optimum"], TIED)[0] == pytest.approx(77 / 180)


@pytest.mark.parametrize(
    ("name", "table", "value"),
    [
        ("prefix-optimum", {"generator": "double-star"}, 2 / 7),
        ("prefix-optimum", {"generator": "one-prize", "arriving": 6}, 77 / 180),
        ("big-or-small", {"generator": "full-items", "n": 6}, 0.16427),
        ("greedy-prices", {"generator": "close-bids"}, 0.25039),
    ],
)
def test_the_hard_instances(name, table, value):
    instance, is_prices = secbench.make_instance(**table), name == "greedy-prices"
    assert exact_share(SHIPPED[name], instance, is_prices) == pytest.approx(value, abs=1e-5)
    claim = claim_of(SHIPPED[name], instance, {"fraction": None, "p": 0.5})
    assert claim.value == pytest.approx(1 / 8 if is_prices else value, abs=1e-5)


def test_the_bounds_for_each_size():
    def claimed(name, constraint):
        instance = secbench.Instance(constraint, [1] * constraint.n)
        return claim_of(SHIPPED[name], instance, {"fraction": None}).value

    for n in (4, 5, 30, 101):
        edges = Fraction(n // 2 * (n - n // 2), n * (n - 1))
        assert claimed("prefix-optimum", Matching([(0, v + 1) for v in range(n)])) == pytest.approx(
            edges
        )
    items = [claimed("big-or-small", Knapsack([1] * n)) for n in (1, 2, 100)]
    assert items == pytest.approx([1 / 2, 1 / 4, 0.12744], abs=5e-6)


@pytest.mark.parametrize("name", ["prefix-optimum", "greedy-prices", "big-or-small"])
def test_the_guarantee_holds_exactly_on_awkward_instances(name):
    rng = Random(name)
    for turn in range(40):
        n = rng.randint(1, 5)
        edges = [(rng.randrange(4), rng.randrange(4)) for _ in range(n)]
        if name == "big-or-small":
            constraint = Knapsack([rng.randint(0, 7) for _ in range(n)], 6)
        else:
            constraint = (Matching if name == "prefix-optimum" and turn % 2 else BipartiteMatching)(
                edges
            )
        instance = secbench.Instance(constraint, [rng.choice([0, 1, 1, 2, 50]) for _ in range(n)])
        if instance.optimum.size:
            claim = claim_of(SHIPPED[name], instance, {"fraction": None, "p": 0.5})
            share = exact_share(SHIPPED[name], instance, name == "greedy-prices")
            assert share >= claim.value - 1e-12
