"""`secbench.tune`."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from secbench import progress
from secbench.analysis.worst import worst_case
from secbench.errors import InputError, at
from secbench.model.parameters import Parameter
from secbench.planning.experiment import Experiment
from secbench.report.digits import is_unsettled
from secbench.workbench.check.repeatability import check_repeatability
from secbench.workbench.findings.finding import finding_of
from secbench.workbench.findings.saving import ExperimentWriter
from secbench.workbench.instances import tables as instance_tables
from secbench.workbench.instances.given import GivenInstances, Instances
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import TIMEOUT, Case, Runner
from secbench.workbench.search.budget import Budget, checked_budget, round_trials, seconds_for
from secbench.workbench.subject.settings import SettingLike, one_setting, setting_plugins
from secbench.workbench.subject.under_test import under_test
from secbench.workbench.tune.ranges import Range, checked_ends, ranges_for
from secbench.workbench.tune.result import TuneResult
from secbench.workbench.tune.tuner import AlgorithmFailed, Tuner

_SUITE = "hard-1"
_USUAL_TRIALS = 3_000_000
_USUAL_SECONDS, _MOST_SECONDS = 120.0, 240.0
_FINAL_SHARE = 0.2
_LEAST_GAP = 0.1  # the race is too rough to rule an instance out, so none is starved of trials
_MEASURE = Parameter("measure", Literal["min_probability", "weight_fraction"])


@progress.displayed()
def tune(
    algorithm: object,
    over: Mapping[str, tuple[float, float]],
    *,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    seed: int = 0,
    budget: float | None = None,
    trials: int | None = None,
    instances: Instances = None,
    setting: SettingLike | None = None,
    measure: str | None = None,
    search: bool = True,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
) -> TuneResult:
    """Find the parameters with which an algorithm's worst case is best, as `secbench tune` does.

    `over` has the two ends of each parameter's range, and `parameters` fixes others. The worst
    case is over `instances`, by default the standard suite, and over those that a search adds
    unless `search` is False. It plays about `trials` trials (3,000,000), so that the result follows
    from the seed alone, or else for about `budget` seconds (120, for a slow algorithm). With `out`,
    an experiment that repeats the result is saved there as tuned.toml, beside a plot.

    >>> import secbench
    >>> ten = {"matroid": "uniform", "n": 10, "rank": 1}
    >>> tuned = secbench.tune(
    ...     "dynamic-thinning", {"p": (0.1, 0.9)}, instances=ten, search=False, trials=100_000
    ... )
    >>> 0.4 < tuned.parameters["p"] < 0.55
    True
    """
    allowed = checked_budget(budget, trials, _USUAL_SECONDS)
    fixed = dict(parameters or {})
    ends = checked_ends(over, fixed)
    given = GivenInstances({"suite": _SUITE} if instances is None else instances)
    if unplayed := given.remarks(setting):
        raise InputError(unplayed[0])
    lowest = fixed | {name: low for name, (low, _) in ends.items()}
    more = [*given.plugins, *setting_plugins(setting)]
    tested = under_test(algorithm, ("algorithm",), lowest, plugins, seed, more)
    tested, remarks = one_setting(replace(tested, asks_guarantee=False), setting, [])
    ranges = ranges_for(tested.plugin, ends)
    folder = None if out is None else Path(out)
    ExperimentWriter(tested, folder, "tuned.toml")  # refuses a bad folder before the work
    cases, notes = instance_tables.given_cases(tested, given)
    with at("measure"):
        measure = _MEASURE.validated(measure or scores.measure_for([], tested.sees_weights))
    with closing(Runner(jobs, timeout)) as runner:
        if budget is None and trials is None:
            allowed = _usual_budget(cases, runner, notes)
        tables = [case.table for case in cases]
        tuner = Tuner(tested, ranges, tables, measure, runner, allowed, search)
        try:
            if failed_case := next((case for case in cases if case.failure), None):
                raise AlgorithmFailed(tested, failed_case)
            tuner.run()
            result = _measured(tuner, ranges, runner, allowed, folder)
        except AlgorithmFailed as failed:
            return _failed(failed, measure, folder)
    return replace(result, notes=(*remarks, *notes, *tuner.notes, *result.notes))


def _usual_budget(cases: list[Case], runner: Runner, notes: list[str]) -> Budget:
    if seconds_for(_USUAL_TRIALS, cases, runner) <= _MOST_SECONDS:
        return Budget(_USUAL_SECONDS, _USUAL_TRIALS)
    notes.append(
        f"the usual {_USUAL_TRIALS:,} trials would take too long, so the budget was"
        f" {_USUAL_SECONDS:g} seconds, and another run may choose differently. --trials or"
        " --budget sets another."
    )
    return Budget(_USUAL_SECONDS, None)


def _measured(
    tuner: Tuner, ranges: list[Range], runner: Runner, budget: Budget, folder: Path | None
) -> TuneResult:
    overview = scores.measurements_of(tuner.overview())
    tested, measure = tuner.at(tuner.choice), tuner.measure
    counts = _final_trials(tuner, budget, runner.workers)
    cases = tested.cases([table | {"trials": counts[table["label"]]} for table in tuner.tables])
    runner.play(((case, case.cell.trials) for case in cases), "Measuring the choice afresh")
    if failed := next((case for case in cases if case.failure), None):
        raise AlgorithmFailed(tested, failed)
    results = scores.measurements_of(cases)
    worst = worst_case(results, results.summary)
    writer = ExperimentWriter(tested, folder, "tuned.toml")
    text, file = writer.save("tuned", cases, Experiment.trials)
    command = writer.command(file, cases)
    # A figure that no run would give again must not pass for one that it would.
    faults = check_repeatability(sorted(cases, key=lambda case: case.n)[:8], runner.timeout).faults
    is_settled = not is_unsettled(worst, measure)
    rivals = tuner.rivals() if is_settled else ranges
    result = TuneResult(
        tested.parameters,
        measure,
        value=worst[measure],
        low=worst[f"{measure}_low"],
        high=worst[f"{measure}_high"],
        instance=worst[f"{measure}_instance"],
        instances=len(cases),
        added=len(tuner.added),
        trials=sum(case.tally.trials for case in cases),
        rivals={each.name: (each.low, each.high) for each in rivals},
        findings=tuple(fault.finding for fault in faults),
        notes=tuple(_remarks(ranges, rivals, tested.parameters, budget.mend if is_settled else "")),
        experiment=text,
        file=file,
        command=command,
        _overview=overview,
    )
    if folder:
        writer.write({"tuned": result.figure()})
    return result


def _final_trials(tuner: Tuner, budget: Budget, workers: int) -> dict[str, int]:
    """Return each instance's trials: about so many that the lower bounds of all come out level."""
    values, errors = np.array([scores.rough(case, tuner.measure) for case in tuner.raced]).T
    needs = 1 / (np.maximum(values - 2 * errors - values[0], 0) + _LEAST_GAP) ** 2
    affordable = np.array([budget.trials_for(_FINAL_SHARE, c, workers) for c in tuner.raced])
    counts = needs / (needs / affordable).sum()
    raced = {case.table["label"]: count for case, count in zip(tuner.raced, counts, strict=True)}
    return {table["label"]: round_trials(raced.get(table["label"], 0)) for table in tuner.tables}


