"""Searches on a free matroid of the test's own, where a rule's chances are known at every size.

Budgets are in trials, so each result follows from its seed. Unless a test says otherwise, what it
asserts is so many standard errors from failing that fewer than 1 seed in 1,000 would.
"""

import time
import tomllib

import numpy as np
import pytest
from scipy.stats import binom

import secbench
from secbench.analysis.intervals import rules_out
from secbench.workbench.instances import ladders
from secbench.workbench.subject.under_test import under_test
from secbench_matroids.uniform import UniformMatroid
from support.commands import ROOT
from support.toy_plugins import with_chance

GAMMA = 0.3178
SCHEDULE = ROOT / "examples/schedule/schedule.py"


@secbench.matroid("loose")
class Loose(UniformMatroid):
    def __init__(self, size: int = 4):
        super().__init__(size, size)


def searched(chance, claim=None, trials=50_000, **options):
    guarantee = claim and secbench.Guarantee(probability=claim)
    rule = secbench.algorithm("rule", families=["loose"], guarantee=guarantee)(
        lambda game: with_chance(game, chance(game.n))
    )
    return secbench.search(rule, plugins=[Loose], trials=trials, jobs=1, **options)


@pytest.mark.workbench
@pytest.mark.quick
def test_a_claim_that_fails_only_when_large_is_refuted_and_saved_by_its_parameters(tmp_path):
    found = searched(lambda n: 0.9 if n < 1500 else 0.1, claim=0.9, out=tmp_path)
    assert (found.verdict, found.high < 0.2) == ("refuted", True)
    assert 1500 <= found.smallest.n <= 2900 < found.instance.n
    assert tomllib.loads(found.experiment)["instances"][0]["size"] == found.instance.n
    assert len(found.experiment) < 400
    assert found.findings[0].file == tmp_path / "smallest.toml"
    assert (tmp_path / "growth.png").stat().st_size > 5000

    growth = found.growth
    assert list(growth.columns[:5]) == ["family", "n", "value", "low", "high"]
    truth = np.where(growth["n"] < 1500, 0.9, 0.1)
    assert (abs(growth["value"] - truth) < growth["high"] - growth["low"]).all()
    assert growth["n"].max() >= 4000


@pytest.mark.parametrize(
    ("chance", "is_falling"),
    [
        pytest.param(lambda n: 0.5, False, marks=pytest.mark.workbench),
        (lambda n: min(0.9, 2 * n**-0.2), True),
        pytest.param(lambda n: 0.5 if n < 500 else 0.3, False, marks=pytest.mark.workbench),
    ],
    ids=["level", "falling", "fallen"],
)
def test_it_says_whether_the_value_is_still_falling(chance, is_falling):
    found = searched(chance)
    assert found.is_falling is is_falling
    assert ("still falling at n = " in str(found)) is is_falling
    assert found.smallest is None


@pytest.mark.workbench
def test_a_large_instance_that_wrongs_only_its_heaviest_element_gets_the_trials_to_show_it():
    """A search succeeds 4 times in 5. If the rung were not pursued, it would 1 time in 16."""

    @secbench.algorithm("rule", families=["loose"], guarantee=secbench.Guarantee(probability=0.5))
    def rule(game):
        for e in game:
            is_wronged = game.n >= 1000 and game.relative_rank(e) == 1
            if game.rng.random() < (0.24 if is_wronged else 0.5):
                game.accept(e)

    options = {"plugins": [Loose], "trials": 50_000, "jobs": 1}
    found = [secbench.search(rule, seed=seed, **options) for seed in range(10)]
    assert sum("the heaviest of " in str(each.findings) for each in found) >= 4
    assert not any(f"at n = {each.instance.n:,}, gave" in str(each) for each in found)


@pytest.mark.workbench
def test_the_search_finds_the_star_on_which_the_suite_holds_vertex_secretaries_to_its_guarantee():
    assert secbench.search("vertex-secretaries", trials=500_000).high < 0.22  # 1 / 2e is 0.184


