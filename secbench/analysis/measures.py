"""The built-in measures: how each is estimated from a cell's trials, and below that its record."""

from math import inf, isnan, log, nan, sqrt

import numpy as np
from numpy.typing import NDArray

from secbench.analysis import varying
from secbench.analysis.intervals import (
    Floats,
    clopper_pearson,
    count_bounds,
    mean_interval,
    ratio_interval,
)
from secbench.analysis.least import (
    Pick,
    cautious,
    contenders_average,
    least_mean,
    pick,
    share_error,
)
from secbench.analysis.measure import TAIL as TAIL
from secbench.analysis.measure import Batches, Measure, Words
from secbench.analysis.measure import Estimate as Estimate
from secbench.engine.tally import BATCHES, Tally
from secbench.model.instance import Instance, optimum_weight, weights_of

_FIRST_STAGE = 1000
_IMPLAUSIBLE = 0.1  # an estimate is cut off where an element's count rules it out at this level
_CAUTION = 3  # standard errors that are added to a place's share before the worst is picked


def stages(trials: int, precision: float | None) -> list[int]:
    """Return the counts at which a cell may stop. Error rates are divided among them."""
    goals = []
    goal = _FIRST_STAGE
    while precision is not None and goal < trials:
        goals.append(goal)
        goal *= 2
    return [*goals, trials]


def weight_total(instance: Instance, tally: Tally) -> float:
    """Return the sum over trials of the accepted share of the optimum's weight."""
    taken = tally.accepted > 0
    shares = weights_of(instance)[taken] / optimum_weight(instance)
    return min(float(np.sum(tally.accepted[taken] * shares)), tally.trials)


def weight_fraction(instance: Instance, tally: Tally, stages: int = 1) -> Estimate:
    if not optimum_size(instance, tally):
        return Estimate()
    if tally.weights_vary:
        gained, best = varying.totals(tally)
        value, sums = float(gained / best), varying.ratio_sums(tally)
        low, high = ratio_interval(*sums, tally.trials, TAIL / stages) if sums else (0.0, 1.0)
        return Estimate(value, min(low, value), max(high, value))  # against rounding alone
    total = weight_total(instance, tally)
    bounds = mean_interval(total, tally.weight_squares, tally.trials, TAIL / stages)
    return Estimate(total / tally.trials, *bounds)


def _weight_batches(instance: Instance, tally: Tally) -> Batches:
    sizes = (tally.trials - np.arange(BATCHES) + BATCHES - 1) // BATCHES
    divisors = np.where(sizes > 0, sizes, nan)
    if not tally.weights_vary:
        return Batches(tally.batch_weights / divisors, sizes, 1.0)
    sums = None if varying.why_untestable(tally) else varying.ratio_sums(tally)
    reach = tally.trials / sums.b if sums else inf  # in units of the optimum's mean weight
    return Batches(varying.linear_batches(tally, divisors), sizes, reach)


def element_intervals(tally: Tally, stages: int = 1) -> tuple[Floats, Floats]:
    return clopper_pearson(tally.accepted, tally.trials, TAIL / stages)


def optimum_size(instance: Instance, tally: Tally) -> int:
    """Return how many elements the optimum has or, where weights vary, the most that it had."""
    if tally.weights_vary:
        return int(np.count_nonzero(tally.in_halves("place trials").sum(axis=0)))
    return instance.optimum.size


def optimum_halves(instance: Instance, tally: Tally) -> NDArray[np.int64]:
    """Return the acceptances at each place of the optimum, in the even and in the odd trials."""
    if tally.weights_vary:
        return tally.in_halves("place accepted")[:, : optimum_size(instance, tally)]
    return tally.halves[:, instance.optimum]


