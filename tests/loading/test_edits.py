"""Trials are never served, or stored, for code or data other than what played them."""

import importlib
import shutil
import subprocess
import sys

import pytest

import secbench
from support.commands import cli_process, write
from support.grids import install, plugin_text, summary_in, table

pytestmark = pytest.mark.usefixtures("no_report")

FREE = {"matroid": "uniform", "n": 4, "rank": 4, "weights": "equal"}
INSTANCE = '[[instances]]\nmatroid = "uniform"\nn = 4\nrank = 4\nweights = "equal"\n'
TAKE = "for e in game:\n    if e < {}:\n        game.accept(e)"


def taken(results):
    """Return how many of the four elements the rule takes."""
    assert results.summary["status"].tolist() == ["ok"], results.summary["message"][0]
    return round(4 * results.summary["weight_fraction"][0])


def runner(folder, top='plugins = ["rule.py"]'):
    file = write(folder / "grid.toml", f"{top}\ntrials = 10\n{table('rule')}{INSTANCE}")
    return lambda **options: secbench.run(file, out=folder / "out", jobs=1, **options)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder on the import path, as an editable install leaves one."""
    folder, before = tmp_path / "site", set(sys.modules)
    folder.mkdir()
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    yield folder
    for name in set(sys.modules) - before:
        if str(getattr(sys.modules[name], "__file__", "")).startswith(str(folder)):
            del sys.modules[name]


BESIDE = "from pathlib import Path\nHERE = Path(__file__).parent"


@pytest.mark.processes
@pytest.mark.parametrize(
    ("head", "count", "file", "text"),
    [
        ("import pk.util", "pk.COUNT", "pk/__init__.py", "COUNT = {}"),
        (BESIDE + "\nCOUNT = int((HERE / 'n.txt').read_text())", "COUNT", "n.txt", "{}"),
        (BESIDE, "int((HERE / 'n.txt').read_text())", "n.txt", "{}"),
        (BESIDE + "\nimport numpy", "numpy.loadtxt(HERE / 'n.txt')", "n.txt", "{}"),
        (BESIDE + "\nimport runpy", "runpy.run_path(HERE / 'n.py')['N']", "n.py", "N = {}"),
    ],
)
def test_an_edit_to_what_a_plugin_file_reaches(head, count, file, text, tmp_path):
    write(tmp_path / "pk/util.py", "")
    write(tmp_path / "rule.py", plugin_text("rule", TAKE.format(count), head=head))
    run = runner(tmp_path)

    def with_count(number):
        write(tmp_path / file, text.format(number))
        return run()

    first, again = with_count(1), with_count(1)
    assert again.summary["seconds"][0] == first.summary["seconds"][0]  # so nothing was played
    assert (taken(first), taken(with_count(3))) == (1, 3)


def test_a_change_of_an_environment_variable(tmp_path, monkeypatch):
    write(tmp_path / "rule.py", plugin_text("rule", TAKE.format("int(os.getenv('COUNT'))")))
    run = runner(tmp_path)
    for count in (1, 3):
        monkeypatch.setenv("COUNT", str(count))
        assert taken(run()) == count


EXTENSION = """
    #include <Python.h>
    static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "fast"};
    PyMODINIT_FUNC PyInit_fast(void) {
        PyObject *module = PyModule_Create(&definition);
        PyModule_AddIntMacro(module, COUNT);
        return module;
    }
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs cc on Linux")
def test_a_compiled_helper_that_is_built_again(tmp_path, site):
    import sysconfig

    source = write(tmp_path / "fast.c", EXTENSION)
    write(tmp_path / "rule.py", plugin_text("rule", TAKE.format("__import__('fast').COUNT")))
    run = runner(tmp_path)
    for count in (1, 3):
        flags = ["-shared", "-fPIC", f"-DCOUNT={count}", f"-I{sysconfig.get_path('include')}"]
        subprocess.run(["cc", *flags, source, "-o", site / "fast.so"], check=True)
        importlib.invalidate_caches()
        assert taken(run()) == count


@pytest.mark.processes
@pytest.mark.parametrize("edited", ["constant", "function"])
def test_an_installed_plugin_that_is_edited_while_python_runs(edited, tmp_path, site):
    def edit(count):
        parts = (count, "") if edited == "function" else ("COUNT", f"COUNT = {count}")
        install(site, "edited_rule", plugin_text("rule", TAKE.format(parts[0]), head=parts[1]))
        shutil.rmtree(site / "__pycache__", ignore_errors=True)  # Python dates it to the second
        importlib.invalidate_caches()

    run, env = runner(tmp_path, ""), {"PYTHONPATH": str(site)}
    edit(1)
    assert taken(run()) == 1
    edit(3)
    with pytest.raises(secbench.InputError, match=r"edited_rule\.py was edited after.*Restart"):
        run()
    importlib.reload(sys.modules["edited_rule"])
    assert taken(run()) == 3
    done = cli_process("run", "grid.toml", "--out", "out", cwd=tmp_path, env=env)
    assert done.returncode == 0
    assert summary_in(tmp_path / "out")["weight_fraction"][0] == 0.75


@pytest.mark.processes
@pytest.mark.parametrize(
    ("head", "count", "change"),
    [
        ("COUNT = 1", "COUNT", "COUNT = 3"),
        ("KNOBS = {'count': [1]}", "KNOBS['count'][0]", "KNOBS['count'][0] = 3"),
        ("class Knobs:\n    count = 1", "Knobs.count", "Knobs.count = 3"),
        ("def count(): return 1", "count()", "count = lambda: 3"),
        ("def knob(): pass\nknob.count = 1", "knob.count", "knob.count = 3"),
        ("def count(k=1): return k", "count()", "count.__defaults__ = (3,)"),
        ("", "getattr(rule.function, 'count', 1)", "rule.function.count = 3"),
        ("import its_knobs", "its_knobs.COUNT", "its_knobs.COUNT = 3"),
    ],
)
def test_a_module_s_variable_that_is_set_from_outside(head, count, change, tmp_path, site):
    write(site / "its_knobs.py", "COUNT = 1")
    write(site / "tuned_rule.py", plugin_text("rule", TAKE.format(count), head=head))
    importlib.invalidate_caches()
    module, run = importlib.import_module("tuned_rule"), runner(tmp_path, "")
    assert taken(run(plugins=[module])) == 1
    exec(f"module.{change}")
    assert taken(secbench.evaluate(module.rule, FREE, trials=10)) == 3
    assert taken(run(plugins=[module])) == 3


def test_a_library_that_is_upgraded_during_the_session(tmp_path, monkeypatch):
    site = tmp_path / "site-packages"
    write(site / "dial_library.py", "MOST = 1")
    record = write(site / "dial_library-1.dist-info/METADATA", "Name: dial_library\nVersion: 1\n")
    monkeypatch.syspath_prepend(site)
    body = "import dial_library\n" + TAKE.format("dial_library.MOST")
    write(tmp_path / "rule.py", plugin_text("rule", body))
    run = runner(tmp_path)
    assert taken(run()) == 1
    write(site / "dial_library.py", "MOST = 1 + 2")
    write(record, "Name: dial_library\nVersion: 2\n").parent.rename(
        site / "dial_library-2.dist-info"
    )
    assert taken(run()) == 3
