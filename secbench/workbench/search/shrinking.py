"""From an instance that refutes a claim to the smallest that can be shown to refute it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from random import Random

from secbench import progress
from secbench.analysis.verdicts import FALSE_ALARM
from secbench.errors import InputError
from secbench.planning.experiment import Table
from secbench.workbench.findings.victim import victim_of
from secbench.workbench.instances.ladders import Ladder, label_for, ladders_through
from secbench.workbench.instances.tables import fingerprint
from secbench.workbench.instances.variants import can_reshape, restricted
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case, Runner
from secbench.workbench.search.budget import Budget
from secbench.workbench.subject.under_test import UnderTest

_SHARES = (0.1, 0.25, 0.5, 0.7, 0.85)  # of its elements, that a smaller copy keeps
_EACH_ELEMENT = 10  # up to this size, every copy with one element less is tried
_FROM_THE_SEARCH = 6
_FIRST_TRIALS, _RISE = 12, 1.5
_MOST_TESTS = 1000
_RISK = FALSE_ALARM / _MOST_TESTS


class Shrinker:
    """Each candidate is tested on fresh trials, at counts that are fixed beforehand."""

    def __init__(
        self, tested: UnderTest, runner: Runner, budget: Budget, weights_matter: bool
    ) -> None:
        self._tested, self._runner, self._budget = tested, runner, budget
        self._weights_matter, self._rng = weights_matter, Random(tested.seed)
        self._ladders: dict[Case, Ladder | None] = {}
        self._seen: set[str] = set()
        self._steering: dict[Case, Case] = {}  # the search's own trials of a candidate

    def smallest(self, best: Case, tried: Mapping[Case, Ladder | None]) -> Case:
        """Return `best`, or a smaller case that refutes its claim, with the rest of the budget.

        `tried` has the search's cases and `best`, each with the ladder that it lies on.
        """
        self._ladders[best] = tried[best]
        suspects = [case for case in tried if case.n < best.n and self._is_hopeful(case, 1.5)]
        suspects.sort(key=lambda case: case.n)
        for case in suspects[:_FROM_THE_SEARCH]:
            table = readable_table(case, self._tested, self._weights_matter)
            for fresh in self._cases([table], case):
                self._steering[fresh], self._ladders[fresh] = case, tried[case]
        live = [*self._steering, *self._copies(best)]
        tests = 0
        while tests + len(live) <= _MOST_TESTS and not self._runner.is_halted:
            live = [c for c in live if c.n < best.n and not c.failure and self._is_hopeful(c, -1)]
            goals = {case: int(_RISE * case.tally.trials) or _FIRST_TRIALS for case in live}
            prices = {
                c: self._budget.price(goals[c] - c.tally.trials, c, self._runner) for c in live
            }
            left = 1 - self._budget.spent
            if not live or min(prices.values()) > left:
                break
            cheap = [case for case in live if prices[case] <= min(2 * min(prices.values()), left)]
            # Spread over all, what is left may refute on none, so one that looks bad goes first.
            if likely := [c for c in live if prices[c] <= left and self._is_hopeful(c, 1, 0.6)]:
                cheap = [min(likely, key=lambda case: case.n)]
            progress.show(self._budget.spent, f"Looking for a counterexample below n = {best.n:,}")
            self._budget.play({case: goals[case] for case in cheap}, self._runner)
            tests += len(cheap)
            done = (case for case in cheap if not case.failure and case.tally.trials == goals[case])
            if refuting := [case for case in done if scores.refuting_evidence(case, _RISK)]:
                best = min(refuting, key=lambda case: case.n)
                live += self._copies(best)
        return best

    def _is_hopeful(self, case: Case, doubt: float, part: float = 1.0) -> bool:
        """Say whether this part of what is left of the budget may refute the claim on a case."""
        known = max(case, self._steering.get(case, case), key=lambda each: each.tally.trials)
        if not known.tally.trials:
            return doubt < 0
        more = self._budget.trials_for(part * max(1 - self._budget.spent, 0), known, self._runner)
        trials = case.tally.trials * (not case.first) + more
        return trials >= 1 and scores.claim_gap(known, trials, doubt, _RISK) > 0

    def _copies(self, case: Case) -> list[Case]:
        sizes = sorted({max(1, round(share * case.n)) for share in _SHARES} | {case.n - 1} - {0})
        cases = []
        own = self._ladders.get(case)
        for ladder in [own] if own else ladders_through(case.table, self._tested):
            rungs = self._cases(filter(None, map(ladder.table, sizes[: len(_SHARES)])), case)
            self._ladders |= dict.fromkeys(rungs, ladder)
            cases += rungs
        if can_reshape(case.instance) and (case.n < 100 or not cases):
            cases += self._cases(self._parts(case, sizes), case)
        return cases

    def _parts(self, case: Case, sizes: list[int]) -> Iterator[Table]:
        """Yield restrictions to the heaviest elements and to random ones, with the victim."""
        order = case.instance.order.tolist()
        victim = victim_of(case)
        kept = [victim.element] if victim and victim.element is not None else order[:1]
        others = [e for e in order if e not in kept]
        subsets = [others[: size - 1] for size in sizes]
        subsets += [self._rng.sample(others, size - 1) for size in sizes[2:]]
        if case.n <= _EACH_ELEMENT:
            subsets += [[e for e in others if e != dropped] for dropped in others]
        for subset in subsets:
            by_weight = not self._tested.sees_listing
            table = restricted(case.instance, kept + subset, by_weight, self._weights_matter)
            yield {"label": label_for(table, case.instance, case.origin), **table}

    def _cases(self, tables: Iterable[Table], parent: Case) -> list[Case]:
        cases = []
        for table in tables:
            if (mark := fingerprint(table | {"setting": parent.setting})) in self._seen:
                continue
            self._seen.add(mark)
            try:
                (case,) = replace(self._tested, setting=parent.setting).cases([table])
            except InputError:  # too few elements for the family or the setting
                continue
            if not case.failure and case.instance.optimum.size and scores.has_claim(case):
                case.origin = parent.origin
                cases.append(case)
        return cases


def readable_table(case: Case, tested: UnderTest, weights_matter: bool) -> Table:
    """Return a case's table, in the order of weight if it lists weights and nothing sees that."""
    table = case.table
    is_seen = replace(tested, setting=case.setting).sees_listing
    if is_seen or not isinstance(table.get("weights"), list) or not can_reshape(case.instance):
        return table
    return {
        "label": table["label"],
        **restricted(case.instance, range(case.n), True, weights_matter),
    }
