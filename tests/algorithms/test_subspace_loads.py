"""subspace-loads in exact arithmetic over all orders and coins, and the per-element claims."""

import sys

import pytest

import secbench
from secbench.model.claims import claims_from
from secbench_algorithms.other_families.load_programs import _Space, subspaces
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.linear import LinearMatroid
from support import exact_play
from support.games import AWKWARD, K4, SHIPPED, U25, mutant, ranked
from support.laws import exact_probabilities

RULE = SHIPPED["subspace-loads"]
T = ranked(LinearMatroid([[1, 0], [0, 1], [1, 1], [1, 2], [1, 0]], field=3))
CROWDED = ranked(GraphicMatroid([(0, 1), (1, 2), (1, 2), (1, 2), (0, 2), (1, 3)]))
REFERENCE = [
    (K4, [k / 180 for k in (77, 77, 47, 77, 42, 28)]),
    (T, [k / 30 for k in (13, 13, 7, 3, 0)]),
]


@pytest.fixture(autouse=True)
def structure(monkeypatch):
    def shown(game, e):
        return game.matroid.structure(game.arrivals[e])

    monkeypatch.setattr(exact_play.ScriptedGame, "structure", shown, raising=False)


def played(rule, instance):
    return exact_play.chances(rule, instance.matroid, instance.order.tolist())


def use_programs(monkeypatch, *mistakes):
    programs = mutant("other_families.load_programs", *mistakes)
    module = sys.modules[RULE.function.__module__]
    monkeypatch.setattr(module, "chance_to_accept", programs.chance_to_accept)


def claimed(name, instance, **parameters):
    (claim,) = claims_from(SHIPPED[name].claims[0], SHIPPED[name], instance, parameters)
    return [claim.probability[e] for e in range(instance.n)]


@pytest.mark.parametrize(("instance", "chances"), REFERENCE)
def test_reference_values(instance, chances):
    assert played(RULE, instance) == pytest.approx(chances, abs=1e-6)
    assert claimed("subspace-loads", instance) == pytest.approx(chances, abs=1e-12)


@pytest.mark.parametrize(
    "instance",
    [
        AWKWARD,
        CROWDED,
        ranked(LinearMatroid([[1], [0], [5]], field=2**61 - 1)),
        ranked(GraphicMatroid([(0, 1), (1, 2)])),
        ranked(GraphicMatroid([(0, 0)])),
    ],
)
def test_the_formula_holds_with_loops_ties_and_few_elements(instance):
    assert played(RULE, instance) == pytest.approx(claimed("subspace-loads", instance), abs=1e-6)


def test_variables_in_arrival_order_miss_the_reference_values(monkeypatch):
    use_programs(
        monkeypatch,
        ("matrix: Matrix) -> _Solution:", "matrix: Matrix, last=0) -> _Solution:"),
        ("in without.law:", "in without.law[:: -1 if last % 2 else 1]:"),
        ("_in_own_basis(prime, matrix))", "_in_own_basis(prime, matrix), e)"),
    )
    assert played(RULE, K4) != pytest.approx(REFERENCE[0][1], abs=1e-3)


def test_always_accepting_the_last_arrival_misses_the_reference_values():
    mistake = (
        "if game.rng.random() <",
        "if (e == game.n - 1 and game.can_accept(e)) or game.rng.random() <",
    )
    broken = mutant("other_families.subspace_loads", mistake).subspace_loads
    assert played(broken, K4) != pytest.approx(REFERENCE[0][1], abs=1e-3)


def test_spreading_evenly_runs_out_of_room(monkeypatch):
    evenly = "return dict(zip(before, most * np.minimum(share / (owners @ most @ owners), 1)))"
    use_programs(monkeypatch, ("solved = linprog(", f"{evenly}\n    linprog("))
    assert min(played(RULE, CROWDED)[e] for e in CROWDED.optimum) < 77 / 180 - 1e-3


@pytest.mark.parametrize(
    ("prime", "rank", "count"), [(2, 6, 2825), (3, 4, 212), (7, 2, 10), (5, 0, 1)]
)
def test_every_subspace_has_a_row(prime, rank, count):
    assert subspaces(prime, rank) == len(_Space(prime, rank).dimensions) == count


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ({"generator": "complete-graph", "vertices": 6}, "at most 12 elements"),
        ({"generator": "hat", "claws": 5}, "subspaces"),
        ({"matroid": "linear", "columns": [[1, 0], [0, 1]], "field": 3001}, "3,000 subspaces"),
        ({"matroid": "linear", "columns": [[1, 0], [0, 1]]}, "finite field"),
        ({"generator": "free", "n": 3}, "linear and graphic"),
    ],
)
def test_past_its_limits_it_is_skipped(table, reason):
    (row,) = secbench.evaluate("subspace-loads", table, trials=1).summary.to_dict("records")
    assert row["status"] == "skipped" and reason in row["message"]


@pytest.mark.parametrize("instance", [K4, U25, AWKWARD])
@pytest.mark.parametrize(
    ("name", "parameters"),
    [("singla", {}), ("sample-reserve", {"a": 0.3}), ("survivor", {"p": 0.4})],
)
def test_each_elements_claim_is_the_manuals_formula(name, parameters, instance):
    expected = exact_probabilities(name, instance, **parameters)
    assert claimed(name, instance, **parameters) == pytest.approx(expected, abs=1e-10)
