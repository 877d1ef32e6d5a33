"""The rules for other settings in real runs, and which claims are made in which setting.

Each comparison of counts has a false-alarm rate of 1e-4, and each run's verdicts one of 1e-3.
"""

from math import e as EULER
from math import log

import numpy as np
import pytest
from scipy import stats

import secbench
from secbench_algorithms.other_settings.full_information import is_high_enough
from secbench_algorithms.other_settings.full_information_bound import chance_of_the_best, threshold
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.uniform import UniformMatroid
from support.games import AWKWARD, K4, SHIPPED, mutant, ranked
from support.laws import counts_fit

ONE = secbench.Instance(UniformMatroid(4, 1), [10, 8, 5, 2])
TIED = secbench.Instance(UniformMatroid(4, 1), [3, 3, 3, 3])
LOOPED = ranked(PartitionMatroid([0, 1, 0], [1, 0]))
FOR_DRAWN_WEIGHTS = ["single-sample", "googol", "full-information", "principal-minors"]
MIXED = {"name": "googol", "window": "mixed"}


@secbench.weight_law("dice", distribution=stats.randint(1, 7), tail="light")
def dice(rng, n):
    return rng.integers(1, 7, n)


@secbench.setting("hinted", advice=["samples", "predictions"])
def hinted(rng, instance):
    return secbench.Deal(advice={"samples": instance.weights / 2, "predictions": instance.weights})


def row_of(rule, instance, setting, trials, **options):
    results = secbench.evaluate(
        rule, instance, settings=setting, trials=trials, plugins=[dice, hinted], **options
    )
    return results.summary.iloc[0]


def setting(name, **parameters):
    return {"name": name, **parameters}


@pytest.mark.parametrize(
    ("rule", "instance", "where", "value"),
    [
        ("dynamic-thinning", K4, setting("iid", law="geometric"), 0.31784),
        ("singla", AWKWARD, setting("random-assignment"), 0.25),
        ("singla", K4, setting("iid", order="listed"), None),
        ("graphic-generations", K4, setting("two-sided"), 0.26938),
        ("classical", ONE, setting("secretary", order="heaviest-first"), None),
        ("single-sample", AWKWARD, setting("two-sided", order="reversed"), 0.5),
        ("single-sample", AWKWARD, setting("prophet", order="listed"), 0.5),
        ("single-sample", K4, setting("iid", law="equal"), 0.5),
        ("single-sample", K4, setting("iid", law="dice"), 0.5),
        ("single-sample", K4, setting("iid", law="geometric"), None),
        ("single-sample", K4, setting("iid", order="lightest-first"), None),
        ("single-sample", K4, setting("two-sided", order="heaviest-first"), None),
        ("single-sample", K4, setting("hinted"), None),
        ("googol", ONE, setting("two-sided"), 0.45292),
        ("googol", ONE, setting("two-sided", backs=[1, 3, 4, 9]), 0.45292),
        ("googol", TIED, setting("prophet"), 0.45292),
        ("googol", ONE, setting("two-sided", backs=[1, 10, 4, 9]), None),
        ("googol", ONE, setting("two-sided", backs="equal"), None),
        ("googol", TIED, setting("two-sided"), None),
        ("googol", ONE, setting("iid", law="dice"), None),
        ("googol", ONE, setting("iid", order="listed"), None),
        ("googol", LOOPED, setting("iid"), None),
        ("googol", K4, setting("iid"), None),
        ({"name": "googol", "window": "open"}, ONE, setting("iid"), None),
        (MIXED, TIED, setting("two-sided", backs="equal"), 0.63518),
        (MIXED, ONE, setting("iid", law="equal"), 0.63518),
        (MIXED, ONE, setting("prophet", law="geometric"), None),
        ("full-information", ONE, setting("iid", law="pareto", order="listed"), 0.65540),
        ("full-information", ONE, setting("iid", order="heaviest-first"), None),
        ("full-information", ONE, setting("iid", law="dice"), None),
        ("full-information", ONE, setting("prophet"), None),
        ("full-information", LOOPED, setting("iid"), None),
        ("principal-minors", K4, setting("random-assignment"), 1 / (2 * EULER)),
        ("principal-minors", AWKWARD, setting("iid"), (EULER - 1) / (2 * EULER**2)),
        ("principal-minors", K4, setting("iid", law="equal"), None),
        ("principal-minors", K4, setting("random-assignment", order="lightest-first"), None),
        ("principal-minors", K4, setting("secretary"), None),
        ("learned-dynkin", ONE, setting("predictions"), 1),
        ("learned-dynkin", ONE, setting("predictions", error=0.25, order="listed"), 0.6),
        ("learned-dynkin", ONE, setting("predictions", predictions=[9, 8, 5, 3]), 1 / 3),
        ("learned-dynkin", ONE, setting("predictions", error=0.9), 0.215),
        ("learned-dynkin", ONE, setting("predictions", error=0.9, order="listed"), None),
        ("learned-dynkin", ONE, setting("hinted"), 0.215),
        ("learned-dynkin", LOOPED, setting("predictions"), None),
        ({"name": "learned-dynkin", "tau": 0.5}, ONE, setting("predictions"), None),
    ],
)
def test_a_claim_is_made_only_where_it_holds(rule, instance, where, value):
    row = row_of(rule, instance, where, 20 if value is None else 1000)
    assert row["status"] == "ok"
    if value is None:
        assert np.isnan(row["guarantee"])
    else:
        assert (row["guarantee"], row["verdict"]) == (pytest.approx(value, abs=1e-5), "consistent")


