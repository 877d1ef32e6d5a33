"""Ratings, bids and score sheets: two sides, blank weights, and the readings that are offered."""

import gzip
import io
import tracemalloc
import zipfile
from functools import partial

import networkx as nx
import openpyxl
import pytest

import secbench
from secbench_instances.files import questions, text
from support.files import doubts, offered_keys, outcomes

GRAPH, TABLE = "graph-file", "table-file"
BIDS = "1,1,5\n1,2,3\n2,1,4\n2,3,2\n3,2,1\n"  # of rank 5 with two sides, and 2 with one


@pytest.mark.parametrize(
    ("header", "warns", "remarks"),
    [
        ("buyer_id,lot_id,bid\n", True, True),
        ("from_user,to_item,bid\n", True, True),
        ("", False, True),
        ("V1,V2,weight\n", False, True),
        ("Var1,Var2,Freq\n", False, True),
        ("source,target,km\n", False, False),
        ("user1,user2,calls\n", False, False),
        ("start station id,end station id,trips\n", False, False),
        ("% sym positive\n", False, False),
    ],
)
def test_ids_on_both_sides(read, header, warns, remarks):
    file = partial(read, GRAPH, header + BIDS)
    warned, keys = doubts(file)
    assert ["bipartite = true" in warning for warning in warned] == [True] * warns
    assert keys == [{"bipartite": True}] * remarks
    for bipartite, rank in ((True, 5), (False, 2)):
        assert doubts(file, bipartite=bipartite) == ([], [])
        assert file(bipartite=bipartite).rank == rank


def test_a_user_who_is_asked_anyway_is_offered_two_sides_first(refusal):
    content = "buyer,lot,bid,cap\n" + BIDS.replace("\n", ",9.5\n")
    assert offered_keys(refusal(GRAPH, content))[:2] == [
        {"weight_column": "bid", "bipartite": True},
        {"weight_column": "bid", "bipartite": False},
    ]


def test_a_run_warns_and_its_report_keeps_the_doubt(tmp_path):
    (tmp_path / "bids.csv").write_text("buyer,lot,bid\n" + BIDS)
    table = {"generator": GRAPH, "path": str(tmp_path / "bids.csv")}
    with pytest.warns(RuntimeWarning, match="bids.csv.*bipartite = true"):
        assert "bipartite = true" in secbench.evaluate("singla", table, trials=1).summary.note[0]


@pytest.mark.parametrize("blank", ["", "NaN", "nan", "NA", "#N/A", "null", "-"])
def test_blank_weights_are_named_and_settled(read, blank):
    file = partial(read, TABLE, f"name,score\nAsh,{blank}\nBo,7\nCy,{blank}\nDi,2\n")
    refusal, (zero, skip, _) = outcomes(file)
    assert "line 2" in refusal and "2 of 4" in refusal and 'blank_weights = "skip"' in refusal
    assert list(zero.weights) == [0, 7, 0, 2] and "2 blank weights became 0" in zero.note
    assert (list(skip.names), list(skip.weights)) == (["Bo", "Di"], [7, 2])


@pytest.mark.parametrize(
    "content",
    [
        "a b 1\nb c\nc d 2\nd e 3\n",
        "a b {'w': 1}\nb c {}\nc d {'w': 2}\nd e {'w': 3}",
    ],
)
def test_an_edge_without_its_weight_is_blank_too(read, content):
    _, instances = outcomes(partial(read, GRAPH, content))
    assert [list(instance.weights) for instance in instances[:2]] == [[1, 0, 2, 3], [1, 2, 3]]


@pytest.mark.parametrize("cell", ["inf", "high"])
def test_other_faults_are_no_blanks(refusal, cell):
    content = f"name,score\nAsh,1\nBo,{cell}\nCy,\n"
    assert "line 3" in refusal(TABLE, content, blank_weights="skip")


