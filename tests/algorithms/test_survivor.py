"""The sharp tests of survivor. Each statistical test has a false-alarm rate of 1e-4."""

from collections import Counter
from functools import cache
from itertools import combinations
from math import exp

import numpy as np
import pytest
from scipy.stats import chi2_contingency, chisquare

import secbench
from secbench.analysis.verdicts import refutation
from secbench.engine.trials import replay
from secbench_algorithms.general import survivor
from secbench_matroids.uniform import UniformMatroid
from support import survivor_by_the_book as book
from support.games import AWKWARD, K4, U25, match_of, mutant, ranked, tally_of

P = exp(-1)
VARIANTS = {
    "shipped": [],
    "no drop": [("            self.drop(f, self.x[f])\n", "")],
    "no splits": [
        ("elif rng.random() >= link.level / hi:", "elif False:"),
        ("if self.rng.random() >= max(v, lo) / hi:", "if False:"),
    ],
}
CASES = {"K4": K4, "U25": U25, "awkward": AWKWARD, "U18": ranked(UniformMatroid(8, 1))}


def with_clocks(module, game, p=P):
    clocks = module.Clocks(game, p)
    for e in game:
        clocks.run_until(game.time)
        clocks.meet(e, game.time)
    return clocks


@cache
def final_states(variant, case, trials=20_000):
    """Return the clocks at time 1 (a row a trial) and the accepted sets, by element."""
    module, last = mutant("survivor", *VARIANTS[variant]), {}

    def to_the_end(game):
        (clocks := with_clocks(module, game)).run_until(1.0)
        last.update(enumerate(clocks.x))

    match, rows, sets = match_of(to_the_end, CASES[case]), [], []
    for trial in range(trials):
        played = replay(match, trial)
        rows.append([last[e] for e in np.argsort(played.elements)])
        sets.append(frozenset(played.elements[e] for e in played.accepted))
    return np.array(rows), sets


def defined_set(case, clocks):
    instance = CASES[case]
    return frozenset(book.set_defined_by(instance.matroid, instance.order.tolist(), clocks, P, 1))


def clocks_define_the_set(variant, case):
    rows, sets = final_states(variant, case)
    return all(defined_set(case, row) == a for row, a in zip(rows[:4000], sets, strict=False))


def clocks_are_jointly_uniform(variant, case):
    edges = np.array([0, P / 2, P, 0.6, 1])
    boxes = np.searchsorted(edges, final_states(variant, case)[0]) - 1
    widths = np.diff(edges)
    expected = np.einsum("i,j,k", widths, widths, widths).ravel() * len(boxes)
    triples = list(combinations(range(boxes.shape[1]), 3))
    counts = (np.bincount(boxes[:, triple] @ [16, 4, 1], minlength=64) for triple in triples)
    return min(chisquare(seen, expected).pvalue for seen in counts) > 1e-4 / len(triples)


@cache
def sets_from_the_law(case):
    rows = np.random.default_rng(0).random((20_000, CASES[case].n))
    return Counter(defined_set(case, row) for row in rows.tolist())


def sets_follow_the_law(variant, case):
    ours, theirs = Counter(final_states(variant, case)[1]), sets_from_the_law(case)
    common = [a for a, count in (ours + theirs).items() if count >= 20]
    table = [[counts[a] for a in common] for counts in (ours, theirs)]
    return chi2_contingency(table).pvalue > 1e-4


@pytest.mark.parametrize(
    "case",
    [case if case == "K4" else pytest.param(case, marks=pytest.mark.simulation) for case in CASES],
)
def test_the_sharp_tests_pass(case):
    assert clocks_define_the_set("shipped", case)
    assert clocks_are_jointly_uniform("shipped", case)
    assert sets_follow_the_law("shipped", case)


def test_the_sharp_tests_fail_without_drop():
    assert not clocks_define_the_set("no drop", "K4")
    assert not clocks_are_jointly_uniform("no drop", "K4")


@pytest.mark.simulation
def test_the_sharp_tests_fail_without_splits():
    assert not clocks_are_jointly_uniform("no splits", "U25")


@pytest.mark.simulation
def test_the_law_of_sets_tells_another_algorithm_apart():
    VARIANTS["eager"] = [("math.prod([p / link.level for link in links])", "1.1 * p / reach")]
    assert not sets_follow_the_law("eager", "U25")


@pytest.mark.parametrize("p", [P, 0.55])
@pytest.mark.parametrize(
    "table",
    [
        {"generator": "complete-graph", "vertices": 6},
        {"generator": "hat", "claws": 5},
        {"matroid": "uniform", "n": 14, "rank": 4},
        {"matroid": AWKWARD},
    ],
)
def test_skipping_work_changes_nothing(table, p):
    """With the same coins, the shipped scans write the very clocks that full scans write."""
    instance, found = secbench.make_instance(**table), []
    shipped = match_of(lambda game: found.append(with_clocks(survivor, game, p).x), instance)
    literal = match_of(lambda game: found.append(book.survivor(game, p)), instance)
    for trial in range(150):
        accepted = replay(match_of("survivor", instance, p=p), trial).accepted
        assert replay(shipped, trial).accepted == replay(literal, trial).accepted == accepted
        assert found.pop() == dict(enumerate(found.pop()))


@pytest.mark.simulation
@pytest.mark.parametrize(
    ("table", "trials"),
    [
        ({"generator": "named-matroid", "which": "vamos"}, 10_000),
        ({"generator": "hat", "claws": 100}, 1500),
    ],
)
def test_it_takes_the_optimum_at_one_over_e(table, trials):
    instance = secbench.make_instance(**table)
    tally = tally_of("survivor", instance, trials)
    for chance, refuted in ((P, False), (P - 0.04, True), (P + 0.04, True)):
        claim = secbench.Guarantee(probability=chance, exact=True)
        assert bool(refutation(instance, tally, claim, 1e-4)) == refuted
