"""What pandas, networkx and scipy write is read rightly or refused, and their defaults all load."""

import pytest

from support.files import outcomes
from support.written_files import WRITERS, write_random_file


def check(seeds, path):
    refusals = 0
    for seed in seeds:
        written = write_random_file(seed, path)
        refusal, instances = outcomes(**written.keys, path=str(path))
        story = f"seed {seed}, {written.writer}: {refusal or instances[0].note}"
        assert any(map(written.agrees_with, instances)), story
        assert not (refusal and written.is_default), story
        refusals += bool(refusal)
    assert 0 < refusals < len(seeds) / 4


def test_each_file_is_right_or_its_advice_is(tmp_path):
    check(range(12 * len(WRITERS)), tmp_path / "written.txt")


@pytest.mark.slow
def test_more_files(tmp_path):
    check(range(12 * len(WRITERS), 60 * len(WRITERS)), tmp_path / "written.txt")
