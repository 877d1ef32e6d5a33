"""The bounds meet reference values, published values, and programs that share no code with ours."""

from fractions import Fraction
from itertools import product

import pytest

from secbench import best_possible
from support.small_matroids import (
    FANO,
    K4,
    K4_LESS_AN_EDGE,
    FromBases,
    dual,
    from_bases,
    graph,
    parallel_classes,
    paving,
    uniform,
)
from support.unreduced import all_matroids, unreduced_value

CASES = list(product(["probability", "weight"], ["known", "blind"]))
PATIENT = 1e6  # seconds, so that a busy machine cannot cut a solve short
exhaustive = pytest.mark.exhaustive

AFFINE_CUBE = paving(8, 4, "0123 4567 0145 2367 0246 1357 0167 2345 0257 1346 0347 1256 0356 1247")
VAMOS = paving(8, 4, "0123 0145 2345 0167 2367")
# In the order of CASES. From a separate implementation of the same program.
REFERENCE = {
    "U(1,5)": (uniform(1, 5), 0.43333333, 0.43333333, 0.43333333, 0.43333333),
    "U(2,3)": (uniform(2, 3), 0.66666667, 0.66666667, 0.75, 0.75),
    "U(2,4)": (uniform(2, 4), 0.58333333, 0.58333333, 0.625, 0.625),
    "U(2,5)": (uniform(2, 5), 0.56666667, 0.56666667, 0.61666667, 0.61666667),
    "U(3,6)": (uniform(3, 6), 0.6475, 0.6475, 0.68333333, 0.68333333),
    "U(2,8)": (uniform(2, 8), 0.51309524, 0.51309524, 0.55744048, 0.55744048),
    "U(4,8)": (uniform(4, 8), 0.67811791, 0.67811791, 0.71927083, 0.71927083),
    "doubled triangle": (parallel_classes("222"), 0.48333333, 0.48333333, 0.49861111, 0.49861111),
    "K4 − e": (K4_LESS_AN_EDGE, 0.64228016, 0.62636364, 0.71989796, 0.71005556),
    "K4": (K4, 0.61494057, 0.60056135, 0.67788094, 0.67451080),
    "Fano": (FANO, 0.59625629, 0.59625629, 0.66222953, 0.66222953),
    "dual of Fano": (dual(FANO), 0.68847852, 0.66603630, 0.75031383, 0.74657407),
    "AG(3,2)": (AFFINE_CUBE, 0.65442126, 0.65442126, 0.71463294, 0.71463294),
}
COSTLY_REFERENCE = {
    "whirl": (paving(6, 3, "012 234 450"), 0.61957305, 0.59656679, 0.67942627, 0.67288012),
    "hat": (graph("01 02 12 03 13 04 14"), 0.61721071, 0.60094276, 0.71956710, 0.70191423),
    "non-Fano": (
        paving(7, 3, "012 034 056 135 146 236"),
        *(0.59871946, 0.59042876, 0.66351308, 0.66102946),
    ),
}


@pytest.mark.parametrize(
    "name", [*REFERENCE, *(pytest.param(c, marks=exhaustive) for c in COSTLY_REFERENCE)]
)
def test_reference_values_to_eight_digits(name):
    matroid, *values = (REFERENCE | COSTLY_REFERENCE)[name]
    for case, value in zip(CASES, values, strict=True):
        best = best_possible(matroid, *case, seconds=PATIENT)
        assert value - 5.1e-9 < best.low <= best.high < value + 5.1e-9, case


def test_the_largest_uniform_matroids():
    best = best_possible(uniform(2, 16), seconds=PATIENT)
    assert (best.low, best.high) == pytest.approx((0.47480658, 0.47480658), abs=5.1e-9)


@pytest.mark.parametrize("n", range(1, 13))
def test_rank_one_gives_the_classical_secretary_problem(n):
    chances = [Fraction(k, n) * sum(Fraction(1, j) for j in range(k, n)) for k in range(1, n)]
    best = best_possible(uniform(1, n), seconds=PATIENT)
    assert best.low <= max(chances, default=1) <= best.high < best.low + 1e-9


def test_blindness_makes_a_direct_sum_worse_than_its_parts():
    with_a_coloop = graph("01 12 23 30 34")
    assert best_possible(uniform(3, 4)).low == pytest.approx(7 / 9)
    assert best_possible(with_a_coloop, information="known").low == pytest.approx(7 / 9)
    assert best_possible(with_a_coloop, information="blind").low == pytest.approx(34 / 45)


def agrees_with_the_unreduced_program(matroid, *case):
    best, value = best_possible(matroid, *case, seconds=PATIENT), unreduced_value(matroid, *case)
    return (best.low, best.high) == pytest.approx((value, value), abs=1e-7)


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_all_matroids_of_up_to_four_elements_agree_with_the_unreduced_program(case):
    matroids = [m for n in range(1, 5) for m in all_matroids(n) if any(m.bases)]
    assert len(matroids) == 27
    for matroid in matroids:
        assert agrees_with_the_unreduced_program(matroid, *case), matroid.bases


