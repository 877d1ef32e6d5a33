"""`secbench.search`."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from math import nan
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Gt

from secbench import progress
from secbench.analysis import measures
from secbench.analysis.verdicts import FALSE_ALARM, refutation
from secbench.errors import InputError, at
from secbench.execution.playing import quoted
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.parameters import Parameter
from secbench.planning.experiment import TRIALS, Experiment
from secbench.report.digits import counted, interval_text
from secbench.workbench import instance_tables
from secbench.workbench.cases import TIMEOUT, Case, Runner
from secbench.workbench.check.repeatability import check_repeatability
from secbench.workbench.findings import Finding, finding_of
from secbench.workbench.saving import ExperimentWriter
from secbench.workbench.search.budget import USUAL_SECONDS, Budget
from secbench.workbench.search.race import Race
from secbench.workbench.under_test import under_test

_BUDGET = Parameter("budget", Annotated[float, Gt(0)])


@dataclass(frozen=True, repr=False)
class SearchResult:
    """The worst instance found, and the algorithm's `measure` there on `trials` fresh trials.

    `measure` is a column of the summary: "min_probability" or "weight_fraction". `low` and `high`
    bound its `value` at 95%. `experiment` is the text of an experiment that gives the same three
    numbers, and `file` is where it was saved. If the algorithm failed, they are NaN.
    """

    instance: Instance | None
    measure: str
    value: float
    low: float
    high: float
    trials: int
    guarantee: Guarantee | None
    verdict: str
    findings: tuple[Finding, ...]
    candidates: int
    experiment: str
    file: Path | None

    def __repr__(self) -> str:
        lines = []
        if self.trials and (instance := self.instance):
            lines = [
                f"Worst of {counted(self.candidates, 'instance')}:"
                f" {instance.matroid.family or 'a matroid'}, n = {instance.n:,},"
                f" rank {instance.rank:,}",
                f"{self.measure} = {interval_text(self.value, self.low, self.high)}"
                f" (95%, {counted(self.trials, 'fresh trial')})",
                f"claim: {self.guarantee}, {self.verdict}" if self.guarantee else "claim: none",
            ]
        lines += map(str, self.findings)
        if self.file and not self.findings:
            lines.append(f"See it again: secbench run {quoted(self.file)}")
        return "\n".join(lines)


@progress.displayed()
def search(
    algorithm: object,
    *,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    seed: int = 0,
    budget: float | None = None,
    trials: int | None = None,
    instances: str | PathLike[str] | None = None,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
) -> SearchResult:
    """Look for the instance on which an algorithm does worst, as `secbench search` does.

    It takes about `budget` seconds (40), or else about `trials` trials, which makes the result
    follow from the seed alone. `instances` is an experiment file with further starting points.
    With `out`, the instance is saved there as worst.toml.
    """
    allowance = _budget(budget, trials)
    extra = instance_tables.ExtraInstances(instances)
    tested = under_test(algorithm, ("algorithm",), parameters, plugins, seed, extra.plugin_files)
    writer = ExperimentWriter(tested, None if out is None else Path(out), "worst.toml")
    starts, notes = instance_tables.cases_for(tested, extra, large=True)
    for note in notes:
        progress.say(f"note: {note}")
    with closing(Runner(jobs, timeout)) as runner:
        race = Race(tested, runner, allowance, starts)
        if not race.cases:
            raise InputError("no instance has an element to win. Add one with --instances FILE.")
        winner = race.run()
        if not winner.failure:
            count = allowance.fresh_trials(winner, runner.workers)
            progress.say(f"Measuring the worst instance on {counted(count, 'fresh trial')}.")
            winner = Case(winner.table, winner.cell)
            runner.play([(winner, count)])
        return _result(winner, race, writer, runner.timeout)


def _budget(seconds: float | None, trials: int | None) -> Budget:
    if seconds is not None and trials is not None:
        raise InputError("give --budget or --trials, not both.")
    with at("budget"):
        seconds = _BUDGET.validated(USUAL_SECONDS if seconds is None else seconds)
    with at("trials"):
        return Budget(seconds, None if trials is None else TRIALS.validated(trials))


def _result(winner: Case, race: Race, writer: ExperimentWriter, timeout: float) -> SearchResult:
    facts, tally = winner.cell.facts, winner.tally
    estimate, verdict = measures.Estimate(nan, nan, nan), "none"
    found: list[tuple[Finding, int | None]] = []
    if failure := winner.failure:
        found.append((finding_of(failure, facts.instance), failure.trial))
    else:
        estimate = getattr(measures, race.measure)(winner.instance, tally)
        if facts.guarantee:
            # This is the search's only test, and the very one that a run of its file makes.
            why = refutation(winner.instance, tally, facts.guarantee, FALSE_ALARM)
            verdict = "refuted" if why else "consistent"
            found += [(Finding("refuted", why, facts.instance), None)] if why else []
        # A figure that no run would give again must not pass for one that it would.
        faults = check_repeatability([winner], timeout).faults
        found += [(fault.finding, fault.trial) for fault in faults]
    trials = Experiment.trials if failure else tally.trials
    findings = [
        writer.attached(finding, "worst", winner.table, winner.cell, trials, trial)
        for finding, trial in found
    ]
    return SearchResult(
        facts.built,
        race.measure,
        *estimate,
        0 if failure else trials,
        facts.guarantee,
        verdict,
        tuple(findings),
        sum(bool(case.tally.trials or case.failure) for case in race.cases),
        *writer.save("worst", winner.table, trials),
    )
