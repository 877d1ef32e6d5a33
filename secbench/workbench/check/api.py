"""`secbench.check`."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import nan
from os import PathLike
from pathlib import Path
from typing import Any

from secbench.errors import InputError, at
from secbench.execution.worker_guard import WorkerGuard
from secbench.failure import Failed
from secbench.loading.kinds import SOURCE_KINDS, WORKBENCH_KINDS
from secbench.loading.turns import turn_with_progress
from secbench.planning.experiment import TRIALS
from secbench.planning.grid import DEFAULT_SETTING
from secbench.planning.guard import Result
from secbench.workbench.check.matroids import check_instances
from secbench.workbench.check.playing_check import check_by_playing
from secbench.workbench.check.result import CheckResult
from secbench.workbench.findings.saving import ExperimentWriter
from secbench.workbench.instances import ladders
from secbench.workbench.instances import tables as instance_tables
from secbench.workbench.instances.given import GivenInstances, Instances
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import TIMEOUT, Case, Runner
from secbench.workbench.search.budget import USUAL_SECONDS, Budget
from secbench.workbench.search.growth import Growth
from secbench.workbench.search.race import FIRST_TRIAL
from secbench.workbench.subject.claims import refuse_lacking_records, with_algorithm
from secbench.workbench.subject.settings import (
    SettingLike,
    attacks_on,
    in_given_settings,
    setting_plugins,
    settings_for,
)
from secbench.workbench.subject.under_test import UnderTest, plugin_of, with_parameters

_TRIALS_FOR_OTHERS = 200
_MOST_OWN = 3  # ladders
_LADDERS = ("uniform, rank 0.4 n", "hat", "random graph, degree 5")
_ON_REQUEST = ("partition, 4 blocks, rank 0.4 n", "laminar, rank 0.4 n", "transversal")
_LARGE_SIZES, _TRIALS_A_LADDER = (125, 500, 2000), 1000


@turn_with_progress()
def check(
    target: object,
    *,
    parameters: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    seed: int = 0,
    catalogue: int | None = None,
    instances: Instances = None,
    setting: SettingLike | list[SettingLike] | None = None,
    trials: int | None = None,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
    algorithm: object = None,
) -> CheckResult:
    """Look for faults in a plugin, as `secbench check` does.

    `target` is the name of an algorithm, a constraint, a generator, a setting, a metric or a claim,
    or the function or class itself, or a Matroid. Except for a constraint or a generator,
    `instances` adds instances as for `search`, `catalogue` adds every matroid on up to so many
    elements, and `out` is a folder for an experiment that shows each finding. An algorithm is
    played in `setting` (a name, a dict like a [[settings]] table, or a list of these), or else in
    those that it needs.

    A claim is tested on `algorithm`, or on the only one in its file, and `parameters` are that
    algorithm's. Without either, it is only examined for faults of its own.

    >>> import secbench
    >>> def take_all(game):
    ...     for e in game:
    ...         game.accept(e)
    >>> [finding.kind for finding in secbench.check(take_all, trials=2, jobs=1).findings]
    ['violation']
    """
    given = GivenInstances(instances)
    more = [*given.plugins, *setting_plugins(setting)]
    tested, is_stand_in = plugin_of(target, WORKBENCH_KINDS, plugins, seed, more), False
    subject = tested.plugin
    if subject.kind == "claim":
        tested, is_stand_in = with_algorithm(tested, algorithm, parameters or {})
        trials = _TRIALS_FOR_OTHERS if is_stand_in and trials is None else trials
    elif algorithm is not None:
        raise InputError("--algorithm is only for a claim. Leave it out.")
    else:
        tested = with_parameters(tested, parameters or {})
    kind = tested.plugin.kind
    with closing(Runner(jobs, timeout)) as runner:
        if kind in SOURCE_KINDS:
            options = {"catalogue": catalogue, "instances": instances, "trials": trials}
            if unused := [
                k for k, value in (options | {"setting": setting}).items() if value is not None
            ]:
                raise InputError(f"--{unused[0]} is not for a {kind}. Leave it out.")
            return check_instances(tested, instance_tables.own_tables(tested), runner.timeout)
        if kind == "setting" and setting is not None:
            raise InputError("--setting is not for a setting. Give its parameters with --set.")
        with at("trials"):
            trials = None if trials is None else TRIALS.validated(trials)
        if kind != "algorithm":  # the algorithm that plays for it is not under test
            tested, trials = replace(tested, asks_guarantee=False), trials or _TRIALS_FOR_OTHERS
        writer = ExperimentWriter(tested, None if out is None else Path(out), "finding-*.toml")
        with closing(_StoppingGuard(runner.timeout)) as guard:
            cases, notes = _cases(replace(tested, guard=guard), given, catalogue, setting)
        if subject.kind == "claim":
            refuse_lacking_records(cases)
            notes.append(_on_claim(subject.name, tested.plugin.name, is_stand_in))
        tested = replace(tested, setting=cases[0].setting)
        large = partial(_large_cases, tested, given, cases, runner) if kind == "algorithm" else list
        played = subject if is_stand_in else tested.plugin
        result = check_by_playing(played, cases, runner, trials, writer, large)
        if subject.kind == "claim" and not is_stand_in and result.passed:
            result = _about_claim(result, subject.name, tested, cases)
    return replace(result, name=subject.name, notes=(*dict.fromkeys(notes), *result.notes))


def _about_claim(
    result: CheckResult, name: str, tested: UnderTest, cases: list[Case]
) -> CheckResult:
    """Give a result the resolution of the claim that was checked, and not the algorithm's own."""
    bare = replace(tested, parameters={k: v for k, v in tested.parameters.items() if k != "claims"})
    settings = {str(case.setting): case.setting for case in cases}.values()
    tables = instance_tables.distinct([case.table for case in cases])
    alone = (instance_tables.playable(replace(bare, setting=each), tables) for each in settings)
    own = {claim.name for some in alone for case in some for claim in case.cell.facts.claims}
    made = {claim.name for case in cases for claim in case.cell.facts.claims} - (own - {name})
    errors = [seen.error for key, seen in result._seen.items() if key in made and seen.instances]
    if not errors:
        why = " ".join(result.notes) if made else "it claims nothing there at these parameters."
        raise InputError(
            f"{name} was tested on none of {result.instances:,} instances: {why} Give other"
            " parameters with --set, or instances with --instances FILE."
        )
    return replace(result, resolution=max(errors) or nan)


