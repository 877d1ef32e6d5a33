"""What pandas, networkx and scipy write is read rightly, or the advice given leads there.

Their defaults all load, and so does every file that a release read rightly.
"""

import json

import pytest

import secbench
from support.commands import ROOT
from support.files import doubts, outcomes
from support.written_files import SEEDS, WRITERS, write_random_file

RELEASES = [json.loads(file.read_bytes()) for file in ROOT.glob("tests/release/*/readers.json")]
QUICK = 10 * len(WRITERS)

pytestmark = pytest.mark.filterwarnings("ignore:.*It was assumed")


def check(seeds, path):
    refusals = compared = 0
    for seed in seeds:
        written = write_random_file(seed, path)
        table = written.keys | {"path": str(path)}
        refusal, instances = outcomes(**table)
        story = f"seed {seed}, {written.writer}: {refusal or instances[0].note}"
        # A library's later version may write another file from the same seed.
        recorded = [answers[seed][1] for answers in RELEASES if answers[seed][0] == written.answer]
        if written.answer in recorded:
            assert not refusal and written.agrees_with(instances[0]), story
        if written.doubt and not refusal and not written.agrees_with(instances[0]):
            warned, keys = doubts(**table)
            assert (written.in_doubt in " ".join(warned)) == (written.doubt == "warning"), story
            instances = [secbench.make_instance(**table | key) for key in keys]
        assert any(map(written.agrees_with, instances)), story
        assert not (refusal and written.is_default), story
        refusals += bool(refusal)
        compared += len(recorded) == 2
    assert 0 < refusals < len(seeds) / 3
    assert compared > len(seeds) / 2


def test_each_file_is_right_or_its_advice_is(tmp_path):
    check(SEEDS[:QUICK], tmp_path / "written.txt")


@pytest.mark.exhaustive
def test_more_files(tmp_path):
    check(SEEDS[QUICK:], tmp_path / "written.txt")