def place_trials(instance: Instance, tally: Tally) -> NDArray[np.int64]:
    """Return in how many even and odd trials the optimum had each place; zeros shorten it."""
    size = optimum_size(instance, tally)
    if tally.weights_vary:
        return tally.in_halves("place trials")[:, :size]
    return np.array([[(tally.trials + 1) // 2], [tally.trials // 2]]).repeat(size, axis=1)


def element_picks(instance: Instance, tally: Tally) -> tuple[Pick, Pick]:
    """Return the optimum's worst element as the even trials pick it, and as the odd ones do."""
    counts, trials = optimum_halves(instance, tally), place_trials(instance, tally)
    whole = counts.sum(axis=0) / trials.sum(axis=0)  # stands in for a half that has no trial
    even, odd = np.where(trials > 0, counts / np.maximum(trials, 1), whole)
    if (trials.sum(axis=0) == tally.trials).all():
        return pick(even, odd), pick(odd, even)
    return _cautious_pick(even, odd, trials[0]), _cautious_pick(odd, even, trials[1])


def _cautious_pick(seen: Floats, measured: Floats, trials: NDArray[np.int64]) -> Pick:
    """Pick by upper bounds, or a place that few trials' optimum had would win by chance."""
    worst = np.argmin(seen + _CAUTION * share_error(seen, np.maximum(trials, 1.0)))
    return Pick(float(seen[worst]), float(measured[worst]))


def min_probability(instance: Instance, tally: Tally, stages: int = 1) -> Estimate:
    """Estimate the least acceptance probability in the optimum.

    The true value is at most the optimum's average and, on fixed weights, the weight fraction. So
    are the estimate and, bound for bound, its interval.
    """
    size, trials, tail = optimum_size(instance, tally), tally.trials, TAIL / stages
    if not size or not instance.is_matroid:  # elsewhere the optimum has no claim on single elements
        return Estimate()
    counts = optimum_halves(instance, tally).sum(axis=0)
    if ((chances := place_trials(instance, tally).sum(axis=0)) < trials).any():
        return _least_of_uneven(counts, chances, element_picks(instance, tally), tail)
    least, total = int(counts.min()), float(counts.sum()) / size
    value = least / trials
    low, high = count_bounds(least, trials, tail)
    if size > 1:
        by_even, by_odd = element_picks(instance, tally)
        measured = (by_even.measured * (trials // 2) + by_odd.measured * -(-trials // 2)) / trials
        shares = counts / trials
        average = contenders_average(shares, share_error(shares, trials))
        value = least_mean(
            measured, min(average, total / trials), float(share_error(measured, trials)), size
        )
        value = min(value, count_bounds(least, trials, _IMPLAUSIBLE / size)[1])
        # The lower bound fails only if it fails for the worst element. The upper one fails if it
        # does for any element or for their average, so these share its risk.
        tail /= size + 1
        average_high = mean_interval(total, tally.optimum_squares, trials, tail)[1]
        high = min(count_bounds(least, trials, tail)[1], average_high)
    if tally.weights_vary:  # a rule may be likelier to accept when the weights are small
        return Estimate(min(max(value, low), high), low, high)
    fraction = weight_fraction(instance, tally, stages)
    return Estimate(min(value, fraction.value), min(low, fraction.low), min(high, fraction.high))


def _least_of_uneven(
    counts: NDArray[np.int64], chances: NDArray[np.int64], picks: tuple[Pick, Pick], tail: float
) -> Estimate:
    """Estimate the least probability over places that only some trials' optimum has."""
    places = list(zip(counts.tolist(), chances.tolist(), strict=True))
    low = min(count_bounds(*place, tail)[0] for place in places)
    high = min(count_bounds(*place, tail / len(places))[1] for place in places)
    measured = (picks[0].measured + picks[1].measured) / 2 if len(places) > 1 else counts / chances
    return Estimate(float(np.clip(measured, low, high).item()), low, high)


def _least_error(instance: Instance, tally: Tally) -> float:
    """Return the error of `min_probability`, which is an average where many elements are alike."""
    if not instance.is_matroid:
        return nan
    value, trials = min_probability(instance, tally).value, tally.trials
    chances = place_trials(instance, tally).sum(axis=0)
    shares = optimum_halves(instance, tally).sum(axis=0) / chances
    errors = share_error(value, chances)
    alike = np.abs(shares - value) <= np.maximum(2 * errors, np.abs(shares - value).min())
    if_independent = float(np.sum(errors[alike] ** -2.0)) ** -0.5
    scatter = max(tally.optimum_squares / trials - float(shares.mean()) ** 2, 0.0)
    of_average = sqrt(scatter / trials) if (chances == trials).all() else 0.0
    # An estimate that stands apart from the average is one element's own. The more elements there
    # are, the further one must stand apart before it is likelier to be the worst than unlucky.
    apart = abs(contenders_average(shares, share_error(shares, chances)) - value)
    doubt = max(1.0, sqrt(log(len(shares)) / 2))
    if_alone = min(apart, doubt * float(errors[alike].min()))
    # Choosing between those two makes it scatter 1.1 to 1.3 times as much as the average does.
    if_alike = max(if_independent, of_average) * (1.2 if alike.sum() > 1 else 1.0)
    return float(cautious(max(if_alike, if_alone), trials))


def widest_interval(instance: Instance, tally: Tally, stages: int) -> float:
    """Return the greatest width among a cell's intervals on shares and probabilities."""
    low, high = element_intervals(tally, stages)
    estimates = [m.estimate(instance, tally, stages) for m in BUILT_IN.values() if m.estimator]
    widths = [estimate.high - estimate.low for estimate in estimates if not isnan(estimate.value)]
    return max([float((high - low).max(initial=0.0)), *widths])


MIN_PROBABILITY = Measure(
    "min_probability",
    "Min probability",
    Words(
        "Min. acceptance probability",
        "minimum, over the optimum’s elements, of the probability of being accepted",
    ),
    words_where_weights_vary=Words(
        "Min. acceptance probability",
        "minimum, over the optimum’s heaviest element, its second and so on, of the probability"
        " of being accepted",
    ),
    estimator=min_probability,
    error=_least_error,
    claim_kind="probability",
)
WEIGHT_FRACTION = Measure(
    "weight_fraction",
    "Weight fraction",
    Words(
        "E[ALG] / OPT", "expected accepted weight E[ALG] as a fraction of the optimum’s weight OPT"
    ),
    words_where_weights_vary=Words(
        "E[ALG] / E[OPT]",
        "expected accepted weight E[ALG] as a fraction of the optimum’s expected weight E[OPT]",
    ),
    estimator=weight_fraction,
    batches=_weight_batches,
    claim_kind="weight",
    floor=MIN_PROBABILITY,
)
COMPETITIVE_RATIO = Measure(
    "competitive_ratio",
    "Competitive ratio",
    Words("Competitive ratio", "competitive ratio OPT / E[ALG]"),
    words_where_weights_vary=Words("Competitive ratio", "competitive ratio E[OPT] / E[ALG]"),
    better="lower",
    bounds=(1.0, inf),
    inverse_of=WEIGHT_FRACTION,
)
# A record that is listed here reaches the summary, the worst cases, tables, figures and the page.
BUILT_IN = {m.name: m for m in (WEIGHT_FRACTION, COMPETITIVE_RATIO, MIN_PROBABILITY)}

COSTS = {
    name: Measure(name, title, Words(label, definition), "lower", (0.0, inf))
    for name, title, label, definition in [
        (
            "queries_mean",
            "Queries, mean",
            "Mean queries per trial",
            "mean number of independence queries per trial",
        ),
        (
            "queries_max",
            "Queries, most",
            "Max. queries per trial",
            "greatest number of independence queries in a trial",
        ),
        ("seconds_per_trial", "Seconds", "Seconds per trial", "running time per trial in seconds"),
    ]
}
