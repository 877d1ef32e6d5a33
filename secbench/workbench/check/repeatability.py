"""Does a trial depend on its seed alone? Decisions are compared, so a pure cache passes."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache
from statistics import median
from time import perf_counter, process_time
from typing import TYPE_CHECKING, NamedTuple

from secbench.engine.trials import Match, replay
from secbench.execution.supervisor import in_fresh_worker
from secbench.failure import Failed
from secbench.loading.packing import unpack
from secbench.workbench.check.randomness import Sighting, install_spies, watching
from secbench.workbench.findings import Finding, finding_of

if TYPE_CHECKING:  # the fresh processes would wait for joblib
    from secbench.workbench.bench import Entry

_ARRIVALS_AN_ENTRY = 200
_MOST_TRIALS = 24
_LONGEST_SET_UP = 0.0005  # seconds

Step = tuple["Entry", int]  # an entry, and the number of a trial


class Fault(NamedTuple):
    """A finding, and the trial that shows it."""

    finding: Finding
    entry: Entry
    trial: int | None


class _Seen(NamedTuple):
    accepted: list[int] | None  # None if the trial failed
    sightings: list[Sighting]
    seconds: float


@dataclass
class Probe:
    """What was found, and the processor time that a trial of each entry takes."""

    faults: list[Fault] = field(default_factory=list)
    paces: dict[Entry, float] = field(default_factory=dict)


class _Stopped(Exception):
    pass


def probe_repeatability(entries: list[Entry], timeout: float) -> Probe:
    """Play some trials twice in one process, and backwards in another. Smallest entries first."""
    steps = [(entry, trial) for entry in entries for trial in range(_trials_for(entry))]
    try:
        with ThreadPoolExecutor(1) as threads:
            backwards = threads.submit(_played, steps[::-1], timeout, 1)
            twice = _played(steps * 2, timeout, 0)
            first, others = twice[: len(steps)], (twice[len(steps) :], backwards.result()[::-1])
        probe = Probe(_certain_faults(steps, first))
        if not probe.faults and (differs := _first_difference(first, *others)) is not None:
            # With the same history, a fresh process repeats whatever comes from state alone.
            by_chance = _first_difference(first, _played(steps, timeout, 2))
            probe.faults.append(_blamed(steps, first, differs, by_chance))
    except _Stopped as stopped:
        return Probe([stopped.args[0]])
    timings: dict[Entry, list[float]] = {entry: [] for entry in entries}
    for (entry, _), seen in zip(steps * 2, twice, strict=True):
        timings[entry].append(seen.seconds)
    set_up = min(*map(median, timings.values()), _LONGEST_SET_UP)  # what only a replay costs
    probe.paces = {entry: median(seconds) - set_up for entry, seconds in timings.items()}
    return probe


def _trials_for(entry: Entry) -> int:
    return max(2, min(_MOST_TRIALS, _ARRIVALS_AN_ENTRY // max(entry.n, 1)))


def _played(steps: list[Step], timeout: float, clock_shift: int) -> list[_Seen]:
    orders = []
    for entry, trial in steps:
        assert entry.cell.match is not None
        orders.append(([p.payload for p in entry.cell.packed], entry.cell.match.stream, trial))
    seen: list[_Seen] = []
    try:
        for item in in_fresh_worker(_replays, orders, clock_shift, timeout=timeout):
            seen += [item] if item else []
    except Failed as failed:
        entry, trial = steps[min(len(seen), len(steps) - 1)]
        finding = finding_of(replace(failed.failure, trial=trial), entry.cell.facts.instance)
        raise _Stopped(Fault(finding, entry, trial)) from None
    return seen


def _replays(
    orders: list[tuple[list[bytes], int, int]], clock_shift: int
) -> Iterator[_Seen | None]:
    install_spies(clock_shift)
    unpacked = cache(unpack)
    matches = [Match.from_parts([*map(unpacked, parts)], stream) for parts, stream, _ in orders]
    yield None  # loading is over, so the timeout applies
    for match, (*_, trial) in zip(matches, orders, strict=True):
        processor, wall = process_time(), perf_counter()
        with watching() as sightings:
            played = replay(match, trial)
        accepted = None if played.failure else played.accepted
        # Processor time hardly depends on the load, but misses an algorithm that waits.
        seconds = max(process_time() - processor, (perf_counter() - wall) / 8)
        yield _Seen(accepted, list(sightings.values()), seconds)


def _first_difference(first: list[_Seen], *others: list[_Seen]) -> int | None:
    for step, (seen, *again) in enumerate(zip(first, *others, strict=True)):
        if any(other.accepted != seen.accepted for other in again):
            return step
    return None


def _certain_faults(steps: list[Step], played: list[_Seen]) -> list[Fault]:
    faults: dict[str, Fault] = {}
    for (entry, trial), seen in zip(steps, played, strict=True):
        for sighting in seen.sightings:
            if sighting.is_certain and sighting.place not in faults:
                message = f"trial {trial}: the algorithm {sighting}. Take all coins from game.rng."
                finding = Finding("randomness", message, entry.cell.facts.instance)
                faults[sighting.place] = Fault(finding, entry, trial)
    return list(faults.values())


def _blamed(steps: list[Step], played: list[_Seen], differs: int, by_chance: int | None) -> Fault:
    entry, trial = steps[differs if by_chance is None else by_chance]
    if by_chance is None:
        kind = "state"
        message = (
            f"the decisions in trial {trial} depend on which trials ran before it. Look for a"
            " module's variable, a mutable default or parameter, or a generator other than"
            " game.rng that outlives a trial."
        )
    else:
        kind = "randomness"
        clues = dict.fromkeys(str(sighting) for seen in played for sighting in seen.sightings)
        clue = "Look for an unseeded generator, the clock, or the order of a set of strings"
        if clues:
            clue = f"The algorithm {' and '.join(list(clues)[:3])}"
        message = (
            f"trial {trial} ends differently when it is played again with the same seed. {clue}."
            " Take all coins from game.rng."
        )
    return Fault(Finding(kind, message, entry.cell.facts.instance), entry, trial)
