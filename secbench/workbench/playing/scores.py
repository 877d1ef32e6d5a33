"""What a case's trials say so far.

Only `estimate` and `refuting_evidence` are reported as they stand. The rest says where more trials
are worth spending, and no verdict rests on it. A *score* is a measure times its sign, so that the
worst is always the least.
"""

from collections.abc import Hashable, Iterable, Iterator
from math import inf, isfinite, isnan, log, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from secbench.analysis import measures, verdicts
from secbench.analysis.frames import Played, results_of
from secbench.analysis.intervals import Floats, count_bounds
from secbench.analysis.least import share_error
from secbench.analysis.measure import TAIL, Estimate, Measure
from secbench.analysis.measures import BUILT_IN, MIN_PROBABILITY, WEIGHT_FRACTION
from secbench.analysis.metrics import key_means, measure_in
from secbench.analysis.results import Measurements
from secbench.model.guarantee import Guarantee
from secbench.model.instance import optimum_weight, weights_of
from secbench.workbench.playing.cases import Case

HEAVIEST = "the heaviest"
LARGE = 1000  # elements; past this, trials are too few to tell the optimum's elements apart

_ALL, _WORST = "all", "the worst"
_ENOUGH_FOR_EACH = 30  # trials
_APART = 3.5  # standard errors by which a part must be worse than the whole, to stand for it
_SINGLES = {HEAVIEST: slice(1), "the second heaviest": slice(1, 2), "the lightest": slice(-1, None)}


class Reading(NamedTuple):
    """A mean with its standard error. `part` names the optimum's elements that it is about.

    A test of it sees the variance `spread` in a trial, and shares its risk with `tests` others.
    Where the values lie within a range of `width`, it must also allow for a rare one at its end.
    """

    value: float
    error: float
    part: str = _ALL
    spread: float = 0.0
    tests: int = 1
    width: float = 0.0

    @property
    def is_single(self) -> bool:
        return self.part in (*_SINGLES, _WORST)


def measure_for(cases: list[Case], sees_weights: bool) -> str:
    """Return the column of an algorithm's claims or, without any, one that suits what it sees."""
    claimed = {claimed_measure(case) for case in cases if has_claim(case)}
    if len(claimed) == 1:
        return claimed.pop()
    by_weight = (sees_weights and not claimed) or (bool(cases) and not any(map(on_matroid, cases)))
    return (WEIGHT_FRACTION if by_weight else MIN_PROBABILITY).name


def on_matroid(case: Case) -> bool:
    built = case.cell.facts.built
    return built is None or built.is_matroid


def is_of_elements(measure: str) -> bool:
    """Say whether a measure is the least of the elements' chances, and so blind to weights."""
    return measure == MIN_PROBABILITY.name


def base_of(measure: str) -> str:
    """Return the measure by which this one is ranked."""
    return BUILT_IN[measure].base.name if measure in BUILT_IN else measure


def record_of(case: Case, measure: str) -> Measure:
    return measure_in(case.tally, measure)


def sign(case: Case, measure: str) -> int:
    return measure_in(case.tally, measure).sign


def estimate(case: Case, measure: str) -> Estimate:
    """Return a column of the summary, with its 95% interval."""
    return measure_in(case.tally, measure).estimate(case.instance, case.tally)


def has_value(case: Case, measure: str) -> bool:
    return bool(case.tally.trials) and not isnan(next(iter(groups(case, measure).values())).value)


def rough(case: Case, measure: str) -> tuple[float, float]:
    """Return a score, or infinity where there is none, and a generous standard error."""
    trials = case.tally.trials
    if case.n > LARGE or measure not in (MIN_PROBABILITY.name, WEIGHT_FRACTION.name):
        side = sign(case, measure)
        whole, *others = _readings(case, measure)
        worst = min(
            [whole, *others],
            key=lambda r: r.value + (r is not whole) * _APART * error_if_alike(r, whole, trials),
        )
        return (inf, 0.0) if isnan(worst.value) else (side * worst.value, worst.error)
    if isnan(value := estimate(case, measure).value):
        return inf, 0.0
    return value, sqrt((max(value * (1 - value), 0) + 4 / trials) / trials)


