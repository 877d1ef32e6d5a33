"""secbench in a real Jupyter kernel."""

import textwrap

import nbformat
import pytest
from nbclient import NotebookClient

import secbench
from support.commands import ROOT, write
from support.grids import UNIFORM, table


def executed(notebook, folder):
    """Run a notebook in a new kernel, and return each code cell's outputs."""
    resources = {"metadata": {"path": str(folder)}}
    NotebookClient(notebook, timeout=900, startup_timeout=300, resources=resources).execute()
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


def notebook_of(*sources):
    cells = [nbformat.v4.new_code_cell(textwrap.dedent(source).strip()) for source in sources]
    return nbformat.v4.new_notebook(cells=cells)


def printed(outputs):
    return "".join(output.text for output in outputs if output.get("name") == "stdout")


@pytest.mark.programs
def test_the_example_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
    outputs = executed(notebook, tmp_path)
    _, traced, checked, compared, plotted, _ = outputs
    for shown in (traced, checked, compared):
        assert "<table" in shown[-1].data["text/html"]
    assert "refuted" in checked[-1].data["text/html"]
    assert "±" in compared[-1].data["text/html"]
    assert [output.output_type for output in plotted if "image/png" in output.data] == [
        "display_data"
    ]
    assert not [output.text for cell in outputs for output in cell if output.get("name")]
    worst = secbench.load(tmp_path / "reports/keep-improving").worst
    assert worst["algorithm"].tolist() == ["dynamic-thinning", "singla", "keep-improving"]
    assert (tmp_path / "reports/keep-improving/report.html").is_file()


DEFINITIONS = """
    import dataclasses, enum, functools, secbench

    @functools.cache
    def quota(n):
        return n // {divisor}

    class Mood(enum.Enum):
        BOLD = 1

    @dataclasses.dataclass
    class Counter:
        left: int
        mood: Mood = Mood.BOLD

        def takes(self):
            self.left -= 1
            return self.left >= 0

    @secbench.algorithm("counting")
    def counting(game):
        counter = Counter(quota(game.n))
        for e in game:
            if counter.takes():
                game.accept(e)
"""
RUN = """
    results = secbench.run("grid.toml", jobs=1, plugins=[counting])
    print(results.elements["accepted"].sum(), results.summary["seconds"][0])
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    write(folder / "grid.toml", "trials = 50\n" + table("counting") + UNIFORM)
    return folder


@pytest.fixture(scope="module")
def first_kernel(folder):
    fails = """
        def fails(game):
            first = next(game)
            return first / 0
    """
    message = """
        free = {"generator": "free", "n": 2}
        print(secbench.evaluate(fails, free, jobs=1).summary["message"][0])
    """
    progress = """
        import time
        from IPython import display
        shown, show = [], display.display
        display.display = lambda bundle, **keys: shown.append(bundle) or show(bundle, **keys)
        secbench.evaluate(lambda game: time.sleep(0.01), free, trials=200)
        print(shown)
    """
    cells = notebook_of(DEFINITIONS.format(divisor=4), RUN, fails, message, progress)
    return [printed(outputs) for outputs in executed(cells, folder)]


@pytest.mark.programs
@pytest.mark.quick
def test_cached_helpers_and_classes_reach_the_workers(first_kernel):
    assert first_kernel[1].split()[0] == "100"


def test_an_error_in_a_worker_names_the_cell_s_line(first_kernel):
    assert "ZeroDivisionError" in first_kernel[3]
    assert "In[3]:3" in first_kernel[3]


def test_a_long_call_shows_a_progress_bar(first_kernel):
    assert "<progress" in first_kernel[4]


@pytest.mark.programs
def test_a_new_kernel_resumes_unless_the_code_has_changed(first_kernel, folder):
    same, changed = (DEFINITIONS.format(divisor=divisor) for divisor in (4, 8))
    outputs = executed(notebook_of("pass", same, RUN, changed, RUN), folder)
    assert printed(outputs[2]) == first_kernel[1]  # with the same timing, so nothing was played
    assert printed(outputs[4]).split()[0] == "50"
