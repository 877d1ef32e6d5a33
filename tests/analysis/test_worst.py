"""The worst case over instances. Each check of a rate raises a false alarm with chance 1e-4."""

import numpy as np
import pandas as pd
import pytest

import secbench
from secbench.analysis.least import contenders_average
from secbench.analysis.worst import worst_cases, worst_table
from support.simulated import at_most, free, played, results_from

TRUTH = 0.3
LEAST = ("weight_fraction", "min_probability")
# Each instance's chance of accepting an element, its trials, and what else is special.
CASES = {
    "equally bad": ([TRUTH] * 16, [1000] * 16, {}),
    "two equally bad": ([TRUTH] * 2, [1000] * 2, {}),
    "half equally bad": ([TRUTH, 0.6] * 8, [1000] * 16, {}),
    "one easier": ([TRUTH] * 4 + [0.39], [1000] * 5, {}),
    "one far worse": ([TRUTH] + [0.4] * 15, [1000] * 16, {}),
    "one a little worse": ([TRUTH] + [0.33] * 15, [1000] * 16, {}),
    "shared orders": ([TRUTH] * 16, [1000] * 16, {"shared": 0.8}),
    "early stopping": ([TRUTH] * 6 + [0.5] * 2, [8000] * 8, {"precision": 0.053}),
    "unequal trials": ([TRUTH] * 4 + [0.45] * 12, [2000] * 4 + [11, 40, 300] * 4, {}),
    "equally bad, unequal trials": ([TRUTH] * 8, [20, 100, 1000, 10_000] * 2, {}),
    "a large one is worst": ([TRUTH] + [0.33] * 5, [100] + [10_000] * 5, {"large": 1}),
    "and has 20 trials": ([TRUTH] + [0.33] * 5, [20] + [10_000] * 5, {"large": 1}),
    "a small one is worst": ([0.33] * 4 + [TRUTH], [20, 100] * 2 + [10_000], {"large": 4}),
}


def repetitions(chances, trials, repeats, shared=0.0, precision=None, large=0):
    """Return the summary and the worst cases of many seeded runs, each under a name of its own.

    The first `large` instances have 400 equal elements, and the others two.
    """
    sizes, rng, cells = (free([2, 1]), free([1] * 400)), np.random.default_rng(0), []
    for repeat in range(repeats):
        common = rng.random((max(trials), 2))
        for number, (chance, count) in enumerate(zip(chances, trials, strict=True)):
            instance = sizes[number < large]
            luck = rng.random((count, instance.n))
            if shared:
                luck = np.where(rng.random((count, 1)) < shared, common[:count], luck)
            cells.append(played(f"run {repeat}", f"#{number}", instance, luck < chance, precision))
    results = results_from(cells)
    return results.summary, worst_table(results)


def check_case(name, repeats):
    chances, trials, options = CASES[name]
    summary, worst = repetitions(chances, trials, repeats, **options)
    if "precision" in options:
        assert summary.loc[summary["instance"] == "#0", "trials"].nunique() > 1
    for measure in LEAST:
        value, low, high = (worst[measure + side] for side in ("", "_low", "_high"))
        assert ((low <= value) & (value <= high)).all()
        least_high = summary.groupby("algorithm")[f"{measure}_high"].min()
        assert (value <= worst["algorithm"].map(least_high)).all()
        assert at_most(0.05, (low > TRUTH) | (high < TRUTH))
        # A third of the standard error of 1,000 trials, and four of this mean's.
        slack = 0.005 + 4 * value.std() / repeats**0.5
        assert value.mean() > TRUTH - slack
        assert value.mean() < TRUTH + slack + 0.02 * (name == "one a little worse")
    return summary, worst


@pytest.mark.simulation
@pytest.mark.parametrize("name", CASES)
def test_it_covers_without_selection_bias(name):
    check_case(name, 250)


def test_the_least_of_the_rows_would_do_neither():
    summary, _ = check_case("equally bad", 80)
    naive = summary.groupby("algorithm")[["weight_fraction", "weight_fraction_high"]].min()
    assert naive["weight_fraction"].mean() < TRUTH - 0.015
    assert not at_most(0.05, naive["weight_fraction_high"] < TRUTH)


def test_it_finds_and_names_one_worse_instance():
    summary, worst = check_case("one far worse", 30)
    both = worst.merge(summary[summary["instance"] == "#0"], on="algorithm")
    for measure in LEAST:
        assert (both[f"{measure}_x"] == both[f"{measure}_y"]).mean() > 0.9
    for measure in (*LEAST, "competitive_ratio"):
        assert set(worst[f"{measure}_instance"]) == {"#0"}


def test_an_easier_instance_does_not_raise_it():
    check_case("one easier", 60)


def test_an_easier_element_does_not_raise_the_least_probability():
    rng, instance = np.random.default_rng(0), free([1, 1, 1, 1, 1])
    chances = [TRUTH] * 4 + [0.39]
    cells = [
        played(f"run {k}", "five", instance, rng.random((1000, 5)) < chances) for k in range(60)
    ]
    values = results_from(cells).summary["min_probability"]
    assert abs(values.mean() - TRUTH) < 0.005 + 4 * values.std() / 60**0.5


