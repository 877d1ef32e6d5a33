"""One graph in many layouts: those that need no key, and those that need the advice offered."""

import gc
import io
import re
import zipfile
from functools import partial

import networkx as nx
import openpyxl
import pytest

import secbench
from support.files import outcomes

GRAPH, TABLE, MATRIX = "graph-file", "table-file", "matrix-file"
EDGES = [
    *[(1, 2, 30), (1, 3, 11), (2, 3, 70), (2, 4, 50), (2, 5, 12)],
    *[(3, 4, 40), (3, 5, 33), (4, 5, 90), (4, 6, 21), (5, 6, 60)],
]
NETWORK = nx.Graph([(u, v, {"weight": w}) for u, v, w in EDGES])


def lines(pattern, top="", bottom=""):
    rows = (
        pattern.format(u=u, v=v, w=w, i=i, j=i + 1, t=1_700_000_000 + 977 * (i % 4), s=20 * i + 20)
        for i, (u, v, w) in enumerate(EDGES)
    )
    return top + "".join(row + "\n" for row in rows) + bottom


def neighbours(pattern, each="{v}", top=""):
    def listed(u):
        return [each.format(v=v, **NETWORK[u][v]) for v in NETWORK[u]]

    return top + "".join(pattern.format(u=u, all=" ".join(listed(u))) + "\n" for u in NETWORK)


def matrix(pattern, separator, top="", zero="0"):
    def row(u):
        return separator.join(str(NETWORK[u].get(v, {"weight": zero})["weight"]) for v in NETWORK)

    return top + "".join(pattern.format(u=u, row=row(u)) + "\n" for u in NETWORK)


def assert_is_the_graph(instance, weighted):
    pairs = [tuple(sorted(map(int, re.findall(r"\d+", name)))) for name in instance.names]
    assert pairs == [(u, v) for u, v, _ in EDGES]
    assert instance.rank == 5
    if weighted:
        assert list(instance.weights) == [w for *_, w in EDGES]
    else:
        assert "No weights were read" in instance.note


GEXF_NODES = "".join(f'<node id="{u}" label="v{u}"/>' for u in NETWORK)
WEIGHTED = {
    "Gset's size line": lines("{u} {v} {w}", "6 10\n"),
    "sizes on two lines": lines("{u} {v} {w}", "6\n10\n"),
    "a size line and a header": lines("{u},{v},{w}", "6,10\nfrom,to,cost\n"),
    "R": lines('"{j}" {u} {v} {w}', '"a" "b" "c"\n'),
    "R without quotes": lines("{j}\t{u}\t{v}\t{w}", "from\tto\tweight\n"),
    "pandas without names": lines("{i},{u},{v},{w}", ",0,1,2\n"),
    "a date first": lines("2024-03-1{i},n{u},n{v},{w}"),
    "weights first": lines("{w},n{u},n{v}"),
    "a weight among numbers": lines("{u},{v},{s},{w}", "u,v,cost,Weight\n"),
    "ids and times by name": lines("{s},{u},{v},{w},{t}", "EdgeID,a,b,km,created_at\n"),
    "start and end are times": lines("{u},{v},{t},{t},{w}", "u,v,start,end,km\n"),
    "users and items": lines("u{u},u{v},{w},{t}", "user_id,item_id,rating,timestamp\n"),
    "dictionaries": lines("{u} {v} {{'via': ('a, }}', [1]), 'weight': np.int64({w})}}"),
    "DIMACS with more lines": lines("e {u} {v} {w}", "p edge 6 10\nd 2 L2\nv 1 2\nx SEED 3\n"),
    "METIS": neighbours("9 {all}", "{v} {weight}", "% a graph\n6 10 011\n"),
    "Pajek": lines("{u} {v} {w} c Blue", '*Network g\n*Vertices 6\n1 "v 1"\n*Arcs\n*Edges\n'),
    "GEXF": lines(
        '<edge id="{i}" source="{u}" target="{v}" weight="{w}"/>',
        f"<gexf><graph><nodes>{GEXF_NODES}</nodes><edges>",
        "</edges></graph></gexf>",
    ),
    "a labelled matrix": matrix("v{u},{row}", ",", "name,v1,v2,v3,v4,v5,v6\n", zero=""),
    "R's matrix": matrix('"{u}" {row}', " ", '"1" "2" "3" "4" "5" "6"\n'),
    "a matrix with a title and a margin": matrix(
        ",v{u},{row},", ",", "Roads\n,,V1,V2,V3,V4,V5,V6,\n"
    ),
    "a bare matrix": matrix("{row}", " "),
    "Sage's adjacency matrix": matrix("[{row}]", " "),
    "a matrix that R prints": matrix("[{u},] {row}", " ", " [,1] [,2] [,3] [,4] [,5] [,6]\n"),
    "Markdown": lines("| {u} | {v} | {w} |", "| a | b | km |\n|---|:--|--:|\n"),
    "names in an early comment": lines("{w} {u} {v}", "# Columns: cost, from, to\n# a script\n"),
    "a sentence in a comment": lines("{u} {v} {w}", "# from Oslo to\n# the coast\n"),
}
UNWEIGHTED = {
    "a size line of three": lines("{u} {v}", "6 6 10\n"),
    "a timestamp by name": lines("{t} {u} {v}", "time a b\n"),
    "METIS without weights": neighbours("{all}", top="6 10\n"),
    "adjacency lists": neighbours("{u} {all}"),
    "adjacency lists with colons": neighbours("{u}: {all}"),
    "an id, by a comment": lines("{u} {v} {w}", "# author1 author2 paper_id\n"),
    "a database's dashes": lines("n{u},n{v}", "source,target\n------,------\n"),
    "a matrix of ones": re.sub(r"\d\d", "1", matrix("{row}", ",")),
}


