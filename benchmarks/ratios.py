"""Print secbench's speed as ratios within this one run: the table of docs/performance.md.

The exit code is 1 if a ratio is outside its bound.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

from rows import rows
from stopwatch import Stopwatch

from release import COMMIT, build_release

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "performance.md"


def started(stack: ExitStack, python: str, environment: dict[str, str]) -> Stopwatch:
    """Start a stopwatch, and say which engine it measures."""
    version = subprocess.run(
        [python, "-m", "secbench", "--version"],
        cwd=HERE,  # elsewhere, a checkout might shadow the installed package
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    print(f"Measuring {version.stdout.strip()}", file=sys.stderr)
    return stack.enter_context(closing(Stopwatch(python, environment)))


def write_line(name: str, line: str) -> None:
    """Replace a row of the page's table."""
    row = re.compile(rf"^\| {re.escape(name)} \|.*", re.MULTILINE)
    text, count = row.subn(line, PAGE.read_text("utf-8"))
    if count != 1:
        sys.exit(f'{PAGE} has no single row "{name}". Add one to its table.')
    PAGE.write_text(text, "utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="measure only rows whose name holds one of these")
    parser.add_argument(
        "--release", metavar="PYTHON", help=f"a Python that has {COMMIT}, which is otherwise built"
    )
    parser.add_argument("--write", action="store_true", help="also update the rows in the page")
    options = parser.parse_args()

    with ExitStack() as stack:

        def release() -> Stopwatch:
            if options.release:
                return started(stack, str(Path(options.release).absolute()), {})
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            return started(stack, sys.executable, build_release(folder))

        every = list(rows(cache(lambda: started(stack, sys.executable, {})), cache(release)))
        words = [word.casefold() for word in options.words] or [""]
        for word in words:
            if not any(word in row.name.casefold() for row in every):
                names = "\n".join(row.name for row in every)
                parser.error(f'no row\'s name holds "{word}". The rows are:\n{names}')

        print("| Ratio | Measured | Behind it |\n|---|--:|---|", flush=True)
        missed = False
        for row in (row for row in every if any(word in row.name.casefold() for word in words)):
            ratio, behind = row.measure()
            digits = 0 if ratio >= 10 else 1 if ratio >= 2 else 2
            line = f"| {row.name} | {ratio:.{digits}f} | {behind} |"
            print(line, flush=True)
            if options.write:
                write_line(row.name, line)
            if not row.least <= ratio <= row.most:
                missed = True
                bound = f"at least {row.least}" if ratio < row.least else f"at most {row.most}"
                print(f"MISSED: {ratio:.2f} should be {bound}.", file=sys.stderr)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
