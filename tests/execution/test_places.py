"""A failure names the user's own line."""

import subprocess
import sys

import pytest

from secbench.errors import source_name

IN_IPYTHON = """
from IPython import InteractiveShell
from secbench.errors import place_of, source_name

shell = InteractiveShell.instance()
for cell in ("def helper():\\n    pass\\n    1 / 0", "def rule():\\n    helper()"):
    shell.run_cell(cell, store_history=True)
rule = shell.user_ns["rule"]
try:
    rule()
except ZeroDivisionError as error:
    print(place_of(error, rule.__code__.co_filename), "|", source_name("mine.py"))
"""


def test_an_error_in_a_notebook_names_the_cell_and_its_line(tmp_path, monkeypatch):
    pytest.importorskip("IPython")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    said = subprocess.check_output([sys.executable, "-c", IN_IPYTHON], text=True)
    assert said == "In[1]:3, called from In[2]:2 | mine.py\n"


def test_outside_a_notebook_a_file_keeps_its_name():
    assert source_name("/home/me/mine.py") == "/home/me/mine.py"
