"""Checking a plugin by playing: rules and crashes first, then repeatability, then guarantees."""

import re
from collections.abc import Callable
from dataclasses import replace
from math import inf, isnan, nan
from statistics import median

from secbench import progress
from secbench.analysis.verdicts import FALSE_ALARM
from secbench.loading.kinds import Plugin
from secbench.report.digits import counted, interval_text
from secbench.workbench.check.result import CheckResult, Seen
from secbench.workbench.findings.finding import Finding, finding_of
from secbench.workbench.findings.saving import ExperimentWriter
from secbench.workbench.findings.victim import refutation_text
from secbench.workbench.playing.cases import Case, Runner, rank_of
from secbench.workbench.playing.scores import (
    bound_claimed,
    claimed_measure,
    estimate,
    has_claim,
    least_errors,
    refutation,
    shortfall,
    why_untestable,
)
from secbench.workbench.repeating.repeatability import Fault, check_repeatability

_FEWEST_TRIALS = 4
_WORK_A_CASE = 300_000  # in the units of _first_stage
# Each later stage takes so many of the most doubtful cases to this multiple of their first trials.
_LATER_STAGES = ((8, 5), (2, 25))
# An error that is so many times too small for the first stage still gets its case to the last.
_GAIN_OF_STAGES = 2.5
_MOST_IF_LARGE = 1000  # trials
_MOST_REPEATED = 150
# In processor seconds: the first stage is cut short past these, for one case or for all together.
_MOST_SECONDS_A_CASE, _MOST_SECONDS = 4.0, 60.0
_MOST_FINDINGS = 10
_MOST_SHOWN = 5


