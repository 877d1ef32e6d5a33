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
from secbench.workbench import instance_tables
from secbench.workbench.cases import TIMEOUT, Runner
from secbench.workbench.check.algorithm_check import check_algorithm
from secbench.workbench.check.matroid_check import check_instances
from secbench.workbench.check.result import CheckResult
from secbench.workbench.given_instances import GivenInstances, Instances
from secbench.workbench.saving import ExperimentWriter
from secbench.workbench.under_test import under_test


@progress.displayed()
def check(
    target: object,
    *,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    seed: int = 0,
    catalogue: int | None = None,
    instances: Instances = None,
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
    given = GivenInstances(instances)
    kinds = ("algorithm", "matroid", "generator")
    tested = under_test(target, kinds, parameters, plugins, seed, given.plugins)  # type: ignore[arg-type]
    with closing(Runner(jobs, timeout)) as runner:
        if tested.plugin.kind != "algorithm":
            options = {"catalogue": catalogue, "instances": instances, "trials": trials}
            if unused := [name for name, value in options.items() if value is not None]:
                raise InputError(f"--{unused[0]} is for algorithms only. Leave it out.")
            return check_instances(tested, instance_tables.own_tables(tested), runner.timeout)
        with at("trials"):
            trials = None if trials is None else TRIALS.validated(trials)
        writer = ExperimentWriter(tested, None if out is None else Path(out), "finding-*.toml")
        cases, notes = instance_tables.cases_for(tested, given, catalogue)
        cases += instance_tables.relisted_cases(tested, cases)
        result = check_algorithm(tested.plugin.name, cases, runner, trials, writer)
    return replace(result, notes=(*notes, *result.notes))
