"""`secbench.tune`."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from secbench.analysis.measure import Estimate
from secbench.analysis.measures import WEIGHT_FRACTION
from secbench.analysis.worst import worst_case
from secbench.errors import InputError
from secbench.loading.turns import turn_with_progress
from secbench.planning.experiment import Experiment
from secbench.report.digits import interval_text, is_unsettled
from secbench.workbench.findings.finding import finding_of
from secbench.workbench.findings.saving import ExperimentWriter
from secbench.workbench.instances import ladders
from secbench.workbench.instances import tables as instance_tables
from secbench.workbench.instances.given import GivenInstances, Instances
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import TIMEOUT, Case, Runner
from secbench.workbench.repeating.repeatability import check_repeatability
from secbench.workbench.search.budget import checked_budget, is_slow, round_trials, usual_budget
from secbench.workbench.subject.objective import MeasureLike, Objective
from secbench.workbench.subject.settings import (
    SettingLike,
    attacks_on,
    one_setting,
    setting_plugins,
)
from secbench.workbench.subject.under_test import UnderTest, plugin_of, storable, with_parameters
from secbench.workbench.tune.arena import AlgorithmFailed, Arena, distinct_instances
from secbench.workbench.tune.evolution import Evolution
from secbench.workbench.tune.gain import gain_of
from secbench.workbench.tune.grids import Grids
from secbench.workbench.tune.landscape import landscape
from secbench.workbench.tune.ranges import Choice, Ends, Range, Space
from secbench.workbench.tune.result import Outcome, TuneResult

_SUITE = "hard-2"
_MOST_IN_A_GRID = 2  # numbers
_USUAL_TRIALS, _USUAL_SECONDS = 4_000_000, 120.0  # evolution gets twice as much
_LANDSCAPE_SHARE, _FINAL_SHARE = 0.08, 0.14
_FIRST_LOOK, _SECOND_LOOK = 0.07, 0.4  # at the gain; the second only if the first leaves it open
_ENOUGH_IF_LARGE = 250  # trials
_FAR_WORSE = 0.25  # of the worst case
_LEAST_GAP = 0.3  # of the worst score; an attack is too rough to rule an instance out


class TuningWarning(RuntimeWarning):
    """A tuning has findings, which its caller might not look at."""


@turn_with_progress()
def tune(
    algorithm: object,
    over: Mapping[str, Ends | Sequence[Ends]],
    *,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    seed: int = 0,
    budget: float | None = None,
    trials: int | None = None,
    instances: Instances = None,
    setting: SettingLike | None = None,
    measure: MeasureLike | None = None,
    search: bool = True,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
) -> TuneResult:
    """Find the parameters with which an algorithm's worst case is best, as `secbench tune` does.

    `over` has the two ends of each parameter's range, or a list of such pairs for a parameter that
    is a list. `parameters` fixes the others, and replaces the defaults as the start of those that
    are tuned. The start is kept unless another choice is shown to be better. The worst case is over
    `instances`, by default the standard suite, and over those that a search adds unless `search` is
    False. It plays about `trials` trials (4,000,000, or twice that for three numbers or more), so
    that the result follows from the seed alone, or else for about `budget` seconds. With `out`, an
    experiment that repeats the result is saved there as tuned.toml, beside a plot.

    >>> import secbench
    >>> ten = {"matroid": "uniform", "n": 10, "rank": 1}
    >>> tuned = secbench.tune(
    ...     "dynamic-thinning", {"p": (0.1, 0.9)}, parameters={"p": 0.2},
    ...     instances=ten, search=False, trials=100_000,
    ... )
    >>> 0.4 < tuned.parameters["p"] < 0.55, tuned.gain_low > 0.05
    (True, True)
    """
    allowed = checked_budget(budget, trials)
    given = GivenInstances({"suite": _SUITE} if instances is None else instances)
    if unplayed := given.remarks(setting):
        raise InputError(unplayed[0])
    objective = Objective(measure)
    more = [*given.plugins, *setting_plugins(setting), *objective.plugins]
    tested = plugin_of(algorithm, ("algorithm",), plugins, seed, more)
    space = Space(tested.plugin, over, storable(parameters or {}))
    tested = objective.added_to(with_parameters(tested, space.parameters(space.start)))
    tested, notes = one_setting(replace(tested, asks_guarantee=False), setting, [])
    if attacks_on(tested)[0]:
        notes.append(
            "the setting has its default parameters, which may be its easiest. Give others with"
            " --set setting.KEY=VALUE."
        )
    folder = None if out is None else Path(out)
    ExperimentWriter(tested, folder, "tuned.toml")  # refuses a bad folder before the work
    suite = given
    if instances is None and not instance_tables.is_for_matroids(tested):
        given = GivenInstances(None)
        suite = GivenInstances(instance_tables.tables_for(tested, given).usual)
    cases, skipped = instance_tables.given_cases(tested, suite)
    by_weight = tested.sees_weights or not all(map(scores.on_matroid, cases))
    shown = objective.name or scores.measure_for([], by_weight)
    name, is_grid = scores.base_of(shown), len(space.ranges) <= _MOST_IN_A_GRID
    with closing(Runner(jobs, timeout)) as runner:
        if instances is None:
            cases, left_out = _affordable(cases, runner)
            notes += left_out
        if allowed is None:
            times = 1 if is_grid else 2
            allowed, slow = usual_budget(
                times * _USUAL_TRIALS, times * _USUAL_SECONDS, cases, runner
            )
            notes += slow
        families = _ladders(tested, given, cases, name) if search else None
        arena = Arena(tested, space, [c.table for c in cases], families, name, runner, allowed)
        try:
            result = _tuned(arena, Grids(arena) if is_grid else Evolution(arena), shown, folder)
        except AlgorithmFailed as failed:
            result = _failed(failed, arena, shown, folder)
    if result.findings:
        what = "cannot be trusted" if result.trials else "were not tuned, as the algorithm failed"
        warnings.warn(f"the parameters {what}: {result.findings[0]}", TuningWarning, stacklevel=3)
    return replace(result, notes=(*notes, *skipped, *arena.notes, *result.notes))


def _affordable(cases: list[Case], runner: Runner) -> tuple[list[Case], list[str]]:
    """Leave out the suite's large instances, from the size at which the algorithm gets slow."""
    for case in sorted((case for case in cases if case.n > scores.LARGE), key=lambda case: case.n):
        runner.play([(probe := case.afresh(), 1)])
        runner.is_halted = False  # a crash is met again, where it is reported
        if is_slow(probe) or (probe.failure and probe.failure.kind == "timeout"):
            kept = [other for other in cases if other.n < case.n]
            return kept, [
                f"the algorithm is slow, so the suite's {len(cases) - len(kept)} instances of"
                f" {case.n:,} elements or more were left out. It may do worse on those."
            ]
    return cases, []


