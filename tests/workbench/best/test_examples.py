"""The examples in docs/best-possible.md and in the docstring."""

import doctest
import re

from secbench.workbench.best import api
from support.commands import ROOT

PAGE = (ROOT / "docs/best-possible.md").read_text(encoding="utf-8")


def test_the_docstring():
    failed, attempted = doctest.testmod(api)
    assert attempted and not failed


def test_the_python_example(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(code, {})
    printed = capsys.readouterr().out
    assert printed.startswith("0.6005613") and printed.count("consistent") == 2
