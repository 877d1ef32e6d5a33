"""The small files in ../shared/files, which imitate common tools, against their known answers."""

import json

import pytest

from support.commands import ROOT
from support.files import outcomes

FOLDER = ROOT.parent / "shared" / "files"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8")) if FOLDER.is_dir() else []
NOT_READ = {"steiner.stp": "SteinLib", "tsplib-no-eof.tsp": "TSPLIB", "gephi.gdf": "GDF"}


@pytest.mark.parametrize("case", CASES, ids=[case["keys"]["path"] for case in CASES])
def test_a_file_is_read_rightly_or_its_first_advice_leads_there(case):
    name = case["keys"]["path"]
    refusal, instances = outcomes(**case["keys"] | {"path": str(FOLDER / name)})
    assert not (refusal and case["must_load"]), refusal
    if name in NOT_READ:
        assert NOT_READ[name] in refusal
        return
    instance = instances[0]
    assert (instance.n, len(instance.optimum)) == (case["n"], case["optimum_size"]), refusal
    if case["optimum_weight"] is None:
        assert "No weights were read" in instance.note
    else:
        assert instance.weights[instance.optimum].sum() == case["optimum_weight"]
