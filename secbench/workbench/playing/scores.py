"""What a case's trials say so far."""

from collections.abc import Iterable
from math import inf, isfinite, isnan, log, sqrt

import numpy as np

from secbench.analysis import measures, verdicts
from secbench.analysis.frames import Played, results_of
from secbench.analysis.intervals import Floats
from secbench.analysis.least import share_error
from secbench.analysis.measures import Estimate
from secbench.analysis.metrics import measure_in
from secbench.analysis.results import Measurements
from secbench.workbench.playing.cases import Case

_MEASURE_OF_CLAIM = {measure.claim_kind: name for name, measure in measures.BUILT_IN.items()}


def measure_for(cases: list[Case], sees_weights: bool) -> str:
    """Return the column of an algorithm's claims or, without any, one that suits what it sees."""
    claimed = {claimed_measure(case) for case in cases if case.cell.facts.guarantee}
    if len(claimed) == 1:
        return claimed.pop()
    return "weight_fraction" if sees_weights and not claimed else "min_probability"


def claimed_measure(case: Case) -> str:
    claim = case.cell.facts.guarantee
    assert claim is not None
    return _MEASURE_OF_CLAIM.get(claim.kind, claim.kind)


def estimate(case: Case, measure: str) -> Estimate:
    """Return a column of the summary, with its 95% interval."""
    return measure_in(case.tally, measure).estimate(case.instance, case.tally)


def rough(case: Case, measure: str) -> tuple[float, float]:
    """Return a measure, or infinity where it has none, and a generous standard error."""
    (value, low, high), trials = estimate(case, measure), case.tally.trials
    if isnan(value):
        return inf, 0.0
    if measure in case.cell.facts.metrics:
        return value, (high - low) / 4 if isfinite(high - low) else abs(value) / sqrt(trials)
    return value, sqrt((max(value * (1 - value), 0) + 4 / trials) / trials)


def parts(case: Case, measure: str) -> Floats:
    """Return the means of which a measure is the least, and below them their standard errors."""
    if measure == "weight_fraction":
        value, low, high = estimate(case, measure)
        return np.array([[value], [min((high - low) / 4, rough(case, measure)[1])]])
    counts, chances = _places(case)
    return np.array([counts / chances, share_error(counts / chances, chances)])


def shortfall(case: Case) -> float:
    """Return by how many standard errors a case is on the wrong side of its guarantee.

    This only says where more trials are worth spending, and no verdict rests on it.
    """
    claim, tally = case.cell.facts.guarantee, case.tally
    if claim is None or not tally.trials or not measures.optimum_size(case.instance, tally):
        return -inf

    def errors_off(mean: float, error: float) -> float:
        return (abs(claim.value - mean) if claim.exact else claim.value - mean) / error

    if claim.kind != "probability":
        value, low, high = estimate(case, claimed_measure(case))
        return errors_off(value, (high - low) / 4) if high > low else -inf
    shares, errors = parts(case, "min_probability")
    extreme = max(errors_off(shares[i], errors[i]) for i in (shares.argmin(), shares.argmax()))
    by_chance = 0.8 * sqrt(2 * log(len(shares)))  # about the largest of so many normal errors
    mean = float(shares.mean())
    variance = max(tally.optimum_squares / tally.trials - mean**2, 0.0) + 1 / tally.trials
    return max(extreme - by_chance, errors_off(mean, sqrt(variance / tally.trials)))


def refuting_evidence(case: Case, risk: float) -> str:
    """Return why the trials refute a case's guarantee, or "". A true one runs this `risk`."""
    claim = case.cell.facts.guarantee
    return verdicts.refutation(case.instance, case.tally, claim, risk) if claim else ""


def why_untestable(case: Case) -> str:
    """Return why no valid test of a case's guarantee exists, or ""."""
    facts = case.cell.facts
    if not facts.guarantee or not measures.optimum_size(case.instance, case.tally):
        return ""
    return verdicts.why_untestable(case.tally, facts.guarantee)


def measurements_of(cases: Iterable[Case]) -> Measurements:
    """Return the tables that a run would make of these trials."""
    played = [Played(case.cell.facts, case.tally) for case in cases]
    return results_of(played, {"experiment": {"count_queries": False}})


def _places(case: Case) -> tuple[Floats, Floats]:
    """Return the acceptances at each place of the optimum, and the trials that had that place."""
    halves = measures.optimum_halves, measures.place_trials
    counts, chances = (of(case.instance, case.tally).sum(axis=0) * 1.0 for of in halves)
    return counts, chances
