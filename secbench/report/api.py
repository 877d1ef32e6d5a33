"""Working with stored results. None of this needs the plugins, or runs a trial."""

import json
import tomllib
import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from secbench.analysis.results import Results
from secbench.errors import InputError, at
from secbench.execution.folder import claimed
from secbench.planning.experiment import Experiment, read_experiment
from secbench.report.archive import ARCHIVE_FILE, read_results
from secbench.report.figures.planning import checked_spec
from secbench.report.writing import check_figures, write_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def load(folder: str | PathLike[str]) -> Results:
    """Return the results in a report folder, exactly as the run returned them."""
    return read_results(Path(folder))


def plot(results: Results | str | PathLike[str], kind: str, **keys: Any) -> "Figure":
    """Draw one figure from results or a report folder. The keys are those of [[figures]].

    The figure is not pyplot's: save it with its `savefig`, or let a notebook show it.
    """
    from secbench.report.figures.drawing import draw
    from secbench.report.figures.fonts import missing_letters_reported

    if not isinstance(results, Results | str | PathLike):
        raise InputError(
            f"plot cannot draw a {type(results).__name__}. Give it the results themselves, as run,"
            " evaluate or load return them, or a report folder."
        )
    if not isinstance(results, Results):
        results = load(results)
    table = {"kind": kind} | {key: value for key, value in keys.items() if value is not None}
    spec = checked_spec(table, results.summary, results.manifest["experiment"]["count_queries"])
    with missing_letters_reported():
        return draw(results, spec).figure


def redraw(
    folder: str | PathLike[str], *, experiment: str | PathLike[str] | None = None
) -> Results:
    """Write a report again from its stored results, as `secbench report` does.

    With `experiment`, that file's [[figures]] replace the report's own from now on.
    """
    path = Path(folder)
    if not (path / ARCHIVE_FILE).is_file():
        read_results(path)  # says what is wrong, before the lock leaves a file in the folder
    source = None if experiment is None else read_experiment(Path(experiment))
    with claimed(path):
        results = read_results(path)
        if source:
            results = _with_figures_of(source, results)
        write_report(results, path)
    return results


def _with_figures_of(source: Experiment, results: Results) -> Results:
    run = results.manifest["experiment"]
    with at(source.path):
        check_figures(source.figures, results.summary, run["count_queries"])
    ran, now = tomllib.loads(run["text"]), tomllib.loads(source.text)
    if changed := [key for key in now if key != "figures" and repr(now[key]) != repr(ran.get(key))]:
        warnings.warn(
            f"{source.path} differs from the stored run in: {', '.join(changed)}. Only its"
            " [[figures]] are used; to measure the rest, use secbench run.",
            RuntimeWarning,
            stacklevel=3,
        )
    figures = json.loads(json.dumps(source.figures))
    return replace(results, manifest=results.manifest | {"experiment": run | {"figures": figures}})
