"""Testing a cell's trials against a claim. docs/claims.md explains the tests.

A claim that is not about every trial comes down to some means, each with a part of the risk. A
distribution also gets a test of all its outcomes together.
"""

from collections.abc import Callable, Iterator
from math import inf, isfinite, log, nan, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincc

from secbench.analysis import varying
from secbench.analysis.distributions import log_evidence, rare_pools
from secbench.analysis.intervals import rules_out
from secbench.analysis.measures import optimum_halves, optimum_size, place_trials, weight_total
from secbench.analysis.metrics import share_sums
from secbench.engine.tally import KeySums, MetricTally, Tally
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.metric import key_text

FALSE_ALARM = 0.001  # the chance that a whole run refutes any true claim
_WORDS = {"≥": "at least", "≤": "at most", "=": "exactly"}


class Verdict(NamedTuple):
    """`resolution` is about the least error in a claimed number that the trials would refute.

    `trial` is one that refutes the claim by itself.
    """

    word: str = "none"
    message: str = ""
    resolution: float = nan
    trial: int | None = None


class _Mean(NamedTuple):
    """One claimed number, and the sums of a share in [0, 1] whose mean it gives as `share`.

    A count has no `squares`. `scale` turns a difference of shares into the claim's units.
    """

    subject: str
    claimed: float
    share: float
    trials: int
    total: float
    part: float  # of the claim's risk
    squares: float | None = None
    scale: float = 1.0

    @property
    def gap(self) -> float:
        return self.total / self.trials - self.share

    @property
    def error(self) -> float:
        """Roughly the standard error of the share, if the claim is true."""
        return sqrt(self.variance_at(self.share) / self.trials) + 1 / self.trials

    def variance_at(self, share: float) -> float:
        """Return the variance that such values would have if their mean were moved."""
        mean, most = self.total / self.trials, max(share * (1 - share), 0.0)
        if self.squares is None or not 1e-9 < mean < 1 - 1e-9:
            return most
        return most * min(max(self.squares / self.trials - mean**2, 0) / (mean * (1 - mean)), 1)


def verdict_on(instance: Instance, tally: Tally, claim: Guarantee, risk: float) -> Verdict:
    """Test a claim. A true one is refuted with a chance of at most `risk`."""
    if not _has_subject(instance, tally, claim):
        return Verdict(message="the optimum is empty, so there is nothing to measure")
    if why := why_untestable(tally, claim):
        return Verdict(message=f"no test of the guarantee is valid, since {why}")
    if claim.is_sure:
        evidence, trial = _against_sure(tally, claim)
        keys = tally.metrics[claim.kind].keys.values() if claim.metric else ()
        trials = min((sums.trials for sums in keys), default=tally.trials)
        return Verdict("refuted" if evidence else "consistent", evidence, 1 / trials, trial)
    means = _means(instance, tally, claim)
    evidence, trial = _against_means(tally, claim, means, risk)
    if evidence and _is_early(tally, claim):
        return Verdict(
            message=f"{evidence}, but so few trials may have missed rare, large weights; for a"
            f' verdict, run {varying.TRIALS_TO_REFUTE:,} trials, or declare tail="light"'
        )
    resolution, remark = (inf, "") if _is_early(tally, claim) else _resolution(claim, means, risk)
    if evidence:
        return Verdict("refuted", evidence, resolution, trial)
    if unseen := _unseen_keys(tally, claim):
        more = f" or {len(unseen) - 1:,} others" * (len(unseen) > 1)
        why = f"no trial held the key {unseen[0]}{more}, so that part of the claim is not tested"
        return Verdict(message=why)
    return Verdict("consistent", remark, resolution)


def refutation(instance: Instance, tally: Tally, claim: Guarantee, risk: float) -> str:
    """Return the message of `verdict_on` if that is "refuted", and else "", with less work."""
    if not _has_subject(instance, tally, claim) or why_untestable(tally, claim):
        return ""
    if claim.is_sure:
        return _against_sure(tally, claim)[0]
    if _is_early(tally, claim):
        return ""
    return _against_means(tally, claim, _means(instance, tally, claim), risk)[0]


def refuting_trial(tally: Tally, claim: Guarantee) -> int | None:
    """Return a trial that refutes a claim by itself, if there is one."""
    if claim.is_sure:
        return _against_sure(tally, claim)[1]
    if claim.distribution is None:
        return None
    return _against_possible(tally.metrics[claim.kind], claim)[1]