def _ladders(
    tested: UnderTest, given: GivenInstances, cases: list[Case], measure: str
) -> list[ladders.Ladder]:
    """Return the ladders of those families that the instances are in."""
    families = {case.instance.matroid.family for case in cases if case.cell.facts.built}
    shipped = ladders.shipped_ladders(tested, by_weight=measure == WEIGHT_FRACTION.name)
    own = ladders.own_ladders(tested, given.points(tested))
    return own + [ladder for ladder in shipped if ladder.matroid in families]


def _tuned(arena: Arena, tuner: Grids | Evolution, shown: str, folder: Path | None) -> TuneResult:
    space = arena.space
    arena.attack(space.start, tuner.attack_share, grows=False)
    at_start = arena.hardest(2, 1)
    if not at_start:
        raise InputError(f"{shown} has no value on any instance at {space.text(space.start)}.")
    tuner.run()
    choice, gain, verdict = _recommended(arena, tuner.choice, at_start)
    spots = landscape(arena, _LANDSCAPE_SHARE) if isinstance(tuner, Grids) else []
    tested, counts = arena.at(choice), _final_trials(arena)
    cases = tested.cases([table | {"trials": counts[table["label"]]} for table in arena.tables])
    arena.runner.play(((case, case.cell.trials) for case in cases), "Measuring the choice afresh")
    arena.stop_at_failure(choice, cases)
    results = scores.measurements_of(cases)
    worst = worst_case(results, results.summary)
    writer = ExperimentWriter(tested, folder, "tuned.toml")
    text, file = writer.save("tuned", cases, Experiment.trials)
    # A figure that no run would give again must not pass for one that it would.
    smallest = sorted(cases, key=lambda case: case.n)[:8]
    faults = check_repeatability(smallest, arena.runner.timeout).faults
    is_settled = not is_unsettled(worst, shown)
    rivals = tuner.rivals() if is_settled else space.ranges
    mend = arena.budget.mend if is_settled else ""
    notes = [*_remarks(space, rivals, choice, mend, gain.low > 0), *verdict]
    if scores.is_of_elements(shown) and any(case.n > scores.LARGE for case in cases):
        notes.append(
            "the large instances get too few trials to bound each of their elements, so the lower"
            " bound is far down."
        )
    notes += _overlooked(cases, arena, worst[arena.measure])
    result = TuneResult(
        tested.parameters,
        shown,
        value=worst[shown],
        low=worst[f"{shown}_low"],
        high=worst[f"{shown}_high"],
        instance=worst[f"{shown}_instance"],
        instances=len(cases),
        added=len(arena.added),
        trials=sum(case.tally.trials for case in cases),
        rivals={each.name: (each.low, each.high) for each in rivals},
        findings=tuple(fault.finding for fault in faults),
        notes=tuple(notes),
        experiment=text,
        file=file,
        command=writer.command(file, cases),
        gain=gain.value,
        gain_low=gain.low,
        gain_high=gain.high,
        _outcome=Outcome(space, choice, spots, scores.record_of(cases[0], arena.measure)),
    )
    if folder:
        writer.write({"tuned": result.figure()})
    return result


