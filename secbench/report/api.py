"""Working with stored results. None of this needs the plugins, or runs a trial."""

import json
import tomllib
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from secbench.errors import InputError, at, suggest
from secbench.execution.folder import claimed
from secbench.model.parameters import Parameter
from secbench.planning.experiment import Experiment, read_experiment
from secbench.report.archive import ARCHIVE_FILE, read_archive
from secbench.report.combining import combined
from secbench.report.figures.contents import checked_spec
from secbench.report.mathematics import Typesetter, check_mathematics, check_texts
from secbench.report.results import Results, public_results
from secbench.report.writing import check_figures, write_report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def load(folder: str | PathLike[str]) -> Results:
    """Return the results in a report folder, exactly as the run returned them.

    >>> import secbench, tempfile
    >>> results = secbench.evaluate("first-fit", {"generator": "free", "n": 2}, trials=10)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     secbench.load(results.save(folder)).summary.equals(results.summary)
    True
    """
    return public_results(read_archive(Path(folder)))


def combine(runs: Mapping[str, Results | str | PathLike[str]]) -> Results:
    """Join the results of several runs, or their report folders, each under a name.

    What is the same in two runs stands once, and no trial counts twice. An algorithm, instance or
    setting that differs between them gets its run's name, as in "mine [old]". Warnings say what
    was kept apart, and why.

    >>> import secbench
    >>> hat = {"generator": "hat", "claws": 2}
    >>> ours, theirs = (secbench.evaluate(rule, hat, trials=50) for rule in ("singla", "first-fit"))
    >>> both = secbench.combine({"ours": ours, "theirs": theirs})
    >>> both.summary[["algorithm", "run"]].values.tolist()
    [['singla', 'ours'], ['first-fit', 'theirs']]
    """
    if not isinstance(runs, Mapping) or not runs or not all(isinstance(n, str) and n for n in runs):
        raise InputError('combine takes results by name, as in {"old": first, "new": second}.')
    loaded = {}
    for name, given in runs.items():
        if not isinstance(given, Results | str | PathLike):
            raise InputError(
                f'"{name}" is a {type(given).__name__}. Give the results themselves, as run,'
                " evaluate or load return them, or a report folder."
            )
        loaded[name] = given if isinstance(given, Results) else load(given)
    return public_results(combined(loaded))


def combine_folders(folders: Sequence[Path], out: Path, experiment: Path | None) -> None:
    """Do what `secbench report A B --out C` does. Each run has the name of its folder."""
    places = [folder.resolve() for folder in folders]
    if out.resolve() in places:
        raise InputError(f"--out {out} would replace one of the reports. Choose another folder.")
    names = [place.name for place in places]
    if len(set(names)) < len(names):
        names = [folder.as_posix() for folder in folders]
    results = combine(dict(zip(names, folders, strict=True))) if folders[1:] else load(folders[0])
    if experiment:
        results = _with_figures_of(read_experiment(experiment), results)
    results.save(out)


def plot(
    results: Results | str | PathLike[str],
    kind: str,
    *,
    ax: "Axes | Sequence[Axes] | None" = None,
    math: bool | None = None,
    **keys: Any,
) -> "Figure":
    """Draw one figure from results or a report folder. The keys are those of [[figures]].

    Without `ax` the figure is a new one: save it with its `savefig`, or let a notebook show it.
    With `ax`, or one axes for each panel, it is drawn there, and their figure is returned. `math`
    says whether $…$ in labels and titles is mathematics; by default it is as in the experiment.
    The figure's `caption` says how to read it, and what it leaves out.

    >>> import secbench
    >>> results = secbench.evaluate("singla", {"generator": "hat", "claws": [1, 2]}, trials=50)
    >>> figure = secbench.plot(results, "sweep", x="instance.claws", x_label="$k$", math=True)
    >>> "Each measurement has 50 trials." in figure.caption
    True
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
    if math is not None:
        with at("math"):
            results = _with_keys(results, math=Parameter("math", bool).validated(math))
    run = results.manifest["experiment"]
    spec = checked_spec(table, results.summary, run["count_queries"], run.get("objective", ""))
    if (labels := Typesetter(results.manifest)).math:
        check_mathematics(labels.written, [])
        check_texts(table)
    with missing_letters_reported():
        drawing = draw(results, spec, ax)
    if drawing.cuts:
        message = f"not all of it fits in the figure. {' '.join(drawing.cuts)} Choose with where."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    vars(drawing.figure)["caption"] = drawing.whole_caption  # a user's figure has no such field
    return drawing.figure


def redraw(
    folder: str | PathLike[str], *, experiment: str | PathLike[str] | None = None
) -> Results:
    """Write a report again from its stored results, as `secbench report` does.

    With `experiment`, that file's [[figures]], `math` and `objective` replace the report's own.

    >>> import secbench, tempfile
    >>> results = secbench.evaluate("first-fit", {"generator": "free", "n": 2}, trials=10)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     "report.html" in secbench.redraw(results.save(folder)).manifest["files"]
    True
    """
    path = Path(folder)
    if not (path / ARCHIVE_FILE).is_file():
        read_archive(path)  # says what is wrong, before the lock leaves a file in the folder
    source = None if experiment is None else read_experiment(Path(experiment))
    with claimed(path):
        results = load(path)
        if source:
            results = _with_figures_of(source, results)
        write_report(results, path)
    return results


def _with_figures_of(source: Experiment, results: Results) -> Results:
    run = results.manifest["experiment"]
    ran, now = tomllib.loads(run["text"]), tomllib.loads(source.text)
    figures = json.loads(json.dumps(source.figures, default=str))
    results = _with_keys(results, figures=figures, math=bool(now.get("math")))
    with at(source.path):
        # A table names a metric with its parameters, which only the run itself can have measured.
        if isinstance(now.get("objective"), str):
            results = _with_keys(results, objective=_measure_named(now.pop("objective"), results))
        check_figures(results.manifest["experiment"] | {"figures": source.figures}, results.summary)
        if (labels := Typesetter(results.manifest)).math:
            check_mathematics(labels.written, figures)
    measuring = [key for key in now if key not in ("figures", "math")]
    measuring *= "runs" not in results.manifest  # combined runs have no one experiment
    if changed := [key for key in measuring if repr(now[key]) != repr(ran.get(key))]:
        warnings.warn(
            f"{source.path} differs from the stored run in: {', '.join(changed)}. Only its"
            " figures and its objective are used; to measure the rest, use secbench run.",
            RuntimeWarning,
            stacklevel=3,
        )
    return results


def _measure_named(name: str, results: Results) -> str:
    for column in (name, f"metric.{name}"):
        if column in results._measures:
            return column
    raise InputError(
        f'objective: these results have no measure "{name}". {suggest(name, results._measures)}'
        " To measure another, use secbench run."
    )


def _with_keys(results: Results, **keys: Any) -> Results:
    """Return results as if their experiment had had these top-level keys."""
    run = results.manifest["experiment"] | keys
    return replace(results, manifest=results.manifest | {"experiment": run})
