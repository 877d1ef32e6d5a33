"""Real files, through `secbench run`, against optima computed with networkx and scipy."""

import pandas as pd
import pytest
import tomli_w

from support.commands import ROOT, cli

DATA = ROOT.parent / "shared" / "data"
GRAPH = {"generator": "graph-file"}
COUNTRIES = {"generator": "table-file", "weight_column": "income", "group_column": "region"}
COLUMNS = {"generator": "matrix-file", "weights": "equal"}
CASES = [
    ("flights-airport.csv", GRAPH, 5366, 304, 875612, "ABE–ATL"),
    ("snap_small_sample.txt", GRAPH, 934, 99, 92789, "20–57"),
    ("as20graph.txt", GRAPH | {"weights": "equal"}, 26467, 6473, 6473, "1–3"),
    ("foodweb-baydry.konect", GRAPH, 2137, 127, 1533.98627796, "1–2"),
    ("LFAT5.mtx", GRAPH | {"negative": "zero"}, 30, 7, 285.90016, "1–1"),
    ("lp_afiro.mtx", GRAPH | {"negative": "zero"}, 102, 67, 73.097, "row 3–column 1"),
    ("lp_afiro.mtx", COLUMNS, 51, 27, 27, "column 1"),
    ("lp_afiro.mtx", COLUMNS | {"family": "transversal"}, 51, 27, 27, "column 1"),
    ("gapminder-health-income.csv", COUNTRIES, 187, 6, 400834, "Afghanistan"),
    ("gapminder-health-income.csv", COUNTRIES | {"capacity": 2}, 187, 12, 700376, "Afghanistan"),
]


@pytest.mark.skipif(not DATA.is_dir(), reason="the public files in ../shared/data are absent")
def test_public_files_give_their_known_optima(tmp_path):
    tables = [
        keys | {"path": str(DATA / name), "label": f"case {i}"}
        for i, (name, keys, *_) in enumerate(CASES)
    ]
    experiment = {"trials": 4, "algorithms": [{"name": "greedy-improving"}], "instances": tables}
    (tmp_path / "files.toml").write_text(tomli_w.dumps(experiment), encoding="utf-8")
    done = cli("run", "files.toml", "--out", "out", "--jobs", 1, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    summary = pd.read_csv(tmp_path / "out/summary.csv").set_index("instance")
    elements = pd.read_csv(tmp_path / "out/elements.csv").groupby("instance")
    for i, (name, _, n, size, weight, first) in enumerate(CASES):
        cell, own = summary.loc[f"case {i}"], elements.get_group(f"case {i}")
        assert (cell.n, own.optimal.sum(), own.name.iloc[0]) == (n, size, first), name
        assert cell.optimum_weight == pytest.approx(weight, rel=1e-10), name
    assert "No weights were read from the file" in summary.note["case 2"]