def test_a_vertex_that_starts_with_a_mark_is_asked_about_and_an_edge_struck_out_loads(read):
    edges = "a b {'weight': 1}\n# a remark\n%s c {'weight': 2}\nb c {'weight': 3}\n"
    assert "line 3" in outcomes(partial(read, GRAPH, edges % "#dev"))[0]
    (warning,), _ = doubts(partial(read, GRAPH, edges % "#a"))
    assert "line 3" in warning.lower() and "comments = false" in warning
    assert read(GRAPH, edges % "#a", comments=True).n == 2


def test_true_and_false_may_say_which_pairs_are_edges(read):
    pairs = "".join(f"{u},{v},{str(u < v).upper()}\n" for u in "abc" for v in "abc")
    file = partial(read, GRAPH, "Var1,Var2,linked\n" + pairs, header=True)
    warned, (keys,) = doubts(file)
    assert len(warned) == 1
    assert list(file(**keys).weights) == [0, 1, 1, 0, 0, 1, 0, 0, 0]


OFFERS = "{},4,7,2,6\n{},5,1,8,3\n{},9,2,4,1\n"


@pytest.mark.parametrize("slots", ["slot1,slot2,slot3,slot4", "1,2,3,4"])
@pytest.mark.parametrize("bidders", [("Ann", "Bo", "Cy"), (101, 102, 105)])
def test_a_table_of_bidders_and_slots_is_offered_as_a_matrix(read, bidders, slots):
    file = partial(read, GRAPH, f"bidder,{slots}\n" + OFFERS.format(*bidders))
    assert (12, 6, 52) in [(i.n, i.rank, i.weights.sum()) for i in outcomes(file)[1]]


def test_an_unnamed_first_column_with_runs_may_be_an_end(read):
    content = ",phrase,bid,remark\n0,tea,0.5,ok\n0,jazz,0.6,new\n1,tea,0.3,ok\n1,jazz,0.7,ok\n"
    assert "0–tea" in [instance.names[0] for instance in outcomes(partial(read, GRAPH, content))[1]]


def test_a_spoilt_cell_hides_neither_a_column_of_flags_nor_one_of_entries(read, refusal):
    assert "line 3" in refusal(GRAPH, "u,v,edge\na,b,1\na,c,x\nb,c,0\nc,d,1\n")
    content = "V1,V2\n1,2\nx3,4\n5,6\n7,8\n"
    assert doubts(partial(read, GRAPH, content), format="adjacency-matrix")[0]


def test_as_many_bidders_as_slots_may_be_two_sides(read):
    file = partial(
        read, GRAPH, ",1,2,3\nAnn,4,7,2\nBo,5,1,8\nCy,9,2,4\n", format="adjacency-matrix"
    )
    warned, (keys,) = doubts(file)
    assert warned and file(**keys).rank == 5


def test_a_large_file_is_offered_every_reading(read, monkeypatch):
    monkeypatch.setattr(questions, "_MOST_BYTES_TRIED", 1)
    refusal, instances = outcomes(partial(read, GRAPH, "u,v,a,b,c,d\nx,y,1,2,3,4\ny,z,5,6,7,8\n"))
    assert refusal.count("Not tried") == 3
    assert "No weights were read" in instances[-1].note


def test_no_reading_is_listed_twice(refusal):
    content = "u,v,km,copy\nx,y,1,1\ny,z,5,5\n"
    assert offered_keys(refusal(GRAPH, content)) == [{"weight_column": k} for k in ("km", "none")]


def test_a_separator_of_several_characters(read):
    content = '1::"Cats" on stage (1998)::Musical::7\n2::Heat, The::Crime::9\n3::Up::Crime::4\n'
    _, (instance, *_) = outcomes(partial(read, TABLE, content), group_column=3, weight_column=4)
    assert list(instance.names) == ['"Cats" on stage (1998)', "Heat, The", "Up"]


