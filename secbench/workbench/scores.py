"""What a case's trials say so far."""

from collections.abc import Iterable
from math import inf, log, sqrt

import numpy as np

from secbench.analysis.frames import Played, results_of
from secbench.analysis.intervals import Floats
from secbench.analysis.least import share_error
from secbench.analysis.measures import (
    Estimate,
    min_probability,
    optimum_halves,
    weight_fraction,
    weight_total,
)
from secbench.analysis.results import Measurements
from secbench.analysis.verdicts import refutation
from secbench.workbench.cases import Case
from secbench.workbench.under_test import UnderTest


def shortfall(case: Case) -> float:
    """Return by how many standard errors a case is on the wrong side of its guarantee.

    This only says where more trials are worth spending, and no verdict rests on it.
    """
    claim, tally, optimum = case.cell.facts.guarantee, case.tally, case.instance.optimum
    if claim is None or not optimum.size or not tally.trials:
        return -inf

    def errors_off(total: float, squares: float) -> float:
        mean = total / tally.trials
        variance = max(squares / tally.trials - mean**2, 0.0) + 1 / tally.trials
        gap = abs(claim.value - mean) if claim.exact else claim.value - mean
        return gap / sqrt(variance / tally.trials)

    if claim.kind == "weight":
        return errors_off(weight_total(case.instance, tally), tally.weight_squares)
    counts = tally.accepted[optimum]
    extreme = max(errors_off(count, count) for count in (int(counts.min()), int(counts.max())))
    by_chance = 0.8 * sqrt(2 * log(optimum.size))  # about the largest of so many normal errors
    return max(extreme - by_chance, errors_off(float(counts.mean()), tally.optimum_squares))


def estimate(case: Case, measure: str) -> Estimate:
    """Return a case's "weight_fraction" or "min_probability", with its 95% interval."""
    measured = weight_fraction if measure == "weight_fraction" else min_probability
    return measured(case.instance, case.tally)


def claimed_estimate(case: Case) -> Estimate:
    """Return the estimate of what a case's guarantee speaks of."""
    claim = case.cell.facts.guarantee
    assert claim is not None
    return estimate(case, "weight_fraction" if claim.kind == "weight" else "min_probability")


def refuting_evidence(case: Case, risk: float) -> str:
    """Return why the trials refute a case's guarantee, or "". A true one runs this `risk`."""
    claim = case.cell.facts.guarantee
    return refutation(case.instance, case.tally, claim, risk) if claim else ""


def measure_for(tested: UnderTest, cases: list[Case]) -> str:
    """Return the measure of an algorithm's claims or, if it has none, of what it sees."""
    claims = {claim.kind for case in cases if (claim := case.cell.facts.guarantee)}
    by_weight = claims == {"weight"} or (tested.sees_weights and not claims)
    return "weight_fraction" if by_weight else "min_probability"


def rough(case: Case, measure: str) -> tuple[float, float]:
    """Return a measure, and about the most that its standard error can be."""
    value, trials = estimate(case, measure).value, case.tally.trials
    return value, sqrt((max(value * (1 - value), 0) + 4 / trials) / trials)


def parts(case: Case, measure: str) -> Floats:
    """Return the means of which a measure is the least, and below them their standard errors."""
    if measure == "weight_fraction":
        value, low, high = estimate(case, measure)
        return np.array([[value], [(high - low) / 4]])
    shares = optimum_halves(case.instance, case.tally).sum(axis=0) / case.tally.trials
    return np.array([shares, share_error(shares, case.tally.trials)])


def measurements_of(cases: Iterable[Case]) -> Measurements:
    """Return the tables that a run would make of these trials."""
    played = [Played(case.cell.facts, case.tally) for case in cases]
    return results_of(played, {"experiment": {"count_queries": False}})
