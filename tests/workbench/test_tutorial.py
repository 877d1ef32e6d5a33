import re
import shlex
import subprocess
import sys

import pytest

from support.commands import ROOT, write


@pytest.mark.workbench
def test_the_tutorial_does_what_it_says(tmp_path):
    """Write each file, run each command, and find each line of output that the page shows."""
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert {language for language, _ in blocks} == {"python", "toml", "sh", "text"}
    for language, code in blocks:
        if language in ("python", "toml"):
            write(tmp_path / code.splitlines()[0].removeprefix("# "), code)
        elif language == "sh":
            command = [sys.executable, "-m", *shlex.split(code, comments=True)]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
            assert done.returncode == ("# exits 1" in code), done.stdout + done.stderr
        else:
            printed = " ".join(done.stdout.replace("\\", "/").split())
            for line in code.replace("…", "\n").splitlines():
                assert " ".join(line.split()) in printed, done.stdout
    report = (tmp_path / "reports/entry/report.html").read_text(encoding="utf-8")
    assert "beat-sample" in report
    assert "dynamic-thinning" in report