def test_a_cell_with_few_trials_is_not_picked_by_luck():
    check_case("unequal trials", 60)


def test_a_large_instance_counts_for_its_precision_and_not_for_its_few_trials():
    _, worst = check_case("and has 20 trials", 20)
    assert set(worst["weight_fraction_instance"]) == {"#0"}


@pytest.mark.simulation
def test_one_unlucky_element_among_many_is_seldom_taken_for_the_worst_case():
    summary, worst = repetitions([TRUTH] * 9, [100] * 8 + [10_000], 400, large=8)
    # Picks that are 1.5 standard errors low would show in one cell of 15.
    assert at_most(0.015, summary["min_probability"] < TRUTH - 0.06)
    assert at_most(0.02, worst["min_probability"] < TRUTH - 0.03)


def test_dynamic_thinning_is_not_lifted_by_an_easier_instance_with_many_trials():
    large = {"generator": "free", "n": 400, "weights": [1] * 400, "trials": 100}
    small = {"matroid": "uniform", "n": 2, "rank": 1, "weights": [1, 0.2]}
    results = secbench.evaluate("dynamic-thinning", [large, small], trials=10_000)
    (worst,) = results.worst.to_dict("records")
    assert worst["weight_fraction_instance"] == "free"
    assert worst["weight_fraction"] == pytest.approx(0.3178, abs=0.01)  # four standard errors


def test_one_instance_gives_that_cells_numbers():
    results = secbench.evaluate("singla", {"generator": "hat", "claws": 3}, trials=300)
    (worst,), (cell,) = (f.to_dict("records") for f in (worst_table(results), results.summary))
    numbers = [name for name in cell if name.startswith((*LEAST, "competitive_ratio"))]
    assert len(numbers) == 9 and all(worst[name] == cell[name] for name in numbers)


@pytest.fixture(scope="module")
def mixed():
    def fragile(game):
        if game.n == 7:
            raise ValueError("not this one")
        for element in game:
            if game.is_independent([*game.accepted, element]):
                game.accept(element)

    rules = [fragile, "virtual", "singla", {"name": "dynamic-thinning", "p": [0.1, 0.5]}]
    instances = [{"generator": "free", "n": [3, 5]}, {"generator": "hat", "claws": 3}]
    with pytest.warns(RuntimeWarning, match="1 of 15 cells failed"):
        return secbench.evaluate(rules, instances, trials=1000)


def test_the_table_ranks_complete_rows_first_and_says_what_others_lack(mixed):
    worst = worst_table(mixed)
    assert list(worst["algorithm"][3:]) == ["virtual", "fragile"]
    assert worst["weight_fraction"][:3].is_monotonic_decreasing
    assert list(worst["instances"]) == [3, 3, 3, 2, 2]
    assert (list(worst["skipped"][3:]), list(worst["failed"][3:])) == ([1, 0], [0, 1])
    assert list(worst["note"].str.contains("failed on 1 of 3 instances, first on hat")[3:]) == [
        0,
        1,
    ]
    assert set(worst["algorithm.p"].dropna()) >= {0.1, 0.5}
    for ratio, fraction in (("", ""), ("_low", "_high"), ("_high", "_low")):
        assert list(worst[f"competitive_ratio{ratio}"]) == list(
            1 / worst[f"weight_fraction{fraction}"]
        )
        assert (worst[f"min_probability{ratio}"] <= worst[f"weight_fraction{ratio}"]).all()


def test_any_rows_can_be_grouped_further(mixed):
    cells = mixed.summary[mixed.summary["algorithm"] == "singla"]
    found = worst_cases(mixed, cells, by=["instance"])
    assert (list(found["instance"]), list(found["instances"])) == (["free", "hat"], [2, 1])
    assert found["weight_fraction"][1] == cells["weight_fraction"].iloc[2]
    assert list(worst_cases(mixed, cells[:0], by=["instance"])) == list(found)


def test_settings_are_kept_apart(mixed):
    cells = mixed.summary[mixed.summary["algorithm"] == "singla"]
    found = worst_cases(mixed, cells.assign(setting_variant=pd.array(["a", "b", "a"])))
    assert (list(found["setting_variant"]), list(found["instances"])) == (["a", "b"], [2, 1])


def test_the_average_leaves_out_a_candidate_that_is_clearly_above_the_rest():
    values, errors = np.array([0.29, 0.31, 0.3, 0.39]), np.full(4, 0.015)
    assert contenders_average(values, errors) == pytest.approx(0.3)
    assert contenders_average(values, 10 * errors) == pytest.approx(values.mean())


if __name__ == "__main__":  # prints the table in docs/worst-case.md
    for case, (chances, trials, options) in CASES.items():
        summary, worst = repetitions(chances, trials, 250, **options)
        covers = [(worst[f"{m}_low"] <= TRUTH) & (worst[f"{m}_high"] >= TRUTH) for m in LEAST]
        columns = (
            [f"{one.mean():.0%}" for one in covers],
            [f"{worst[m].mean():.3f}" for m in LEAST],
            [f"{worst[m].std():.3f}" for m in LEAST],
            [f"{summary.groupby('algorithm')[m].min().mean():.3f}" for m in LEAST],
        )
        print("|", " | ".join([case, *map(", ".join, columns)]), "|")
