"""Matroids as users describe them: what is refused, and what is taken exactly."""

import re
from itertools import combinations

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import secbench
from secbench import make_instance
from secbench_matroids.bases import BasesMatroid
from secbench_matroids.fields import characteristic
from secbench_matroids.laminar import LaminarMatroid
from secbench_matroids.linear import LinearMatroid
from support.commands import cli, write


def sets_in(message):
    return [set(map(int, re.findall(r"\d+", found))) for found in re.findall(r"\{.*?\}", message)]


def cross(a, b):
    return bool(a & b and a - b and b - a)


@given(st.lists(st.sets(st.integers(0, 5)), max_size=5))
def test_laminar_refuses_just_the_crossing_families_and_names_two_sets_that_cross(sets):
    try:
        LaminarMatroid(6, [sorted(s) for s in sets], 1)
    except secbench.InputError as error:
        named = [sets[int(i) - 1] for i in re.findall(r"set (\d)", str(error))]
        assert named == sets_in(str(error))[:2]
        assert cross(*named)
    else:
        assert not any(cross(a, b) for a, b in combinations(sets, 2))


@pytest.mark.parametrize("rank", [2, 3])
def test_bases_refuses_just_the_non_matroids_and_shows_an_exchange_that_fails(rank):
    def fails(family, a, x, b):
        return x in a - b and not any(a - {x} | {y} in family for y in b - a)

    subsets = list(map(set, combinations(range(5), rank)))
    for family in (f for size in range(1, 11) for f in combinations(subsets, size)):
        try:
            BasesMatroid(5, [sorted(basis) for basis in family])
        except secbench.InputError as error:
            a, b, _ = sets_in(str(error))
            assert a in family and b in family
            assert fails(family, a, int(re.search(r"take (\d)", str(error))[1]), b)
        else:
            assert not any(fails(family, a, x, b) for a in family for b in family for x in a)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"matroid": "laminar", "n": 2, "sets": [[0, 2]], "capacities": 1}, "set 1 holds 2"),
        ({"matroid": "laminar", "n": 2, "sets": [[0, 0]], "capacities": 1}, "0 twice"),
        ({"matroid": "laminar", "n": 2, "sets": [[0]], "capacities": [1, 1]}, "2 capacities"),
        ({"matroid": "laminar", "n": 2, "sets": [[0]], "capacities": [-1]}, "capacity -1"),
        ({"matroid": "bases", "n": 3, "bases": []}, "has a basis"),
        ({"matroid": "bases", "n": 3, "bases": [[0], [1, 2]]}, "differ in size"),
        ({"matroid": "bases", "n": 3, "bases": [[-1]]}, "basis 1 holds -1"),
        ({"matroid": "linear", "columns": [[1, 0], [1]]}, "element 1 has 1 entries"),
        ({"matroid": "linear", "columns": [[0.5]], "field": 3}, "GF(3)"),
        ({"matroid": "linear", "columns": [["x"]]}, '"x" will not do'),
        ({"matroid": "linear", "columns": [[1]], "field": 9}, "no prime"),
        ({"matroid": "partition", "blocks": [0, 1, 2], "capacity": [1, 1]}, "2 numbers for 3"),
        ({"matroid": "partition", "blocks": ["a"], "capacity": {"b": 1}}, '"a"'),
        ({"matroid": "partition", "blocks": [0], "capacity": -1}, "capacity -1"),
        ({"matroid": "dual", "of": {"matroid": "uniform", "n": 3}}, '"rank"'),
    ],
)
def test_a_bad_description_is_refused(table, words):
    with pytest.raises(secbench.InputError, match=re.escape(words)):
        make_instance(**table)


def test_primes_agree_with_trial_division_and_pseudoprimes_are_refused():
    def accepted(field):
        try:
            return characteristic(field) == field
        except secbench.InputError:
            return False

    for number in range(-2, 2500):
        assert accepted(number) == (number > 1 and all(number % d for d in range(2, number)))
    assert accepted(2**127 - 1)
    assert not accepted(1287836182261 * 2575672364521)  # passes for every base up to 41


