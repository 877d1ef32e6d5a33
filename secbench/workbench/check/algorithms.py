"""Checking an algorithm: rules and crashes first, then repeatability, then its guarantee."""

import re
from dataclasses import replace

from secbench import progress
from secbench.analysis.verdicts import FALSE_ALARM, refutation
from secbench.workbench.bench import Bench, Entry
from secbench.workbench.check.repeatability import Fault, probe_repeatability
from secbench.workbench.evidence import Evidence
from secbench.workbench.findings import CheckResult, Finding, counted, finding_of
from secbench.workbench.standing import suspicion

_SMOKE_TRIALS = 4
_WORK_AN_ENTRY = 300_000  # in the units of _first_look
# Each closer look takes so many of the most suspect entries to this multiple of their first trials.
_CLOSER_LOOKS = ((8, 5), (2, 25))
_MOST_PROBED = 150
# In processor seconds: a first look is cut short past these, for one entry or for all together.
_MOST_SECONDS_AN_ENTRY, _MOST_SECONDS = 4.0, 60.0
_MOST_FINDINGS = 10


def check_algorithm(
    name: str, entries: list[Entry], bench: Bench, trials: int | None, evidence: Evidence
) -> CheckResult:
    """Play the entries. With `trials`, each gets exactly so many."""
    entries = sorted(entries, key=lambda entry: entry.n)
    notes: list[str] = []
    progress.say(f"Playing {name} on {counted(len(entries), 'instance')}.")
    bench.play((entry, min(_SMOKE_TRIALS, trials or _SMOKE_TRIALS)) for entry in entries)
    faults: list[Fault] = []
    if not bench.is_halted and (sound := [entry for entry in entries if not entry.failure]):
        progress.say("Playing trials again in fresh processes.")
        probe = probe_repeatability(sound[:: -(-len(sound) // _MOST_PROBED)], bench.timeout)
        faults += probe.faults
        goals = {entry: trials or _first_look(entry) for entry in sound}
        if trials is None and _cut_for_slowness(goals, probe.paces):
            notes.append(
                "the algorithm is slow, so it got fewer trials. --trials sets their number."
            )
        progress.say(f"Playing {counted(sum(goals.values()), 'trial')}.")
        faults += _refuted(goals, bench, () if trials else _CLOSER_LOOKS)
        if not any(entry.cell.facts.guarantee for entry in entries):
            notes.append("the algorithm claims nothing here, so no guarantee was tested.")
    if bench.is_halted:
        notes.append("the check stopped at the first hang or crash of the interpreter.")
    faults = _failed(entries) + faults
    if len(faults) > _MOST_FINDINGS:
        notes.append(f"{counted(len(faults) - _MOST_FINDINGS, 'further finding')} left out.")

    evidence.clear()
    findings = []
    for number, (finding, entry, trial) in enumerate(faults[:_MOST_FINDINGS], 1):
        count = max(entry.tally.trials, (trial or 0) + 1)
        stem = f"finding-{number}"
        findings.append(evidence.attached(finding, stem, entry.table, entry.cell, count, trial))
    tried = sum(bool(entry.tally.trials or entry.failure) for entry in entries)
    played = sum(entry.tally.trials for entry in entries)
    return CheckResult(name, tuple(findings), tried, played, tuple(notes))


def _first_look(entry: Entry) -> int:
    """Return a number of trials that follows from size alone, and so not from the machine."""
    n, rank = entry.n, entry.instance.rank
    work = 30 + n * (rank + 3) + 10 * min(n, 20)  # a trial of the costliest algorithms
    return max(50, min(_WORK_AN_ENTRY // work, 4000)) if n else _SMOKE_TRIALS


def _cut_for_slowness(goals: dict[Entry, int], paces: dict[Entry, float]) -> bool:
    """Halve the trials of entries that would take too long, and say whether there were any."""
    before = sum(goals.values())
    most = _MOST_SECONDS_AN_ENTRY
    if sum(goals[entry] * pace for entry, pace in paces.items()) > _MOST_SECONDS:
        most = _MOST_SECONDS / len(paces)
    for entry, pace in paces.items():
        while goals[entry] * pace > most and goals[entry] >= 2 * _SMOKE_TRIALS:
            goals[entry] //= 2
    return sum(goals.values()) < before


def _refuted(
    goals: dict[Entry, int], bench: Bench, closer_looks: tuple[tuple[int, int], ...]
) -> list[Fault]:
    """Test the guarantee, and look closer where it is in doubt.

    An entry is tested only at trial counts that were fixed beforehand, and the risk is split over
    all of those, so it does not matter how the entries for a closer look are chosen.
    """
    claimed = [e for e in goals if e.cell.facts.guarantee and e.instance.optimum.size]
    risk = FALSE_ALARM / max(len(claimed), 1) / (1 + len(closer_looks))
    look = goals
    for count, multiple in (*closer_looks, (0, 0)):
        bench.play(look.items())
        faults = []
        for entry, goal in look.items():
            claim = entry.cell.facts.guarantee
            complete = not entry.failure and entry.tally.trials == goal
            if claim and complete and (why := refutation(entry.instance, entry.tally, claim, risk)):
                message = f"{why}, in {counted(goal, 'trial')}"
                faults.append(
                    Fault(Finding("refuted", message, entry.cell.facts.instance), entry, None)
                )
        if faults:
            return [_with_others(faults)]
        suspects = sorted((e for e in claimed if not e.failure), key=suspicion, reverse=True)
        look = {entry: goals[entry] * multiple for entry in suspects[:count]}
    return []


def _failed(entries: list[Entry]) -> list[Fault]:
    """Return one fault for each way of failing, whatever numbers its message holds."""
    alike: dict[tuple[str, str], list[Fault]] = {}
    for entry in entries:
        if failure := entry.failure:
            finding = finding_of(failure, entry.cell.facts.instance)
            way = failure.place or re.sub(r"\d+", "", failure.cause)
            alike.setdefault((failure.status, way), []).append(Fault(finding, entry, failure.trial))
    return [_with_others(faults) for faults in alike.values()]


def _with_others(faults: list[Fault]) -> Fault:
    """Return the fault on the smallest instance, and count the rest in its message."""
    fault = min(faults, key=lambda fault: fault.entry.n)
    if len(faults) == 1:
        return fault
    message = f"{fault.finding.message}; likewise on {counted(len(faults) - 1, 'other instance')}"
    return fault._replace(finding=replace(fault.finding, message=message))
