"""Metrics' intervals cover, by simulation. Each check of a rate is wrong with chance 1e-4."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import secbench
from secbench.analysis.frames import Played
from secbench.analysis.leads import FALSE_LEAD, leads_of
from secbench.analysis.metrics import key_means, metric_mean, metric_measure
from secbench.analysis.paired import differences_table
from secbench.analysis.worst import worst_table
from secbench.engine.metric_sums import ChosenMetric, MetricSums
from support.simulated import at_most, free, played, results_from

ONE = free([1])
COLUMN = "metric.m"


def tally_of(values, **declared):
    """Return the sums that the engine makes of a metric that returns these values in turn."""
    metric = secbench.metric("m", **declared)(lambda trial: trial.value)
    sums = MetricSums(ChosenMetric(COLUMN, metric, {}), ONE)
    for value in values:
        sums.add(SimpleNamespace(value=value), {})
    return sums.total(0)


def run_of(cells, **declared):
    """Return results that are ranked by the metric, from (algorithm, instance, values)."""
    made = []
    for algorithm, instance, values in cells:
        facts, tally, *_ = played(algorithm, instance, ONE, np.ones((len(values), 1), dtype=bool))
        facts = replace(facts, metrics={COLUMN: metric_measure(COLUMN)})
        made.append(Played(facts, tally + tally_of(values, **declared)))
    results = results_from(made)
    manifest = results.manifest | {"experiment": {"objective": COLUMN}}
    return replace(results, manifest=manifest)


def keyed(rng, chances, trials, held=1.0):
    hits = (rng.random((trials, len(chances))) < chances).tolist()
    holds = (rng.random((trials, len(chances))) < held).tolist()
    return [{k: hit for k, hit in enumerate(a) if b[k]} for a, b in zip(hits, holds, strict=True)]


def ranks(rng, mean, trials):
    return np.minimum(rng.geometric(1 / mean, trials), 100).tolist()


def conditional_means(repeats, share, trials):
    rng = np.random.default_rng(0)
    for _ in range(repeats):
        values = zip(ranks(rng, 4, trials), rng.random(trials) < share, strict=True)
        tally = tally_of([value if counts else None for value, counts in values], low=1, high=100)
        yield metric_mean(tally, COLUMN)


# The keys' means, of which the worst is 0.3, and the chance that a trial holds each.
KEYS = {
    "10 equal keys": ([0.3] * 10, 1.0),
    "100 equal keys": ([0.3] * 100, 1.0),
    "one key at 0.3, nine at 0.45": ([0.3] + [0.45] * 9, 1.0),
    "one key at 0.3, nine at 0.34": ([0.3] + [0.34] * 9, 1.0),
    "one key at 0.3, nine rare ones at 0.45": ([0.3] + [0.45] * 9, [1.0] + [0.02] * 9),
}


def worst_keys(name, repeats, better="higher"):
    """Return the worst key's estimates, and each key's own. "lower" mirrors the values."""
    rng, (chances, held) = np.random.default_rng(0), KEYS[name]
    worst, each = [], []
    for _ in range(repeats):
        values = keyed(rng, chances, 500, held)
        if better == "lower":
            values = [{key: -1 * hit for key, hit in one.items()} for one in values]
        sign = 1 if better == "higher" else -1
        tally = tally_of(values, low=min(sign, 0), high=max(sign, 0), better=better)
        worst.append(metric_mean(tally, COLUMN).times(sign))
        each.append([mean.times(sign) for mean in key_means(tally.metrics[COLUMN]).values()])
    return np.array(worst), np.array(each)


def worst_ranks(repeats, instances):
    rng = np.random.default_rng(0)
    cells = [
        (f"run {r}", f"#{i}", ranks(rng, 4, 300)) for r in range(repeats) for i in range(instances)
    ]
    results = run_of(cells, low=1, high=100, better="lower")
    return worst_table(results), results.summary.groupby("algorithm")[COLUMN].max()


def misses(estimates, truth):
    return (estimates[..., 1] > truth) | (estimates[..., 2] < truth)


@pytest.mark.parametrize(("share", "trials"), [(0.5, 200), (0.05, 400)])
def test_a_conditional_mean_is_covered(share, trials):
    found = np.array(list(conditional_means(150, share, trials)))
    assert at_most(0.05, misses(found, 4)) and not at_most(0.05, misses(found, 1 + 3 * share))


@pytest.mark.parametrize(
    ("name", "repeats"),
    [
        ("10 equal keys", 40),
        *(pytest.param(name, 200, marks=pytest.mark.simulation) for name in KEYS),
    ],
)
@pytest.mark.parametrize("better", ["higher", "lower"])
def test_each_key_and_the_worst_key_are_covered(name, repeats, better):
    worst, each = worst_keys(name, repeats, better)
    assert at_most(0.05, misses(each, KEYS[name][0])) and at_most(0.05, misses(worst, 0.3))
    slack = 0.007 + 4 * worst[:, 0].std() / repeats**0.5  # a third of a key's standard error
    assert 0.3 - slack < worst[:, 0].mean() < 0.3 + slack + 0.025 * ("0.34" in name)
    if "equal" in name:
        assert each[:, :, 0].min(axis=1).mean() < 0.3 - slack


@pytest.mark.parametrize("repeats", [25, pytest.param(200, marks=pytest.mark.simulation)])
def test_the_worst_case_where_lower_is_better_has_no_selection_bias(repeats):
    worst, greatest = worst_ranks(repeats, 12)
    found = worst[[COLUMN, f"{COLUMN}_low", f"{COLUMN}_high"]].to_numpy()
    slack = 0.2 / 3 + 4 * found[:, 0].std() / repeats**0.5  # a cell's standard error is 0.2
    assert at_most(0.05, misses(found, 4))
    assert abs(found[:, 0].mean() - 4) < slack < greatest.mean() - 4


@pytest.mark.parametrize("kind", ["conditional", "keyed"])
@pytest.mark.parametrize("repeats", [40, pytest.param(400, marks=pytest.mark.simulation)])
def test_differences_and_ratios_are_covered(kind, repeats):
    rng, cells = np.random.default_rng(0), []
    for repeat in range(repeats):
        luck = rng.random((2, 600)).tolist()
        for name, chance, share in (("a", 0.6, 0.5), ("b", 0.3, 0.9)):
            values = [
                {0: x < chance, 1: y < chance}
                if kind == "keyed"
                else x < chance
                if y < share
                else None
                for x, y in zip(*luck, strict=True)
            ]
            cells.append((name, f"#{repeat}", values))
    table = differences_table(run_of(cells, low=0, high=1))
    table = table[(table["measure"] == COLUMN) & (table["baseline"] == "b")]
    assert len(table) == repeats
    for column, truth in (("difference", 0.3), ("ratio", 2)):
        found = table.filter(regex=f"^{column}").to_numpy()
        assert at_most(0.05, misses(found, truth)) and misses(found, truth / 3).mean() > 0.9


@pytest.mark.simulation
@pytest.mark.parametrize("kind", ["number", "keyed"])
def test_equal_rules_seldom_lead(kind):
    rng, leads = np.random.default_rng(0), []
    for _ in range(150):
        cells = [
            (name, f"#{i}", ranks(rng, 4, 300) if kind == "number" else keyed(rng, [0.3] * 3, 300))
            for name in "ab"
            for i in range(3)
        ]
        results = run_of(cells, low=0, high=100 if kind == "number" else 1, better="lower")
        leads.append(any(lead.is_clear for lead in leads_of(results)))
    assert at_most(FALSE_LEAD, leads)


if __name__ == "__main__":  # prints the figures in docs/statistics.md
    for share, trials in [(0.5, 1000), (0.05, 1000)]:
        found = np.array(list(conditional_means(1000, share, trials)))
        print(f"conditional, {share:.0%} of trials: covers {1 - misses(found, 4).mean():.1%}")
    for name in KEYS:
        worst, each = worst_keys(name, 400)
        shares = (1 - misses(each, KEYS[name][0]).mean(), 1 - misses(worst, 0.3).mean())
        means = (worst[:, 0].mean(), each[:, :, 0].min(axis=1).mean())
        print("| {} | {:.1%} | {:.1%} | {:.3f} | {:.3f} |".format(name, *shares, *means))
    worst, greatest = worst_ranks(250, 12)
    found = worst[[COLUMN, f"{COLUMN}_low", f"{COLUMN}_high"]].to_numpy()
    print(f"worst rank {found[:, 0].mean():.3f}, greatest entry {greatest.mean():.3f},", end=" ")
    print(f"covers {1 - misses(found, 4).mean():.1%}")