@pytest.mark.parametrize("layout", WEIGHTED | UNWEIGHTED)
def test_a_layout_that_shows_itself_needs_no_key(read, layout):
    assert_is_the_graph(read(GRAPH, (WEIGHTED | UNWEIGHTED)[layout]), layout in WEIGHTED)


ASKED = {
    "a size line as wide as the edges": (lines("{u} {v} {w}", "6 10 3\n"), True),
    "a size line that is wrong": (lines("{u} {v} {w}", "6 12\n"), True),
    "pandas' header": (lines("{u},{v},{w}", "0,1,2\n"), True),
    "pandas' header over two columns": (lines("{u},{v}", "0,1\n"), False),
    "pandas' counts": (lines("n{u},n{v},{w}", "source,target,0\n"), True),
    "an index": (lines("{j},{u},{v}"), False),
    "an index and weights": (lines("{j} {u} {v} {w}"), True),
    "whole weights first": (lines("{w} {u} {v}"), True),
    "a time first": (lines("{s} {u} {v}"), False),
    "a timestamp last": (lines("{u} {v} {t}"), False),
    "rising times last": (lines("{u} {v} {s}"), False),
    "an id last": (lines("{u} {v} {j}"), False),
    "R's names over a time first": (lines("{s} {u} {v}", "V1 V2 V3\n"), False),
    "a category": (lines("{u},{v},{w}", "u,v,type\n"), False),
    "years under any name": (lines("{u},{v},19{w}", "u,v,published\n"), False),
    "a serial number by name": (lines("{u},{v},{w}", "u,v,Invoice No.\n"), False),
    "pandas' header among spaces": (lines("{u} {v}", "0 1\n"), False),
    "double colons": (lines("{u}::{v}::{w}"), True),
    "dashes": (lines("{u} -- {v}"), False),
    "colons": (lines("{u}: {v}"), False),
    "DIMACS without its p line": (lines("e {u} {v}", "c a small graph\n"), False),
    "a relation": (lines("n{u} pp n{v}"), False),
    "1 and 1.0": (lines("{u},{v}.0,{w}", "source,target,weight\n"), True),
}


@pytest.mark.parametrize("layout", ASKED)
def test_otherwise_the_first_advice_is_right(read, layout):
    content, weighted = ASKED[layout]
    refusal, instances = outcomes(partial(read, GRAPH, content))
    assert refusal
    instance = instances[0]
    names = [name.replace(".0", "") for name in instance.names]
    tidied = secbench.Instance(instance.matroid, instance.weights, names=names, note=instance.note)
    assert_is_the_graph(tidied, weighted)