@pytest.mark.workbench
def test_a_slow_rule_gets_a_lower_ladder_and_a_note():
    def slowly(n):
        if n >= 1000:
            end = time.process_time() + (n / 3000) ** 2
            while time.process_time() < end:
                pass
        return 0.5

    found = searched(slowly, trials=20_000, instances={"matroid": "loose", "size": 1})
    assert found.findings == ()
    assert found.growth["n"].max() <= 1000
    assert any("slow" in note and "lower ladder" in note for note in found.notes)


@pytest.mark.workbench
def test_a_family_that_is_slow_to_solve_is_grown_only_as_far_as_the_timeout_allows():
    @secbench.matroid("listed")
    class Listed(secbench.Matroid):
        def __init__(self, n: int = 4):
            super().__init__(n)

        def is_independent(self, elements):
            return all(e >= 0 for e in elements)

    rule = secbench.algorithm("rule", families=["listed"])(lambda game: game.accept(next(game)))
    found = secbench.search(rule, plugins=[Listed], trials=200_000, timeout=1, jobs=1)
    assert 250 <= found.growth["n"].max() <= 4000  # 16,000 would take over ten seconds to build
    assert any("its matroid is slow" in note for note in found.notes)


@pytest.mark.workbench
@pytest.mark.parametrize(("slope", "is_named"), [(0, False), (0.07, True)])
def test_a_family_that_is_falling_towards_the_worst_one_is_named(slope, is_named):
    @secbench.matroid("odd")
    class Odd(Loose):
        def __init__(self, size: int = 4):
            super().__init__(size | 1)

    @secbench.algorithm("rule", families=["loose", "odd"])
    def rule(game):
        is_level = game.n % 2 == 1
        with_chance(game, 0.3 if is_level else min(1.1 - slope * np.log(game.n + 1), 0.9))

    found = secbench.search(rule, plugins=[Loose, Odd], trials=200_000, jobs=1)
    assert ("another family (loose" in str(found)) is is_named


def test_evidence_that_would_do_at_a_risk_of_a_half_refutes_nothing():
    @secbench.matroid("single")
    class Single(Loose):
        def __init__(self):
            super().__init__(1)

    def coin(game):
        with_chance(game, 0.5)

    # The search ends on about these very trials, so the claim is some 1.5 standard errors too high.
    seen = secbench.evaluate(coin, Single, trials=3000).summary["min_probability"][0]
    claim = secbench.Guarantee(probability=seen + 1.5 * 0.5 / 3000**0.5)
    rule = secbench.algorithm("nearly", families=["single"], guarantee=claim)(coin)
    found = secbench.search(rule, plugins=[Single], trials=5000, jobs=1)
    assert 0.002 < binom.cdf(round(found.value * found.trials), found.trials, claim.value) < 0.4
    assert (found.verdict, found.findings) == ("consistent", ())


@pytest.mark.workbench
def test_a_metric_of_which_less_is_better_is_driven_up():
    @secbench.metric("missed", low=0, high=1, better="lower")
    def missed(trial):
        return 1 - len(trial.accepted) / len(trial.order)

    found = searched(lambda n: 0.3 if 6 <= n <= 16 else 0.7, trials=20_000, measure=missed)
    assert (found.measure, 6 <= found.instance.n <= 16) == ("metric.missed", True)
    assert abs(found.value - 0.7) < 0.02
    assert 'name = "missed"' in found.experiment


@pytest.mark.parametrize("ladder", ladders.SHIPPED, ids=lambda ladder: ladder.name)
def test_each_shipped_ladder_has_the_family_size_and_rank_that_it_names(ladder):
    instance = secbench.make_instance(**ladder.keys(1000))
    assert (instance.matroid.family, round(instance.n, -2)) == (ladder.matroid, 1000)
    if ladder.name.endswith(" n"):
        assert instance.rank / 1000 == pytest.approx(float(ladder.name.split()[-2]), abs=0.02)


