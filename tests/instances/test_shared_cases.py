"""Small files that imitate common tools, against their known answers."""

import json
from pathlib import Path

import pytest

import secbench
from support.commands import ROOT
from support.files import doubts, outcomes

FOLDERS = [Path(__file__).with_name("cases"), ROOT.parent / "shared" / "files"]
CASES = {
    folder / case["keys"]["path"]: case
    for folder in filter(Path.is_dir, FOLDERS)
    for case in json.loads((folder / "cases.json").read_text("utf-8"))
}
NOT_READ = {"steiner.stp": "SteinLib", "tsplib-no-eof.tsp": "TSPLIB", "gephi.gdf": "GDF"}


@pytest.mark.filterwarnings("ignore:.*It was assumed")
@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_a_file_is_read_rightly_or_its_advice_leads_there(path):
    case = CASES[path]
    table = case["keys"] | {"path": str(path)}
    refusal, instances = outcomes(**table)
    assert not (refusal and case["must_load"]), refusal
    if path.name in NOT_READ:
        assert NOT_READ[path.name] in refusal
        return
    instance = instances[0]
    if case.get("or_warn_of") == "bipartite" and refusal:
        instance = instances[1]  # the first reading again, with two sides
    elif case.get("or_warn_of") == "bipartite":
        (warning,), (keys,) = doubts(**table)
        assert "bipartite = true" in warning and path.name in warning
        instance = secbench.make_instance(**table | keys)
    assert (instance.n, len(instance.optimum)) == (case["n"], case["optimum_size"]), refusal
    if case["optimum_weight"] is None:
        assert "No weights were read" in instance.note
    else:
        assert instance.weights[instance.optimum].sum() == pytest.approx(case["optimum_weight"])
