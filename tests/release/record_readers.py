"""Print what the secbench on the path makes of the files that `support.written_files` writes.

Run with a release, this made its readers.json: for each seed, the right answer and the release's.
"""

import json
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

import secbench
from support.written_files import SEEDS, answer_of, write_random_file


def answers(seed, path):
    written = write_random_file(seed, path)
    try:
        return [written.answer, answer_of(secbench.make_instance(**written.keys, path=str(path)))]
    except secbench.InputError:
        return [written.answer, "refused"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(json.dumps([answers(seed, Path(folder, "written.txt")) for seed in SEEDS]))
