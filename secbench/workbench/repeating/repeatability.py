"""Does a trial depend on its seed alone? Only its outcome is compared, so a pure cache passes."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache
from numbers import Real
from statistics import median
from time import perf_counter, process_time
from typing import TYPE_CHECKING, Any, NamedTuple

from secbench.engine.streams import TrialRandomness, digest
from secbench.engine.trials import Match, Replay, replay
from secbench.execution.worker.supervisor import in_fresh_worker
from secbench.failure import Failed, Failure
from secbench.loading.packing import unpack
from secbench.model.metric import key_text
from secbench.workbench.findings.finding import Finding, finding_of
from secbench.workbench.repeating.randomness import RandomCall, record_calls, watching

if TYPE_CHECKING:  # the fresh processes would wait for joblib
    from secbench.workbench.playing.cases import Case

_ARRIVALS_A_CASE = 200
_MOST_TRIALS = 24
_LONGEST_SET_UP = 0.0005  # seconds
_MENDS = {
    "algorithm": "Take all coins from game.rng.",
    "setting": "Take all randomness from rng.",
    "metric": "Let its value follow from the trial alone.",
    "claim": "Let its metric's value follow from the trial alone.",
}

Step = tuple["Case", int]  # a case, and the number of a trial


class Fault(NamedTuple):
    """A finding, and the trial that shows it."""

    finding: Finding
    case: Case
    trial: int | None


class _Replayed(NamedTuple):
    outcome: str | None  # a hash of the deal, the decisions and the metrics; None after a failure
    calls: list[RandomCall]
    seconds: float
    if_read: Failure | None  # how it fails when all its records are read


@dataclass
class Repeatability:
    """What was found, and the processor time that a trial of each case takes."""

    faults: list[Fault] = field(default_factory=list)
    seconds_a_trial: dict[Case, float] = field(default_factory=dict)


class _Stopped(Exception):
    pass


def check_repeatability(
    cases: list[Case], timeout: float, kind: str = "algorithm"
) -> Repeatability:
    """Play some trials twice in one process, and backwards in another. Smallest cases first."""
    steps = [(case, trial) for case in cases for trial in range(_trials_for(case))]
    try:
        with ThreadPoolExecutor(1) as threads:
            backwards = threads.submit(_played, steps[::-1], timeout, kind, 1)
            twice = _played(steps * 2, timeout, kind, 0)
            first, others = twice[: len(steps)], (twice[len(steps) :], backwards.result()[::-1])
        repeated = Repeatability(_certain_faults(steps, first, kind))
        if not repeated.faults and (differs := _first_difference(first, *others)) is not None:
            # With the same history, a fresh process repeats whatever comes from state alone.
            by_chance = _first_difference(first, _played(steps, timeout, kind, 2))
            repeated.faults.append(_blamed(steps, first, differs, by_chance, kind))
        for (case, trial), seen in zip(steps, first, strict=True):
            if seen.if_read and not repeated.faults:
                repeated.faults.append(Fault(finding_of(seen.if_read, case.label), case, trial))
    except _Stopped as stopped:
        return Repeatability([stopped.args[0]])
    timings: dict[Case, list[float]] = {case: [] for case in cases}
    for (case, _), seen in zip(steps * 2, twice, strict=True):
        timings[case].append(seen.seconds)
    set_up = min(*map(median, timings.values()), _LONGEST_SET_UP)  # what only a replay costs
    repeated.seconds_a_trial = {case: median(seconds) - set_up for case, seconds in timings.items()}
    return repeated


def _trials_for(case: Case) -> int:
    return max(2, min(_MOST_TRIALS, _ARRIVALS_A_CASE // max(case.n, 1)))


def _played(steps: list[Step], timeout: float, kind: str, clock_shift: int) -> list[_Replayed]:
    orders = []
    for case, trial in steps:
        assert case.cell.match is not None
        orders.append(([p.payload for p in case.cell.packed], case.cell.match.stream, trial))
    seen: list[_Replayed] = []
    try:
        for item in in_fresh_worker(
            _replays, orders, clock_shift, kind == "setting", timeout=timeout
        ):
            seen += [item] if item else []
    except Failed as failed:
        case, trial = steps[min(len(seen), len(steps) - 1)]
        finding = finding_of(replace(failed.failure, trial=trial), case.label)
        raise _Stopped(Fault(finding, case, trial)) from None
    return seen


def _replays(
    orders: list[tuple[list[bytes], int, int]], clock_shift: int, reads_advice: bool
) -> Iterator[_Replayed | None]:
    record_calls(clock_shift)
    unpacked = cache(unpack)
    matches = [Match.from_parts([*map(unpacked, parts)], stream) for parts, stream, _ in orders]
    matches = list(map(_with_all_advice, matches)) if reads_advice else matches
    yield None  # loading is over, so the timeout applies
    for match, (*_, trial) in zip(matches, orders, strict=True):
        processor, wall = process_time(), perf_counter()
        with watching() as calls:
            played = replay(match, trial)
        outcome = None if played.failure else _outcome(played)
        # Processor time hardly depends on the load, but misses an algorithm that waits.
        seconds = max(process_time() - processor, (perf_counter() - wall) / 8)
        is_read = match.algorithm.records and outcome and match.instance.n <= _ARRIVALS_A_CASE
        if_read = replay(match, trial, all_records=True).failure if is_read else None
        yield _Replayed(outcome, list(calls.values()), seconds, if_read)


def _with_all_advice(match: Match) -> Match:
    """Return the match with an algorithm that is dealt all advice, so that a replay shows it."""
    dealing = match.dealing
    if dealing.setting is None:  # its one deal is the same in every trial
        return match
    rng = TrialRandomness(match.stream, dealing.name).of(0)
    advice = dealing.setting.function(rng, match.instance, **dealing.arguments).advice
    offered = tuple(name for name, values in advice.items() if values is not None)
    return replace(match, algorithm=replace(match.algorithm, needs=offered))


def _outcome(played: Replay) -> str:
    advice = [x for values in played.advice.values() for x in values if isinstance(x, Real)]
    return digest(
        played.accepted,
        played.elements,
        played.weights.tolist(),
        list(map(float, advice)),
        {column: _spelled(value) for column, value in played.metrics.items()},
    )


def _spelled(value: Any) -> Any:
    """Return a metric's number, outcome or mapping as JSON values."""
    if hasattr(value, "items"):
        return {key_text(key): x if x is None else float(x) for key, x in value.items()}
    return key_text(value)


