"""The game under a constraint that is no matroid: batches, the referee, and users' constraints."""

import re
from collections import Counter
from functools import reduce
from itertools import permutations, product
from operator import add

import numpy as np
import pytest

import secbench
from secbench.engine.trials import play, replay
from secbench_matroids.constraints.knapsack import Knapsack
from secbench_matroids.truncation import TruncatedMatroid
from support.games import chi_square_p
from support.settings import is_near, match_in, row_of, trials_of, uniform

EDGES = [["a", "x"], ["b", "x"], ["a", "y"], ["c", "z"], ["b", "y"], ["a", "z"]]
BATCHES = [(0, 2, 5), (1, 4), (3,)]
BIDS = {"constraint": "bipartite-matching", "edges": EDGES, "weights": [1, 6, 2, 5, 4, 3]}
ITEMS = {"constraint": "knapsack", "sizes": [6, 5, 5], "capacity": 10, "weights": [3, 2, 2]}


def anywhere(function, needs=("weights",)):
    return secbench.algorithm("mine", needs=needs, families=["any"])(function)


def test_batches_and_the_elements_within_them_come_in_uniformly_random_order():
    """The test raises a false alarm with a chance of 1e-4."""
    trials = trials_of("first-fit", BIDS, None, 3000)
    orders = [
        sum(arranged, ())
        for within in product(*map(permutations, BATCHES))
        for arranged in permutations(within)
    ]
    seen = Counter(trial.order for trial in trials)
    assert chi_square_p(seen, dict.fromkeys(orders, 3000 / len(orders))) > 1e-4
    assert all(len(set(t.times[list(batch)])) == 1 for t in trials[:50] for batch in BATCHES)
    assert np.mean([t.times[0] for t in trials]) == pytest.approx(0.5, abs=4 * 0.29 / 3000**0.5)


@pytest.mark.parametrize(
    ("order", "batches"), [("listed", [0, 1, 2]), ("heaviest-first", [1, 2, 0])]
)
def test_in_a_given_order_a_batch_comes_with_its_first_element(order, batches):
    trials = trials_of("first-fit", BIDS, {"name": "secretary", "order": order}, 200)
    expected = product(*(permutations(BATCHES[batch]) for batch in batches))
    assert {trial.order for trial in trials} == {sum(parts, ()) for parts in expected}
    assert all(np.all(np.diff(t.times[list(t.order)]) >= 0) for t in trials)
    assert all(len(set(t.times)) == 3 for t in trials)


def test_blocks_add_up_and_a_replay_meets_the_same_batches():
    match = match_in("prefix-optimum", BIDS, "iid")
    whole = play(match, 0, 30)
    assert (play(match, 0, 7) + play(match, 7, 30)).accepted.tolist() == whole.accepted.tolist()
    replays = [replay(match, trial) for trial in range(30)]
    taken = Counter(played.elements[e] for played in replays for e in played.accepted)
    assert [taken[e] for e in range(6)] == whole.accepted.tolist()


def test_the_ways_to_go_through_a_game_agree():
    def rule(game):
        first = next(game)
        sample = game.sample(0.6)
        later = list(game.batches())
        seen = [first, *sample, *(e for batch in later for e in batch)]
        assert seen == list(range(6)) or not sample  # if the first batch came after 0.6
        assert game.batch_count == 3

    assert row_of(anywhere(rule), BIDS, trials=100)["status"] == "ok"


def test_batches_go_on_where_single_arrivals_left_off():
    def rule(game):
        assert [next(game), *(e for batch in game.batches() for e in batch)] == list(range(6))

    assert row_of(anywhere(rule), BIDS, trials=20)["status"] == "ok"


def test_on_a_matroid_a_batch_is_one_arrival_and_the_optimum_is_greedy():
    def rule(game):
        assert list(game.batches()) == [[0], [1], [2], [3]]
        assert [game.weight(e) for e in game.optimum(range(4))] == [5, 3]
        assert game.batch_count == 4

    assert row_of(anywhere(rule), uniform([3, 0, 5, 0], 3), trials=9)["status"] == "ok"


