"""Climbing ladders in size, and following those on which an algorithm gets worse."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import hypot, inf, sqrt
from statistics import fmean
from time import thread_time
from typing import NamedTuple

from scipy.special import stdtrit

from secbench import progress
from secbench.errors import InputError
from secbench.workbench.instances.ladders import Ladder
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case, Runner
from secbench.workbench.playing.scores import Reading
from secbench.workbench.search.budget import Budget, is_slow, seconds_a_trial
from secbench.workbench.subject.under_test import UnderTest

SIZES = (60, 250, 1000, 4000, 16_000, 64_000)  # the last only for the ladders that are followed

_FEWEST_TRIALS = 4
_FOLLOWED = 2  # of the lowest ladders, and as many of those that fall most clearly
_BY_CHANCE = 1e-4  # with which one comparison of two equal rungs shows a fall
_PURSUITS = 4
_SUSPICIOUS, _NO_LUCK = 2.0, 4.0  # standard errors on the wrong side of a claim


class Point(NamedTuple):
    """A rung as the table of growth shows it. `elements` names the part that was measured."""

    family: str
    n: int
    value: float
    low: float
    high: float
    trials: int
    elements: str


@dataclass(eq=False)
class Climb:
    """A ladder, and the rungs that were played. `stop` says why it went no higher."""

    ladder: Ladder
    rungs: list[Case] = field(default_factory=list)
    stop: str = ""
    asked: int = 0  # the last size
    building: float = 0.0  # the processor seconds that its last member took to make


class Growth:
    """Keeps each ladder's rungs. Their trials only steer, as those of a race do."""

    def __init__(
        self,
        tested: UnderTest,
        runner: Runner,
        budget: Budget,
        ladders: Iterable[Ladder],
        measure: str,
        first_trial: int,
    ) -> None:
        self._tested, self._runner, self._budget = tested, runner, budget
        self._measure, self._first_trial = measure, first_trial
        self._climbs = [Climb(ladder) for ladder in ladders]
        self.failed: Case | None = None

    @property
    def rungs(self) -> list[Case]:
        return [rung for climb in self._climbs for rung in climb.rungs]

    @property
    def tops(self) -> list[Case]:
        return [climb.rungs[-1] for climb in self._climbs if climb.rungs]

    @property
    def is_falling(self) -> bool:
        """Whether the worst ladder has not levelled off."""
        return bool((worst := self._worst()) and self._is_falling(worst))

    def overtaking(self) -> list[str]:
        """Return a remark on a ladder that would become the worst if it fell as far again."""
        if not (worst := self._worst()) or self.is_falling:
            return []
        for climb in sorted(self._started(), key=self._level):
            last = [score for score, _, _ in self._steps(climb)[-3:]]
            if 2 * last[-1] - last[0] < self._level(worst) and self._is_falling(climb):
                return [
                    f"another family ({climb.ladder.name}) still gets worse at n ="
                    f" {climb.rungs[-1].n:,}, and may be the worst on larger instances."
                ]
        return []

    def _is_falling(self, climb: Climb) -> bool:
        """Say whether a ladder falls clearly, and the rungs above do not show it to stop."""
        steps = self._steps(climb)
        top = len(steps) - 1
        for j in range(top, 0, -1):
            lower = [i for i in range(max(j - 2, 0), j) if _clearness(steps[i], steps[j]) > 1]
            if not lower:
                continue
            fall = min((steps[i][0] - steps[j][0]) / (j - i) for i in lower)
            (before, before_error, _), *above = steps[min(j, top - 1) :]
            weights = [max(error, 1e-12) ** -2 for _, error, _ in above]
            step = before - fmean([score for score, _, _ in above], weights)
            is_open = step + hypot(before_error, sum(weights) ** -0.5) > fall / 4
            # An early fall counts only if the rungs above it, however rough, do go on down.
            return is_open and (j >= top - 1 or step > fall / 8)
        return False

    @property
    def notes(self) -> list[str]:
        notes = []
        slow = [c for c in self._climbs if c.stop == "slow" or any(map(is_slow, c.rungs))]
        if slow:
            least = min(climb.rungs[-1].n if climb.rungs else 0 for climb in slow)
            notes.append(
                f"the algorithm or its matroid is slow, so {len(slow)} of {len(self._climbs)}"
                f" families got fewer trials or a lower ladder, which ends at n = {least:,} for"
                " some. It may do worse on larger instances. Raise the budget and --timeout to go"
                " further."
            )
        elif short := [c for c in self._climbs if c.stop == "budget" and c.asked < SIZES[-1]]:
            least = min(climb.rungs[-1].n if climb.rungs else 0 for climb in short)
            reach = f"only as far as n = {least:,} in some families" if least else "no families"
            notes.append(
                f"the budget was enough to grow {'instances ' * bool(least)}{reach}, and the"
                f" algorithm may do worse on larger instances. {self._budget.mend}"
            )
        return notes

    def ladder_of(self, case: Case) -> Ladder | None:
        return next((climb.ladder for climb in self._climbs if case in climb.rungs), None)

    def points(self) -> list[Point]:
        """Return every rung, with the worst ladder first."""
        points = []
        for climb in sorted(self._started(), key=self._level):
            for rung, reading in zip(climb.rungs, self._readings(climb), strict=True):
                low, high = scores.interval(rung, self._measure, reading)
                row = (rung.n, reading.value, low, high, rung.tally.trials, reading.part)
                points.append(Point(climb.ladder.name, *row))
        return points

    def climb(self, share: float, sizes: Sequence[int] = SIZES[:-1]) -> None:
        """Take every ladder up these sizes, as far as the budget and the algorithm allow."""
        for step, size in enumerate(sizes):
            progress.show(self._budget.spent, f"Growing families to {size:,} elements")
            part = share * sqrt(size) / sum(map(sqrt, sizes))
            if step and not self._started():
                return
            self._extend([climb for climb in self._climbs if not climb.stop], size, part)

    def follow(self, share: float, level: float, last_share: float) -> None:
        """Go on with the ladders that are lowest or falling, and with rungs that may beat `level`.

        `last_share` is what the measuring of a winner will get.
        """
        if not (climbs := self._started()) or self.failed:
            return
        progress.show(self._budget.spent, "Following the families on which it does worst")
        falling = [c for c in sorted(climbs, key=self._fall, reverse=True) if self._fall(c) > 0.5]
        followed = dict.fromkeys(sorted(climbs, key=self._level)[:_FOLLOWED] + falling[:_FOLLOWED])
        self._extend([c for c in followed if not c.stop], SIZES[-1], share * len(followed) / 15)
        for _ in range(4):
            hopes = {
                rung: scores.sign(rung, self._measure) * reading.value
                - 1.5 * reading.error
                + scores.resolution(reading, self._trials(last_share, rung))
                for climb in self._started()
                for rung, reading in zip(climb.rungs, self._readings(climb), strict=True)
            }
            # The second list holds those that look bad already, so that luck gets found out.
            seen = {
                r: scores.bound(r, self._measure, self._trials(last_share, r), 2) for r in hopes
            }
            chosen = [r for by in (hopes, seen) for r in sorted(by, key=by.__getitem__)[:2]]
            self._play({r: share / 30 for r in chosen if min(hopes[r], seen[r]) < level})
        if worst := self._worst():
            self._play(dict.fromkeys(worst.rungs[-4:], share / 12))

    def pursue(self, share: float, last_share: float) -> Case | None:
        """Return the rung on which `last_share` is likeliest to refute a claim, if it may.

        Rungs that only seem to be such get more trials first, until luck is ruled out or found out.
        """
        for step in range(_PURSUITS + 1):
            hopes = {
                rung: scores.claim_gap(rung, self._trials(last_share, rung), 0)
                for rung in self.rungs
                if scores.shortfall(rung) > _SUSPICIOUS and not self.failed
            }
            ranked = sorted(hopes, key=lambda rung: -hopes[rung])
            doubtful = [
                rung
                for rung in ranked
                if scores.claim_gap(rung, self._trials(last_share, rung), -1.5) > 0
            ]
            sure = [r for r in ranked if hopes[r] > 0 and scores.shortfall(r) > _NO_LUCK]
            if sure or not doubtful or step == _PURSUITS:
                return next(iter(sure), None)
            self._play(dict.fromkeys(doubtful[:2], share / _PURSUITS / 2))
        return None

    def _started(self) -> list[Climb]:
        return [climb for climb in self._climbs if climb.rungs]

    def _worst(self) -> Climb | None:
        return min(self._started(), key=self._level, default=None)

    def _extend(self, climbs: list[Climb], size: int, share: float) -> None:
        shares, effort = {}, sum(climb.ladder.effort for climb in climbs)
        for climb in climbs if not self.failed else ():
            own = share * climb.ladder.effort / effort
            climb.stop, climb.asked = self._why_not(climb, size, own), size
            if not climb.stop and (rung := self._rung(climb, size)):
                climb.rungs.append(rung)
                shares[rung] = own
        self._play(shares)

    def _why_not(self, climb: Climb, size: int, share: float) -> str:
        """Return why a ladder can take no rung of this size, or ""."""
        seconds = 0.0
        if climb.rungs:
            top, below = climb.rungs[-1], climb.rungs[-2:][0]
            steeper = seconds_a_trial(top) / seconds_a_trial(below) * below.n / top.n
            seconds = self._budget.pace(top) * size / top.n * max(steeper, 1)
            # A matroid with nothing but a test of independence takes quadratic time to solve.
            building = climb.building * (size / top.n) ** 2
            if size > top.n and max(4 * seconds, building) > self._runner.timeout:
                return "slow"
        if self._budget.affords(2 * share, _FEWEST_TRIALS, size, seconds, self._runner):
            return ""
        return "slow" if climb.rungs and is_slow(climb.rungs[-1]) else "budget"

    def _rung(self, climb: Climb, size: int) -> Case | None:
        try:
            table, began = climb.ladder.table(size), thread_time()
            rung = self._tested.cases([table])[0] if table else None
            climb.building = (thread_time() - began) * (not climb.ladder.matroid)  # a user's
        except InputError:  # the family, or the setting, has no member of this size
            rung = None
        if rung is None or not rung.cell.facts.built or rung.is_skipped:
            climb.stop = "end"
        elif rung.instance.optimum.size and rung.n > max((r.n for r in climb.rungs), default=0):
            rung.first, rung.origin = self._first_trial, climb.ladder.name
            return rung
        return None

    def _play(self, shares: dict[Case, float]) -> None:
        self._budget.share_out(shares, self._runner, _FEWEST_TRIALS)
        for climb in self._started():
            sound = [rung for rung in climb.rungs if rung.tally.trials and not rung.failure]
            for rung in climb.rungs:
                if rung.failure and rung.failure.kind == "timeout" and sound:
                    # So large a trial is more likely slow than endless.
                    climb.stop, self._runner.is_halted = "slow", False
                elif rung.failure and (not self.failed or rung.n < self.failed.n):
                    self.failed = rung
            climb.rungs = [rung for rung in sound if scores.has_value(rung, self._measure)]

    def _trials(self, share: float, rung: Case) -> float:
        return self._budget.trials_for(share, rung, self._runner)

    def _readings(self, climb: Climb) -> list[Reading]:
        """Return each rung's reading of one part of the optimum, so that they can be compared."""
        rungs = [scores.groups(rung, self._measure) for rung in climb.rungs]
        whole = next(iter(rungs[0]))
        usual = scores.HEAVIEST if climb.ladder.effort > 1 else whole
        usual = usual if usual in rungs[0] else whole

        def lowest(part: str) -> float:
            """Another part must be clearly lower than the usual one, on the same rung."""
            leads = []
            for case, rung in zip(climb.rungs, rungs, strict=True):
                a, b = rung.get(part, rung[whole]), rung[usual]
                error = scores.error_if_alike(a, b, case.tally.trials)
                leads.append(a.value - b.value + 4 * hypot(error, b.error))
            return min(leads)

        other = min(rungs[-1], key=lowest)
        part = other if lowest(other) < 0 else usual
        readings = [rung.get(part, rung[whole]) for rung in rungs]
        # A rule that tosses one coin for the whole trial scatters alike at every size, which the
        # few trials of a high rung may not show.
        spreads = [r.error**2 * c.tally.trials for r, c in zip(readings, climb.rungs, strict=True)]
        for i in range(2, len(readings)):
            if spreads[i] < spreads[i - 1] > 0.6 * spreads[i - 2]:
                spreads[i] = spreads[i - 1]
                error = sqrt(spreads[i] / climb.rungs[i].tally.trials)
                readings[i] = readings[i]._replace(error=error)
        return readings

    def _steps(self, climb: Climb) -> list[tuple[float, float, int]]:
        """Return each rung's score, its standard error and its trials."""
        return [
            (scores.sign(rung, self._measure) * reading.value, reading.error, rung.tally.trials)
            for rung, reading in zip(climb.rungs, self._readings(climb), strict=True)
        ]

    def _level(self, climb: Climb) -> float:
        return min(score + 2 * error for score, error, _ in self._steps(climb))

    def _fall(self, climb: Climb) -> float:
        steps = self._steps(climb)
        return max((_clearness(a, b) for b in steps[-2:] for a in steps[:-1]), default=-inf)


def _clearness(smaller: tuple[float, float, int], larger: tuple[float, float, int]) -> float:
    """Return the fall from one rung to another, in units of the most that chance explains."""
    margins = (stdtrit(trials - 1, _BY_CHANCE) * error for _, error, trials in (smaller, larger))
    return (smaller[0] - larger[0]) / max(hypot(*margins), 1e-12)
