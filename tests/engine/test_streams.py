"""The random streams behind seeded counts, against the values that they had at the releases.

If one of these fails after an upgrade, that library has changed a stream: see docs/statistics.md.
"""

from importlib import import_module
from importlib.util import find_spec
from random import Random

import pytest

import secbench
from secbench.engine.streams import TrialRandomness, arrivals_of, coins_of, seeded_rng

NUMPY = {
    "random": lambda rng: rng.random(2),
    "uniform": lambda rng: rng.uniform(1, 3, 2),
    "integers": lambda rng: rng.integers(0, 1000, 3),
    "permutation": lambda rng: rng.permutation(6),
    "choice": lambda rng: rng.choice(1000, 3, replace=False),
    "exponential": lambda rng: rng.exponential(size=2),
    "normal": lambda rng: rng.normal(size=2),
    "lognormal": lambda rng: rng.lognormal(size=2),
    "gamma": lambda rng: rng.gamma(2.5, size=2),
    "binomial": lambda rng: rng.binomial(100, 0.4, 3),
}
PYTHON = {
    "random": lambda rng: [rng.random()],
    "getrandbits": lambda rng: [rng.getrandbits(40)],
    "randrange": lambda rng: [rng.randrange(1000), rng.randint(5, 999)],
    "choice": lambda rng: [rng.choice(range(1000)), *rng.choices(range(1000), k=2)],
    "sample": lambda rng: rng.sample(range(6), 6) + rng.sample(range(1000), 2),
    "uniform": lambda rng: [rng.uniform(1, 3)],
}
NUMPY_VALUES = {
    "random": [0.2827983854, 0.8534353148],
    "uniform": [1.5655967708, 2.7068706296],
    "integers": [564, 282, 222],
    "permutation": [1, 3, 2, 4, 5, 0],
    "choice": [563, 282, 222],
    "exponential": [0.3109703614, 1.0213805854],
    "normal": [0.3746436757, 1.6459504482],
    "lognormal": [1.4544730582, 5.1859365293],
    "gamma": [2.7662362952, 3.0132847419],
    "binomial": [39, 33, 40],
}
PYTHON_VALUES = {
    "random": [0.8187276369],
    "getrandbits": [308459086460],
    "randrange": [838, 291],
    "choice": [838, 279, 744],
    "sample": [2, 0, 4, 3, 5, 1, 652, 206],
    "uniform": [2.6374552739],
}


@pytest.mark.parametrize("method", NUMPY)
def test_the_generator_of_instances_and_labels(method):
    assert NUMPY[method](seeded_rng("fixed", 1)) == pytest.approx(NUMPY_VALUES[method], abs=1e-9)


@pytest.mark.parametrize("method", PYTHON)
def test_an_algorithm_s_coins(method):
    drawn = PYTHON[method](Random(coins_of(2**90 + 7, 3)))
    assert drawn == pytest.approx(PYTHON_VALUES[method], rel=0, abs=1e-9)


def test_the_arrivals():
    elements, times = arrivals_of(2**90 + 7, 4, 2, 3)
    assert list(elements) == [0, 3, 2, 1]
    assert list(times) == [
        0.10794616988595174,
        0.31619492557523643,
        0.3179604830758126,
        0.9005798926509491,
    ]


def test_a_setting_s_generator():
    assert TrialRandomness(7, "iid").of(5).random(2).tolist() == [
        0.03748856909619336,
        0.9746057008390616,
    ]


def test_the_manifest_names_the_libraries_that_counts_depend_on():
    results = secbench.evaluate("first-fit", {"generator": "free", "n": 1}, trials=1)
    for name in ("numpy", "scipy", "networkx"):
        assert results.manifest["versions"][name] == import_module(name).__version__
    assert ("matroid-database" in results.manifest["versions"]) == bool(
        find_spec("matroid_database")
    )