def test_several_of_a_batch_may_be_accepted_in_any_order():
    class Together(secbench.Constraint):
        def is_independent(self, elements):
            return True

        def batches(self):
            return [[0, 1, 2]]

    def rule(game):
        for batch in game.batches():
            for e in batch[::-1]:
                game.accept(e)
                assert not any(map(game.can_accept, batch[batch.index(e) :]))

    assert row_of(anywhere(rule), Together(5), trials=20)["weight_fraction"] == pytest.approx(1)


def after_a_batch(then):
    def rule(game):
        batches = game.batches()
        then(game, next(batches), batches)

    return rule


CHEATS = {
    "has not arrived yet": lambda game, batch, _: game.weight(batch[-1] + 1),
    "element . has not arrived": lambda game, batch, _: game.optimum(range(game.n)),
    "only the current batch": lambda game, batch, rest: next(rest) and game.accept(batch[0]),
    "is past": lambda game, batch, rest: list(rest) and game.accept(game.n - 1),
    "element 0 is past": lambda game, batch, _: (game.sample(0), game.accept(0)),
    "accepted twice": lambda game, batch, _: [game.accept(batch[0]) for _ in range(2)],
    "dependent": lambda game, batch, _: [game.accept(e) for e in batch],
    "has no greedy basis": lambda game, batch, _: game.basis(batch),
    "no matroid, so it has no greedy": lambda game, batch, _: game.matroid.basis(),
    "has no rank": lambda game, batch, _: game.matroid.rank,
}


@pytest.mark.parametrize("complaint", CHEATS)
def test_cheats_are_caught(complaint):
    row = row_of(
        anywhere(after_a_batch(CHEATS[complaint]), ["weights", "matroid"]), BIDS, trials=20
    )
    assert row["status"] == "violation"
    assert re.search(complaint, row["message"])


def test_the_optimum_needs_weights_and_batches_cannot_be_kept():
    blind = anywhere(after_a_batch(lambda game, batch, _: game.optimum(batch)), [])
    assert 'add needs=["weights"]' in row_of(blind, BIDS, trials=2)["message"]
    kept = []
    keeper = anywhere(lambda game: kept.append(game.batches()) or (next(kept[0]) and None))
    assert "kept from an earlier trial" in row_of(keeper, BIDS, trials=2)["message"]


def test_a_rule_runs_only_where_it_says_so():
    ranked = anywhere(lambda game: None, ["rank"])
    rules = ["dynamic-thinning", "greedy-prices", "big-or-small", "first-fit", ranked]
    summary = secbench.evaluate(rules, [ITEMS, uniform([1, 2])], trials=9).summary
    ran = summary.pivot(index="algorithm", columns="instance", values="status") == "ok"
    assert set(ran.index[ran["knapsack"]]) == {"big-or-small", "first-fit"}
    assert set(ran.index[ran["uniform"]]) == {"dynamic-thinning", "first-fit", "mine"}


def test_what_belongs_to_matroids_is_blank():
    claim = secbench.Guarantee(probability=0.99)
    rule = secbench.algorithm("sure", guarantee=claim, families=["knapsack"])(
        lambda game: game.accept(next(game))
    )
    row = row_of(rule, ITEMS, trials=3000)
    assert row[["rank", "min_probability", "min_probability_high", "guarantee"]].isna().all()
    assert (row["verdict"], row["optimum_weight"], row["constraint"]) == ("none", 4, "knapsack")
    assert is_near(row, "weight_fraction", 7 / 12)


def test_where_weights_vary_each_trial_is_solved():
    for trial in trials_of("first-fit", ITEMS, "iid", 100):
        first, *others = trial.weights
        assert set(trial.optimum) == ({0} if first > sum(others) else {1, 2})


class NoNeighbours(secbench.Constraint):
    def is_independent(self, elements):
        return not any(e + 1 in elements for e in elements)


def solving(optimum):
    return type("Solved", (NoNeighbours,), {"optimum": lambda self, weights: optimum(weights)})


