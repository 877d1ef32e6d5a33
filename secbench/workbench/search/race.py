"""Breeding instances, and racing them for the algorithm's lowest score."""

from collections.abc import Callable
from functools import lru_cache
from math import log2, sqrt
from random import Random

from secbench import progress
from secbench.analysis import measures
from secbench.analysis.verdicts import refutation
from secbench.planning.experiment import Table
from secbench.workbench.bench import Bench, Entry
from secbench.workbench.search.budget import Budget
from secbench.workbench.search.mutations import mutated
from secbench.workbench.selection import fingerprint
from secbench.workbench.standing import suspicion
from secbench.workbench.subject import Subject

FIRST_TRIAL = 2**30  # past any trial that an experiment can ask for, so those are all fresh

_OPENING_SHARE, _BREEDING_UNTIL, _FINAL_SHARE, _RACING_UNTIL = 0.14, 0.66, 0.1, 0.8
_CHILDREN = 18
_PARENTS = 4
_STRONG_EVIDENCE = 1e-6  # the risk at which racing trials, which only steer, count as refuting


class Race:
    """Keeps every instance tried, with its trials so far."""

    def __init__(self, subject: Subject, bench: Bench, budget: Budget, starts: list[Entry]) -> None:
        self._subject, self._bench, self._budget = subject, bench, budget
        self._rng = Random(subject.seed)
        self._seen = {fingerprint(entry.table) for entry in starts}
        self._scores = lru_cache(maxsize=4096)(self._score_after)
        self.entries: list[Entry] = []
        self._starts = self._admitted(starts)
        claims = {claim.kind for entry in starts if (claim := entry.cell.facts.guarantee)}
        sees_weights = "weights" in subject.plugin.target.needs
        by_weight = claims == {"weight"} or (sees_weights and not claims)
        self.measure = "weight_fraction" if by_weight else "min_probability"
        self._weights_matter = sees_weights or "weight" in claims

    @property
    def failed(self) -> Entry | None:
        """The smallest instance on which the algorithm failed."""
        return min((e for e in self.entries if e.failure), key=lambda e: e.n, default=None)

    def run(self) -> Entry:
        """Return the worst instance. One that refutes the guarantee, or fails, comes first."""
        budget = self._budget
        self._heats(self._starts, _OPENING_SHARE)
        reported = 0.0
        while budget.spent < _BREEDING_UNTIL and not self.failed:
            if budget.spent > reported:
                reported = budget.spent + 0.1
                self._report()
            parents = self._leaders(self.entries, _PARENTS)
            if not (children := self._children(parents)):
                break
            self._heats(children, budget.generation_share, parents[:2])
        if not self.failed:
            for count in (6, 2):
                finalists = self._leaders(self.entries, count)
                budget.spend(_FINAL_SHARE / 2, finalists, self._bench, _RACING_UNTIL)
        return self.failed or self._leaders(self.entries, 1)[0]

    def _heats(self, field: list[Entry], share: float, holders: list[Entry] | None = None) -> None:
        """Give all a few trials, then the best third more, and again. Holders join in the last."""
        for heat in range(3):
            if heat:
                field = self._leaders(field, max(2, len(field) // 3), doubt=0.5)
            if heat == 2:
                field += holders or []
            self._budget.spend(share / 3, field, self._bench, _RACING_UNTIL)
            if self.failed:
                return

    def _leaders(self, field: list[Entry], count: int, doubt: float = 2.0) -> list[Entry]:
        """Return the lowest scorers and, in turn with them, those nearest to refuting a claim."""
        played = [entry for entry in field if entry.tally.trials and not entry.failure]

        def score(entry: Entry) -> tuple[bool, float]:
            holds, value, error, _ = self._scores(entry, entry.tally.trials)
            # Of instances that are equally bad, the smallest is the easiest to understand.
            return holds, value + doubt * error + 0.0005 * log2(entry.n)

        def nearness(entry: Entry) -> float:
            return -self._scores(entry, entry.tally.trials)[3]

        lowest = sorted(played, key=score)
        claimed = sorted((entry for entry in played if entry.cell.facts.guarantee), key=nearness)
        share = count // 3 if lowest and score(lowest[0])[0] else 0
        return list(dict.fromkeys([*lowest[: count - share], *claimed[:share], *lowest]))[:count]

    def _score_after(self, entry: Entry, trials: int) -> tuple[bool, float, float, float]:
        """Return whether the claim holds up, the measure, its standard error, and the suspicion."""
        instance, claim = entry.instance, entry.cell.facts.guarantee
        estimate: Callable[..., measures.Estimate] = getattr(measures, self.measure)
        value = estimate(instance, entry.tally).value
        error = sqrt((max(value * (1 - value), 0) + 4 / trials) / trials)
        holds = not (claim and refutation(instance, entry.tally, claim, _STRONG_EVIDENCE))
        return holds, value, error, suspicion(entry)

    def _children(self, parents: list[Entry]) -> list[Entry]:
        tables: list[Table] = []
        for _ in range(10 * _CHILDREN):
            # Now and then a starting instance, so that no family dies out.
            parent = self._rng.choice(parents if self._rng.random() < 0.8 else self._starts)
            if table := self._child(parent):
                tables.append(table)
            if len(tables) == _CHILDREN:
                break
        cells = self._subject.cells(tables)
        return self._admitted([Entry(*pair) for pair in zip(tables, cells, strict=True)])

    def _child(self, parent: Entry) -> Table | None:
        table, instance = parent.table, parent.instance
        largest = self._budget.largest_child(parent, self._bench.timeout)
        for _ in range(self._rng.choice([1, 1, 2, 3])):
            table = mutated(table, instance, self._rng, self._weights_matter)
            try:
                instance = self._subject.build(table)
            except Exception:  # a mutation knows nothing of the values that a plugin takes
                return None
            if instance.n > largest or not instance.optimum.size:
                return None
        if fingerprint(table) in self._seen:
            return None
        self._seen.add(fingerprint(table))
        return {"label": table.get("matroid") or table["generator"], **table}

    def _admitted(self, entries: list[Entry]) -> list[Entry]:
        kept = [e for e in entries if not e.is_skipped and (e.failure or e.instance.optimum.size)]
        for entry in kept:
            entry.first = FIRST_TRIAL
        self.entries += kept
        return [entry for entry in kept if not entry.failure]

    def _report(self) -> None:
        leader = self._leaders(self.entries, 1)[0]
        score = self._scores(leader, leader.tally.trials)[1]
        progress.show(
            self._budget.spent,
            f"{len(self.entries)} instances tried; lowest so far about {score:.2f}, on"
            f" {leader.instance.matroid.family or 'a matroid'} with {leader.n} elements",
        )
