"""table-file and matrix-file."""

import io
import zipfile
from itertools import combinations

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

TABLE, MATRIX = "table-file", "matrix-file"
ROWS = [
    ["updated", "country", "income", "region"],
    ["2024-01-02", "Côte d’Ivoire", 3491, "NA"],
    ["2024-01-03", "007", 6220.5, "NA"],
    ["2024-01-04", "Albania", 1.125, "east"],
    ["2024-01-05", "Chad", 925, "NA"],
]
CSV = "".join(",".join(map(str, row)) + "\n" for row in ROWS)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


SAME = {
    "csv": CSV,
    "a title and semicolons": "Incomes;;;\n\n" + CSV.replace(",", ";").replace(".", ","),
    "case and spaces": CSV.replace("region", " REGION ").replace(",NA\n", ", NA \n", 1),
    "xlsx": workbook(data=ROWS),
    "xlsx with a margin": workbook(data=[[], [None, "Incomes"], [], *([None, *r] for r in ROWS)]),
    "xlsx with notes": workbook(notes=[["Read me"], ["From the census"]], data=ROWS),
    "xlsx with another table": workbook(other=[["a", "b"], [1, 2]], data=ROWS),
    "xlsx with numbers as text": workbook(data=[list(map(str, row)) for row in ROWS]),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_forms_of_one_table_give_one_instance(read, content):
    instance = read(TABLE, content, weight_column="income", group_column="region")
    assert list(instance.names) == ["Côte d’Ivoire", "007", "Albania", "Chad"]
    assert list(instance.weights) == [3491, 6220.5, 1.125, 925]
    assert (instance.matroid.family, list(instance.optimum)) == ("partition", [1, 2])


@pytest.mark.parametrize(
    ("keys", "family", "optimum"),
    [
        ({}, "uniform", [1]),
        ({"capacity": 3}, "uniform", [1, 0, 3]),
        ({"group_column": 4, "capacity": 2}, "partition", [1, 0, 2]),
        ({"group_column": "region", "capacity": {"NA": 2, "East": 0}}, "partition", [1, 0]),
    ],
)
def test_capacities(read, keys, family, optimum):
    instance = read(TABLE, CSV, **keys)
    assert (instance.matroid.family, list(instance.optimum)) == (family, optimum)


@pytest.mark.parametrize(
    ("content", "keys", "names", "weights"),
    [
        ("3\n1.5\n2", {}, ["0", "1", "2"], [3, 1.5, 2]),
        ("net income\n3\n1.5", {}, ["0", "1"], [3, 1.5]),
        ("weight\n3,5\n1,5", {"separator": ";"}, ["0", "1"], [3.5, 1.5]),
        ("Fruit, 2024\nname,weight\npear,3\nfig,4", {}, ["pear", "fig"], [3, 4]),
        ("pear,3\nfig,4", {}, ["pear", "fig"], [3, 4]),
        ("id,w\n007,3\n1e3,4", {}, ["007", "1e3"], [3, 4]),
        ("#,name,w\n1,pear,3\n2,fig,4", {}, ["pear", "fig"], [3, 4]),
        ("land,2019,2020\nChad,1,2", {"weight_column": "2020"}, ["Chad"], [2]),
        ("name,w\nShell,3\nBP,4\nTotal,2", {}, ["Shell", "BP", "Total"], [3, 4, 2]),
        ('name,w\n"a, ""b""\n# c",3\nd,4', {}, ['a, "b" # c', "d"], [3, 4]),
    ],
)
def test_small_tables(read, content, keys, names, weights):
    instance = read(TABLE, content, **keys)
    assert (list(instance.names), list(instance.weights)) == (names, weights)


def test_a_stored_number_does_not_depend_on_the_decimal_mark(read):
    content = workbook(data=[["name", "w"], ["a", 1.125], ["b", "2,5"]])
    assert list(read(TABLE, content, decimal=",").weights) == [1.125, 2.5]


def with_entities():
    with zipfile.ZipFile(saved := io.BytesIO(workbook(data=ROWS)), "a") as archive:
        archive.writestr("xl/extra.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>')
    return saved.getvalue()


BROKEN = [
    (CSV, {"weight_column": "wage"}, '"updated", "country", "income", "region"'),
    (CSV, {"capacity": {"NA": 1}}, "group_column"),
    (CSV, {"group_column": "region", "capacity": {"NA": 1}}, '"east"'),
    (CSV.replace("east", ""), {"group_column": "region"}, "line 4: the group is empty"),
    (CSV.replace("east", "na"), {"group_column": "region"}, "letter case"),
    (CSV.replace("925", "-925"), {}, "line 5"),
    (CSV.replace("Chad,", ""), {}, "line 5"),
    (CSV + ",Total,10637.625,\n", {}, 'line 6: "Total" is the sum'),
    ("land,2019\nChad,1\nPeru,2", {}, "header or a record"),
    ("name,w,w\na,1,2", {"weight_column": "w"}, "columns 2 and 3"),
    ("weight\n3,5\n1,5", {}, "separator"),
    (workbook(a=ROWS, b=ROWS), {}, '"a", "b"'),
    (workbook(a=ROWS), {"sheet": "c"}, 'no sheet is called "c"'),
    (workbook(a=[*ROWS, ["", "Peru", "=1+1", "x"]]), {}, "row 6"),
    (workbook(a=ROWS)[:900], {}, "damaged"),
    (with_entities(), {}, "entities"),
]


@pytest.mark.parametrize(("content", "keys", "words"), BROKEN, ids=[case[2] for case in BROKEN])
def test_a_broken_table_is_refused(refusal, content, keys, words):
    assert words in refusal(TABLE, content, **keys)


def test_a_sheet_is_chosen_by_name(read):
    assert read(TABLE, workbook(a=ROWS, b=ROWS[:3]), sheet="B", weight_column="income").n == 2


# The third column is the sum of the first two in exact arithmetic, but not in floating point.
MATRICES = {
    "plain": "0.1,0.2,0.3\n1,0,1\n0,1,1\n",
    "spaces": "0.1 0.2 0.3\n1 0 1\n0 1 1\n",
    "spaces after commas": "0.1, 0.2, 0.3\n1, 0, 1\n0, 1, 1\n",
    "fractions": "1/10,1/5,3/10\n1,0,1\n0,1,1\n",
    "header": "a;b;c\n0,1;0,2;0,3\n1;0;1\n0;1;1\n",
    "labels": "row,a,b,c,note\nx,0.1,0.2,0.3,ok\ny,1,0,1,\nz,0,1,1,\n",
    "data frame": ",0,1,2\n0,0.1,0.2,0.3\n1,1,0,1\n2,0,1,1\n",
    "xlsx": workbook(m=[[0.1, 0.2, 0.3], [1, 0, 1], [0, 1, 1]]),
    "array": "%%MatrixMarket matrix array real general\n3 3\n.1\n1\n0\n.2\n0\n1\n3e-1\n1\n1\n",
}


@pytest.mark.parametrize("content", MATRICES.values(), ids=MATRICES)
def test_forms_of_one_matrix_give_one_instance(read, content):
    linear, transversal = read(MATRIX, content), read(MATRIX, content, family="transversal")
    assert (linear.n, linear.rank, transversal.rank) == (3, 2, 3)
    assert linear.matroid.structure(2) == ((0, 3), (1, 10), (2, 10))


def test_the_field_matters(read):
    ranks = [read(MATRIX, "1 0 1\n1 1 0\n0 1 1", field=field).rank for field in (2, 3, "rationals")]
    assert ranks == [2, 3, 3]


@pytest.mark.parametrize("sign", [0, 1, -1], ids=["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("stored", [np.array, scipy.sparse.coo_array])
def test_matrix_market_agrees_with_scipy(read, tmp_path, sign, stored):
    matrix = np.random.default_rng(2).choice([0, 0, 0, 1, -1], size=(6, 6))
    matrix = matrix + sign * matrix.T
    symmetry = ["general", "symmetric", "skew-symmetric"][sign]
    scipy.io.mmwrite(tmp_path / "m.mtx", stored(matrix), symmetry=symmetry)
    matroid = read(MATRIX, (tmp_path / "m.mtx").read_bytes()).matroid
    for subset in (s for size in range(1, 7) for s in combinations(range(6), size)):
        rank = np.linalg.matrix_rank(matrix[:, subset])
        assert matroid.is_independent(subset) == (rank == len(subset))


BANNER = "%%MatrixMarket matrix coordinate real general\n"


def test_a_stored_zero_is_no_neighbour_and_empty_rows_cost_nothing(read):
    content = BANNER + "999999999999 3 2\n999999999999 1 5\n1 2 0\n"
    for family in ("linear", "transversal"):
        instance = read(MATRIX, content, family=family)
        assert (instance.n, instance.rank) == (3, 1)


@pytest.mark.parametrize(
    ("content", "keys", "words"),
    [
        ("1,0\n0.5,1", {"field": 3}, "line 2: 0.5 is no element of GF(3)"),
        ("1,0,4\n,1,1\n1,1,1", {}, "line 2, column 1: the entry is empty"),
        ("1,0\n1e999999999,1", {}, "line 2"),
        ("1,0\n1/0,1", {}, "line 2"),
        ("0,1,2\n1,0,1\n0,1,1", {}, "header or a record"),
        (BANNER + "2 999999999999 0\n", {}, "more than 5,000,000 columns"),
        (BANNER + "2 2 2\n1 1 1\n1 1 2\n", {}, "line 4: row 1, column 1 already has a value"),
    ],
)
def test_a_broken_matrix_is_refused(refusal, content, keys, words):
    assert words in refusal(MATRIX, content, **keys)