def by_recursion(weights):
    best = [[], []]
    for e in range(len(weights)):
        best.append(max(best[-1], [*best[-2], e], key=lambda s: weights[s].sum()))
    return best[-1]


def greedily(weights):
    kept = []
    for e in np.argsort(-weights):
        kept += [e] if not {e - 1, e + 1} & set(kept) else []
    return kept


def test_a_user_s_constraint_is_solved_up_to_20_elements_and_beyond_with_its_own_solver():
    weights = np.random.default_rng(0).random(21)
    small = secbench.Instance(NoNeighbours(20), weights[:20])
    assert sorted(small.optimum) == by_recursion(weights[:20])
    with pytest.raises(secbench.InputError, match=r"21 elements.* the limit is 20"):
        secbench.evaluate("first-fit", NoNeighbours(21))
    row = row_of("first-fit", secbench.Instance(solving(by_recursion)(21), weights), trials=9)
    assert row["optimum_weight"] == pytest.approx(weights[by_recursion(weights)].sum())


class Even(secbench.Constraint):
    def is_independent(self, elements):
        return len(elements) != 1


class NeedsAPartner(secbench.Constraint):
    def is_independent(self, elements):
        return len(elements) < 4 and (7 not in elements or 2 in elements)


class FloatSum(secbench.Constraint):
    def is_independent(self, elements):
        return reduce(add, ([0.1, 0.2, 0.3, 0.4][e] for e in elements), 0) <= 0.6


class Overlapping(NoNeighbours):
    def batches(self):
        return [[0, 1], [1, 2]]


class Tighter(Knapsack):
    def is_independent(self, elements):
        return len(elements) <= 1 and super().is_independent(elements)


@pytest.mark.parametrize(
    ("constraint", "complaint"),
    [
        (Even(4), "but its subset"),
        (NeedsAPartner(16), "{2, 7} is independent, but its subset {7} is not"),
        (FloatSum(4), "different answers for [0, 1, 2]"),
        (solving(lambda weights: by_recursion((100 * weights).astype(int)))(30), "is heavier"),
        (solving(greedily)(30), "is heavier, and fits"),
        (solving(lambda weights: range(len(weights)))(30), "which is not feasible"),
        (solving(lambda weights: weights > 0)(30), "not distinct elements"),
        (solving(lambda weights: weights.sum())(30), "not a list of elements"),
        (Overlapping(4), "hold the element 1 twice"),
        (TruncatedMatroid(Knapsack([2, 1, 1], 2), 3), "make it a secbench.Constraint"),
    ],
)
def test_a_faulty_constraint_is_not_measured(constraint, complaint):
    row = row_of("first-fit", secbench.Instance(constraint, [1] * constraint.n), trials=9)
    assert (row["status"], row["trials"]) == ("error", 0)
    assert complaint in row["message"]


def test_a_subclass_with_other_feasible_sets_loses_its_parent_s_solver():
    assert secbench.Instance(Tighter([1] * 15, 15), range(15)).optimum.tolist() == [14]


def test_a_trial_that_beats_the_optimum_fails_its_cell():
    lazy = solving(lambda weights: [] if weights.max() > 1000 else by_recursion(weights))
    large = secbench.setting("large", tail="light")(
        lambda rng, _: secbench.Deal(rng.random(4) * 1e6)
    )
    assert "method optimum is not exact" in row_of("first-fit", lazy(4), large, trials=9)["message"]


def test_new_names_take_nothing_from_users():
    @secbench.matroid("knapsack")
    class Mine(secbench.Matroid):
        def __init__(self, constraint: int):
            super().__init__(4)
            self.optimum, self.batches, self.most = "mine", 7, constraint

        def is_independent(self, elements):
            return len(elements) <= self.most

    table = {"matroid": "knapsack", "constraint": 2}
    row = row_of("dynamic-thinning", table, plugins=[Mine], trials=9)
    assert (row["status"], row["rank"], row["instance.constraint"]) == ("ok", 2, 2)
