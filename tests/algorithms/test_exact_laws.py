"""The general algorithms against their laws. Each comparison has a false-alarm rate of 1e-4."""

from math import e as EULER
from math import sqrt

import pytest

from secbench.model.claims import claim_of
from secbench_algorithms.general.dynamic_thinning import BEST_P
from support.games import AWKWARD, K4, SHIPPED, U25, mutant, tally_of
from support.laws import GENERAL, counts_fit, exact_probabilities

REFERENCE = {
    ("dynamic-thinning", "K4"): [0.31784, 0.31784, 0.24884, 0.31784, 0.23167, 0.17648],
    ("singla", "K4"): [0.37500, 0.37500, 0.31250, 0.37500, 0.29688, 0.25000],
    ("sample-reserve", "K4"): [0.32607, 0.32607, 0.23675, 0.32607, 0.21496, 0.15878],
    ("survivor", "K4"): [0.36788, 0.36788, 0.20883, 0.36788, 0.18260, 0.12201],
    ("dynamic-thinning", "U25"): [0.31784, 0.31784, 0.24884, 0.17514, 0.11609],
    ("singla", "U25"): [0.32812, 0.32812, 0.26562, 0.20312, 0.15625],
    ("sample-reserve", "U25"): [0.29986, 0.29986, 0.21054, 0.13504, 0.08718],
    ("survivor", "U25"): [0.36788, 0.36788, 0.20883, 0.12378, 0.07492],
}


def follows(rule, instance, chances, trials=60_000, **parameters):
    return counts_fit(tally_of(rule, instance, trials, **parameters).accepted, trials, chances)


@pytest.mark.simulation
@pytest.mark.parametrize(("name", "case"), REFERENCE)
def test_reference_values(name, case):
    instance = {"K4": K4, "U25": U25}[case]
    chances = exact_probabilities(name, instance)
    assert chances == pytest.approx(REFERENCE[name, case], abs=5.1e-6)
    assert follows(name, instance, chances)


@pytest.mark.simulation
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        *((name, {}) for name in GENERAL),
        ("dynamic-thinning", {"p": 0.15}),
        ("dynamic-thinning", {"p": 0.8}),
        ("sample-reserve", {"a": 0.25}),
        ("survivor", {"p": 0.6}),
    ],
)
def test_laws_hold_with_loops_parallels_ties_and_zeros(name, parameters):
    assert follows(name, AWKWARD, exact_probabilities(name, AWKWARD, **parameters), **parameters)


@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        ("dynamic_thinning", "while next_draw < t:", "while False:"),
        ("dynamic_thinning", "random() < math.exp(1 - t / p)", "True"),
        ("sample_reserve", "random() * (len(active) + arrivals_left) < len(active)", "active"),
    ],
)
def test_a_broken_variant_misses_the_law(module, old, new):
    broken = getattr(mutant(module, (old, new)), module)
    assert not follows(broken, U25, exact_probabilities(broken.name, U25))


@pytest.mark.parametrize(
    ("name", "parameters", "value", "exact"),
    [
        ("dynamic-thinning", {"p": BEST_P}, 0.3178444329, True),
        ("dynamic-thinning", {"p": 0.5}, 0.3160602794, True),
        ("singla", {}, 0.25, False),
        ("sample-reserve", {"a": 1 - 1 / sqrt(3)}, 2 - sqrt(3), False),
        ("survivor", {"p": 1 / EULER}, 1 / EULER, True),
    ],
)
def test_published_constants(name, parameters, value, exact):
    claim = claim_of(SHIPPED[name], K4, parameters)
    assert (claim.probability, claim.exact) == (pytest.approx(value, abs=1e-10), exact)
    assert pytest.approx(0.4659412724, abs=1e-10) == BEST_P