def parts(case: Case, measure: str) -> dict[Hashable, tuple[float, float]]:
    """Return the scores of which a case's is the least, each with its standard error."""
    side, metric = sign(case, measure), case.tally.metrics.get(measure)
    if is_of_elements(measure) and case.n <= LARGE:
        counts, chances = optimum_counts(case)
        errors = share_error(counts / chances, chances)
        return dict(enumerate(zip((counts / chances).tolist(), errors.tolist(), strict=True)))
    if metric and metric.mappings:
        means = key_means(metric).items()
        return {key: (side * m.value, _error(m, metric.keys[key].trials)) for key, m in means}
    readings = [r for r in groups(case, measure).values() if not isnan(r.value)]
    trials = case.tally.trials
    return {r.part: (side * r.value, error_if_alike(r, readings[0], trials)) for r in readings}


def error_if_alike(reading: Reading, whole: Reading, trials: int) -> float:
    """Return an error that does not look small just because one element's count is low by luck."""
    if not reading.is_single:
        return reading.error
    return max(reading.error, float(share_error(whole.value, trials)))


def groups(case: Case, measure: str) -> dict[str, Reading]:
    """Return a measure's mean or, for the elements' chances, their mean in some groups.

    The first group holds the whole optimum. Where its elements are alike, one trial measures all
    of them, so a few trials tell more than thousands do of a single element.
    """
    tally, trials = case.tally, case.tally.trials
    if not is_of_elements(measure):
        return {_ALL: _mean(case, measure)}
    counts, chances = optimum_counts(case)
    if not (size := len(counts)):
        return {_ALL: Reading(np.nan, np.nan)}
    scatter = 0.0
    if (chances == trials).all() and size > 1:
        scatter = _variance(counts.sum() / size, tally.optimum_squares, trials)

    def group(part: str, places: slice) -> Reading:
        value = float(counts[places].sum() / chances[places].sum())
        error = float(share_error(value, chances[places].sum()))
        if part == _ALL and size > 1:
            error = max(error, sqrt(scatter / trials))
            return Reading(value, error, part, error**2 * trials, width=1 - value)
        if len(counts[places]) > 1:
            error = sqrt(error**2 + scatter / trials)
        return Reading(value, error, part, value * (1 - value), size)

    places = {_ALL: slice(None)} | dict(list(_SINGLES.items())[: size * (size > 1)])
    if (tenth := size // 10) > 1:
        places |= {"the heaviest tenth": slice(tenth), "the lightest tenth": slice(-tenth, None)}
    return {part: group(part, where) for part, where in places.items()}


def interval(case: Case, measure: str, reading: Reading) -> tuple[float, float]:
    """Return bounds on a reading's mean, which hold about 95 times in 100."""
    trials, record = case.tally.trials, measure_in(case.tally, measure)
    if record.is_metric or (case.tally.weights_vary and not is_of_elements(measure)):
        return estimate(case, measure)[1:]
    if is_of_elements(measure) and (reading.is_single or case.instance.optimum.size == 1):
        return count_bounds(round(reading.value * trials), trials, TAIL)
    margin = -float(stdtrit(max(trials - 1, 1), TAIL)) * reading.error
    return max(reading.value - margin, 0.0), min(reading.value + margin, 1.0)


def resolution(reading: Reading, trials: float, risk: float = verdicts.FALSE_ALARM) -> float:
    """Return about the least error in a claim on this mean that so many trials would refute."""
    level = log(10 * reading.tests / risk) / max(trials, 1)
    return sqrt(2 * reading.spread * level) + (1.2 * reading.width or 1) * level


def bound(case: Case, measure: str, trials: float, doubt: float) -> float:
    """Return the score that so many fresh trials could show the case not to exceed.

    The score is taken to lie `doubt` standard errors above what was seen.
    """
    side = sign(case, measure)
    bounds = (
        side * r.value + doubt * r.error + resolution(r, trials) for r in _readings(case, measure)
    )
    return min((each for each in bounds if not isnan(each)), default=inf)


def has_claim(case: Case) -> bool:
    return case.cell.facts.guarantee is not None


def claimed_measure(case: Case) -> str:
    """Return the measure that a case's headline claim bounds, or else the usual one."""
    if (claim := bound_claimed(case)) is None:
        return (MIN_PROBABILITY if on_matroid(case) else WEIGHT_FRACTION).name
    return next((m.name for m in BUILT_IN.values() if m.claim_kind == claim.kind), claim.kind)


def bound_claimed(case: Case) -> Guarantee | None:
    """Return a case's headline claim, if that is one number for a measure."""
    claim = case.cell.facts.guarantee
    return None if claim is None or claim.listed or claim.is_sure else claim


def shortfall(case: Case) -> float:
    """Return by how many standard errors a case is on the wrong side of its guarantee."""
    return max((gap / r.error for gap, r in _gaps(case) if r.error > 0), default=-inf)


def claim_gap(case: Case, trials: float, doubt: float, risk: float = verdicts.FALSE_ALARM) -> float:
    """Return by how much so many fresh trials would refute a claim; below 0, they would not.

    The case is taken to be `doubt` standard errors nearer to the claim than it seems.
    """
    gaps = (gap - doubt * r.error - resolution(r, trials, risk) for gap, r in _gaps(case))
    return max(gaps, default=-inf)


class Refutation(NamedTuple):
    """`trial` refutes the claim by itself. A least probability or weight has a victim."""

    evidence: str = ""
    trial: int | None = None
    has_victim: bool = False


def refutation(case: Case, risk: float) -> Refutation:
    """Return why the trials refute any of a case's claims. True ones run this `risk` together."""
    claims, instance, tally = case.cell.facts.claims, case.instance, case.tally
    each = risk / max(sum(not claim.is_sure for claim in claims), 1)
    for claim in sorted(claims, key=lambda claim: not claim.is_sure):
        if evidence := verdicts.refutation(instance, tally, claim, each):
            name = claim.name or ("" if claim is claims[0] else str(claim))
            return Refutation(
                f"{name}: {evidence}" if name else evidence,
                verdicts.refuting_trial(tally, claim),
                claim.kind in ("probability", "weight") and not (claim.listed or claim.at_most),
            )
    return Refutation()


def refuting_evidence(case: Case, risk: float) -> str:
    return refutation(case, risk).evidence


def least_errors(case: Case, risk: float) -> Iterator[tuple[str, float]]:
    """Yield each claim's name, with about the least error in it that the trials would refute.

    That is 0 for a claim about every trial, and NaN for one that they cannot test. An unnamed
    guarantee has the name "".
    """
    claims = case.cell.facts.claims
    for claim in claims:
        verdict = verdicts.verdict_on(case.instance, case.tally, claim, risk)
        name = claim.name or ("" if claim is claims[0] else f"the claim on {claim.kind}")
        yield name, 0.0 if claim.is_sure and verdict.word != "none" else verdict.resolution


def why_untestable(case: Case) -> str:
    """Return why no valid test of one of a case's claims exists, or ""."""
    claims = case.cell.facts.claims
    if not claims or not measures.optimum_size(case.instance, case.tally):
        return ""
    return next(filter(None, (verdicts.why_untestable(case.tally, c) for c in claims)), "")


def measurements_of(cases: Iterable[Case]) -> Measurements:
    """Return the tables that a run would make of these trials."""
    played = [Played(case.cell.facts, case.tally) for case in cases]
    return results_of(played, {"experiment": {"count_queries": False}})


def optimum_counts(case: Case) -> tuple[Floats, Floats]:
    """Return the acceptances at each place of the optimum, and the trials that had that place."""
    halves = measures.optimum_halves, measures.place_trials
    counts, chances = (of(case.instance, case.tally).sum(axis=0) * 1.0 for of in halves)
    return counts, chances


def _gaps(case: Case) -> list[tuple[float, Reading]]:
    """Return how far each reading lies on the wrong side of a claim."""
    if not (trials := case.tally.trials):
        return []
    claim, gaps = bound_claimed(case), []
    if claim:
        readings = [r for r in _readings(case, claimed_measure(case)) if not isnan(r.value)]
        gaps += [(claim.value - r.value, r) for r in readings if not claim.at_most]
        if claim.relation != "≥":
            if is_of_elements(claimed_measure(case)) and len(readings) > 1:
                readings.append(_extreme(case, -1))
            gaps += [(r.value - claim.value, r) for r in readings]
    # Other claims count as a coin that is as far off, once that is more than noise.
    coin = Reading(0.5, 0.5 / sqrt(trials), spread=0.25)
    for other in case.cell.facts.claims:
        if other is not claim and (errors := verdicts.strain(case.instance, case.tally, other)) > 2:
            gaps.append((errors * coin.error, coin))
    return gaps


def _readings(case: Case, measure: str) -> list[Reading]:
    readings = list(groups(case, measure).values())
    if len(readings) > 1 and (case.n <= LARGE or case.tally.trials >= _ENOUGH_FOR_EACH):
        readings.append(_extreme(case, 1))
    if is_of_elements(measure) and (trials := case.tally.trials) < _ENOUGH_FOR_EACH:
        # So few trials often miss one element altogether, and its own count then shows no error.
        most, is_alone = 0.5 / sqrt(max(trials, 1)), len(readings) == 1
        return [r._replace(error=most) if r.is_single or is_alone else r for r in readings]
    return readings


def _extreme(case: Case, side: int) -> Reading:
    """Return the least chance of an element, or with side −1 the greatest, less its luck."""
    counts, chances = optimum_counts(case)
    shares, mean = counts / chances, counts.sum() / chances.sum()
    errors = share_error(
        np.where(side * shares < side * mean, (shares + mean) / 2, shares), chances
    )
    luck = sqrt(2 * log(len(shares))) * errors  # about the largest of so many normal errors
    # An element that stands far beyond what luck explains was not picked by luck.
    luck = np.clip(3 * luck - 2 * side * (mean - shares), 0, luck)
    place = int(np.argmin(side * shares + luck))
    value = float(shares[place] + side * luck[place])
    return Reading(value, float(errors[place]), _WORST, max(value * (1 - value), 0), len(shares))


def _mean(case: Case, measure: str) -> Reading:
    mean, tally = estimate(case, measure), case.tally
    value = mean.value
    trials, (least, most) = tally.trials, measure_in(tally, measure).bounds
    if isnan(value):
        return Reading(value, value)
    if measure == WEIGHT_FRACTION.name and not tally.weights_vary:
        shares = weights_of(case.instance)[case.instance.optimum] / optimum_weight(case.instance)
        if_independent = float(share_error(value, trials / float(shares @ shares)))
        scatter = _variance(value * trials, tally.weight_squares, trials)
        error = max(if_independent, sqrt(scatter / trials))
    else:
        error = _error(mean, trials)
    width = most - value if isfinite(most - least) else error * sqrt(trials)
    return Reading(value, error, _ALL, error**2 * trials, width=max(width, 1e-12))


def _error(mean: Estimate, trials: int) -> float:
    width = mean.high - mean.low
    return width / 4 if isfinite(width) else abs(mean.value) / sqrt(trials)


def _variance(total: float, squares: float, trials: int) -> float:
    return max(float(squares - total**2 / trials), 0.0) / max(trials - 1, 1)
