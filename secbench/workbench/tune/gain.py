"""How much better one choice's worst case is than another's, on fresh and paired trials."""

from collections.abc import Hashable
from math import inf, sqrt

import numpy as np
from scipy.special import stdtrit

from secbench import progress
from secbench.analysis.intervals import Floats
from secbench.analysis.least import pooled_least
from secbench.analysis.measure import TAIL, Estimate
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case
from secbench.workbench.tune.arena import Arena
from secbench.workbench.tune.ranges import Choice

LOOKS = 2  # at the gain, which share its risk

_BATCHES = 24
_PICKING_SHARE = 0.15
_PARTS = 2  # of each instance: its worst elements, groups of elements, or keys


def gain_of(
    arena: Arena, choice: Choice, start: Choice, known: list[Case], share: float
) -> Estimate:
    """Return the least score of a choice less that of the start, over the instances of `known`.

    First trials pick where each does worst, and batches of further ones measure that. The start's
    worst case is at most its score on the part picked, so the gain is at least the least of the
    differences from that score. That needs no correction for their number, and the upper bound is
    its mirror image.
    """
    progress.show(arena.budget.spent, "Comparing the choice with the start")
    pair = (choice, start)
    rows = arena.compare(pair, known, share * _PICKING_SHARE)
    kept = sorted(
        {place for side in zip(*rows, strict=True) for place in _near(side, arena.measure)}
    )
    rows, known = [rows[place] for place in kept], [known[place] for place in kept]
    picks = [_worst_parts(column, arena.measure) for column in zip(*rows, strict=True)]
    counts = arena.allotted(known, share * (1 - _PICKING_SHARE) / 2 / _BATCHES)
    batches = [
        [case.afresh(case.first + case.tally.trials + batch * count) for case in row]
        for batch in range(_BATCHES)
        for row, count in zip(rows, counts, strict=True)
    ]
    arena.play(pair, batches, counts * _BATCHES)
    seen = [[scores.parts(case, arena.measure) for case in row] for row in batches]
    new, old = (
        np.array(
            [
                [row[side].get(part, (np.nan,))[0] for row in seen[place :: len(rows)]]
                for place, part in picked
            ]
        )
        for side, picked in enumerate(picks)
    )
    if not new.size or not old.size:
        return Estimate()
    low = min(_lower_bound(each - old[0]) for each in new)
    high = -min(_lower_bound(each - new[0]) for each in old)
    return Estimate(min(max(_least(new) - _least(old), low), high), low, high)


def _near(cases: tuple[Case, ...], measure: str) -> list[int]:
    """Return the places of the cases that may be the worst."""
    values, errors = np.array([scores.rough(case, measure) for case in cases]).T
    return np.flatnonzero(values - 2 * errors <= (values + 2 * errors).min()).tolist()


def _worst_parts(cases: tuple[Case, ...], measure: str) -> list[tuple[int, Hashable]]:
    """Return each instance's place with its worst parts. The one most surely worst comes first."""
    uppers: dict[tuple[int, Hashable], float] = {}
    for place, case in enumerate(cases):
        own = {part: v + 3.5 * error for part, (v, error) in scores.parts(case, measure).items()}
        uppers |= {(place, part): own[part] for part in sorted(own, key=own.__getitem__)[:_PARTS]}
    return sorted(uppers, key=uppers.__getitem__)


def _mean_and_error(batches: Floats) -> tuple[float, float, int]:
    known = batches[~np.isnan(batches)]
    if len(known) < 2:
        return 0.0, inf, 2
    return float(known.mean()), float(known.std(ddof=1)) / sqrt(len(known)), len(known)


def _lower_bound(differences: Floats) -> float:
    mean, error, count = _mean_and_error(differences)
    return mean + float(stdtrit(count - 1, TAIL / LOOKS)) * error


def _least(parts: Floats) -> float:
    values, errors, _ = np.array([_mean_and_error(batches) for batches in parts]).T
    return pooled_least(values, np.minimum(errors, 1e100))[0]
