"""Files that look like one thing and are another. Each is read rightly, or refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import secbench
from support.commands import write
from support.files import outcomes

GRAPH, TABLE, MATRIX = "graph-file", "table-file", "matrix-file"
PATH = "1 2\n2 3\n3 4\n4 5\n1 3\n"


def sizes(tmp_path, generator, text):
    refusal, instances = outcomes(generator=generator, path=str(write(tmp_path / "in.txt", text)))
    return refusal, [(instance.n, instance.rank) for instance in instances]


@pytest.mark.parametrize(
    ("generator", "text", "size"),
    [
        (GRAPH, "*Vertices 4 2\n*Matrix\n1 1\n1 1\n", (4, 3)),
        (GRAPH, ",0,1,2\n0.0,0,5,7\n1.0,5,0,9\n2.0,7,9,0\n", (3, 2)),
        (MATRIX, "M = [1 0 1; 0 1 1];\n", (3, 2)),
        (MATRIX, "M =\n\n     1     0     1\n     0     1     1\n", (3, 2)),
    ],
)
def test_no_key_is_needed(generator, text, size, tmp_path):
    assert sizes(tmp_path, generator, text) == ("", [size])


@pytest.mark.parametrize(
    ("generator", "text", "readings"),
    [
        (GRAPH, "0,1,2,3\n1,0,5,7\n2,5,0,9\n3,7,9,0\n", [(3, 2), (6, 3)]),
        (GRAPH, "source,1,2,3\n0,5,7,\n1,,9,4\n2,,,6\n", [(5, 5), (5, 3)]),
        (GRAPH, "userId,movieId,rating\n1,1,5\n1,2,3\n2,1,4\n2,3,2\n3,2,1\n", [(5, 5), (5, 2)]),
        (GRAPH, "a,b,from,to\nx,y,1995,2014\ny,z,1993,2009\nx,z,1991,2005\n", [(3, 2), (3, 3)]),
        (GRAPH, "gene,target,source\nx,y,lab\ny,z,web\nx,z,lab\n", [(3, 2), (3, 3)]),
        (MATRIX, "row,101,105,107\nx,1,0,1\ny,0,1,1\n", [(3, 2), (3, 3)]),
    ],
)
def test_both_readings_are_offered(generator, text, readings, tmp_path):
    refusal, found = sizes(tmp_path, generator, text)
    assert refusal and list(dict.fromkeys(found)) == readings


@pytest.mark.parametrize(
    ("generator", "text", "words"),
    [
        (GRAPH, PATH + "-1 -1\n", 'line 6: "-1 -1" may only mark the end'),
        (GRAPH, PATH + "(5 rows)\n", "line 6"),
        (GRAPH, "Graph 1\n" + PATH, 'line 1: "Graph 1" may be a title'),
        (GRAPH, "from,to\n1,2\n2,NA\n1,3\n", 'line 3: "NA" may be a missing value'),
        (GRAPH, "# nodes\n0 7 3\n1 3 4\n# edges\n0 1 5\n", "line 4.*starts the edges"),
        (GRAPH, "from,to,hour\n1,2,7\n2,3,4\n1,3,4\n", '"hour" could hold weights, or times'),
        (GRAPH, "*Vertices 3\n*Matrix\n0 1\n1 0\n", "line 3.*needs 3"),
        (MATRIX, "row,col,value\n1,1,4\n2,2,5\n1,3,6\n", "Matrix Market"),
        (MATRIX, ",a,b\nx,1,0\ny,0,1\nweight,9,8\n", "line 4.*key weights"),
        (TABLE, "name,income\nTotal,60\nAnn,10\nBob,20\nCy,30\n", "line 2.*sum"),
        (TABLE, "name,income\nAnn,10\nBob,20\nCy,35\n,65\n", "line 5.*sum"),
        (TABLE, "name,income\nAnn,10\nBob,20\nA Total,30\nCy,35\nDee,1\n", "line 4.*sum"),
    ],
)
def test_a_row_that_is_no_element_is_named(generator, text, words, tmp_path):
    with pytest.raises(secbench.InputError, match=words):
        secbench.make_instance(generator=generator, path=str(write(tmp_path / "in.txt", text)))


def test_a_company_called_total_is_an_item(tmp_path):
    assert sizes(tmp_path, TABLE, "name,income\nBP,10\nOMV,20\nTotal,14\nEni,9\n") == (
        "",
        [(4, 1)],
    )


def test_rounding_does_not_spoil_a_matrix_s_symmetry(tmp_path):
    matrix = np.abs(np.corrcoef(np.random.default_rng(0).random((6, 20)))) * (1 - np.eye(6))
    matrix[0, 1] = np.nextafter(matrix[1, 0], 1)
    text = pd.DataFrame(matrix, list("abcdef"), list("abcdef")).to_csv()
    assert sizes(tmp_path, GRAPH, text) == ("", [(15, 5)])


def test_the_note_warns_of_a_rounded_matrix(tmp_path):
    np.savetxt(file := tmp_path / "m.txt", [[0.1, 0.3], [1, 3]])
    assert "rounding" in secbench.make_instance(generator=MATRIX, path=str(file)).note
    np.savetxt(file, [[1, 2], [1, 3]])
    assert "rounding" not in secbench.make_instance(generator=MATRIX, path=str(file)).note


@pytest.mark.parametrize("bases", [["a,b", "a,c"], ["a b", "a c"], ["{12}", "{13}"]])
def test_a_separator_is_no_element(bases):
    with pytest.raises(secbench.InputError, match="Write the set as a list"):
        secbench.make_instance(matroid="bases", bases=bases)


def test_a_multigraph_s_keys_are_no_weights():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2)])
    with pytest.raises(secbench.InputError, match="Give the graph itself"):
        secbench.make_instance(matroid="graphic", edges=graph.edges)
    assert secbench.make_instance(matroid="graphic", edges=graph).optimum.size == 2