def _recommended(
    arena: Arena, best: Choice, at_start: list[Case]
) -> tuple[Choice, Estimate, list[str]]:
    """Return the best choice if it is shown to gain, or else the start, with the gain and why."""
    space, none = arena.space, Estimate(0.0, 0.0, 0.0)
    if best == space.start:
        return best, none, ["no choice looked better than the start."] * space.has_start
    known = distinct_instances(at_start + arena.hardest(3, 2))
    gain = gain_of(arena, best, space.start, known, _FIRST_LOOK)
    if gain.low <= 0 < gain.high and space.has_start:
        gain = gain_of(arena, best, space.start, known, _SECOND_LOOK)
    if gain.low > 0 or not space.has_start:
        return best, gain, []
    if not space.holds_start:
        return best, gain, ["this is not shown to be better than the start, outside the ranges."]
    why = (
        f"the start is kept. The best other choice, {space.text(best)}, is not shown to be better:"
        f" it gains {interval_text(*gain) or 'nothing'}."
    )
    return space.start, none, [f"{why} {arena.budget.mend}" if gain.value > 0 else why]


def _overlooked(cases: list[Case], arena: Arena, value: float) -> list[str]:
    """Return a remark if an instance did far worse than the worst case, on too few trials."""
    measure = arena.measure
    sign = scores.sign(cases[0], measure)
    own = {case: scores.rough(case, measure)[0] for case in cases}
    case = min(own, key=own.__getitem__)
    if not own[case] < sign * value - _FAR_WORSE * abs(value):
        return []
    return [
        f"the worst case may be far worse: {case.label} gave a {measure} of {sign * own[case]:.2g},"
        f" but on only {case.tally.trials:,} trials, which count for little. {arena.budget.mend}"
    ]


def _final_trials(arena: Arena) -> dict[str, int]:
    """Return each instance's trials: more for those that are near the worst, and that are cheap."""
    known = arena.hardest(len(arena.tables), len(arena.tables))
    values, errors = np.array([scores.rough(case, arena.measure) for case in known]).T
    gaps = np.maximum(values - 2 * errors - values[0], 0)
    prices = np.array([arena.budget.price(1, case, arena.runner) for case in known])
    needs = (gaps + max(_LEAST_GAP * abs(values[0]), errors[0], 1e-12)) ** -2 / prices
    # On a few dozen trials, the least probability of thousands of elements comes out too low.
    fewest = np.minimum(_ENOUGH_IF_LARGE, _FINAL_SHARE / 5 / prices)
    fewest *= [case.n > scores.LARGE for case in known]
    counts = np.maximum(_FINAL_SHARE * needs / (needs @ prices), fewest)
    ranked = {case.table["label"]: count for case, count in zip(known, counts, strict=True)}
    return {table["label"]: round_trials(ranked.get(table["label"], 0)) for table in arena.tables}


def _remarks(
    space: Space, rivals: list[Range], choice: Choice, mend: str, beats_start: bool
) -> Iterator[str]:
    """`mend` says how to get more trials, and is empty if more would not help."""
    if not mend:
        yield (
            "the measure has no variance here, so it may never settle, and this choice may be"
            " luck. Use another --measure, or another law."
        )
    spans = {each.name: each for each in rivals}
    # The comparison with the start has far more trials than any one choice of a grid.
    is_among = all(r.low <= x <= r.high for r, x in zip(rivals, space.start, strict=False))
    but = ", except that the start is worse" * (beats_start and is_among)
    for whole, value in zip(space.ranges, choice, strict=True):
        name, close = whole.name, spans.get(whole.name)
        if whole.is_guess:
            yield (
                f"{name} has no declared type, so only whole numbers were tried. For all numbers,"
                f" write the range as {float(whole.low)}:{float(whole.high)}."
            )
        if close == whole and mend:
            yield (
                f"the trials cannot tell the choices of {name} apart anywhere from {whole.low} to"
                f" {whole.high}{but}. Either it hardly matters, or the budget is too small. {mend}"
            )
        elif mend:
            if close and close.low < close.high:
                yield f"the trials cannot tell {name} = {close.low} to {close.high} apart{but}."
            if not 0.01 < whole.share_of(value) < 0.99:
                yield f"{name} is at an end of its range. A better value may lie beyond."


def _failed(failed: AlgorithmFailed, arena: Arena, measure: str, folder: Path | None) -> TuneResult:
    tested, case, failure = arena.at(failed.choice), failed.case, failed.case.failure
    assert failure is not None
    writer = ExperimentWriter(tested, folder, "tuned.toml")
    finding = finding_of(failure, f"{case.label}, with {arena.space.text(failed.choice)}")
    finding = writer.attached(finding, "tuned", case, Experiment.trials, failure.trial)
    writer.write()
    return TuneResult(
        tested.parameters,
        measure,
        findings=(finding,),
        experiment=finding.experiment,
        file=finding.file,
    )
