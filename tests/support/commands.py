"""Running secbench as users do."""

import contextlib
import io
import os
import signal
import subprocess
import sys
import textwrap
import warnings
from pathlib import Path
from unittest import mock

from secbench.cli import main

ROOT = Path(__file__).parent.parent.parent
SECBENCH = [sys.executable, "-m", "secbench"]


def cli(*arguments, cwd):
    """Run a command in this process. What would end in a traceback is raised."""
    command, code = ["secbench", *map(str, arguments)], 0
    on_termination = signal.getsignal(signal.SIGTERM)
    with (
        contextlib.chdir(cwd),
        mock.patch.object(sys, "argv", command),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore", DeprecationWarning)  # as Python does, and pytest does not
        try:
            main()
        except SystemExit as ending:
            code = ending.code or 0
        finally:
            signal.signal(signal.SIGTERM, on_termination)
    assert "Traceback" not in err.getvalue(), err.getvalue()
    return subprocess.CompletedProcess(command, code, out.getvalue(), err.getvalue())


def cli_process(*arguments, cwd, env=None, **options):
    """Run a command in a new process, where its environment, input or limits are the subject."""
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