@pytest.mark.parametrize(
    ("generator", "content", "words"),
    [
        (TABLE, "name,team,mass\n,,kg\nAnn,x,10\nBo,y,20\n", "line 2.*row of units"),
        (GRAPH, "from,to,km\n-,-,-\na,b,10\nb,c,20\n", "line 2.*row of units"),
        (GRAPH, "from,to,length\n,,[km]\na,b,10\nb,c,20\n", "line 2.*row of units"),
        (GRAPH, "from,to,km\na,b,10\nb,c,20\nTotal,,30\n", "line 4.*row of totals"),
        (GRAPH, "from,to,km\na,b,10\nb,c,20\nTotal,,95\n", "line 4.*row of totals"),
        (GRAPH, "from to km\na b 10\nb c 20\nTotal 30\n", "line 4.*row of totals"),
        (TABLE, "name,income\nAnn,10\nBo,20\nTotal,\n", "line 4.*row of totals"),
        (GRAPH, "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 5.0;\n", "TNTP"),
        (GRAPH, "<NUMBER OF LINKS> 2\n~ from to km ;\n1 2 5 ;\n", "promises 2 links"),
        (GRAPH, "30 120\ne 1 2\ne 2 3\n", "their count, 2"),
    ],
)
def test_a_refusal_names_the_cause(read, generator, content, words):
    with pytest.raises(secbench.InputError, match=words):
        read(generator, content)


def saved(rows, old=b"", new=b""):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(changed := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return changed.getvalue()


def test_excel_s_escape_for_a_line_break_makes_no_new_vertex(read):
    rows = [["from", "to_x000D_"], ["a", "b_x000D_"], ["b", "c"], ["c", "a"]]
    for content in (saved(rows), "\n".join(map(",".join, rows))):
        assert list(read(GRAPH, content).names) == ["a–b", "b–c", "c–a"]


def test_a_strict_workbook_is_refused_by_name(refusal):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    content = saved([["u", "v"], [1, 2]], usual, b"purl.oclc.org/ooxml/spreadsheetml/main")
    assert "Strict" in refusal(GRAPH, content)


def test_an_attribute_that_changes_with_time_is_no_weight(read, refusal):
    content = """<gexf><graph><attributes class="edge"><attribute id="0" title="km"/></attributes>
    <edges><edge source="a" target="b"><attvalues><attvalue for="0" value="4" end="2001"/>
    <attvalue for="0" value="9" start="2002"/></attvalues></edge></edges></graph></gexf>"""
    assert "changes with time" in refusal(GRAPH, content)
    assert read(GRAPH, content, weight_column="none").n == 1


def test_a_networkx_graph_s_other_numbers_are_pointed_out_and_can_be_chosen():
    graph = nx.Graph([(0, 1, {"length": 4, "name": "High Street"}), (1, 2, {"length": "2.5"})])
    make = partial(secbench.make_instance, matroid="graphic", edges=graph)
    (warning,), _ = doubts(make)
    assert 'weight_column = "length" to' in warning
    assert list(make(weight_column="length").weights) == [4, 2.5]
    assert doubts(make, weight_column="none") == doubts(make, weights="equal") == ([], [])
    with pytest.raises(secbench.InputError, match='choose from: "length", "none"'):
        make(weight_column="km")


@pytest.mark.parametrize("end", [b"\n", b"\r"])
def test_too_many_lines_are_refused_before_they_are_held(refusal, monkeypatch, end):
    monkeypatch.setattr(text, "_MOST_LINES", 1000)
    packed = gzip.compress((b"1 2" + end) * 5_000_000, compresslevel=1)
    refusal(GRAPH, "")  # which imports what it needs
    tracemalloc.start()
    try:
        assert "more than 1,000 lines" in refusal(GRAPH, packed)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_markup_may_have_more_lines(read, monkeypatch):
    monkeypatch.setattr(text, "_MOST_LINES", 1000)
    assert read(GRAPH, "graph [\n" + "edge [\nsource 1\ntarget 2\n]\n" * 300 + "]").n == 300


MATRIX = {"format": "adjacency-matrix"}
SLOTS, BIDDERS = ",s1,s2,s3\n", "Ann,4,7,\nBo,5,1,8\nCy,9,2,4\nDi,3,,1\n"


@pytest.mark.parametrize(
    "content",
    [
        '"","1","2","3","4"\n"1",5,3,0,0\n"2",0,4,0,2\n"3",0,0,1,0\n',
        ",10,20,30,40\n7,5,3,,\n8,,4,,2\n12,,,1,\n",
        ",who,s1,s2,s3,s4\n1,Ann,5,3,NA,NA\n2,Bo,NA,4,NA,2\n3,Cy,NA,NA,1,NA\n",
    ],
)
def test_the_ids_round_a_matrix_are_no_ratings(read, content):
    instance = outcomes(partial(read, GRAPH, content))[1][0]
    assert (instance.n, instance.rank, instance.weights.sum()) == (5, 5, 15)


def test_ids_in_no_order_are_pointed_out(read):
    file = partial(read, GRAPH, ",30,10,20\n8,5,3,0\n7,0,4,2\n", **MATRIX)
    warned, keys = doubts(file)
    assert warned and file(**keys[0], bipartite=True).n == 4


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SLOTS + "Total,21,10,13\n" + BIDDERS, 'line 2: "Total".*row of totals'),
        (SLOTS + BIDDERS + "Total,21,10,13\nAverage,5.25,3.3,4.3\n", "line 6.*row of totals"),
        (SLOTS + BIDDERS + "Slot total,21,10,13\n", "line 6.*row of totals"),
        (SLOTS + BIDDERS + ",21,10,13\n", "line 6.*row of totals"),
        (SLOTS + BIDDERS.replace("Cy", "Subtotal,9,8,8\nCy"), "line 4.*row of totals"),
        (",Total,s1,s2\nAnn,11,4,7\nBo,6,5,1\n", "column of totals"),
        (SLOTS + ",EUR,EUR,EUR\n" + BIDDERS, "line 2.*row of units"),
    ],
)
def test_a_matrix_s_totals_are_refused(read, content, words):
    with pytest.raises(secbench.InputError, match=words):
        read(GRAPH, content, **MATRIX)


