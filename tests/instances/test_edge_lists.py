"""Edge lists as people save them."""

import bz2
import gzip
import lzma
import unicodedata

import networkx as nx
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import secbench
from support.files import offered_keys

GRAPH = "graph-file"
CLEAN = "source,target,weight\nZürich,NA,1250.5\nNA,007,3\n007,7,0.25\n1e3,Zürich,12000\n7,NA,0\n"
NAMES = ["Zürich–NA", "NA–007", "007–7", "1e3–Zürich", "7–NA"]
WEIGHTS = [1250.5, 3, 0.25, 12000, 0]
BODY = CLEAN.partition("\n")[2]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def each_line(change, text=CLEAN):
    return "".join(change(line) + "\n" for line in text.splitlines())


SAME = {
    "clean": CLEAN,
    "no header": BODY,
    "no final newline": CLEAN.strip(),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "UTF-32": CLEAN.encode("utf-32"),
    "accents apart": CLEAN.replace("ü", unicodedata.normalize("NFD", "ü"), 1),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned tabs": CLEAN.replace(",", "\t").replace("NA\t", "NA\t\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces, no header": BODY.replace(",", " "),
    "bars": CLEAN.replace(",", "|"),
    "semicolons and decimal commas": SEMICOLONS,
    "the same, no header": SEMICOLONS.partition("\n")[2],
    "spaces and decimal commas": SEMICOLONS.replace(";", " "),
    "thousands points": SEMICOLONS.replace("1250", "1.250").replace("12000", "12.000"),
    "thousands spaces": SEMICOLONS.replace("12000", "12\u202f000"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"').replace("12000", '"12,000"'),
    "full-width digits": CLEAN.replace("1250.5", "１２５０．５"),
    "Excel's hint": "sep=;\n" + SEMICOLONS,
    "quoted": each_line(lambda line: '"' + line.replace(",", '" , "') + '"'),
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "capitals in the header": "SOURCE,Target,WEIGHT\n" + BODY,
    "unknown names": "city,partner,distance\n" + BODY,
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "a margin": each_line(lambda line: f",{line},"),
    "a title": "Routes, 2024\n\n" + CLEAN,
    "a padded title": "Routes,,\n,,\n" + CLEAN,
    "a title as wide as the table": "Routes, by air, in May\n" + CLEAN,
    "a title that ends in a year": "Routes, May, 2024\n" + CLEAN,
    "tabs here and spaces there": CLEAN.replace(",", " ").replace("7 NA 0", "7\tNA\t0"),
    "a title over spaces": "All the routes of 2024\n" + CLEAN.replace(",", " "),
    "comments": "# routes\n% more\n" + CLEAN.replace("NA,007", "# a remark\nNA,007"),
    "a header in a comment": "#" + CLEAN,
    "other order": each_line(lambda line: "{2},{1},{0}".format(*line.split(","))),
    "a text column": each_line(lambda line: line + ",note"),
    "an id column": "id," + CLEAN.replace("\n", "\n1,").removesuffix("1,"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_forms_of_one_file_give_one_instance(read, content):
    instance = read(GRAPH, content)
    assert list(instance.names) == NAMES
    assert list(instance.weights) == WEIGHTS
    assert instance.rank == 4


AMBIGUOUS = [
    (
        CLEAN.replace("Zürich", "Тверь").encode("cp1251"),
        "line 2",
        {"encoding": "cp1251"},
        WEIGHTS,
        4,
    ),
    ("u;v;w\na;b;1.250\nb;c;3", "1.250 or 1250", {"decimal": ","}, [1250, 3], 2),
    ("u\tv\tw\na\tb\t1.250\nb\tc\t3", "1.250 or 1250", {"decimal": "."}, [1.25, 3], 2),
    ('u,v,w\na,b,"1,250"\nb,c,3', "1250 or 1.250", {"decimal": "."}, [1250, 3], 2),
    ("a,b,1\nA,b,2", '"a" (line 1) and "A" (line 2)', {"merge_spellings": True}, [1, 2], 1),
    ("a,b,1\nA,b,2", "letter case", {"merge_spellings": False}, [1, 2], 2),
    ("a,b,1\na.,b,2\nａ,b,3", "full stop", {"merge_spellings": True}, [1, 2, 3], 1),
    ("a,b,1\n#c,b,2\nb,d,3", "line 2", {"comments": False}, [1, 2, 3], 3),
    ("a,b,1\n#c,b,2\nb,d,3", "comment or a row", {"comments": True}, [1, 3], 2),
    ("u,v,km,fare\na,b,1,2", '"km", "fare"', {"weight_column": "fare"}, [2], 1),
    ("1 2 5 1600\n2 3 6 1700", "weight_column = 3", {"weight_column": 3}, [5, 6], 2),
    ("a,b,w\na,b,1", "header or a record", {"header": True}, [1], 1),
    ("from,to,2020\n1,2,5\n2,3,6", "header or a record", {"header": True}, [5, 6], 2),
    ("a,b,-1\nb,c,2", 'line 1: the weight "-1"', {"negative": "zero"}, [0, 2], 2),
    ("5,a,b\n6,c,d", "which two", {"source_column": 2, "target_column": 3}, [5, 6], 2),
    ("a b\t5\nb c\t6", "two and a weight", {"separator": " "}, [5, 6], 2),
    ("a:b:5\nb:c:6", "separator", {"separator": ":"}, [5, 6], 2),
    ("a,x;b,y;5\nb,y;c,z;6", "both", {"separator": ";"}, [5, 6], 2),
]


@pytest.mark.parametrize(("content", "words", "keys", "weights", "rank"), AMBIGUOUS)
def test_an_ambiguity_is_named_and_a_key_settles_it(
    read, refusal, content, words, keys, weights, rank
):
    message = refusal(GRAPH, content)
    assert words in message
    assert keys in offered_keys(message)
    instance = read(GRAPH, content, **keys)
    assert (list(instance.weights), instance.rank) == (weights, rank)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("bad_row", [0, 2, 4])
@pytest.mark.parametrize(
    "weight", ["", "NA", "nan", "inf", "heavy", "1_0", "$5", "5kg", "-2", "1e999", "1e-999"]
)
def test_a_bad_weight_is_refused_with_its_line(refusal, separator, header, bad_row, weight):
    rows = [[f"v{i}", f"v{(i + 1) % 5}", weight if i == bad_row else "1"] for i in range(5)]
    text = "\n".join(map(separator.join, [["u", "v", "w"]] * header + rows))
    assert f"line {bad_row + 1 + header}" in refusal(GRAPH, text)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("# nothing\n", "only comments"),
        ("source,target\n", "nothing follows the header"),
        ("u,v,weight\na,b,\nb,c,", "line 2"),
        ("u,v,weight\na,b,low\nb,c,high", 'line 2, column "weight"'),
        ("a,b,1\nb,c,x\nc,d,y\nd,e,z", "line 2"),
        ("u,v,w\na,,1\nb,c,2", "line 2: the vertex is empty"),
        ("u,v,w\na,b,1\nb,c,2,5\nc,d,1", "line 3"),
        ("u,v,w\na,b,1,5\nb,c,2,5\nc,d,1,5", "line 1"),
        ("1 2\n2 3\n3 4 5\n4 5", "line 3"),
        ("a,b,2001\nb,c,2002\nfrom,to,year\nc,d,2003", "line 3"),
        ("1 2\n2 3\n3\n4 5", "line 3"),
        ("4 5\n1 2 1\n2 3 1\n3 4 1", "does not match the 3 rows"),
        ("13 12\n" + "".join(f"0 {i}\n" for i in range(1, 13)), "header or a record"),
        ("source,target\na,b\nsource,target\nb,c", "line 3 repeats the header"),
        ("hero,friend\na,b\nb,c", "header or a record"),
        ('u,v,w\n"a,b,1\nb,c,2', "line 2: a quote"),
        ("u;v;w\na;b;1,5\nb;c;2.5", "same mark"),
        ("a b {'weight': 1, 'colour': 'red}", "dictionary"),
        ("New York Boston {'weight': 1}", "just two vertices"),
        ("a b {'weight': 1}\nb c {}", "line 2"),
        ("(0, 1)\n(1, 2)", "Remove the brackets"),
        ('[["a", "b"], ["b", "c"]]', "JSON"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cannot be unpacked"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Excel"),
        (b"PK\x03\x04junk", "damaged"),
    ],
)
def test_a_broken_file_is_refused(refusal, content, words):
    assert words in refusal(GRAPH, content)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("1 2\n2 1\n3 3", ["1–2", "2–1", "3–3"]),
        ("0,1", ["0–1"]),
        ("a,b\nb,c", ["a–b", "b–c"]),
        ("u,v\na,b\nc,d", ["a–b", "c–d"]),
        ("v1 v2\nv2 v3", ["v1–v2", "v2–v3"]),
        ("NA,007\n007,1e3\n1000,NA", ["NA–007", "007–1e3", "1000–NA"]),
        ("x y\n1 2\n2 3", ["1–2", "2–3"]),
        ("#FromNodeId\tToNodeId\n1\t2\n#2\t3\n3\t4", ["1–2", "3–4"]),
        (
            "New York\tLos Angeles\nLos Angeles\tSan Jose",
            ["New York–Los Angeles", "Los Angeles–San Jose"],
        ),
        ('"New York" Boston\nBoston Salem', ["New York–Boston", "Boston–Salem"]),
        ("% bip unweighted\n1 1\n1 2", ["left 1–right 1", "left 1–right 2"]),
    ],
)
def test_without_weights_they_are_drawn_and_the_note_says_so(read, content, names):
    instance = read(GRAPH, content)
    assert list(instance.names) == names
    assert all(0 < weight < 1 for weight in instance.weights)
    assert "No weights were read" in instance.note


