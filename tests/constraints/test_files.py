"""Bid tables and item lists, through the file readers."""

from fractions import Fraction

import pytest

import secbench
from support.commands import write


def read(tmp_path, text, generator, **keys):
    return secbench.make_instance(generator=generator, path=write(tmp_path / "f.csv", text), **keys)


@pytest.mark.parametrize(
    ("text", "keys", "first"),
    [
        ("bidder,item,weight\nann,car,20\nbob,car,16\nann,van,17\n", {}, "ann–car"),
        ("user,item,weight\n1,1,20\n2,1,16\n1,2,17\n", {}, "left 1–right 1"),
        (",car,van\nann,20,17\nbob,16,0\n", {"format": "adjacency-matrix"}, "ann–car"),
    ],
)
def test_bids(tmp_path, text, keys, first):
    bids = read(tmp_path, text, "graph-file", family="bipartite-matching", **keys)
    assert sorted(sorted(bids.weights[b]) for b in bids.constraint.batches()) == [[16], [17, 20]]
    assert bids.weights[bids.optimum].tolist() == [17, 16]
    assert bids.names[0].replace("row ", "").replace("column ", "") == first


def test_a_graph_whose_edges_arrive(tmp_path):
    path = read(tmp_path, "from,to,weight\na,b,2\nb,c,3\nc,d,2\n", "graph-file", family="matching")
    assert (path.constraint.family, path.optimum.tolist()) == ("matching", [0, 2])


@pytest.mark.parametrize(
    "text",
    [
        "name,weight,value\npen,0.1,2\nmap,0.2,2\nrope,0.25,3\n",
        "name;weight;value\r\npen;0,1;2\r\nmap;0,2;2\r\nrope;0,25;3\r\n",
        "name,weight,value\npen,1/10,2\nmap,1/5,2\nrope,1/4,3\n",
    ],
)
def test_items_whose_sizes_are_called_weight(tmp_path, text):
    items = read(tmp_path, text, "table-file", size_column="weight", capacity=0.3)
    assert [items.names[e] for e in items.optimum] == ["pen", "map"]
    assert items.constraint.structure(0) == Fraction(1, 3)


@pytest.mark.parametrize(
    ("cell", "keys", "complaint"),
    [
        ("-1", {"size_column": "kg"}, "line 3: the size -1 is negative"),
        ("", {"size_column": "kg"}, "line 3.*size"),
        ("2", {"size_column": "kg", "group_column": "name"}, "a knapsack has no groups"),
        ("2", {"weight_column": "value", "capacity": 1.5}, "For a knapsack, give size_column"),
    ],
)
def test_refusals(tmp_path, cell, keys, complaint):
    with pytest.raises(secbench.InputError, match=complaint):
        read(tmp_path, f"name,kg,value\npen,1,2\nmap,{cell},5\nrope,3,4\n", "table-file", **keys)
