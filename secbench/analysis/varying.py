"""The weight fraction where each trial has weights of its own: a ratio of two means.

All weights here are divided by a bound on the optimum's weight, so that they lie in [0, 1].
"""

from fractions import Fraction
from math import inf, nan
from typing import NamedTuple

import numpy as np

from secbench.analysis.intervals import Floats
from secbench.analysis.tails import may_lack_variance
from secbench.engine.tally import Tally

TRIALS_TO_REFUTE = 1000  # a claim about weight, where the weights' tail is not declared


class RatioSums(NamedTuple):
    """Sums over trials of the accepted weight a and the optimum's weight b, and their products."""

    a: float
    b: float
    aa: float
    ab: float
    bb: float


def totals(tally: Tally) -> tuple[Fraction, Fraction]:
    """Return the accepted weight and the optimum's weight, summed over trials."""
    return tally.sums["batch accepted"].sum(), tally.sums["batch optimum"].sum()


def ratio_sums(tally: Tally) -> RatioSums | None:
    """Return the sums, or None if nothing bounds the weights that have not been seen."""
    optimum, played = tally.largest["optimum"][0], tally.largest["weight played"][0]
    if optimum == inf or _never_changed(tally):
        return None
    # Unplayed deals show how much further the weights can go than those of the trials went.
    dealt = Fraction(tally.largest.get("weight dealt", [played])[0])
    unit = max(Fraction(optimum) * dealt / Fraction(played), dealt)
    products = (float(total / unit**2) for total in tally.sums["products"])
    return RatioSums(*(float(total / unit) for total in totals(tally)), *products)


def why_untestable(tally: Tally) -> str:
    """Return why no claim about the weight fraction can be tested, or ""."""
    if tally.largest["optimum"][0] == inf:
        return "the weights have no variance"
    if _never_changed(tally):
        return (
            "the setting draws from rng but always dealt the same, which suggests weights too rare"
            ' to have come up (if there are none, declare tail="light")'
        )
    dealt = tally.largest.get("weight dealt")
    margin = 0 if is_short_of_deals(tally) else 3  # none is needed where nothing can be refuted
    if dealt and may_lack_variance(dealt, int(tally.sums["deals"][0]), margin):
        return "the largest weights dealt suggest a distribution without a variance"
    return ""


def _never_changed(tally: Tally) -> bool:
    """Say whether a setting that draws at random, and declares no tail, gave one deal only."""
    if "unlike deals" not in tally.sums or tally.sums["unlike deals"][0]:
        return False
    return len(set(tally.largest["weight dealt"])) == len(set(tally.largest["optimum"])) == 1


def is_short_of_deals(tally: Tally) -> bool:
    """Say whether nothing vouches for the weights' tail: no declaration, and few deals."""
    return "weight dealt" in tally.largest and tally.trials < TRIALS_TO_REFUTE


def linear_batches(tally: Tally, sizes: Floats) -> Floats:
    """Return a value for each batch of trials, whose mean and scatter are those of the ratio."""
    gained, best = totals(tally)
    if not best:
        return np.full(len(sizes), nan)
    errors = (tally.sums["batch accepted"] - gained / best * tally.sums["batch optimum"]) / best
    return np.asarray(float(gained / best) + errors.astype(float) * tally.trials / sizes)