@pytest.mark.parametrize(
    ("matroid", "objective", "information"),
    [
        (K4_LESS_AN_EDGE, "probability", "blind"),
        (graph("01 01 12 20 22"), "weight", "blind"),
        pytest.param(K4_LESS_AN_EDGE, "weight", "blind", marks=exhaustive),
        pytest.param(graph("01 12 23 30 34"), "probability", "blind", marks=exhaustive),
        pytest.param(K4_LESS_AN_EDGE, "probability", "known", marks=exhaustive),
        pytest.param(K4_LESS_AN_EDGE, "weight", "known", marks=exhaustive),
        pytest.param(parallel_classes("221"), "probability", "known", marks=exhaustive),
    ],
)
def test_some_of_five_elements_agree_with_the_unreduced_program(matroid, objective, information):
    assert agrees_with_the_unreduced_program(matroid, objective, information)


# These are from github.com/TlatoaniHJ/MatroidSecretary, for "weight" and "known", good to 5e-7.
RANK_TWO = {
    0.4142857: "71",
    0.4277778: "62 61 611",
    0.4333333: "53 52 51 521 511 5111",
    0.4583333: "44 43 42 41 431 422 421 411 4211 4111 41111",
    0.4963418: "332",
    0.497012: "322 3221",
    0.4976190: "2222",
    0.498611: "222 22211",
    0.4986120: "3311",
    0.4997197: "331",
    0.5: "33 32 31 22 21 311 221 211 3111 2111 31111 21111 311111 221111 211111 2111111",
    1.0: "11",
    0.75: "111",
    0.625: "1111",
    0.6166667: "11111",
    0.5972222: "111111",
    0.5742063: "1111111",
}
BY_BASES = {
    "01234 01345 02345 01236 01246 12346 01356 02356 01456 02456 13456 23456 01247 02347 12347"
    " 01457 02457 03457 13457 23457 01267 02367 12367 02467 12467 23467 01567 02567 03567 13567"
    " 23567 04567 14567 24567 34567": 0.75,
    "023 123 034 134 035 135 235 345 036 136 236 346 037 137 237 347 357 367": 0.4986111,
    "023 123 234 025 125 035 135 245 345 236 256 356 027 127 037 137 247 347 057 157 457 267 367"
    " 567": 0.4583333,
    "023 123 034 134 025 125 045 145 036 136 236 346 056 156 256 456": 0.5,
    "023 123 034 134 035 135 235 345": 0.5,
    "012 023 123 024 124 234": 0.625,
}
PAVING = {
    0.7185383: "0134 1235 0246 0156 1247 0257",
    0.7170504: "0134 1235 12467 0157",
    0.7188013: "0134 1235 1246 2347 0357",
    0.7189990: "0134 1235 1246 1457",
    0.7191067: "0134 1235 1246 0567",
    0.7190062: "0134 1235 0236 1246",
    0.7192267: "0134 1235 1246",
}


@pytest.fixture
def by_regret_alone(monkeypatch):
    monkeypatch.setattr("secbench.workbench.best.solving.MOST_EXACT_VARIABLES", 0)


def holds(matroid, value, gap):
    best = best_possible(matroid, "weight", "known", gap=gap, seconds=PATIENT)
    return best.low - 1e-6 <= value <= best.high + 1e-6 and best.high - best.low <= gap


@exhaustive
def test_the_bounds_hold_the_published_values_of_rank_two(by_regret_alone):
    for value, matroids in RANK_TWO.items():
        for sizes in matroids.split():
            assert holds(parallel_classes(sizes), value, gap=2e-3), sizes


@exhaustive
def test_the_bounds_hold_the_published_values_of_higher_rank(by_regret_alone):
    for bases, value in BY_BASES.items():
        assert holds(from_bases(bases), value, gap=2e-3), bases
    for value, sets in PAVING.items():
        assert holds(paving(8, 4, sets), value, gap=1e-3), sets


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_regret_matching_closes_in_on_the_exact_value(case, by_regret_alone):
    value = REFERENCE["K4 − e"][1 + CASES.index(case)]
    best = best_possible(K4_LESS_AN_EDGE, *case, gap=1e-4, seconds=PATIENT)
    assert best.low - 1e-8 <= value <= best.high + 1e-8
    assert 1e-9 < best.high - best.low <= 1e-4 and not best.note


@pytest.mark.parametrize(
    ("case", "low", "high"),
    [(CASES[0], 0.66768, 0.66772), (CASES[1], 0.64870, 0.64873), (CASES[2], 0.71878, 0.71880)],
)
def test_vamos(case, low, high):
    best = best_possible(VAMOS, *case, gap=3e-3, seconds=PATIENT)
    assert best.low <= high and low <= best.high <= best.low + 3e-3


@pytest.mark.parametrize(("matroid", "value"), [(K4, 0.61494057), (VAMOS, 0.6677)])
def test_bounds_hold_when_time_runs_out(matroid, value):
    best = best_possible(matroid, information="known", seconds=1e-9)
    assert 0 < best.low < value < best.high <= 1
    assert "More seconds" in str(best)


@pytest.mark.parametrize(
    "matroid",
    [uniform(0, 0), uniform(0, 3), uniform(1, 1), uniform(16, 16), FromBases(4, [{1, 3}])],
)
@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_the_value_is_one_where_nothing_conflicts(matroid, case):
    best = best_possible(matroid, *case)
    assert best.low == best.high == 1
