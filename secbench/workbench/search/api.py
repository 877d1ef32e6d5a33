"""`secbench.search`."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from secbench.analysis.measure import Estimate
from secbench.analysis.measures import WEIGHT_FRACTION
from secbench.analysis.verdicts import FALSE_ALARM, refutation
from secbench.errors import InputError
from secbench.loading.turns import turn_with_progress
from secbench.planning.experiment import Experiment
from secbench.report.digits import counted
from secbench.workbench.findings.finding import Finding, finding_of
from secbench.workbench.findings.saving import ExperimentWriter
from secbench.workbench.findings.victim import refutation_text, victim_of
from secbench.workbench.instances import ladders
from secbench.workbench.instances import tables as instance_tables
from secbench.workbench.instances.given import GivenInstances, Instances
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import TIMEOUT, Case, Runner
from secbench.workbench.repeating.repeatability import Fault, check_repeatability
from secbench.workbench.search.budget import (
    USUAL_SECONDS,
    USUAL_TRIALS,
    Budget,
    checked_budget,
    round_trials,
    usual_budget,
)
from secbench.workbench.search.growth import Growth
from secbench.workbench.search.race import FIRST_TRIAL, Race
from secbench.workbench.search.result import SearchResult, Witness, growth_table
from secbench.workbench.search.shrinking import Shrinker, readable_table
from secbench.workbench.subject.objective import MeasureLike, Objective
from secbench.workbench.subject.settings import (
    SettingLike,
    attacks_on,
    one_setting,
    setting_plugins,
)
from secbench.workbench.subject.under_test import UnderTest, under_test

_WELL_COMPARED = 1000  # trials
_READABLE = 60  # elements
_LONG = 3  # usual budgets
_NO_RISK = 1e-300
_PLAINLY = 5  # standard errors, which luck gives to none of the starting instances
# Shares of the budget. The race has the rest, with whatever the ladders leave.
_CLIMBING, _FOLLOWING, _MEASURING, _SHRINKING = 0.14, 0.15, 0.22, 0.1
# Where only a large instance may refute a claim, the race leaves it all but a little.
_PURSUING, _BRIEF_RACE, _MEASURING_AT_MOST = 0.12, 0.1, 0.45


@turn_with_progress()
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
    measure: MeasureLike | None = None,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
) -> SearchResult:
    """Look for the instance on which an algorithm does worst, as `secbench search` does.

    It plays about `trials` trials (3,000,000), so that the result follows from the seed alone, or
    else for about `budget` seconds (40, for a slow algorithm). `instances` adds starting points: an
    experiment file, an Instance, a dict like an [[instances]] table, or a list of these. `setting`
    is a name, or a dict like a [[settings]] table. `measure` is a column such as "metric.place", or
    a metric; by default it is what the algorithm's claim is about. With `out`, the worst instance
    is saved there as worst.toml, beside the smallest counterexample and the figures.

    >>> import secbench
    >>> found = secbench.search("first-fit", trials=40_000, jobs=1)
    >>> found.measure, found.high < 0.05
    ('min_probability', True)
    """
    allowed = checked_budget(budget, trials)
    given, objective = GivenInstances(instances), Objective(measure)
    more = [*given.plugins, *setting_plugins(setting), *objective.plugins]
    tested = objective.added_to(
        under_test(algorithm, ("algorithm",), parameters, plugins, seed, more)
    )
    tables = instance_tables.tables_for(tested, given, large=True)
    tested, remarks = one_setting(tested, setting, tables.all)
    folder = None if out is None else Path(out)
    writer = ExperimentWriter(tested, folder, "worst.toml", "smallest.toml")
    starts, notes = instance_tables.cases_for(tested, tables)
    attacks, attacked = attacks_on(tested)
    for number, each in enumerate(attacks):
        starts += instance_tables.playable(each, tables.all[number :: len(attacks)])
    name = objective.name or scores.measure_for(starts, tested.sees_weights)
    if scores.is_of_elements(name) and not all(map(scores.on_matroid, starts)):
        if not (starts := list(filter(scores.on_matroid, starts))):
            raise InputError(f"measure: {name} is for matroids only. Use weight_fraction.")
        notes.append(
            f"{name} is for matroids, so no other constraint was searched. For those too, add"
            " --measure weight_fraction."
        )
    notes = [*given.remarks(setting), *remarks, *attacked, *notes]
    with closing(Runner(jobs, timeout)) as runner:
        if allowed is None:
            allowed, slow = usual_budget(USUAL_TRIALS, USUAL_SECONDS, starts, runner)
            notes += slow
        hunt = _Search(tested, runner, allowed, starts, name, [tested, *attacks], given)
        result = hunt.result(writer, notes)
    writer.write(result._figures() if folder else {})
    return result


class _Search:
    def __init__(
        self,
        tested: UnderTest,
        runner: Runner,
        budget: Budget,
        starts: list[Case],
        measure: str,
        settings: list[UnderTest],
        given: GivenInstances,
    ) -> None:
        self._tested, self._runner, self._budget, self._shown = tested, runner, budget, measure
        self._measure = measure = scores.base_of(measure)
        self._race = race = Race(tested, runner, budget, starts, measure, settings=settings)
        race.open()
        leader = race.failed or race.leaders(race.cases, 1)[0]
        tested = replace(tested, setting=leader.setting)
        families = ladders.own_ladders(
            tested,
            [*given.points(tested), *ladders.own_families(tested)],
            scores.is_of_elements(measure),
        )
        by_weight = measure == WEIGHT_FRACTION.name
        families += ladders.shipped_ladders(tested, by_weight, finer=budget.size >= _LONG)
        self._growth = growth = Growth(tested, runner, budget, families, measure, FIRST_TRIAL)
        if not race.failed:
            growth.climb(_CLIMBING)
            growth.follow(_FOLLOWING, self._bound(leader, 0), _MEASURING)

    def result(self, writer: ExperimentWriter, notes: list[str]) -> SearchResult:
        race, growth, budget = self._race, self._growth, self._budget
        suspect = self._large_suspect()
        raced = growth.failed or race.run(until=budget.spent + _BRIEF_RACE if suspect else 1)
        winner = raced
        if not raced.failure:
            chosen = self._winner(raced, suspect)
            notes += race.notes or _roughness(raced, self._measure, budget)
            notes += growth.notes + growth.overtaking()
            winner = self._measured(chosen, suspect is not None)
        facts, failure = winner.cell.facts, winner.failure
        estimate, verdict, faults, smallest = Estimate(), "none", [], None
        if failure:
            faults.append(Fault(finding_of(failure, winner.label), winner, failure.trial))
        else:
            estimate = scores.estimate(winner, self._shown)
            if why := scores.why_untestable(winner):
                notes.append(f"the guarantee was not tested: {why}.")
            # This test alone decides, and it is the very one that a run of the file makes.
            if scores.refuting_evidence(winner, FALSE_ALARM):
                verdict = "refuted"
            elif scores.has_claim(winner) and not why:
                verdict = "consistent"
            # A figure that no run would give again must not pass for one that it would.
            faults += check_repeatability([winner], self._runner.timeout).faults
        trials = Experiment.trials if failure else winner.tally.trials
        findings = [writer.attached(f.finding, "worst", winner, trials, f.trial) for f in faults]
        if verdict == "refuted":
            shrinker = Shrinker(self._tested, self._runner, budget, race.weights_matter)
            tried = {case: growth.ladder_of(case) for case in [*race.cases, *growth.rungs]}
            least = shrinker.smallest(winner, tried | {winner: tried[chosen]})
            findings.insert(0, _refutation(least, writer))
            if least is winner and least.n > _READABLE:
                notes.append(f"no smaller instance could be shown to refute it. {budget.mend}")
            smallest = Witness(least.instance, least.label, victim_of(least))
        elif caught := _caught_by_one_trial([*race.cases, *growth.rungs]):
            verdict, smallest = "refuted", Witness(caught.instance, caught.label, None)
            findings.insert(0, _refutation(caught, writer))
        text, file = writer.save("worst", [winner], trials)
        return SearchResult(
            facts.built,
            self._shown,
            *estimate,
            0 if failure else trials,
            facts.guarantee,
            verdict,
            tuple(findings),
            race.measured + len(growth.rungs),
            text,
            file,
            writer.command(file, [winner]),
            tuple(notes),
            growth_table(growth.points(), is_inverted=self._shown != self._measure),
            growth.is_falling,
            Witness(winner.instance, winner.label, victim_of(winner)) if not failure else None,
            smallest,
            scores.record_of(winner, self._shown),
            verdict == "refuted" and not _refutes_headline(winner),
            winner.origin,
        )

    def _large_suspect(self) -> Case | None:
        """Return a rung that may refute a claim, unless a starting instance does so cheaply."""
        race = self._race
        if race.failed or not race.attacks_claims:
            return None
        if any(scores.shortfall(case) > _PLAINLY for case in race.cases):
            return None
        return self._growth.pursue(_PURSUING, _MEASURING_AT_MOST)

    def _winner(self, raced: Case, suspect: Case | None) -> Case:
        """Return the race's winner, or a rung on which the last trials would show more."""
        doubts = dict.fromkeys(self._growth.rungs, 3.0) | {raced: 0.0}  # its luck is raced away
        refuting = [
            case
            for case, doubt in doubts.items()
            if self._race.attacks_claims
            and scores.claim_gap(case, self._last_trials(case), max(doubt, 1)) > 0
        ]
        if suspect and not refuting:
            return suspect
        return min(refuting or doubts, key=lambda case: self._bound(case, doubts[case]))

    def _bound(self, case: Case, doubt: float) -> float:
        return scores.bound(case, self._measure, self._last_trials(case), doubt)

    def _last_trials(self, case: Case) -> float:
        return self._budget.trials_for(_MEASURING, case, self._runner)

    def _measured(self, chosen: Case, is_large: bool) -> Case:
        table = readable_table(chosen, self._tested, self._race.weights_matter)
        winner = chosen.afresh()
        if table != chosen.table:
            (winner,) = replace(self._tested, setting=chosen.setting).cases([table])
            winner.origin = chosen.origin
        may_refute = scores.claim_gap(chosen, self._last_trials(chosen), -1) > 0
        share = max(1 - self._budget.spent - _SHRINKING * may_refute, _MEASURING / 2)
        if is_large:  # its smaller copies cost nearly as much, so it gets only what it needs
            is_sure = scores.claim_gap(chosen, self._last_trials(chosen), 1.5) > 0
            share = _MEASURING if is_sure else max(1 - self._budget.spent, _MEASURING)
        count = round_trials(self._budget.trials_for(share, chosen, self._runner))
        shown = f"Measuring the worst instance on {counted(count, 'fresh trial')}"
        self._budget.play({winner: count}, self._runner, shown)
        return winner


def _refutes_headline(case: Case) -> bool:
    claim = case.cell.facts.guarantee
    return bool(claim and refutation(case.instance, case.tally, claim, FALSE_ALARM))


def _roughness(raced: Case, measure: str, budget: Budget) -> list[str]:
    """Return a remark if the winner had too few trials to be told from its rivals."""
    if raced.tally.trials >= _WELL_COMPARED:
        return []
    margin = 3 * scores.rough(raced, measure)[1]  # two standard errors of a difference
    return [
        f"the budget compared the instances only to within about {margin:.1g}, so another of them"
        f" may be worse by that much. {budget.mend}"
    ]


def _caught_by_one_trial(cases: list[Case]) -> Case | None:
    """Return the smallest case on which a trial broke a claim. That needs no fresh trials."""
    played = (case for case in cases if case.tally.trials and not case.failure)
    caught = (case for case in played if scores.refutation(case, _NO_RISK).trial is not None)
    return min(caught, key=lambda case: case.n, default=None)


def _refutation(case: Case, writer: ExperimentWriter) -> Finding:
    found = scores.refutation(case, FALSE_ALARM)
    finding = Finding("refuted", refutation_text(found, case), case.description)
    return writer.attached(finding, "smallest", case, case.tally.trials, found.trial)