@pytest.mark.parametrize("top", ["6 10\n", "# source target weight\n"])
def test_a_header_key_does_not_eat_the_first_record(read, top):
    assert_is_the_graph(read(GRAPH, lines("{u} {v} {w}", top), header=True), weighted=True)


def test_nor_does_it_below_a_header_that_is_too_short(refusal):
    assert "line 1" in refusal(GRAPH, lines("{u} {v} {w}", "from to\n"), header=True)


def test_a_refusal_shows_each_reading(refusal):
    assert refusal(GRAPH, "0,1,2\n5,6,0.7\n6,7,8\n", bipartite=False).splitlines()[1:] == [
        "  header = true",
        "      if line 1 is a header or a size line. Elements (2): 5–6 (weight 0.7), "
        "6–7 (weight 8)",
        "  header = false",
        "      if line 1 is a record. Elements (3): 0–1 (weight 2), 5–6 (weight 0.7), "
        "6–7 (weight 8)",
    ]


def test_numbers_that_are_not_used_are_named(read):
    assert 'not used: "year"' in read(GRAPH, lines("{u},{v},{w}", "u,v,year\n")).note


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("f.txt", "c a formula\np cnf 3 2\n1 2 0\n2 3 0\n", "CNF"),
        ("f.txt", "33D32945 STP File\nSECTION Graph\nE 1 2 1\n", "SteinLib"),
        ("f.txt", "NAME: a\nTYPE: TSP\nNODE_COORD_SECTION\n1 0 0\n", "TSPLIB"),
        ("f.txt", "# a\nb 1\nc 2\n# b\nc 3\n", "LGL"),
        ("f.lgl", "# a\nb 1\n", "LGL"),
        ("f.txt", "nodedef>name\na\nedgedef>node1,node2\n", "GDF"),
        ("f.sif", "a pp b c\nb pp c\n", "SIF"),
        ("f.txt", "1 ash\n2 elm\n#\n1 2\n", "TGF"),
        ("f.txt", "// by hand\ngraph g {\na -- b\n}", "DOT"),
        ("f.graph", "3 2\n2\n1 3\n1\n", "disagree"),
        ("f.txt", "*Vertices 2\n*Edges\n1 3\n", "line 3"),
        (
            "f.txt",
            '<graphml><graph><node id="a"/><edge source="a" target="b"/></graph></graphml>',
            '"b"',
        ),
    ],
)
def test_what_is_not_read_is_named(refusal, name, content, words):
    assert words in refusal(GRAPH, content, name)


@pytest.mark.parametrize(
    ("generator", "content", "words"),
    [
        (GRAPH, lines("{u} {v};"), 'the ";" in "2;"'),
        (GRAPH, lines("edge({u},{v})."), "brackets"),
        (GRAPH, lines("{u}->{v} {w}"), "both ends"),
        (GRAPH, "1\t2,3\n2\t1,3,4\n3\t1,2\n4\t2\n", "list of neighbours"),
        (GRAPH, neighbours("{u}: {all}", "{v}({weight})"), "with their weights"),
        (GRAPH, "Id,Label\n1,ash\n2,elm\n", "table of vertices"),
        (GRAPH, lines("n{u},n{v},{w}", "from,to,km\n", "Total,Total,417\n"), "sum of the rows"),
        (GRAPH, ",a,b,All\na,0,3,3\nb,3,0,3\nAll,3,3,6\n", "totals"),
        (MATRIX, "1001\n0101\n0011\n", "spaces"),
    ],
)
def test_what_would_give_a_false_instance_is_refused_without_keys(read, generator, content, words):
    refusal, instances = outcomes(partial(read, generator, content))
    assert words in refusal
    assert not instances


def test_such_cells_are_vertices_if_the_keys_say_so(read):
    instance = read(GRAPH, "a-b,1\nb-c,2\n", header=False, source_column=1, target_column=2)
    assert list(instance.names) == ["a-b–1", "b-c–2"]


