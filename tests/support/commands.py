"""Running secbench as users do."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
SECBENCH = [sys.executable, "-m", "secbench"]


def cli(*arguments, cwd, env=None, **options):
    """Run a command to its end. No command may end in a traceback."""
    done = subprocess.run(
        [*SECBENCH, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path