def test_a_family_of_the_users_grows_in_shape_and_in_size_but_never_explodes():
    @secbench.generator("tree")
    def tree(rng, depth: int):
        assert depth <= 16
        return secbench.make_instance(generator="free", n=2**depth)

    tested = under_test("first-fit", ("algorithm",), {}, [tree], 0)
    shaped, sized = ladders.ladders_through({"matroid": "uniform", "n": 10, "rank": 3}, tested)
    assert (shaped.keys(4000)["rank"], sized.keys(4000)["rank"]) == (1200, 3)
    star = {"generator": "repeated-star", "leaves": 4, "copies": 3}
    members = [each.keys(1200) for each in ladders.ladders_through(star, tested)]
    assert [(m["leaves"], m["copies"]) for m in members] == [(40, 30), (400, 3), (4, 300)]
    (deep,) = ladders.ladders_through({"generator": "tree", "depth": 2}, tested)
    assert deep.keys(4000) is None


@pytest.mark.parametrize("law", ["rarely high", "rarely low", "narrow", "coin"])
def test_the_bets_keep_their_risk(law):
    """At a tail of 0.05, 2,000 true claims give over 130 refutations with a chance of 0.001."""
    rng, shape = np.random.default_rng(1), (2000, 300)
    shares, mean = {
        "rarely high": (np.where(rng.random(shape) < 0.01, 1, 0.3), 0.307),
        "rarely low": (np.where(rng.random(shape) < 0.01, 0, 0.3), 0.297),
        "narrow": (rng.binomial(1600, 0.3, shape) / 1600, 0.3),
        "coin": (rng.random(shape) < 0.3, 0.3),
    }[law]
    sums = [(row.sum(), (row**2).sum()) for row in shares * 1.0]
    assert sum(rules_out(mean, *each, 300, 0.05) for each in sums) < 130
    if law == "narrow":  # Hoeffding's inequality would need an error of 0.07
        assert all(rules_out(mean + 0.02, *each, 300, 0.05) for each in sums)


def test_the_manuals_schedule_falls_below_the_paper_when_large():
    """The reference values, 0.329 and 0.310, come from another implementation of the rule."""
    small, large = (
        secbench.evaluate(
            "schedule",
            {
                "generator": "heavy-optimum",
                "of": {"matroid": "uniform", "n": n, "rank": 2 * n // 5},
            },
            plugins=[SCHEDULE],
            trials=trials,
        ).summary["weight_fraction"][0]
        for n, trials in ((250, 600), (4000, 40))
    )
    assert (small, large) == pytest.approx((0.329, 0.310), abs=0.007)


@pytest.mark.workbench
def test_the_usual_search_refutes_the_schedule():
    found = secbench.search("schedule", plugins=[SCHEDULE])
    assert (found.verdict, found.high < GAMMA, found.instance.n > 1000) == ("refuted", True, True)


def test_a_false_further_claim_does_not_refute_the_headline():
    false = {"claims": [{"probability": 0.9}]}
    found = searched(lambda n: 0.5, claim=0.1, trials=3000, parameters=false)
    assert found.verdict == "refuted"
    assert "claim: probability ≥ 0.1000, not refuted here" in str(found)


@pytest.mark.workbench
def test_a_further_claim_names_its_victim():
    @secbench.algorithm("shy", families=["loose"], guarantee=secbench.Guarantee(weight=0.01))
    def shy(game):
        for e in game:
            if game.n < 3 or game.relative_rank(e) > 1:
                game.accept(e)

    claims = {"claims": [{"probability": 0.3}]}
    found = secbench.search(shy, plugins=[Loose], trials=20_000, jobs=1, parameters=claims)
    assert "the victim is element" in found.findings[0].message