@pytest.mark.parametrize(
    ("generator", "content", "keys", "n"),
    [
        (GRAPH, "who,day\nash,2024-01-02\nelm,2024-01-02\n", {}, 2),
        (MATRIX, "X,a,b\n1,1,0\n2,0,1\n3,1,1\n", {}, 2),
        (TABLE, "3 50\n60 10\n100 20\n120 30\n", {"weight_column": 1}, 3),
    ],
    ids=["a date as an end", "a named index", "a knapsack's size line"],
)
def test_other_doubts_are_asked_about(read, generator, content, keys, n):
    refusal, instances = outcomes(partial(read, generator, content), **keys)
    assert refusal
    assert instances[0].n == n


def test_reading_leaves_the_garbage_collector_on(read, refusal):
    read(GRAPH, lines("{u} {v} {w}"))
    refusal(GRAPH, lines("{u} {v} {t}"))
    assert gc.isenabled()


def test_a_matrix_that_is_not_symmetric_gives_every_arc(read):
    assert list(read(GRAPH, ",a,b,c\na,0,1,0\nc,0,0,4\nb,2,0,3\n").names) == [
        "a–b",
        "c–c",
        "b–a",
        "b–c",
    ]


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Москва", "cp1251"), ("Łódź", "cp1250"), ("東京", "shift_jis"), ("Genève", "mac_roman")],
)
def test_text_that_is_not_western_is_asked_about(read, word, encoding):
    content = f"u,v\n{word},b\nb,c\n".encode(encoding)
    refusal, instances = outcomes(partial(read, GRAPH, content))
    assert f'line 2 reads "{word},b"' in refusal
    assert f"{word}–b" in [instance.names[0] for instance in instances]


def test_western_text_is_read_and_the_assumption_is_stated(read):
    instance = read(GRAPH, "u,v,€\nSão Tomé,Côte d’Ivoire,1\nÅs,Größe,2\n".encode("cp1252"))
    assert list(instance.names) == ["São Tomé–Côte d’Ivoire", "Ås–Größe"]
    assert "cp1252" in instance.note


def with_formula(rows, stored):
    """Return a workbook, with this value stored for its formulas as another program would."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%s</v>" % stored, old.read(name)))
    return saved.getvalue()


@pytest.mark.parametrize("stored", [b"", b"0"])
@pytest.mark.parametrize("generator", [GRAPH, TABLE, MATRIX])
def test_a_formula_without_a_value_is_refused(refusal, generator, stored):
    rows = [["u", "v", "w"], [1, 2, "=A2+B2"], [2, 3, "=A3+B3"]]
    rows = [row[2:] for row in rows] if generator == TABLE else rows
    assert 'formula "=A2+B2"' in refusal(generator, with_formula(rows, stored))


def test_a_formula_with_a_value_is_read(read):
    assert list(read(GRAPH, with_formula([["u", "v", "w"], [1, 2, "=3+4"]], b"7")).weights) == [7]


@pytest.mark.parametrize(
    "content",
    [
        "[ 1   0 1/2]\n[ 0  -1   0]\n",
        "[1 0|1/2]\n[---+---]\n[0 -1|0]\n",
        "| 1 0 1/2 |\n| 0 -1 0 |\n",
        "[[ 1.   0.   0.5]\n [ 0.  -1.   0. ]]",
        "array([[1, 0, 0.5], [0, -1, 0]])",
        "[1 0 0.5; 0 -1 0]",
        "sage: M\n[1 0 1/2]\n[0 -1 0]\n",
        "o1 = | 1 0 1/2 |\n     | 0 -1 0 |\n\n      2    3\no1 : Matrix QQ <--- QQ\n",
        "2 3\n1 0 0.5\n0 -1 0\n",
    ],
)
def test_a_pasted_matrix(read, content):
    matroid = read(MATRIX, content).matroid
    assert [[row for row, _ in matroid.structure(e)] for e in range(matroid.n)] == [[0], [1], [0]]


def test_a_path_may_start_at_home_and_a_tab_in_it_points_at_the_backslash(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "g.csv").write_text("1,2\n2,3\n")
    assert secbench.make_instance(generator=GRAPH, path="~/g.csv").n == 2
    with pytest.raises(secbench.InputError, match="backslash"):
        secbench.make_instance(generator=GRAPH, path="data\trees.csv")