@pytest.mark.parametrize(
    "content",
    ["1,2,1.125\n2,3,4", "1 2 1.125\n2 3 4", "1, 2, 1.125\n2, 3, 4", "1 2\t1.125\n2 3\t4"],
)
def test_a_point_is_decimal_where_commas_or_spaces_separate(read, content):
    assert list(read(GRAPH, content).weights) == [1.125, 4]


def test_a_column_is_found_in_any_letter_case(read):
    assert list(read(GRAPH, "u,v,km,fare\na,b,1,2", weight_column="FARE ").weights) == [2]


def test_the_files_weights_can_be_left_out(read):
    instance = read(GRAPH, "a,b,-1\nb,c,x", weight_column="none", weights="equal")
    assert list(instance.weights) == [1, 1]


def test_the_note_tells_what_was_skipped_or_changed(read):
    note = read(GRAPH, "# hello\nRoutes\nu,v,w\na,b,-1\nb,c,2", negative="zero").note
    for words in ("1 comment line", '"Routes"', "header is line 3", '"w"', "1 negative weight"):
        assert words in note


def test_what_networkx_and_pandas_write(read, tmp_path):
    graph = nx.les_miserables_graph()
    frame = nx.to_pandas_edgelist(graph)
    writers = [
        lambda path: nx.write_edgelist(graph, path),
        lambda path: nx.write_weighted_edgelist(graph, path),
        frame.to_csv,
        frame.set_axis(["who", "whom", "scenes"], axis=1).to_csv,
        lambda path: pd.DataFrame.to_excel(frame, path),
    ]
    for write in writers:
        write(tmp_path / "written.xlsx")
        instance = read(GRAPH, (tmp_path / "written.xlsx").read_bytes())
        assert list(instance.names) == [f"{u}–{v}" for u, v in graph.edges]
        assert list(instance.weights) == list(frame.weight)


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(secbench.InputError, match=path.name):
            secbench.make_instance(generator=GRAPH, path=str(path))


PIECES = [
    *',;\t "#%\n\n\n-.[]',
    "a",
    "u",
    "v",
    "1",
    "2",
    "1,5",
    "weight",
    "NA",
    "é",
    "²",
    "p sp 2 1\n",
]
STARTS = [
    "",
    "",
    "graph [",
    "<graphml>",
    "%%MatrixMarket matrix coordinate real general\n",
    "p sp 2 1\n",
]


@pytest.mark.exhaustive
@pytest.mark.parametrize("generator", [GRAPH, "table-file", "matrix-file"])
@settings(max_examples=300, suppress_health_check=list(HealthCheck))
@given(start=st.sampled_from(STARTS), pieces=st.lists(st.sampled_from(PIECES), max_size=30))
def test_any_text_gives_an_instance_or_an_error_that_names_the_file(read, generator, start, pieces):
    try:
        assert read(generator, start + "".join(pieces)).n >= 0
    except secbench.InputError as error:
        assert "data.txt: " in str(error)
        assert "refuses these keys" not in str(error)  # the wording for a stray ValueError
