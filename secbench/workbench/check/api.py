"""`secbench.check`."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from secbench import progress
from secbench.errors import InputError, at
from secbench.planning.experiment import TRIALS
from secbench.workbench import selection
from secbench.workbench.bench import TIMEOUT, Bench
from secbench.workbench.check.algorithms import check_algorithm
from secbench.workbench.check.matroids import check_instances
from secbench.workbench.evidence import Evidence
from secbench.workbench.findings import CheckResult
from secbench.workbench.subject import subject_of


@progress.displayed()
def check(
    target: object,
    *,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    seed: int = 0,
    catalogue: int | None = None,
    instances: str | PathLike[str] | None = None,
    trials: int | None = None,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
) -> CheckResult:
    """Look for faults in an algorithm, a matroid or a generator, as `secbench check` does.

    `target` is a plugin's name, the decorated function or class, or a Matroid. For an algorithm,
    `catalogue` adds every matroid on up to so many elements, `instances` adds those of an
    experiment file, and `out` is a folder for an experiment that shows each finding.
    """
    extra = selection.ExtraInstances(instances)
    kinds = ("algorithm", "matroid", "generator")
    subject = subject_of(target, kinds, parameters, plugins, seed, extra.plugin_files)  # type: ignore[arg-type]
    with closing(Bench(jobs, timeout)) as bench:
        if subject.plugin.kind != "algorithm":
            options = {"catalogue": catalogue, "instances": instances, "trials": trials}
            if given := [name for name, value in options.items() if value is not None]:
                raise InputError(f"--{given[0]} is for algorithms only. Leave it out.")
            return check_instances(subject, selection.own_tables(subject), bench.timeout)
        with at("trials"):
            trials = None if trials is None else TRIALS.validated(trials)
        evidence = Evidence(subject, None if out is None else Path(out), "finding-*.toml")
        entries, notes = selection.entries_for(subject, extra, catalogue)
        result = check_algorithm(subject.plugin.name, entries, bench, trials, evidence)
    return replace(result, notes=(*notes, *result.notes))