def _first_difference(first: list[_Replayed], *others: list[_Replayed]) -> int | None:
    for step, (seen, *again) in enumerate(zip(first, *others, strict=True)):
        if any(other.outcome != seen.outcome for other in again):
            return step
    return None


def _certain_faults(steps: list[Step], played: list[_Replayed], kind: str) -> list[Fault]:
    faults: dict[str, Fault] = {}
    for (case, trial), seen in zip(steps, played, strict=True):
        for call in seen.calls:
            if call.is_certain and call.place not in faults:
                message = f"trial {trial}: the {kind} {call}. {_MENDS[kind]}"
                finding = Finding("randomness", message, case.label)
                faults[call.place] = Fault(finding, case, trial)
    return list(faults.values())


def _blamed(
    steps: list[Step], played: list[_Replayed], differs: int, by_chance: int | None, kind: str
) -> Fault:
    case, trial = steps[differs if by_chance is None else by_chance]
    if by_chance is None:
        fault = "state"
        message = (
            f"the outcome of trial {trial} depends on which trials ran before it. Look for a"
            " module's variable, a mutable default or parameter, or a generator of its own"
            " that outlives a trial."
        )
    else:
        fault = "randomness"
        clues = dict.fromkeys(str(call) for seen in played for call in seen.calls)
        clue = "Look for an unseeded generator, the clock, or the order of a set of strings"
        if clues:
            clue = f"The {kind} {' and '.join(list(clues)[:3])}"
        message = (
            f"trial {trial} ends differently when it is played again with the same seed. {clue}."
            f" {_MENDS[kind]}"
        )
    return Fault(Finding(fault, message, case.label), case, trial)