def _remarks(
    ranges: list[Range], rivals: list[Range], chosen: Mapping[str, Any], mend: str
) -> Iterable[str]:
    """`mend` says how to get more trials, and is empty if more would not help."""
    for whole, close in zip(ranges, rivals, strict=True):
        name = whole.name
        if whole.is_guess:
            yield (
                f"{name} has no declared type, so only whole numbers were tried. For all numbers,"
                f" write the range as {float(whole.low)}:{float(whole.high)}."
            )
        if not mend:
            yield (
                f"the weights have no variance, so the weight fraction may never settle, and this"
                f" choice of {name} may be luck. Use --measure min_probability, or another law."
            )
            continue
        if close == whole:
            yield (
                f"the trials cannot tell the choices of {name} apart anywhere from {whole.low} to"
                f" {whole.high}. Either it hardly matters, or the budget is too small. {mend}"
            )
            continue
        if close.low < close.high:
            yield f"the trials cannot tell {name} = {close.low} to {close.high} apart."
        if chosen[name] in (whole.low, whole.high):
            yield f"{name} is at an end of its range. A better value may lie beyond."


def _failed(failed: AlgorithmFailed, measure: str, folder: Path | None) -> TuneResult:
    tested, case, failure = failed.tested, failed.case, failed.case.failure
    assert failure is not None
    writer = ExperimentWriter(tested, folder, "tuned.toml")
    values = ", ".join(f"{name} = {value}" for name, value in tested.parameters.items())
    finding = finding_of(failure, f"{case.label}, with {values}")
    finding = writer.attached(finding, "tuned", case, Experiment.trials, failure.trial)
    writer.write()
    return TuneResult(
        tested.parameters,
        measure,
        findings=(finding,),
        experiment=finding.experiment,
        file=finding.file,
    )