def _on_claim(claim: str, algorithm: str, is_stand_in: bool) -> str:
    if is_stand_in:
        return (
            f"{algorithm} played only to exercise {claim}, so this does not say whether it is true."
            " --algorithm NAME tests it on an algorithm."
        )
    return f"{claim} was tested on {algorithm}, with that algorithm's own claims."


def _cases(
    tested: UnderTest, given: GivenInstances, catalogue: int | None, setting: object
) -> tuple[list[Case], list[str]]:
    tables = instance_tables.tables_for(tested, given, catalogue)
    if tested.plugin.kind == "algorithm":
        settings = settings_for(tested, setting, tables.all)
    else:
        settings = in_given_settings(tested, setting) or [tested]
    cases, notes = [], given.remarks(setting)
    for each in settings:
        some, remarks = instance_tables.cases_for(each, tables)
        cases += some + instance_tables.relisted_cases(each, some)
        notes += remarks
        attacks, remarks = attacks_on(each) if tested.plugin.kind == "algorithm" else ([], [])
        cases += [case for other in attacks for case in instance_tables.playable(other, tables.all)]
        notes += remarks
    if setting is None and any(each.setting for each in settings):
        names = (", ".join((each.setting or {"": DEFAULT_SETTING}).values()) for each in settings)
        notes.append(f"it played in the settings {'; '.join(names)}. --setting chooses others.")
    return cases, notes


def _large_cases(
    tested: UnderTest, given: GivenInstances, small: list[Case], runner: Runner
) -> list[Case]:
    """Return a few large instances. A slow algorithm gets smaller ones, lest it seem to hang."""
    measure = scores.measure_for(small, tested.sees_weights)
    families = tested.plugin.target.families
    shipped = [
        ladder
        for ladder in ladders.shipped_ladders(tested, by_weight=False)
        if ladder.name in _LADDERS or (ladder.name in _ON_REQUEST and ladder.matroid in families)
    ]
    for_it = [table for table in ladders.own_families(tested) if table.get("matroid") in families]
    own = ladders.own_ladders(tested, [*given.points(tested), *for_it])[:_MOST_OWN]
    budget = Budget(USUAL_SECONDS, _TRIALS_A_LADDER * max(len(shipped + own), 1))
    even = [replace(ladder, effort=1) for ladder in shipped + own]
    growth = Growth(tested, runner, budget, even, measure, FIRST_TRIAL)
    growth.climb(1.0, _LARGE_SIZES)
    tops = [top for top in growth.tops if top.n > _LARGE_SIZES[0] * 2]
    return [case.afresh() for case in [*tops, *filter(None, [growth.failed])]]


class _StoppingGuard(WorkerGuard):
    """Code that hung or crashed for one instance is not waited for again on every other."""

    _fatal: Failed | None = None

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        if self._fatal:
            raise self._fatal
        try:
            return super().call(function, *arguments)
        except Failed as failed:
            self._fatal = failed if failed.failure.ended_its_worker else None
            raise