@pytest.mark.parametrize(
    ("columns", "rank"),
    [
        ([[0.1, 0.3], [1, 3]], 1),
        ([["1/3", 1], [1, 3]], 1),
        ([[0.3333333333333333, 1], [1, 3]], 2),
        ([[10**30, 1], [10**30 + 1, 1]], 2),
        ([[1, 1e-300], [1, 0]], 2),
        ([{"0": 1, "900": 2}, {"900": 4, "0": 2}, {}], 1),
        ([[f"1/{i + j + 1}" for i in range(25)] for j in range(25)], 25),  # Hilbert's matrix
    ],
)
def test_rational_entries_count_exactly_as_written(columns, rank):
    assert make_instance(matroid="linear", columns=columns).rank == rank


def test_a_long_binary_cycle_is_a_circuit():
    n = 17_000  # too many rows for bitsets
    cycle = LinearMatroid([{e: 1, (e + 1) % n: 1} for e in range(n)], field=2)
    assert cycle.is_independent(range(n - 1))
    assert not cycle.is_independent(range(n))


def test_transversal_structure_is_sorted_vertex_numbers():
    matroid = make_instance(
        matroid="transversal", neighbours=[["b", "a", "b"], [], [-7, "a"]]
    ).matroid
    assert [matroid.structure(e) for e in range(3)] == [(0, 1), (), (1, 2)]


def test_derived_matroids_run_from_an_experiment_file(tmp_path):
    write(tmp_path / "sub/edges.csv", "a,b\nb,c\nc,a\nc,d\n")
    write(
        tmp_path / "sub/derived.toml",
        """
        trials = 50
        [[algorithms]]
        name = "dynamic-thinning"
        [[instances]]
        matroid = "dual"
        of = {generator = "graph-file", path = "edges.csv"}
        [[instances]]
        matroid = "truncation"
        rank = [2, 9]
        of = {matroid = "dual", of = {generator = "complete-graph", vertices = 5}}
        [[instances]]
        matroid = "direct-sum"
        parts = [{generator = "named-matroid", which = "vamos"}, {generator = "free", n = 2}]
        """,
    )
    done = cli("run", "sub/derived.toml", "--out", "out", "--jobs", 2, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    summary = pd.read_csv(tmp_path / "out/summary.csv")
    assert list(zip(summary.n, summary["rank"], strict=True)) == [(4, 1), (10, 2), (10, 6), (10, 6)]


def test_blocks_given_by_their_elements_are_refused_with_the_mend(tmp_path):
    file = write(
        tmp_path / "blocks.toml",
        """
        algorithms = [{name = "first-fit"}]
        instances = [{matroid = "partition", blocks = [[0, 1, 2], [3, 4, 5]]}]
        """,
    )
    done = cli("run", file.name, "--out", "out", cwd=tmp_path)
    assert done.returncode == 2
    message = " ".join(done.stderr.split())
    assert "blocks.toml" in message
    assert "blocks = [0, 0, 0, 1, 1, 1]" in message


@pytest.mark.parametrize("blocks", [[[0, 1], [2]], [[1, 2], [3, 4]], [["a", "b"], ["c"]]])
def test_other_ways_to_list_the_elements_of_blocks_are_refused(blocks):
    with pytest.raises(secbench.InputError, match="the block of each element"):
        make_instance(matroid="partition", blocks=blocks)


def test_an_axis_of_block_lists_gives_a_matroid_for_each():
    table = {"matroid": "partition", "blocks": [[0, 0, 1], [0, 1, 2, 2]]}
    summary = secbench.evaluate("first-fit", table, trials=5).summary
    assert list(zip(summary.n, summary["rank"], strict=True)) == [(3, 2), (4, 3)]
