"""The compiled copies of algorithms play as their sources do, and step aside where they must."""

import inspect
import os
import subprocess
import sys
import traceback
from pathlib import Path

import pytest

import secbench
from secbench.compiled import active_engine
from secbench.engine.compiled_algorithms import fastest
from secbench_algorithms.general import dynamic_thinning, survivor
from support.commands import cli_process, write

pytestmark = pytest.mark.skipif(
    active_engine() != "compiled" or sys.gettrace() is not None, reason="needs the compiled copies"
)
each_algorithm = pytest.mark.parametrize(
    "algorithm", [dynamic_thinning.dynamic_thinning, survivor.survivor], ids=lambda a: a.name
)
GRAPH = {"generator": "random-graph", "vertices": 12, "edges": 40}


@each_algorithm
@pytest.mark.parametrize("table", [GRAPH, {"matroid": "uniform", "n": 20, "rank": 6}])
@pytest.mark.parametrize(("p", "setting"), [(0.4, "secretary"), (0.7, "secretary"), (0.5, "iid")])
def test_a_copy_accepts_what_its_source_accepts(algorithm, table, p, setting):
    copy = fastest(algorithm.function)
    assert copy is not algorithm.function

    def compiled(game):
        copy(game, p=p)

    def plain(game):
        algorithm(game, p=p)

    counts = [
        list(secbench.evaluate(rule, table, settings=setting, trials=150).elements.accepted)
        for rule in (compiled, plain)
    ]
    assert counts[0] == counts[1]
    assert sum(counts[0]) > 0


@each_algorithm
def test_a_copy_leaves_its_source_file_on_the_stack(algorithm):
    class Nosy:
        def __getattr__(self, name):
            raise LookupError(traceback.extract_stack()[-2])

    with pytest.raises(LookupError) as caught:
        fastest(algorithm.function)(Nosy())
    frame = caught.value.args[0]
    assert Path(frame.filename) == Path(inspect.getfile(algorithm.function))
    assert frame.line.startswith("@secbench.algorithm")


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (survivor.Clocks, "drop", lambda *arguments: None),
        (survivor.Clocks, "drop", survivor.Clocks.lift),
        (survivor, "split", lambda *arguments: None),
        (survivor, "Clocks", type("Clocks", (survivor.Clocks,), {})),
        (survivor, "math", object()),
    ],
)
def test_a_patched_module_plays_from_its_source(owner, name, value, monkeypatch):
    monkeypatch.setattr(owner, name, value)
    assert fastest(survivor.survivor.function) is survivor.survivor.function


@each_algorithm
def test_a_debugger_meets_the_source(algorithm):
    sys.settrace(lambda *event: None)
    try:
        chosen = fastest(algorithm.function)
    finally:
        sys.settrace(None)
    assert chosen is algorithm.function


@pytest.mark.processes
def test_trace_steps_through_a_compiled_algorithm(tmp_path):
    write(
        tmp_path / "one.toml",
        """
        algorithms = [{name = "survivor"}]
        instances = [{generator = "complete-graph", vertices = 5}]
        """,
    )
    commands = "break Clocks.meet\ncontinue\np 'clocks', len(self.x), e\nquit\n"
    done = cli_process("trace", "one.toml", "--pdb", cwd=tmp_path, input=commands)
    assert "('clocks', 10, 0)" in done.stdout


@pytest.mark.processes
def test_both_engines_count_alike_where_each_trial_has_its_own_weights():
    algorithms = ["dynamic-thinning", "survivor"]
    tables = [
        GRAPH,
        {"generator": "random-laminar", "n": 20},
        {"generator": "random-transversal", "n": 20},
        {"generator": "random-linear", "n": 20, "dimension": 6},
        {"matroid": "dual", "of": GRAPH},
        {"matroid": "truncation", "rank": 5, "of": GRAPH},
    ]
    compiled = secbench.evaluate(algorithms, tables, settings="iid", trials=12).elements.accepted
    script = (
        f"import secbench; results = secbench.evaluate({algorithms}, {tables}, settings='iid',"
        " trials=12); print(*results.elements.accepted)"
    )
    variables = os.environ | {"SECBENCH_ENGINE": "uncompiled"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=variables)
    assert compiled.sum() > 0
    assert list(compiled) == list(map(int, printed.split()))
