"""Observed weights: the algorithm sees nothing else, and the score nothing but the true ones.

Each comparison with a closed form has a false-alarm rate of 1e-4.
"""

import numpy as np
import pytest
from scipy.stats import norm

import secbench
from secbench.engine.trials import play
from support.games import SHIPPED
from support.settings import is_near, match_in, row_of, uniform

NOISY = "noisy-weights"


def seeing(observed):
    return secbench.setting("seeing")(lambda rng, instance: secbench.Deal(observed=observed))


def test_every_question_is_answered_by_the_observed_weights():
    seen = []

    @secbench.algorithm("ask", needs=["weights"])
    def ask(game):
        for e in game:
            if game.weight(e) == 8:
                game.accept(e)
        best = max(range(4), key=game.weight)
        seen.append(sorted(map(game.weight, range(4))) == [-3, -1, 5, 8])
        seen.append(list(game.basis(range(4))) == [best] and game.relative_rank(best) == 1)
        seen.append(all(game.heavier(best, e) for e in range(4) if e != best))

    metrics = ["value", "place", "overlap"]
    row = row_of(ask, uniform([10, 4, 2, 1]), seeing([-3, 5, 8, -1]), metrics=metrics, trials=20)
    assert len(seen) >= 60 and all(seen)
    assert (row["weight_fraction"], row["min_probability"]) == (pytest.approx(0.2), 0)
    assert [row[f"metric.{name}"] for name in metrics] == [2, 3, 0]


@pytest.mark.parametrize("weights", [[4, 3, 2, 1], [1, 2, 3, 4]])
def test_equal_observations_give_no_true_order_away(weights):
    def rule(game):
        next(game)
        for e in game:
            if game.relative_rank(e) == 1:
                return game.accept(e)

    row = row_of(rule, uniform(weights), seeing([0, 0, 0, 0]), trials=2000)
    assert is_near(row, "min_probability", 3 / 4 / 4)  # with the true order it is 11/24


@pytest.mark.parametrize("sigma", [0.5, 2])
def test_the_noise_is_normal_with_that_deviation(sigma):
    @secbench.algorithm("bar", needs=["weights"])
    def bar(game):
        for e in game:
            if game.weight(e) < 0:
                game.accept(e)

    row = row_of(bar, uniform([0.6]), {"name": NOISY, "sigma": sigma}, trials=4000)
    assert is_near(row, "min_probability", norm.cdf(-0.6 / sigma))


def test_without_noise_it_is_the_usual_game_even_with_ties():
    settings = ["secretary", {"name": NOISY, "sigma": 0}]
    results = secbench.evaluate("singla", uniform([2, 2, 1, 2], 2), settings=settings, trials=200)
    plain, noisy = (list(rows["accepted"]) for _, rows in results.elements.groupby("setting"))
    assert plain == noisy


def test_blocks_may_be_cut_anywhere():
    rounded = secbench.setting("rounded", tail="light")(
        lambda rng, instance: secbench.Deal(w := 3 * rng.random(instance.n), observed=np.round(w))
    )
    match = match_in("singla", uniform([1] * 6, 2), rounded)
    whole, parts = play(match, 0, 60), play(match, 0, 17) + play(match, 17, 60)
    assert all(np.array_equal(whole.sums[name], parts.sums[name]) for name in whole.sums)


@pytest.mark.parametrize("law", [{}, {"law": "exponential"}])
def test_every_shipped_rule_copes_with_negative_weights_and_claims_nothing(law):
    instances = [uniform([3, 1, 2, 0, 5], 2), {"generator": "hat", "claws": 2}]
    setting = {"name": NOISY, "sigma": 9} | law
    summary = secbench.evaluate(list(SHIPPED), instances, settings=setting, trials=20).summary
    assert set(summary["status"]) == {"ok", "skipped"}
    assert set(summary["verdict"]) == {"none"}


def test_a_claim_that_asks_for_the_setting_is_tested():
    def claim(instance, setting):
        return secbench.Guarantee(probability=0.9) if setting.observed else None

    rule = secbench.algorithm("first", guarantee=claim)(lambda game: game.accept(next(game)))
    assert row_of(rule, uniform([1, 2]), NOISY, trials=200)["verdict"] == "refuted"


@pytest.mark.parametrize("observed", [[1, 2], [1, np.nan, 2], ["a", "b", "c"]])
def test_bad_observed_weights_name_the_setting(observed):
    row = row_of("first-fit", uniform([1, 2, 3]), seeing(observed))
    assert (row["trials"], row["status"]) == (0, "error")
    assert '"seeing"' in row["message"] and "3 finite numbers" in row["message"]
