"""DIMACS, Matrix Market, GraphML and GML, and files that claim or unpack to too much."""

import gzip

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from secbench_instances.files import text

GRAPH = "graph-file"
BANNER = "%%MatrixMarket matrix coordinate real general\n"
# One multigraph, in an order that no adjacency list would give.
DIMACS = "c roads\np sp 3 4\nc arcs\na 2 3 5\na 1 2 1.5\na 3 2 7\na 1 1 2\n"
MATRIX_MARKET = BANNER + "% roads\n3 3 4\n2 3 5\n1 2 1.5\n3 2 7\n1 1 2\n"
GML = """Creator "somebody [sic]"
graph
[
  node [ id 0 label "1" ] node [ id 1 label "2" ] node [ id 2 label "&#51;" ]
  edge [ source 1 target 2 value 5 graphics [ width 9 ] ]  # a remark
  edge [ id 7 source 0 target 1 value 1.5 ]
  edge [ source 2 target 1 value 7 ]
  edge [ source 0 target 0 value 2 label "loop" ]
]"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="length" attr.type="double"><default>7</default></key>
<key id="d1" for="node" attr.name="size" attr.type="int"><default>1</default></key>
<graph edgedefault="directed"><node id="1"/><node id="2"/><node id="3"/>
<edge source="2" target="3"><data key="d0"> 5 </data></edge>
<edge source="1" target="2"><data key="d0">1.5</data><data key="d9"><pen>4</pen></data></edge>
<edge source="3" target="2"/>
<edge source="1" target="1"><data key="d0">2</data></edge>
</graph></graphml>"""
FILES = {"g.gr": DIMACS, "g.mtx": MATRIX_MARKET, "g.gml": GML, "g.graphml": GRAPHML}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("saved", ["plain", "gzipped", "misnamed", "from Windows"])
def test_every_record_is_one_element_in_file_order(read, name, saved):
    content, name = {
        "plain": (FILES[name], name),
        "gzipped": (gzip.compress(FILES[name].encode()), name + ".gz"),
        "misnamed": (FILES[name], "download.txt"),
        "from Windows": (FILES[name].replace("\n", "\r\n").encode("utf-16"), name.upper()),
    }[saved]
    instance = read(GRAPH, content, name)
    assert list(instance.names) == ["2–3", "1–2", "3–2", "1–1"]
    assert list(instance.weights) == [5, 1.5, 7, 2]
    assert list(instance.optimum) == [2, 1]


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
def test_optima_agree_with_networkx_on_what_it_writes(read, tmp_path, write):
    rng = np.random.default_rng(3)
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(
        (f"é{u}", f"é{v}", rng.random()) for u, v in rng.integers(30, size=(90, 2))
    )
    write(graph, tmp_path / "written")
    instance = read(GRAPH, (tmp_path / "written").read_bytes())
    assert list(instance.names) == [f"{u}–{v}" for u, v in graph.edges()]
    best = nx.maximum_spanning_tree(graph).size("weight")
    assert instance.weights[instance.optimum].sum() == pytest.approx(best)


def test_a_rectangular_matrix_is_a_bipartite_graph(read, tmp_path):
    scipy.io.mmwrite(tmp_path / "m.mtx", scipy.sparse.coo_array(np.ones((2, 3))))
    assert read(GRAPH, (tmp_path / "m.mtx").read_bytes()).rank == 4


def test_vertices_that_share_a_label_stay_apart(read):
    nodes = 'node [id 1 label "x"] node [id 2 label "x"]'
    instance = read(GRAPH, f"graph [ {nodes} edge [source 1 target 2] ]")
    assert (list(instance.names), instance.rank) == (["x–x"], 1)


def test_xml_is_read_in_the_encoding_that_it_declares(read):
    content = GRAPHML.replace("UTF-8", "ISO-8859-1").replace('"3"', '"é"').encode("latin-1")
    assert read(GRAPH, content).names[0] == "2–é"


@pytest.mark.parametrize(
    "content",
    [
        "p tw 3 2\n1 2\n2 3",
        "p edge 3 2\ne 1 2\ne 2 3",
        BANNER.replace("real", "pattern") + "3 3 2\n1 2\n2 3",
    ],
)
def test_formats_without_weights(read, content):
    instance = read(GRAPH, content)
    assert list(instance.names) == ["1–2", "2–3"]
    assert "No weights were read" in instance.note


ENTITIES = '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><graphml>&b;</graphml>'
BROKEN = [
    ("g.gr", DIMACS.replace("a 1 1 2\n", ""), "line 2 promises 4 edges, and the file has 3"),
    ("g.gr", DIMACS.replace("a 3 2 7", "a 3 2"), "line 6"),
    ("g.gr", DIMACS.replace("a 3 2 7", "a 9 2 7"), "line 6"),
    ("g.gr", DIMACS.replace("1.5", "-1"), "line 5"),
    ("g.gr", "1 2 3\n", "p sp"),
    ("g.gr", "p sp 9 99999999999999999999999\n", "more than 5,000,000 edges"),
    ("g.mtx", MATRIX_MARKET.replace("1 1 2\n", ""), "line 3 promises 4 entries"),
    ("g.mtx", MATRIX_MARKET + "1 3 1\n", "line 8"),
    ("g.mtx", MATRIX_MARKET.replace("2 3 5", "0 3 5"), "line 4"),
    ("g.mtx", MATRIX_MARKET.replace("real", "complex"), "complex"),
    ("g.mtx.gz", gzip.compress(b"3 3 1\n1 2 1\n"), "%%MatrixMarket"),
    ("g.mtx", BANNER + "9 9 999999999999\n", "more than 5,000,000 entries"),
    ("g.mtx", BANNER.replace("coordinate", "array") + "999999 999999\n", "more than 5,000,000"),
    ("g.gml", GML.replace(" value 7", ""), 'line 7, column "value": the weight is empty'),
    ("g.gml", GML.replace("value 7", "value 7 fare 2"), '"value", "fare"'),
    ("g.gml", GML.replace("source 2", "source 8"), 'line 7: no node has the id "8"'),
    ("g.gml", GML.replace("source 2", ""), "line 7: this edge has no source"),
    ("g.gml", GML[:-1], "ends before"),
    ("g.gml", GML + GML, "second graph"),
    ("g.graphml", GRAPHML.replace("<default>7</default>", ""), "line 8"),
    ("g.graphml", GRAPHML[:-20], "not valid XML"),
    ("g.graphml", GRAPHML.replace('<edge source="3"', '<hyperedge source="3"'), "hyperedge"),
    ("g.graphml", ENTITIES, "entities"),
    ("g.graphml", "<html><body>Not found</body></html>", '"html"'),
]


@pytest.mark.parametrize(("name", "content", "words"), BROKEN, ids=[case[2] for case in BROKEN])
def test_a_broken_file_is_refused(refusal, name, content, words):
    assert words in refusal(GRAPH, content, name)


def test_a_small_archive_cannot_unpack_past_the_limit(refusal, monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 3_000_000)
    assert "more than 3,000,000 bytes" in refusal(GRAPH, gzip.compress(b"1 2\n" * 1_000_000))


def test_too_many_lines_are_refused_before_they_are_parsed(refusal):
    assert "lines" in refusal(GRAPH, gzip.compress(b"1 2\n" * 11_000_000, compresslevel=1))