def strain(instance: Instance, tally: Tally, claim: Guarantee) -> float:
    """Return roughly how many standard errors the trials are against a claim, less their luck.

    It says where more trials are worth spending, and no verdict rests on it.
    """
    if not _has_subject(instance, tally, claim) or why_untestable(tally, claim) or claim.is_sure:
        return -inf
    means = _means(instance, tally, claim)
    against = [mean for mean in means if claim.relation != ("≥" if mean.gap > 0 else "≤")]
    most = max((abs(mean.gap) / mean.error for mean in against), default=-inf)
    together = -inf
    if claim.distribution is not None:
        counts, chances = np.array([(mean.total, mean.share) for mean in means]).T
        together = sqrt(2 * max(log_evidence(counts, chances, FALSE_ALARM), 0))
    return max(most - sqrt(2 * log(max(len(means), 1))), together)


def why_untestable(tally: Tally, claim: Guarantee) -> str:
    """Return why no valid test of a claim exists, or ""."""
    metric = tally.metrics.get(claim.kind)
    if claim.metric and not (metric and metric.keys):
        return f'the metric "{claim.metric_name}" left every trial out'
    if metric and not claim.is_sure and not all(map(isfinite, metric.bounds)):
        return f'the metric "{claim.metric_name}" does not declare both low and high'
    if metric and claim.listed and metric.numbers:
        return f'the metric "{claim.metric_name}" returns a number, and has no keys'
    return varying.why_untestable(tally) if claim.kind == "weight" and tally.weights_vary else ""


def _has_subject(instance: Instance, tally: Tally, claim: Guarantee) -> bool:
    if claim.metric:
        return claim.kind in tally.metrics
    return bool(claim.listed or claim.is_sure or optimum_size(instance, tally))


def _is_early(tally: Tally, claim: Guarantee) -> bool:
    return claim.kind == "weight" and varying.is_short_of_deals(tally)


def _against_sure(tally: Tally, claim: Guarantee) -> tuple[str, int | None]:
    """Return the value that is furthest off, with the first trial that had it."""
    sides = {"≤": [("most", -1)], "=": [("least", 1), ("most", -1)]}[claim.relation]
    found = [
        (sign * claim.value - extreme.value, sign * extreme.value, extreme)
        for side, sign in sides
        if (extreme := tally.extremes.get(f"{side} {claim.kind}"))
    ]
    if not found or max(found)[0] <= 1e-12 * max(abs(claim.value), 1):
        return "", None
    _, value, (_, trial, key) = max(found)
    what = f"makes {value:,.0f} independence queries"
    if claim.metric:
        where = f" for the key {key}" * bool(tally.metrics[claim.kind].mappings)
        what = f'gives the metric "{claim.metric_name}" the value {value + 0:,.10g}{where}'
    bound = f"{_WORDS[claim.relation]} {claim.value:,.10g}"
    return f"trial {trial} {what}, against a claim of {bound} in every trial", trial


def _against_means(
    tally: Tally, claim: Guarantee, means: list[_Mean], risk: float
) -> tuple[str, int | None]:
    if claim.distribution is not None:
        return _against_distribution(tally.metrics[claim.kind], claim, means, risk)
    refuted = [mean for mean in means if _is_refuted(mean, claim.relation, risk)]
    # A single element says more than the optimum's average, unless it is only the unluckiest.
    singles = [mean for mean in refuted if mean.squares is None]
    if singles and (average := refuted[-1]).squares is not None:
        level = average.total / average.trials
        singles = [mean for mean in singles if _is_refuted(mean._replace(share=level), "=", 0.01)]
    singles = singles or [mean for mean in refuted if mean.squares is not None]
    return (_evidence(max(singles, key=_surprise), claim), None) if singles else ("", None)


def _against_possible(metric: MetricTally, claim: Guarantee) -> tuple[str, int | None]:
    possible = {key_text(outcome) for outcome, chance in claim.listed.items() if chance}
    if impossible := [key for key in metric.keys if key not in possible]:
        key = max(impossible, key=lambda key: (metric.keys[key].total, -metric.firsts[key]))
        mean = _Mean(f"the outcome {key} has a share of", 0, 0, metric.trials, 0, 0)
        mean = mean._replace(total=float(metric.keys[key].total))
        trial = metric.firsts[key]
        return f"{_evidence(mean, claim)}; it first occurs in trial {trial}", trial
    return "", None