def test_every_claim_of_the_secretary_problem_is_made_in_other_random_orders_alone():
    tables = [K4, ONE, {"generator": ["random-laminar", "random-transversal"], "n": 6}]
    tables += [{"matroid": "linear", "columns": [[1, 0], [1, 1]]}]
    tables += [{"matroid": "uniform", "n": 27, "rank": 26}]
    rules = [name for name in SHIPPED if name not in (*FOR_DRAWN_WEIGHTS, "learned-dynkin")]
    claims = [
        secbench.evaluate(rules, tables, settings=where, trials=2).summary["guarantee"]
        for where in ("secretary", "prophet", setting("prophet", order="listed"))
    ]
    assert claims[0].equals(claims[1]) and claims[0].count() > 50 and claims[2].count() == 0


@pytest.mark.parametrize(
    ("module", "mistake"),
    [
        ("googol", ('while rule != "full" and', "while False and")),
        ("full_information", ("game.n - 1 - e)", "0)")),
    ],
)
def test_a_run_refutes_a_broken_rule(module, mistake):
    broken = getattr(mutant(f"other_settings.{module}", mistake), module)
    assert row_of(broken, ONE, "iid", 4000)["verdict"] == "refuted"


def test_single_sample_has_its_chances_on_cards_and_a_mistake_is_refuted():
    cards = secbench.Instance(K4.matroid, [12, 11, 10, 9, 8, 6])
    where = setting("two-sided", backs=[1, 4, 7, 2, 5, 3], order="listed")
    results = secbench.evaluate("single-sample", cards, settings=where, trials=10_000)
    counts = (results.elements.sort_values("element")["probability"] * 10_000).round()
    assert counts_fit(counts, 10_000, np.array([16, 20, 23, 16, 16, 5]) / 64)
    assert results.summary["verdict"][0] == "consistent"
    broken = mutant("other_settings.single_sample", ("if not go:", "if not taken[label]:"))
    assert row_of(broken.single_sample, cards, where, 2000)["verdict"] == "refuted"


@secbench.setting("iid", advice=["samples", "distributions"], tail="light")
def telling(rng, instance):
    """The samples give the weights away."""
    weights, distributions = rng.random(instance.n), [stats.uniform] * instance.n
    return secbench.Deal(weights, advice={"samples": weights / 2, "distributions": distributions})


@secbench.weight_law("uniform", tail="light")
def all_alike(rng, n):
    return np.full(n, rng.random())


@secbench.setting("rising", tail="light")
def rising(rng, instance):
    weights = rng.random(instance.n)
    return secbench.Deal(weights, order=np.argsort(weights))


@secbench.weight_law("bell", distribution=stats.beta(2, 2), tail="light")
def bell(rng, n):
    return rng.beta(2, 2, n)