def check_by_playing(
    plugin: Plugin,
    cases: list[Case],
    runner: Runner,
    trials: int | None,
    writer: ExperimentWriter,
    large_cases: Callable[[], list[Case]] = list,
) -> CheckResult:
    """Play the cases and, if none fails, the large ones. With `trials`, each gets so many."""
    cases = sorted(cases, key=lambda case: case.n)
    notes: list[str] = []
    progress.say(f"Playing {plugin.name} on {counted(len(cases), 'instance')}.")
    runner.play((case, min(_FEWEST_TRIALS, trials or _FEWEST_TRIALS)) for case in cases)
    large = [] if any(case.failure for case in cases) else large_cases()
    cases += large
    faults: list[Fault] = []
    resolutions: dict[str, list[float]] = {}
    if not runner.is_halted and (sound := [case for case in cases if not case.failure]):
        progress.say("Playing trials again in fresh processes.")
        repeated = check_repeatability(
            sound[:: -(-len(sound) // _MOST_REPEATED)], runner.timeout, plugin.kind
        )
        faults += repeated.faults
        settings = len({str(case.setting) for case in sound})
        goals = {case: trials or _first_stage(case, settings) for case in sound}
        goals |= {case: min(goals[case], _MOST_IF_LARGE) for case in large if case in goals}
        if trials is None and _cut_for_slowness(goals, repeated.seconds_a_trial):
            notes.append(
                "the algorithm is slow, so it got fewer trials. --trials sets their number."
            )
        if plugin.kind == "claim":  # the algorithm only stands in, so a refutation is no fault
            runner.play(goals.items())
        else:
            faults += _refuted(goals, runner, () if trials else _LATER_STAGES, resolutions)
        reasons = dict.fromkeys(why_untestable(case) for case in sound if not case.failure)
        notes += [f"a claim was not tested where {why}." for why in reasons if why]
        if plugin.kind == "algorithm" and not any(case.cell.facts.guarantee for case in cases):
            notes.append("the algorithm claims nothing here, so no guarantee was tested.")
            if plugin.target.guarantee and not any(case.instance.is_matroid for case in sound):
                notes.append(
                    "outside matroids, Guarantee(probability=…) is no claim. Claim weight=… there."
                )
    if runner.is_halted:
        notes.append("the check stopped at the first hang or crash of the interpreter.")
    known = {fault.finding.kind for fault in faults}  # playing and repeating may both find state
    faults = [f for f in _failed(cases) if f.finding.kind not in known & {"state"}] + faults
    if len(faults) > _MOST_FINDINGS:
        notes.append(f"{counted(len(faults) - _MOST_FINDINGS, 'further finding')} left out.")

    findings = []
    for number, (finding, case, trial) in enumerate(faults[:_MOST_FINDINGS], 1):
        count = max(case.tally.trials, (trial or 0) + 1)
        stem = f"finding-{number}"
        findings.append(writer.attached(finding, stem, case, count, trial))
    writer.write()
    tried = sum(bool(case.tally.trials or case.failure) for case in cases)
    played = sum(case.tally.trials for case in cases)
    instances = [case.instance for case in cases if case.tally.trials]
    seen = {name: Seen(len(own), median(own or [nan])) for name, own in resolutions.items()}
    return CheckResult(
        plugin.name,
        tuple(findings),
        tried,
        played,
        tuple(notes),
        largest_n=max((instance.n for instance in instances), default=0),
        largest_rank=max((one.rank for one in instances if one.is_matroid), default=0),
        resolution=next((each.error for each in seen.values() if each.error), nan),
        _seen=seen,
        _largest_claimed=max((c.n for c in cases if c.tally.trials and has_claim(c)), default=0),
        _closest=() if plugin.kind == "claim" else _closest(cases),
    )


def _closest(cases: list[Case]) -> tuple[list[str], ...]:
    """Return the instance, claim, measure and trials of those nearest to refuting their claims."""
    bounded = (case for case in cases if not case.failure and bound_claimed(case))
    claimed = [case for case in bounded if shortfall(case) > -inf]
    return tuple(
        [
            case.label,
            str(case.cell.facts.guarantee),
            interval_text(*estimate(case, claimed_measure(case))),
            f"{case.tally.trials:,}",
        ]
        for case in sorted(claimed, key=shortfall, reverse=True)[:_MOST_SHOWN]
    )


def _first_stage(case: Case, settings: int) -> int:
    """Return a number of trials that follows from size alone, and so not from the machine."""
    n, rank = case.n, rank_of(case.instance)
    work = 30 + n * (rank + 3) + 10 * min(n, 20)  # a trial of the costliest algorithms
    return max(50, min(_WORK_A_CASE // work, 4000) // settings) if n else _FEWEST_TRIALS


def _cut_for_slowness(goals: dict[Case, int], seconds_a_trial: dict[Case, float]) -> bool:
    """Halve the trials of cases that would take too long, and say whether there were any."""
    before = sum(goals.values())
    most = _MOST_SECONDS_A_CASE
    if sum(goals[case] * seconds for case, seconds in seconds_a_trial.items()) > _MOST_SECONDS:
        most = _MOST_SECONDS / len(seconds_a_trial)
    for case, seconds in seconds_a_trial.items():
        while goals[case] * seconds > most and goals[case] >= 2 * _FEWEST_TRIALS:
            goals[case] //= 2
    return sum(goals.values()) < before


def _refuted(
    goals: dict[Case, int],
    runner: Runner,
    later_stages: tuple[tuple[int, int], ...],
    resolutions: dict[str, list[float]],
) -> list[Fault]:
    """Test the guarantee, with more trials where it is in doubt.

    A case is tested only at trial counts that were fixed beforehand, and the risk is split over
    all of those, so it does not matter how the cases for a later stage are chosen. `resolutions`
    receives, for each claim and each case that tests it, about the least error that would be found.
    """
    claimed = [e for e in goals if e.cell.facts.guarantee and rank_of(e.instance)]
    risk = FALSE_ALARM / max(len(claimed), 1) / (1 + len(later_stages))
    stage = goals
    for count, multiple in (*later_stages, (0, 0)):
        runner.play(stage.items(), f"Playing {counted(sum(stage.values()), 'trial')}")
        if stage is goals:
            gain = _GAIN_OF_STAGES if later_stages else 1
            played = (case for case in claimed if case.tally.trials and not case.failure)
            for name, error in (pair for case in played for pair in least_errors(case, risk)):
                resolutions.setdefault(name, []).extend([] if isnan(error) else [error / gain])
        faults = []
        for case, goal in stage.items():
            complete = not case.failure and case.tally.trials == goal
            if complete and (found := refutation(case, risk)).evidence:
                finding = Finding("refuted", refutation_text(found, case), case.label)
                faults.append(Fault(finding, case, found.trial))
        if faults:
            return [_with_others(faults)]
        doubtful = sorted((e for e in claimed if not e.failure), key=shortfall, reverse=True)
        stage = {case: goals[case] * multiple for case in doubtful[:count]}
    return []


def _failed(cases: list[Case]) -> list[Fault]:
    """Return one fault for each way of failing, whatever numbers its message holds."""
    alike: dict[tuple[str, str], list[Fault]] = {}
    for case in cases:
        if failure := case.failure:
            finding = finding_of(failure, case.label)
            way = failure.place or re.sub(r"\d+", "", failure.cause)
            alike.setdefault((failure.status, way), []).append(Fault(finding, case, failure.trial))
    return [_with_others(faults) for faults in alike.values()]


def _with_others(faults: list[Fault]) -> Fault:
    """Return the fault on the smallest instance, and count the rest in its message."""
    fault = min(faults, key=lambda fault: fault.case.n)
    if len(faults) == 1:
        return fault
    message = f"{fault.finding.message}; likewise on {counted(len(faults) - 1, 'other instance')}"
    return fault._replace(finding=replace(fault.finding, message=message))