def _against_distribution(
    metric: MetricTally, claim: Guarantee, means: list[_Mean], risk: float
) -> tuple[str, int | None]:
    if (found := _against_possible(metric, claim))[0]:
        return found
    counts, chances = np.array([(mean.total, mean.share) for mean in means]).T
    pools = list(rare_pools(counts, chances))
    pooled = [
        _Mean(
            f"the {size:,} least likely outcomes have a share of",
            *(chance, chance, metric.trials, count, 0.1 / len(pools)),
        )
        for size, count, chance in pools
    ]
    if refuted := [mean for mean in means if _is_refuted(mean, "=", risk)]:
        return _evidence(max(refuted, key=_surprise), claim), None
    if refuted := [mean for mean in pooled if _is_refuted(mean, "=", risk)]:
        together = _evidence(max(refuted, key=_surprise), claim)
    elif log_evidence(counts, chances, risk * 0.6) > -log(risk * 0.6):
        together = "the outcomes together miss the claimed law"
    else:
        return "", None
    return f"{together}. Furthest off, {_evidence(max(means, key=_surprise), claim)}", None


def _means(instance: Instance, tally: Tally, claim: Guarantee) -> list[_Mean]:
    if claim.metric:
        return list(_of_metric(tally.metrics[claim.kind], claim))
    if claim.kind == "weight":
        return [_of_weight(instance, tally, claim.value)]
    if not (listed := claim.listed):
        return list(_of_optimum(instance, tally, claim.value))
    counts = tally.accepted
    return [
        _Mean(f"element {e} is accepted at", c, c, tally.trials, int(counts[e]), 1 / len(listed))
        for e, c in listed.items()
    ]


def _of_metric(metric: MetricTally, claim: Guarantee) -> Iterator[_Mean]:
    """A claim of one number about a metric with keys is a claim about each key."""
    listed = {key_text(key): value for key, value in claim.listed.items()}
    if metric.firsts:  # its keys are outcomes, so one that never occurred has a share of 0
        part, total = 1.0, 1.0
        if claim.distribution is not None:
            listed = {key: chance for key, chance in listed.items() if chance}
            part, total = 0.3, sum(listed.values())
        for key, value in listed.items():
            count, c = float(metric.keys.get(key, KeySums()).total), value / total
            subject = f"the outcome {key} has a share of"
            yield _Mean(subject, c, c, metric.trials, count, part / len(listed))
        return
    listed = listed or dict.fromkeys(sorted(metric.keys), claim.value)
    low, high = metric.bounds
    bounds = (low, high if high > low else low + 1)
    for key, value in listed.items():
        if sums := metric.keys.get(key):
            where = f" for the key {key}" * bool(metric.mappings)
            subject = f'the mean of the metric "{claim.metric_name}"{where} is'
            (total, squares), width = share_sums(sums, bounds), bounds[1] - low
            share = (value - low) / width
            yield _Mean(subject, value, share, sums.trials, total, 1 / len(listed), squares, width)


def _of_weight(instance: Instance, tally: Tally, c: float) -> _Mean:
    subject, trials = "the accepted share of the optimum's weight is", tally.trials
    if not (tally.weights_vary and (sums := varying.ratio_sums(tally))):
        return _Mean(subject, c, c, trials, weight_total(instance, tally), 1, tally.weight_squares)
    # a − c·b + c lies in [0, 1], and has the mean c exactly if E[a] / E[b] = c.
    gap = sums.a - c * sums.b
    squares = sums.aa - 2 * c * sums.ab + c**2 * sums.bb + 2 * c * gap + trials * c**2
    return _Mean(subject, c, c, trials, gap + trials * c, 1, squares, trials / sums.b)


def _of_optimum(instance: Instance, tally: Tally, c: float) -> Iterator[_Mean]:
    # Half the risk goes to single elements, and half to their average, which is sharper when
    # many are a little off. With one element, the two are the same test.
    counts = optimum_halves(instance, tally).sum(axis=0)
    chances, size, trials = place_trials(instance, tally).sum(axis=0), len(counts), tally.trials
    part, is_even = 0.5 if size > 1 else 1.0, bool((chances == trials).all())
    for place in sorted({int(counts.argmin()), int(counts.argmax())}) if is_even else range(size):
        which = f"place {place + 1}" if tally.weights_vary else f"element {instance.optimum[place]}"
        subject = f"{which} of the optimum is accepted at"
        yield _Mean(subject, c, c, int(chances[place]), int(counts[place]), part / size)
    if size > 1 and is_even:
        subject = "the optimum's elements are accepted on average at"
        yield _Mean(subject, c, c, trials, float(counts.sum()) / size, part, tally.optimum_squares)


