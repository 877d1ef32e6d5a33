"""`secbench.search`."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

from secbench import progress
from secbench.analysis.measures import Estimate
from secbench.analysis.verdicts import FALSE_ALARM
from secbench.planning.experiment import Experiment
from secbench.report.digits import counted
from secbench.workbench.check.repeatability import Fault, check_repeatability
from secbench.workbench.findings.finding import Finding, finding_of
from secbench.workbench.findings.saving import ExperimentWriter
from secbench.workbench.instances import tables as instance_tables
from secbench.workbench.instances.given import GivenInstances, Instances
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import TIMEOUT, Case, Runner
from secbench.workbench.search.budget import USUAL_SECONDS, checked_budget
from secbench.workbench.search.race import Race
from secbench.workbench.search.result import SearchResult
from secbench.workbench.subject.settings import SettingLike, one_setting, setting_plugins
from secbench.workbench.subject.under_test import under_test

_WELL_COMPARED = 1000  # trials


@progress.displayed()
def search(
    algorithm: object,
    *,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    seed: int = 0,
    budget: float | None = None,
    trials: int | None = None,
    instances: Instances = None,
    setting: SettingLike | None = None,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
) -> SearchResult:
    """Look for the instance on which an algorithm does worst, as `secbench search` does.

    It takes about `budget` seconds (40), or else about `trials` trials, which makes the result
    follow from the seed alone. `instances` adds starting points: an experiment file, an Instance,
    a dict like an [[instances]] table, or a list of these. `setting` is a name, or a dict
    like a [[settings]] table. With `out`, the worst instance is saved there as worst.toml.

    >>> import secbench
    >>> found = secbench.search("first-fit", trials=40_000, jobs=1)
    >>> found.measure, found.high < 0.05
    ('min_probability', True)
    """
    allowed = checked_budget(budget, trials, USUAL_SECONDS)
    given = GivenInstances(instances)
    more = [*given.plugins, *setting_plugins(setting)]
    tested = under_test(algorithm, ("algorithm",), parameters, plugins, seed, more)
    tables = instance_tables.tables_for(tested, given, large=True)
    tested, remarks = one_setting(tested, setting, tables.all)
    writer = ExperimentWriter(tested, None if out is None else Path(out), "worst.toml")
    starts, notes = instance_tables.cases_for(tested, tables)
    with closing(Runner(jobs, timeout)) as runner:
        race = Race(
            tested, runner, allowed, starts, scores.measure_for(starts, tested.sees_weights)
        )
        winner = race.run()
        if not winner.failure:
            notes += race.notes or _roughness(winner, race.measure, allowed.mend)
            count = allowed.fresh_trials(winner, runner.workers)
            winner = Case(winner.table, winner.cell, winner.setting)
            shown = f"Measuring the worst instance on {counted(count, 'fresh trial')}"
            runner.play([(winner, count)], shown)
        return _result(
            winner, race, writer, runner.timeout, given.remarks(setting) + remarks + notes
        )


def _roughness(raced: Case, measure: str, mend: str) -> list[str]:
    """Return a remark if the winner had too few trials to be told from its rivals."""
    if raced.tally.trials >= _WELL_COMPARED:
        return []
    margin = 3 * scores.rough(raced, measure)[1]  # two standard errors of a difference
    return [
        f"the budget compared the instances only to within about {margin:.1g}, so another of them"
        f" may be worse by that much. {mend}"
    ]


def _result(
    winner: Case, race: Race, writer: ExperimentWriter, timeout: float, notes: list[str]
) -> SearchResult:
    facts, failure = winner.cell.facts, winner.failure
    estimate, verdict, faults = Estimate(), "none", []
    if failure:
        faults.append(Fault(finding_of(failure, winner.label), winner, failure.trial))
    else:
        estimate = scores.estimate(winner, race.measure)
        if why := scores.why_untestable(winner):
            notes.append(f"the guarantee was not tested: {why}.")
        elif facts.guarantee:
            # This is the search's only test, and the very one that a run of its file makes.
            why = scores.refuting_evidence(winner, FALSE_ALARM)
            verdict = "refuted" if why else "consistent"
            faults += [Fault(Finding("refuted", why, winner.label), winner, None)] if why else []
        # A figure that no run would give again must not pass for one that it would.
        faults += check_repeatability([winner], timeout).faults
    trials = Experiment.trials if failure else winner.tally.trials
    findings = [writer.attached(f.finding, "worst", winner, trials, f.trial) for f in faults]
    text, file = writer.save("worst", [winner], trials)
    writer.write()
    return SearchResult(
        facts.built,
        race.measure,
        *estimate,
        0 if failure else trials,
        facts.guarantee,
        verdict,
        tuple(findings),
        race.measured,
        text,
        file,
        writer.command(file, [winner]),
        tuple(notes),
    )