@pytest.mark.filterwarnings("ignore:secbench also ships")
@pytest.mark.parametrize(
    ("plugin", "where", "claimants"),
    [
        (telling, "iid", ["classical"]),
        (telling, "secbench:iid", ["classical", *FOR_DRAWN_WEIGHTS]),
        (all_alike, setting("iid", law="uniform"), ["classical"]),
        (bell, setting("iid", law="bell"), ["classical", *FOR_DRAWN_WEIGHTS]),
        (rising, "rising", []),
    ],
)
def test_a_users_setting_or_law_is_judged_by_what_it_is(plugin, where, claimants):
    rules = ["classical", *FOR_DRAWN_WEIGHTS]
    summary = secbench.evaluate(rules, ONE, settings=where, trials=20, plugins=[plugin]).summary
    assert set(summary["status"]) <= {"ok", "skipped"}
    assert summary.dropna(subset="guarantee")["algorithm"].tolist() == claimants


@pytest.mark.filterwarnings("ignore:secbench also ships")
def test_googol_is_judged_by_the_shipped_metric_whatever_else_has_its_name():
    @secbench.metric("best", low=0, high=1)
    def never(trial):
        return 0

    results = secbench.evaluate("googol", ONE, settings="iid", trials=500, plugins=[never])
    assert results.summary["verdict"][0] == "consistent"


def test_the_mixed_window_has_its_odds():
    cards = secbench.Instance(UniformMatroid(4, 1), [8, 7, 6, 5])
    row = row_of(MIXED, cards, setting("two-sided", backs=[3, 2, 1, 4]), 20_000, metrics=["best"])
    odds = [1 - log(2), 1 - log(2), 3 - 4 * log(2)]
    chance = np.average([0.453125, 0.466146, 0.348958], weights=odds)
    assert counts_fit([round(row["metric.best"] * 20_000)], 20_000, [chance])


def test_the_thresholds_of_full_information():
    found = [threshold(m) for m in range(1, 5)]
    assert found == pytest.approx([0.5, 0.68990, 0.77585, 0.82459], abs=5e-6)
    for m in (1, 2, 3, 50, 999):
        assert is_high_enough(threshold(m) + 1e-9, m) and not is_high_enough(threshold(m) - 1e-9, m)
    assert is_high_enough(0, 0) and not is_high_enough(0.5, 10**6)


@pytest.mark.parametrize(
    ("n", "chance"),
    [(1, 1), (2, 0.75), (3, 0.684293), (5, 0.639194), (10, 0.608699), (100, 0.582936)],
)
def test_the_chance_of_full_information(n, chance):
    row = row_of("full-information", ranked(UniformMatroid(n, 1)), "iid", 3000, metrics=["best"])
    assert (row["guarantee"], row["verdict"]) == (pytest.approx(chance, abs=6e-7), "consistent")
    assert counts_fit([round(row["metric.best"] * 3000)], 3000, [chance])


def test_past_the_exact_sum_the_limit_is_claimed():
    exact, limit = chance_of_the_best(1000), chance_of_the_best(1001)
    assert (exact.exact, limit.exact) == (True, False)
    assert limit.value < exact.value < limit.value + 3e-4


@pytest.mark.parametrize(
    ("predictions", "chances"),
    [([9, 20, 5, 2], [0.215, 0.236, 0, 0]), ([9, 8, 5, 4], [0.778, 0.083, 0.034, 0.055])],
)
def test_learned_dynkin_reference_values(predictions, chances):
    where = setting("predictions", predictions=predictions)
    elements = secbench.evaluate("learned-dynkin", ONE, settings=where, trials=20_000).elements
    counts = (elements.sort_values("element")["probability"] * 20_000).round()
    assert counts_fit(counts, 20_000, chances)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_learned_dynkin_breaks_tied_predictions_at_random(seed):
    """The false-alarm rate is below 1e-5."""
    three = {"matroid": "uniform", "n": 3, "rank": 1, "weights": [7, 8, 10]}
    tied = {"name": "predictions", "predictions": [9, 9, 9]}
    results = secbench.evaluate("learned-dynkin", three, settings=tied, trials=900, seed=seed)
    assert results.elements["probability"].tolist() == pytest.approx([1 / 3] * 3, abs=0.075)