def _unseen_keys(tally: Tally, claim: Guarantee) -> list[str]:
    metric = tally.metrics.get(claim.kind)
    if not metric or metric.firsts:
        return []
    return [key for key in map(key_text, claim.listed) if key not in metric.keys]


def _is_refuted(mean: _Mean, relation: str, risk: float) -> bool:
    gap, c, k, n = mean.gap, mean.share, mean.total, mean.trials
    if abs(gap) < 1e-12 or relation == ("≥" if gap > 0 else "≤"):
        return False
    if not 0 <= c <= 1:  # no values within the metric's bounds have that mean
        return max(-c, c - 1) > 1e-9 or abs(gap) > 1e-9
    tail = risk * mean.part / (2 if relation == "=" else 1)
    if mean.squares is not None:
        return rules_out(c, max(k, 0.0), mean.squares, n, tail)
    return bool((betainc(k, n - k + 1, c) if gap > 0 else betaincc(k + 1, n - k, c)) < tail)


def _surprise(mean: _Mean) -> float:
    """Return how far off a mean is, by the divergence of two coins with these chances."""
    seen, claimed = (min(max(x, 1e-300), 1 - 1e-16) for x in (mean.share + mean.gap, mean.share))
    return mean.trials * (seen * log(seen / claimed) + (1 - seen) * log((1 - seen) / (1 - claimed)))


def _evidence(mean: _Mean, claim: Guarantee) -> str:
    numbers = (mean.claimed + mean.gap * mean.scale, mean.claimed)
    is_small = any(0 < abs(x) < 0.01 for x in numbers)
    for style in (".3g", ".5g", ".9g") if is_small else (".4f", ".6f", ".9f"):
        measured, claimed = (f"{round(x, 13) + 0:{style}}" for x in numbers)
        if measured != claimed:
            break
    return f"{mean.subject} {measured}, against a claim of {_WORDS[claim.relation]} {claimed}"


def _resolution(claim: Guarantee, means: list[_Mean], risk: float) -> tuple[float, str]:
    """Return the least error that is refuted about half of the time, and any remark on it.

    Of several numbers or keys, the one that is hardest to refute counts. A chance for the whole
    optimum is also tested on its average, and there the sharpest test counts.
    """
    if not means:
        return nan, ""
    sharpest, bluntest = (pick(means, key=lambda mean: mean.error) for pick in (min, max))
    alone = _least_error(bluntest, claim.relation, risk)
    if claim.listed or claim.metric or sharpest is bluntest:
        return alone, _seen(bluntest) * (len(means) > 1 and not isfinite(alone))
    least = min(_least_error(sharpest, claim.relation, risk), alone)
    remark = f"one element alone would have to be {alone:.2g} off"
    if not isfinite(alone):
        remark = "these trials are too few to refute it for one element alone"
    return least, remark * (alone > 1.5 * least)


def _seen(mean: _Mean) -> str:
    value = mean.claimed + mean.gap * mean.scale
    return f"{mean.subject} {value:.4g} in {mean.trials:,} trials, which cannot refute any error"


def _least_error(mean: _Mean, relation: str, risk: float) -> float:
    def is_refuted(error: float) -> bool:
        share = min(max(mean.share + error, 0.0), 1.0)
        squares = (
            None if mean.squares is None else (mean.variance_at(share) + share**2) * mean.trials
        )
        moved = mean._replace(total=share * mean.trials, squares=squares)
        return _is_refuted(moved, relation, risk)

    rooms = {-1: mean.share, 1: 1 - mean.share}
    signs = {"≥": [-1], "≤": [1], "=": [-1, 1]}[relation]
    errors = {sign: _least(is_refuted, sign, rooms[sign], 1 / mean.trials) for sign in signs}
    if not any(map(isfinite, errors.values())):
        return inf
    return max(min(error, rooms[sign]) for sign, error in errors.items()) * mean.scale


def _least(is_refuted: Callable[[float], bool], sign: int, high: float, low: float) -> float:
    """Return the least size between `low` and `high` of an error that is refuted, within 2%."""
    if high < low or not is_refuted(sign * high):
        return inf
    while high > 1.02 * low:
        middle = sqrt(low * high)
        low, high = (low, middle) if is_refuted(sign * middle) else (middle, high)
    return high
