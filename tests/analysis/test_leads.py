"""Who is said to lead. Each check of a rate raises a false alarm with chance 1e-4."""

from dataclasses import replace

import numpy as np
import pytest

import secbench
from secbench.analysis import leads
from secbench.analysis.leads import FALSE_LEAD, leads_of
from secbench.analysis.paired import paired_differences
from support.simulated import at_most, free, played, results_from

# The rules' chances of accepting, the instances, the trials, and the precision.
CASES = {
    "two equal rules": ([0.3, 0.3], 12, 1000, None),
    "one instance": ([0.3, 0.3], 1, 1000, None),
    "five equal rules": ([0.3] * 5, 3, 1000, None),
    "rare successes": ([0.01, 0.01], 6, 300, None),
    "few trials": ([0.5, 0.5], 6, 12, None),
    "early stopping": ([0.3, 0.3], 3, 8000, 0.0505),
}


def tables(chances, instances, trials, precision, repeats):
    """Return the results of seeded runs, in which each rule tosses coins of its own."""
    instance, rng = free([1]), np.random.default_rng(0)
    cells = [
        played(f"rule {rule} of run {run}", f"#{number}", instance, luck < chance, precision)
        for run in range(repeats)
        for number in range(instances)
        for rule, chance in enumerate(chances)
        for luck in [rng.random((trials, 1))]
    ]
    results, size = results_from(cells), instances * len(chances)
    return [
        replace(results, summary=results.summary[k : k + size]) for k in range(0, len(cells), size)
    ]


def with_a_lead(runs):
    return [any(lead.is_clear for lead in leads_of(results)) for results in runs]


@pytest.mark.simulation
@pytest.mark.parametrize("name", CASES)
def test_equal_rules_rarely_lead_anywhere(name):
    assert at_most(FALSE_LEAD, with_a_lead(tables(*CASES[name], 300)))


def test_a_test_of_each_instance_on_its_own_would_find_false_leads(monkeypatch):
    runs = tables(*CASES["two equal rules"], 60)
    assert at_most(FALSE_LEAD, with_a_lead(runs))
    monkeypatch.setattr(leads, "paired_differences", lambda *given: paired_differences(*given[:3]))
    assert not at_most(FALSE_LEAD, with_a_lead(runs))


def test_a_true_lead_is_found():
    (results,) = tables([0.3, 0.45, 0.3], 12, 1000, None, 1)
    found = leads_of(results)
    assert [lead.is_clear and lead.leader["algorithm"] for lead in found] == [
        "rule 1 of run 0"
    ] * 12


def test_only_a_separated_algorithm_leads():
    twins = [{"name": "first-fit"}, {"name": "first-fit", "label": "twin"}]
    instance = {"generator": "free", "n": 5}
    (level,) = leads_of(secbench.evaluate([*twins, "singla"], instance, trials=500))
    assert not level.is_clear and level.level == ["twin"]
    (clear,) = leads_of(secbench.evaluate(["singla", "first-fit"], instance, trials=500))
    assert clear.is_clear and clear.leader["algorithm"] == "first-fit"
    assert clear.margin.value == pytest.approx(1 - clear.runner_up["weight_fraction"])
    (alone,) = leads_of(secbench.evaluate("singla", instance, trials=5))
    assert not alone.is_clear


def test_a_run_that_may_stop_early_records_its_stages_for_the_test():
    results = secbench.evaluate("singla", {"generator": "free", "n": 2}, trials=8000, precision=0.2)
    assert (results.summary["trials"].item(), results._evidence["stages"].item()) == (1000, 4)