@pytest.mark.parametrize(
    ("last", "warns"),
    [("All,5.25,3.3,4.3", True), ("Max,9,7,8", True), ("5,21,10,13", True), ("Max,1,1,1", False)],
)
def test_a_row_that_may_summarise_the_others_gets_a_warning(read, last, warns):
    assert bool(doubts(partial(read, GRAPH, SLOTS + BIDDERS + last), **MATRIX)[0]) == warns
    if last[0] != "5":
        sheet = "name,a,b,c\n" + BIDDERS + last
        assert bool(doubts(partial(read, TABLE, sheet), weight_column="a")[0]) == warns


@pytest.mark.parametrize("more", [[], [("x", "y")]])
def test_adjacency_lists_of_hashtags_are_asked_about(tmp_path, more):
    nx.write_adjlist(nx.Graph([("#a", "#b"), ("#a", "bob"), *more]), path := tmp_path / "g.adjlist")
    refusal, instances = outcomes(generator=GRAPH, path=str(path))
    assert refusal and instances[0].n == 2 + len(more)


def test_a_lone_column_keeps_its_blanks(read):
    assert list(read(TABLE, 'score\n5\n""\n7\n<NA>\n', blank_weights="zero").weights) == [
        5,
        0,
        7,
        0,
    ]


def test_the_attributes_that_networkx_adds_to_pajek_are_columns(read):
    content = "*vertices 3\n*edges\n1 3 1.0 length 4\n2 3 1.0 c Blue length 7\n"
    assert 'not used: "length"' in read(GRAPH, content).note
    assert list(read(GRAPH, content, weight_column="length").weights) == [4, 7]


def test_no_offered_reading_contradicts_itself(refusal):
    message = refusal(TABLE, "name,score,age\nA,5,31\nB,,45\nC,7,28\n")
    assert "holds weights; no column" not in message
