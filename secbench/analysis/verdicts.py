"""Testing a cell's trials against its guarantee."""

from math import isfinite

from secbench.analysis import varying
from secbench.analysis.intervals import count_bounds, rules_out
from secbench.analysis.measures import optimum_halves, optimum_size, place_trials, weight_total
from secbench.analysis.metrics import share_sums
from secbench.engine.tally import Tally
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance

FALSE_ALARM = 0.001  # the chance that a whole run refutes any true guarantee


def why_untestable(tally: Tally, claim: Guarantee) -> str:
    """Return why no valid test of a guarantee exists, or ""."""
    metric = tally.metrics.get(claim.kind)
    if claim.metric and not (metric and metric.keys):
        return f'the metric "{claim.metric}" left every trial out'
    if metric and not all(map(isfinite, metric.bounds)):
        return f'the metric "{claim.metric}" does not declare both low and high'
    return varying.why_untestable(tally) if claim.kind == "weight" and tally.weights_vary else ""


def refutation(
    instance: Instance,
    tally: Tally,
    claim: Guarantee,
    risk: float,
) -> str:
    """Return the evidence against a guarantee, or "". A true one has any with chance ≤ `risk`."""
    if not optimum_size(instance, tally) or why_untestable(tally, claim):
        return ""
    tail = risk / (2 if claim.exact else 1)
    if claim.metric:
        return _against_metric(tally, claim, tail)
    if claim.kind != "weight":
        return _against_probability(instance, tally, claim, tail)
    return "" if varying.is_short_of_deals(tally) else _against_weight(instance, tally, claim, tail)


def suspicion(instance: Instance, tally: Tally, claim: Guarantee, risk: float) -> str:
    """Return the evidence against a claim about weight that has too few trials to count, or ""."""
    if claim.kind != "weight" or not varying.is_short_of_deals(tally):
        return ""
    evidence = _against_weight(instance, tally, claim, risk / (2 if claim.exact else 1))
    return evidence and (
        f"{evidence}, but so few trials may have missed rare, large weights; for a verdict, run"
        f' {varying.TRIALS_TO_REFUTE:,} trials, or declare tail="light"'
    )


def _against_metric(tally: Tally, claim: Guarantee, tail: float) -> str:
    """A claim about a metric with keys is one about each key."""
    metric = tally.metrics[claim.kind]
    low, high = metric.bounds
    for key, sums in sorted(metric.keys.items()):
        is_refuted = claim.value > high or (claim.exact and claim.value < low)
        if not is_refuted and low <= claim.value and low < high:
            total, squares = share_sums(sums, metric.bounds)
            share, each = (claim.value - low) / (high - low), tail / len(metric.keys)
            is_refuted = _mean_refutes(claim, total, squares, sums.trials, each, share)
        if is_refuted:
            mean, where = (
                float(sums.total / sums.trials),
                f" for the key {key}" * bool(metric.mappings),
            )
            return f'the mean of the metric "{claim.metric}"{where} is {_against(mean, claim)}'
    return ""


def _against_weight(instance: Instance, tally: Tally, claim: Guarantee, tail: float) -> str:
    trials, c = tally.trials, claim.value
    if tally.weights_vary and (sums := varying.ratio_sums(tally)):
        # a − c·b + c lies in [0, 1], and has the mean c exactly if E[a] / E[b] = c.
        gap, measured = sums.a - c * sums.b, sums.a / sums.b
        total = gap + trials * c
        squares = sums.aa - 2 * c * sums.ab + c**2 * sums.bb + 2 * c * gap + trials * c**2
    else:
        total, squares = weight_total(instance, tally), tally.weight_squares
        measured = total / trials
    if _mean_refutes(claim, total, squares, trials, tail, c):
        return f"the accepted share of the optimum's weight is {_against(measured, claim)}"
    return ""


def _against_probability(instance: Instance, tally: Tally, claim: Guarantee, tail: float) -> str:
    # Half the risk goes to single elements, and half to their average, which is sharper when
    # many are a little off. With one element, the two are the same test.
    counts = optimum_halves(instance, tally).sum(axis=0)
    chances, size, trials = place_trials(instance, tally).sum(axis=0), len(counts), tally.trials
    tail /= 2 if size > 1 else 1
    is_even = bool((chances == trials).all())
    extremes = [int(counts.argmin()), *([int(counts.argmax())] if claim.exact else [])]
    for place in extremes if is_even else range(size):
        low, high = count_bounds(int(counts[place]), int(chances[place]), tail / size)
        if high < claim.value or (claim.exact and low > claim.value):
            share = _against(counts[place] / chances[place], claim)
            which = (
                f"place {place + 1}" if tally.weights_vary else f"element {instance.optimum[place]}"
            )
            return f"{which} of the optimum is accepted at {share}"
    total, squares = float(counts.sum()) / size, tally.optimum_squares
    if size > 1 and is_even and _mean_refutes(claim, total, squares, trials, tail, claim.value):
        return (
            f"the optimum's elements are accepted on average at {_against(total / trials, claim)}"
        )
    return ""


def _mean_refutes(
    claim: Guarantee, total: float, squares: float, trials: int, tail: float, claimed: float
) -> bool:
    on_a_tested_side = claim.exact or total / trials < claimed
    return on_a_tested_side and rules_out(claimed, max(total, 0.0), squares, trials, tail)


def _against(measured: float, claim: Guarantee) -> str:
    bound = "exactly" if claim.exact else "at least"
    return f"{measured:.4f}, against a claim of {bound} {claim.value:.4f}"
