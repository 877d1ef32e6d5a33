"""Reading the line at which a worker stood from the stacks that faulthandler wrote."""

import re
from traceback import FrameSummary

from secbench.errors import first_installed, place_in

# From Python 3.14 on, a crash adds the C stack after those of the threads.
_HEADING = re.compile(r"^.*(?<!C stack trace) \(most recent call first\):", re.MULTILINE)
_FRAME = re.compile(r'File "(.+)", line (\d+) in')
# ASCII is never escaped, so the backslash in C:\x64 is just a backslash.
_ESCAPE = re.compile(r"\\(x[89a-f][0-9a-f]|u(?!00)[0-9a-f]{4}|U00(?:0[1-9a-f]|10)[0-9a-f]{4})")


def place_in_dump(dump: str) -> str:
    """Return the plugin's line in the main thread, whose stack is written last."""
    lines = _FRAME.findall(_HEADING.split(dump)[-1])
    stack = [FrameSummary(_unescaped(file), int(line), "") for file, line in reversed(lines)]
    return place_in(stack) or place_in(stack, home=first_installed(stack))


def _unescaped(path: str) -> str:
    return _ESCAPE.sub(lambda escape: chr(int(escape[1][1:], 16)), path)
