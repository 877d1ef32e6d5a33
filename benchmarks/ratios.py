"""Print secbench's speed as ratios within this one run: the table of docs/performance.md.

The exit code is 1 if a ratio is outside its bound.
"""

import argparse
import re
import sys
from contextlib import closing
from pathlib import Path

from rows import rows
from stopwatch import Stopwatch

import secbench
from secbench.compiled import active_engine

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"


def write_line(name: str, line: str) -> None:
    """Replace a row of the page's table, or add it at the end."""
    row = re.compile(rf"^\| {re.escape(name)} \|.*", re.MULTILINE)
    text, count = row.subn(line, PAGE.read_text("utf-8"))
    if not count:
        end = text.index("\n\n", text.index("| Ratio |"))
        text = f"{text[:end]}\n{line}{text[end:]}"
    PAGE.write_text(text, "utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="measure only rows whose name holds one of these")
    parser.add_argument("--write", action="store_true", help="also update the rows in the page")
    options = parser.parse_args()

    print(f"Measuring secbench {secbench.__version__}, {active_engine()}", file=sys.stderr)
    with closing(Stopwatch()) as stopwatch:
        every = list(rows(stopwatch))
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
